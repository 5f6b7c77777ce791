"""Checks a result of ``share`` from the table alone. It imports no solver."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import partial

import numpy as np

from evenhand.allocation.check import share_fairness as fairness
from evenhand.allocation.check.share_claims import (
    BestLevels,
    BestProduct,
    BestTotal,
    MinimumAtMost,
    ShareClaim,
)
from evenhand.allocation.check.share_rivals import (
    enumerate_rivals,
    everyone_can_have_a_good,
    trade_for_rival,
)
from evenhand.allocation.entitlements import entitlements_of, read_entitlements
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share import evidence
from evenhand.allocation.share.table import OBJECTIVE_NAMES, SHAPE, ShareTable
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Floats, Ints
from evenhand.base.documents import HEADER, Document
from evenhand.base.grid import as_grid
from evenhand.base.messages import Message
from evenhand.base.reading import Question
from evenhand.base.verdict import Audit, RejectionError, claimed_amount, require
from evenhand.errors import InputError

#: A result of version 0.1 records no objective, and claims nothing beyond its minimum.
_FIRST_FORM = {
    **HEADER,
    "status": {"optimal", "feasible"},
    "owners": [str],
    "utilities": {str: float},
    "minimum": float,
    "bound": float,
    "bound_source": {"weights", "search"},
    "weights": {str: float},
    "step": float,
    "cap": (float, None),
}
_FORM = {
    **_FIRST_FORM,
    "objective": set(OBJECTIVE_NAMES),
    "bundles": {str: [str]},
    "proven_levels": int,
    "properties": {"envy_free": bool, "ef1": bool, "proportional": bool},
}
_EXTRA_FIELDS: Mapping[str, Mapping[str, object]] = {
    "cash": {"payments": {str: str}},
    "leximin": {},
    "maximin": {"total_proven": bool},
    "nash": {"nash_welfare": float, "nash_bound": float, "nash_weights": {str: float}},
}
#: A float that is made from an exact amount is this close to it.
_ROUNDING = 1e-15
_DECIMAL = re.compile(r"-?\d{1,200}(\.\d{1,200})?")


def check(data: object, document: Document, audit: Audit) -> None:
    options = document["options"]
    kind = "cash" if options["cash"] else options["objective"]
    first_form = options["objective"] is None
    if not first_form:
        audit.interpret(objective=lambda given: given or "leximin")
    table = _table(data, options, audit)
    audit.form(document, _FIRST_FORM if first_form else {**_FORM, **_EXTRA_FIELDS[kind]})
    require(not (options["cash"] and options["normalise"]), "Normalised values are not money.")
    require(options["objective"] != "nash" or table.values.min() >= 0, "Nash takes no chores.")
    result = _Result(table, document, audit, first_form)
    if first_form:
        later = [options[key] for key in ("entitlements", "normalise", "chores", "cash")]
        require(not any(later), "It records no objective.")
        result.check_minimum()
        audit.proved("As a result of the first version, it claims nothing about anyone else.")
        return
    require(document["objective"] == options["objective"], "It names two different objectives.")
    fairness.check_bundles(table, result.owners, document["bundles"])
    if kind == "cash":
        result.check_cash()
        return
    fairness.check_properties(table, result.owners, document["properties"], audit)
    result.check_minimum(claimed=kind != "nash")
    if kind == "nash":
        result.check_product()
    else:
        result.check_levels()


def _table(data: object, options: Document, audit: Audit) -> ShareTable:
    grid, in_file = entitlements_of(as_grid(data, SHAPE))
    people = list(grid.columns)

    def dues(given: object) -> tuple[Fraction, ...]:
        if given is None:
            return in_file or (Fraction(1),) * len(people)
        return read_entitlements(given, people)

    def meaning(given: object) -> dict[str, str]:
        return dict(zip(people, map(format_amount, dues(given)), strict=True))

    audit.interpret(entitlements=meaning)
    recorded = options["entitlements"]
    require(recorded is None or set(recorded) == set(people), "The entitlements name other people.")
    try:
        entitlements = dues(recorded)
    except InputError:
        raise RejectionError(Message("An entitlement is not an amount above 0.")) from None
    build = partial(ShareTable.of, grid, entitlements, options["normalise"])
    try:
        return build(options["burdens"] or ("either" if options["chores"] else None))
    except Question:  # Such a result is of a release that went by the sign of the table's sum.
        audit.unproved("That the burdens have the sign that it assumes, which is not plain.")
        table = build("positive")
        return table if sum(table.values.sum(axis=0).tolist()) <= 0 else build("negative")


def _payment(text: str) -> Fraction:
    """Values here may be larger than the amounts of other jobs."""
    return Fraction(text) if _DECIMAL.fullmatch(text) else claimed_amount(text, "A payment")


class _Result:
    """A document whose owners and totals have been confirmed."""

    def __init__(
        self, table: ShareTable, document: Document, audit: Audit, first_form: bool
    ) -> None:
        self._table, self._document, self._audit = table, document, audit
        self._problem: Problem = table.problem
        # The first version added floats, and the integer program still rounds large tables.
        self._noise = evidence.TOLERANCE if first_form else _ROUNDING
        rounds = first_form or table.values.size > evidence.EXACT_CELLS
        self._tolerance = Fraction(evidence.TOLERANCE if rounds else 0)
        self.owners = self._owners()
        self._totals = self._problem.totals(
            self.owners * len(self.owners) + np.arange(len(self.owners))
        )
        self._amounts = [table.amount(x) for x in fairness.worth(table, self.owners).diagonal()]
        for stated, amount in zip(self._by_person("utilities"), self._amounts, strict=True):
            require(self._near(stated, amount), "A person's total is not that of their items.")
        audit.proved("Every item has one owner, and the totals are as stated.")

    def check_minimum(self, claimed: bool = True) -> None:
        """The minimum and its bound. ``claimed`` says whether the status speaks of them."""
        document, scale = self._document, self._problem.scale
        minimum = Fraction(min(self._problem.per_entitlement(self._totals)))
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
        proven = evidence.minimum_bound(self._problem, self._weights("weights"), cap)
        if proven is None:
            raise RejectionError(Message("The cap on values is not above the bound that it gives."))
        claim = MinimumAtMost(self._problem, self._totals, bound)
        if proven <= bound:
            self._audit.proved(claim.statement)
            return
        # The first version trusted floats a little further than is safe.
        by_search = document["bound_source"] == "search"
        close = proven <= bound + abs(bound) * 2 * self._tolerance
        require(by_search or close, "The bound is below what its weights prove.")
        if bound == 0 and claim.values.size > evidence.EXACT_CELLS and claim.values.min() >= 0:
            require(not everyone_can_have_a_good(claim.values), claim.refutation)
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
            self._settle(BestLevels(self._problem, self._totals, levels))
        if document.get("total_proven"):
            require(optimal, "The total is called proven, but the minimum is not.")
            self._settle(BestTotal(self._problem, self._totals))

    def check_product(self) -> None:
        document, problem = self._document, self._problem
        require(document["proven_levels"] == 0, "Nash proves no level of the sorted totals.")
        mean = evidence.geometric_mean(problem, self._totals)
        stated = math.isclose(document["nash_welfare"], mean, rel_tol=1e-12)
        require(stated, "The Nash welfare is not the geometric mean of the totals.")
        weights = self._weights("nash_weights")
        require(weights.min() > 0, "A weight for the product is 0.")
        most = evidence.geometric_mean_bound(problem, weights)
        if document["status"] == "feasible":
            low = document["nash_bound"] < most * (1 - 1e-13)
            require(not low, "The bound on the product is below what its weights prove.")
            self._audit.proved("No allocation has a Nash welfare above its bound.")
            return
        at_bound = document["nash_bound"] == document["nash_welfare"]
        require(at_bound, "It is called optimal, but the product is not at its bound.")
        if not self._settle(BestProduct(problem, self._totals)) and mean:
            self._audit.proved("No allocation has a Nash welfare above {most:.10g}.", most=most)

    def check_cash(self) -> None:
        table, document = self._table, self._document
        unit = claimed_amount(document["options"]["unit"], "The unit")
        require(set(document["payments"]) == set(table.people), "The payments name other people.")
        paid = [_payment(document["payments"][name]) for name in table.people]
        fairness.check_settlement(table, self.owners, paid, unit, self._audit)
        require(all(document["properties"].values()), "It denies a property that it has.")
        lots = zip(self._amounts, paid, table.dues, strict=True)
        minimum = min((amount - payment) / due for amount, payment, due in lots)
        require(self._near(document["minimum"], minimum), "The minimum is not the least.")
        part = sum(self._amounts) / table.all_entitlements
        require(self._near(document["bound"], part), "The bound is not a part of the total.")
        self._weights("weights")
        fixed = [document[key] for key in ("status", "proven_levels", "step", "cap")]
        require(fixed == ["optimal", len(paid), 0, None], "It misstates what a settlement proves.")

    def _settle(self, claim: ShareClaim) -> bool:
        """Look for an allocation that refutes a claim, and say whether all were ruled out."""
        trade_for_rival(claim, self.owners)
        if complete := enumerate_rivals(claim):
            self._audit.proved(claim.statement)
        else:
            self._audit.unproved(
                "{statement}, which rests on a search.", statement=claim.statement[:-1]
            )
        return complete

    def _owners(self) -> Ints:
        owners, index = self._document["owners"], {n: k for k, n in enumerate(self._table.people)}
        require(len(owners) == len(self._table.values), "The owners do not match the items.")
        require(set(owners) <= set(index), "An item goes to someone who is not in the table.")
        return np.array([index[owner] for owner in owners])

    def _check_step(self) -> None:
        """No proof uses the stated step, but it must be true."""
        step, problem = self._document["step"], self._problem
        require(step >= 0, "The step is negative.")
        if step and problem.value.any():
            multiple = evidence.common_step(problem) / problem.scale / Fraction(step)
            whole = round(multiple) > 0 and abs(multiple / round(multiple) - 1) <= 1e-12
            require(whole, "The values are not multiples of the stated step.")

    def _by_person(self, key: str) -> Floats:
        stated, people = self._document[key], self._table.people
        require(set(stated) == set(people), "The people in {key} are not the input's.", key=key)
        return np.array([float(stated[name]) for name in people])

    def _weights(self, key: str) -> Floats:
        weights = self._by_person(key)
        sound = weights.min() >= 0 and math.isclose(weights.sum(), 1)
        require(sound, "The weights are not shares that add up to 1.")
        return weights

    def _near(self, stated: float, amount: Fraction) -> bool:
        return math.isclose(stated, amount, rel_tol=self._noise)
