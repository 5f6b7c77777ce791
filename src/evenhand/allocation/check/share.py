"""Checks a result of ``share`` from the table alone. It imports no solver."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.allocation.check import share_claims as claims
from evenhand.allocation.check import share_enumeration as enumeration
from evenhand.allocation.check.share_fairness import check_properties, worth
from evenhand.allocation.check.share_instance import ShareInstance
from evenhand.allocation.check.share_rules import check_money, check_transfers, violations
from evenhand.allocation.entitlements import read_entitlements
from evenhand.allocation.refute.share import pruning_weights, try_trades
from evenhand.allocation.share import documents
from evenhand.allocation.share.cells import read_table
from evenhand.allocation.share.table import POT, ShareTable
from evenhand.allocation.share.terms import ShareTerms
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Floats, Ints
from evenhand.base.documents import HEADER, Document
from evenhand.base.forms import Unchecked, form_of
from evenhand.base.messages import Message, message_of
from evenhand.base.reading import Question
from evenhand.base.verdict import Audit, RejectionError, claimed_amount, require
from evenhand.errors import InputError

#: The fields that only one kind of result has.
_OWN_FIELDS = {
    "cash": {"payments"},
    "leximin": set(),
    "maximin": {"total_proven"},
    "nash": {"nash_welfare", "nash_bound", "nash_weights"},
}
_SETTLEMENT_FIELDS = {"money", "sold", "transfers", "running"}
#: A float that is made from an exact amount is this close to it.
_ROUNDING = 1e-15
_DECIMAL = re.compile(r"-?\d{1,200}(\.\d{1,200})?")


def check(data: object, document: Document, audit: Audit) -> None:
    options = document["options"]
    first_form = options["objective"] is None
    if not first_form:
        audit.interpret(objective=lambda given: given or "leximin")
    terms, table = read_question(data, options, audit)
    if document.get("status") == "impossible":
        audit.form(document, {**HEADER, "status": {"impossible"}, "reason": Unchecked()})
        claim = claims.NoDivision(ShareInstance(table))
        _conclude(claim, enumeration.rules_out_all(claim, np.zeros((1, len(table.people)))), audit)
        return
    if first_form:
        audit.form(document, form_of(documents.FirstShareDocument))
        later = options["entitlements"] or terms.normalise or terms.chores or terms.cash
        require(table.estate.is_plain and not later, "It records no objective.")
        _ShareAudit(table, terms, document, audit, first_form).check_minimum()
        audit.proved("As a result of the first version, it claims nothing about anyone else.")
        return
    audit.form(document, form_of(documents.ShareDocument))
    kind = "cash" if terms.cash and table.estate.is_plain else terms.objective
    own = _OWN_FIELDS[kind] | (_OWN_FIELDS["cash"] if terms.cash else set())
    if document.keys() & _SETTLEMENT_FIELDS or not table.estate.is_plain:
        own |= _SETTLEMENT_FIELDS
    odd = own ^ (document.keys() & _SETTLEMENT_FIELDS.union(*_OWN_FIELDS.values()))
    require(not odd, "The field {names:and} is missing, or does not belong.", names=sorted(odd))
    require(document["objective"] == terms.objective, "It names two different objectives.")
    result = _ShareAudit(table, terms, document, audit, first_form)
    result.check_settlement()
    if kind == "cash":
        result.check_cash()
        return
    result.check_minimum(claimed=kind != "nash")
    if kind == "nash":
        result.check_product()
    else:
        result.check_levels()


def read_question(data: object, options: Document, audit: Audit) -> tuple[ShareTerms, ShareTable]:
    """The table with the entitlements that the result records, which may not be the table's own."""
    try:
        terms = ShareTerms.read({**options, "objective": options["objective"] or "leximin"})
        try:
            table = read_table(data, replace(terms, entitlements=None))
        except Question:  # Such a result is of a release that went by the sign of the table's sum.
            audit.unproved("That the burdens have the sign that it assumes, which is not plain.")
            plain = read_table(data, replace(terms, entitlements=None, chores=False))
            negative = sum(plain.values.sum(axis=0).tolist()) < 0
            terms = replace(terms, burdens="negative" if negative else "positive")
            table = read_table(data, replace(terms, entitlements=None))
        people, in_table, recorded = table.people, table.entitlements, options["entitlements"]

        def meaning(given: object) -> dict[str, str]:
            entitlements = in_table if given is None else read_entitlements(given, people)
            return dict(zip(people, map(format_amount, entitlements), strict=True))

        audit.interpret(entitlements=meaning)
        require(
            recorded is None or set(recorded) == set(people), "The entitlements name other people."
        )
        return terms, table if meaning(recorded) == meaning(None) else read_table(data, terms)
    except InputError as error:
        if error.field is None:  # The fault is the table's, and not that of an option.
            raise
        raise RejectionError(message_of(error)) from None


def _amount(text: str) -> Fraction:
    """Values here may be larger than the amounts of other jobs."""
    return (
        Fraction(text) if _DECIMAL.fullmatch(text) else claimed_amount(text, Message("A payment"))
    )


def _conclude(claim: claims.ShareClaim, complete: bool, audit: Audit) -> bool:
    if complete:
        audit.proved(claim.statement)
    else:
        audit.unproved("{statement} That rests on a search.", statement=claim.statement)
    return complete


class _ShareAudit:
    """A document whose owners, money and totals have been confirmed."""

    def __init__(
        self, table: ShareTable, terms: ShareTerms, document: Document, audit: Audit, first: bool
    ) -> None:
        self._table, self._document, self._audit = table, document, audit
        self._instance = ShareInstance(table)
        # The first version added floats, and the integer program still rounds large tables.
        self._noise = documents.TOLERANCE if first else _ROUNDING
        rounds = first or table.values.size > documents.EXACT_CELLS
        self._tolerance = Fraction(documents.TOLERANCE if rounds else 0)
        require(len(document["owners"]) == len(table.items), "The owners do not match the items.")
        self._owners = np.array(self._people(document["owners"]))
        for violation in violations(table, self._owners):
            raise RejectionError(violation)
        self._money, self._paid = (
            list(map(_amount, self._by_person(key)))
            if key in document
            else [Fraction()] * len(table.people)
            for key in ("money", "payments")
        )
        check_money(table, self._owners, self._money, self._paid, terms.unit, audit)
        self._received = [x - y for x, y in zip(self._money, self._paid, strict=True)]
        held = np.array(list(map(table.amount, worth(table, self._owners).diagonal())))
        self._require_amounts("utilities", held + self._money)
        self._finals = held + self._received + list(map(table.amount, table.estate.start))
        judged = table.judged
        totals = worth(judged, self._owners).diagonal() + judged.estate.start
        totals = totals + [int(amount * table.scale) for amount in self._received]
        self._totals: Ints = totals.astype(self._instance.values.dtype)
        audit.proved("Every item has one owner, and the totals are as stated.")
        if not table.estate.is_plain:
            audit.proved("It keeps every bequest, x, limit and rule, and what goes together.")

    def check_settlement(self) -> None:
        """The fields that say the same in other ways, and the fairness properties."""
        table, document = self._table, self._document
        bundles: list[list[str]] = [[] for _ in range(len(table.people) + 1)]
        for item, owner, is_money in zip(
            table.items, self._owners, table.estate.is_money, strict=True
        ):
            bundles[owner] += [] if is_money else [item]
        stated = [*map(list, self._by_person("bundles")), list(document.get("sold", ()))]
        require(stated == bundles, "The bundles do not agree with the owners.")
        if "transfers" in document:
            self._require_amounts("running", self._finals)
            transfers = [
                (*self._people([each["payer"], each["payee"]]), _amount(each["amount"]))
                for each in document["transfers"]
            ]
            check_transfers(transfers, self._money, self._paid, self._audit)  # type: ignore[arg-type]
        check_properties(table, self._owners, self._received, document["properties"], self._audit)

    def check_minimum(self, claimed: bool = True) -> None:
        """The minimum and its bound. ``claimed`` says whether the status speaks of them."""
        document, instance, scale = self._document, self._instance, self._instance.scale
        minimum = min(
            x / e for x, e in zip(self._totals.tolist(), instance.entitlements, strict=True)
        )
        require(self._near(document["minimum"], minimum / scale), "The minimum is not the least.")
        self._check_step()
        bound = Fraction(document["bound"]) * scale
        bound += abs(bound) * Fraction(self._noise)
        require(bound >= minimum, "The bound is below the minimum.")
        if claimed and document["status"] == "optimal":
            near = self._near(document["bound"], minimum / scale)
            require(near, "It is called optimal below its bound.")
            bound = minimum + abs(minimum) * self._tolerance
        cap = None if document["cap"] is None else float(document["cap"])
        if (proven := instance.minimum_bound(self._weights("weights"), cap)) is None:
            raise RejectionError(Message("The cap on values is not above the bound that it gives."))
        claim = claims.MinimumAtMost(instance, self._totals, bound)
        if proven <= bound:
            self._audit.proved(claim.statement)
            return
        # The first version trusted floats a little further than is safe.
        by_search = document["bound_source"] == "search"
        close = proven <= bound + abs(bound) * 2 * self._tolerance
        require(by_search or close, "The bound is below what its weights prove.")
        values = instance.values[:, :POT]
        if (
            bound == 0
            and instance.estate.is_plain
            and values.size > documents.EXACT_CELLS
            and values.min() >= 0
        ):
            require(not enumeration.everyone_can_have_a_good(values), claim.refutation)
            self._audit.proved(claim.statement)
        elif not self._settle(claim):
            self._audit.proved(
                "No allocation has a minimum above {proven:.10g}.", proven=float(proven / scale)
            )

    def check_levels(self) -> None:
        document, levels = self._document, self._document["proven_levels"]
        most = len(self._totals) if document["objective"] == "leximin" else 1
        require(0 <= levels <= most, "The objective has no such number of levels.")
        optimal = document["status"] == "optimal"
        require(optimal == (levels > 0), "The status disagrees with the levels that are proven.")
        if levels > 1:
            self._settle(claims.BestLevels(self._instance, self._totals, levels))
        if document.get("total_proven"):
            require(optimal, "The total is called proven, but the minimum is not.")
            self._settle(claims.BestTotal(self._instance, self._totals))

    def check_product(self) -> None:
        document, instance = self._document, self._instance
        negative = min(instance.values[:, :POT].min(), self._totals.min())
        require(negative >= 0, "A product has no meaning for negative values.")
        require(document["proven_levels"] == 0, "Nash proves no level of the sorted totals.")
        mean = instance.geometric_mean(self._totals)
        stated = math.isclose(document["nash_welfare"], mean, rel_tol=1e-12)
        require(stated, "The Nash welfare is not the geometric mean of the totals.")
        weights = self._weights("nash_weights")
        require(weights.min() > 0, "A weight for the product is 0.")
        most = instance.geometric_mean_bound(weights)
        if document["status"] == "feasible":
            low = document["nash_bound"] < most * (1 - 1e-13)
            require(not low, "The bound on the product is below what its weights prove.")
            self._audit.proved("No allocation has a Nash welfare above its bound.")
            return
        at_bound = document["nash_bound"] == document["nash_welfare"]
        require(at_bound, "It is called optimal, but the product is not at its bound.")
        if not self._settle(claims.BestProduct(instance, self._totals), weights) and mean:
            self._audit.proved("No allocation has a Nash welfare above {most:.10g}.", most=most)

    def check_cash(self) -> None:
        """Payments with no limits leave everyone their part of the largest total."""
        table, document = self._table, self._document
        held = table.values[np.arange(len(self._owners)), self._owners]
        require((held == table.values.max(axis=1)).all(), "An item is worth more to someone else.")
        require(
            all(document["properties"].values()), "Someone envies another by more than one unit."
        )
        entitlements = np.array(table.entitlements, object)
        part = self._finals.sum() / entitlements.sum()
        enough = self._finals + table.amount(table.estate.unit) >= part * entitlements
        require(enough.all(), "Someone is more than one unit short of their part of the total.")
        minimum = min(self._finals / entitlements)
        require(self._near(document["minimum"], minimum), "The minimum is not the least.")
        require(self._near(document["bound"], part), "The bound is not a part of the total.")
        self._weights("weights")
        fixed = [document[key] for key in ("status", "proven_levels", "step", "cap")]
        require(
            fixed == ["optimal", len(table.people), 0, None],
            "It misstates what a settlement proves.",
        )
        self._audit.proved(
            "No allocation has a larger total, and everyone has their part, to one unit."
        )

    def _settle(self, claim: claims.ShareClaim, weights: Floats | None = None) -> bool:
        """Look for an allocation that refutes a claim, and say whether all were ruled out."""
        instance = self._instance
        if enumeration.is_ideal(claim):
            return _conclude(claim, True, self._audit)
        try_trades(claim, self._owners)
        if len(instance.values) > enumeration.MOST_LOTS:
            return _conclude(claim, False, self._audit)
        if weights is None:
            weights = self._weights("weights") / np.array(instance.entitlements, np.float64)
        weights = pruning_weights(claim, weights)
        return _conclude(claim, enumeration.rules_out_all(claim, weights), self._audit)

    def _people(self, names: list[str | None]) -> list[int]:
        index = {name: k for k, name in enumerate((None, *self._table.people), POT)}
        require(set(names) <= index.keys(), "It names someone who is not in the table.")
        return [index[name] for name in names]

    def _check_step(self) -> None:
        """No proof uses the stated step, but it must be true."""
        require((step := self._document["step"]) >= 0, "The step is negative.")
        if step and self._instance.values.any():
            multiple = self._instance.common_step / Fraction(step)
            whole = round(multiple) > 0 and abs(multiple / round(multiple) - 1) <= 1e-12
            require(whole, "The values are not multiples of the stated step.")

    def _by_person(self, key: str) -> list[Any]:
        stated: Mapping[str, Any] = self._document[key]
        people = self._table.people
        require(set(stated) == set(people), "The people in {key} are not the input's.", key=key)
        return [stated[name] for name in people]

    def _require_amounts(self, key: str, amounts: Ints) -> None:
        for stated, amount in zip(self._by_person(key), amounts, strict=True):
            require(self._near(stated, amount), "A person's total is not that of their items.")

    def _weights(self, key: str) -> Floats:
        weights = np.array(self._by_person(key), np.float64)
        sound = weights.min() >= 0 and math.isclose(weights.sum(), 1)
        require(sound, "The weights are not shares that add up to 1.")
        return weights

    def _near(self, stated: float, amount: Fraction) -> bool:
        return math.isclose(stated, amount, rel_tol=self._noise)
