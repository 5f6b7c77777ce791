"""A cleared market."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType

import numpy as np

from evenhand.base.amounts import format_amount
from evenhand.base.documents import FORMAT
from evenhand.base.messages import (
    Message,
    quoted,
)
from evenhand.base.results import Result, Status
from evenhand.base.text import counted, noun
from evenhand.market.documents import Certificate, MarketDocument, Settings
from evenhand.market.evidence import bundle_lists, price_texts
from evenhand.market.explanation import explanation
from evenhand.market.prices import Pricing
from evenhand.market.problem import Problem
from evenhand.market.solving import Clearing
from evenhand.market.substitutes import SubstitutesTest, named_finding
from evenhand.market.terms import Lookup, Terms
from evenhand.market.vcg import Payments
from evenhand.matroid.protocol import OracleCalls

_REASONS = {
    "auction": Message("Values are additive, so an auction finds the optimum."),
    "flow": Message(
        "These gross substitutes form a network, so a minimum-cost flow finds the optimum."
    ),
    "incremental": Message(
        "Items are gross substitutes, so adding them one by one finds the optimum."
    ),
    "cut": Message("Two bidders with complements are divided exactly by a minimum cut."),
    "search+exact": Message(
        "No polynomial method applies, so a search and a solver share the time."
    ),
}


@dataclass(frozen=True)
class BidderClass:
    """``kind`` is additive, gross substitutes, submodular, supermodular or mixed.

    ``monotone`` is None for a function that is too large to test.
    """

    kind: str
    monotone: bool | None
    substitutes: SubstitutesTest


@dataclass(frozen=True, eq=False, repr=False)
class MarketResult(Result):
    """Who gets what, and at what prices. Every amount is an exact ``Fraction``."""

    _problem: Problem
    _clearing: Clearing
    _pricing: Pricing
    _payments: Payments | None
    _terms: Terms
    _options: Settings
    _remarks: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        """``"optimal"`` when proven, else ``"feasible"``."""
        return "optimal" if self._clearing.is_optimal else "feasible"

    @property
    def method(self) -> str:
        return self._clearing.method

    @property
    def welfare(self) -> Fraction:
        """The sum of what the bundles are worth to their holders."""
        return self._problem.money(self._clearing.welfare)

    @property
    def bound(self) -> Fraction:
        """No allocation has more welfare."""
        return self._problem.money(self._clearing.bound)

    @property
    def gap(self) -> float:
        """How far the welfare may be from the optimum, as a share of the bound."""
        return float((self.bound - self.welfare) / (max(abs(self.bound), abs(self.welfare)) or 1))

    @property
    def bundles(self) -> Mapping[str, tuple[str, ...]]:
        """Each bidder's items."""
        return MappingProxyType(self._bundles)

    @property
    def values(self) -> Mapping[str, Fraction]:
        """What each bidder's bundle is worth to them."""
        return self._by_bidder(self._clearing.values)

    @property
    def unsold(self) -> Mapping[str, int]:
        """The copies left over, of the items that have some."""
        left = self._problem.unsold(self._clearing.solution.held)
        return MappingProxyType(
            {self._problem.items[j]: int(left[j]) for j in np.flatnonzero(left).tolist()}
        )

    @property
    def prices(self) -> Mapping[str, Fraction] | None:
        """Walrasian prices by item: at these, every bundle is its holder's best buy."""
        return None if self._prices is None else MappingProxyType(self._prices)

    @property
    def prices_note(self) -> str | None:
        """Why there are no prices, or in what way they fall short of what was asked."""
        return self._pricing.note

    @property
    def payments(self) -> Mapping[str, Fraction] | None:
        """VCG payments, if they were asked for and exist."""
        amounts = self._payments.amounts if self._payments else None
        return None if amounts is None else self._by_bidder(amounts)

    @property
    def market_class(self) -> str:
        """The narrowest class that holds every bidder."""
        return self._problem.kind

    @property
    def bidder_classes(self) -> Mapping[str, BidderClass]:
        items = self._problem.items
        return MappingProxyType(
            {
                b.name: BidderClass(b.kind, b.monotone, named_finding(b.substitutes, items))
                for b in self._problem.bidders
            }
        )

    @property
    def oracle_calls(self) -> OracleCalls | None:
        """From the four methods that work by oracle."""
        return self._clearing.solution.calls

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the method was chosen, and what the answer rests on or lacks."""
        notes = list(self._remarks)
        if self._options["method"] == "auto":
            notes.append(_REASONS[self.method])
        if trusted := [
            quoted(b.name) for b in self._problem.bidders if b.substitutes.basis == "word"
        ]:
            notes.append(
                Message(
                    "Gross substitutes was taken on the caller's word for {names:and}, and the "
                    "status and the bound rest on it.",
                    names=trusted,
                )
            )
        if self._payments and self._payments.note:
            notes.append(self._payments.note)
        return tuple(notes)

    def explain(self, bidder: str) -> str:
        """Why no other bundle is a better buy for this bidder."""
        number = self._bidders.find(bidder, "explain")
        bundle = np.flatnonzero(self._clearing.solution.held[number])
        return explanation(
            self._problem, self._problem.bidders[number], bundle, self._pricing.prices
        )

    def to_dict(self) -> MarketDocument:
        """The JSON form, which ``verify`` checks."""
        problem, names = self._problem, list(self.bundles)
        amounts = self._pricing.prices
        prices = None if amounts is None else price_texts(problem, amounts)
        document: MarketDocument = {
            "format": FORMAT,
            "problem": "market",
            "options": {**self._terms.recorded(names, problem.items), **self._options},
            "status": self.status,
            "method": self.method,
            "welfare": format_amount(self.welfare),
            "bound": format_amount(self.bound),
            "gap": self.gap,
            "bundles": {name: list(items) for name, items in self.bundles.items()},
            "values": _texts(self.values),
            "unsold": dict(self.unsold),
            "prices": dict(zip(problem.items, prices, strict=True)) if prices else None,
            "prices_note": self.prices_note,
            "class": self.market_class,
            "bidder_classes": {
                name: {"class": own.kind, "monotone": own.monotone, **own.substitutes.to_dict()}
                for name, own in self.bidder_classes.items()
            },
            "notes": list(self.notes),
            "certificate": self._certificate(),
        }
        if self._payments:
            document["payments"] = _texts(self.payments) if self.payments else None
        if self._options["explain"]:
            document["explanations"] = {name: self.explain(name) for name in names}
        return document

    def _frame_columns(self) -> tuple[str, ...]:
        return ("person", "item", "value", "price")

    def _frame_rows(self) -> Iterator[tuple[object, ...]]:
        """An item's value is what it adds to those before it, so a bundle's rows add up to it."""
        problem, prices = self._problem, self._prices or {}
        for bidder, row in zip(problem.bidders, self._clearing.solution.held, strict=True):
            bundle, before = np.flatnonzero(row), 0
            for count, item in enumerate(bundle.tolist(), 1):
                name, after = problem.items[item], bidder.value(bundle[:count])
                yield bidder.name, name, problem.money(after - before), prices.get(name)
                before = after

    def _headline(self) -> str:
        bidders = counted(len(self._problem.bidders), "bidder")
        return f"{bidders}, welfare {format_amount(self.welfare)}, by {self.method}"

    def _report_function(self) -> str:
        return "market.market_report"

    def _certificate(self) -> Certificate:
        certificate = deepcopy(self._pricing.evidence)
        if (splits := self._clearing.solution.splits) is not None:
            certificate["shares"] = [price_texts(self._problem, own) for own in splits]
        if self._payments and self._payments.evidence:
            certificate["without"] = deepcopy(self._payments.evidence)
        return certificate

    def _by_bidder(self, amounts: list[int]) -> Mapping[str, Fraction]:
        money = map(self._problem.money, amounts)
        return MappingProxyType(dict(zip(self._bundles, money, strict=True)))

    @cached_property
    def _bidders(self) -> Lookup:
        return Lookup(list(self._bundles), noun("bidder"))

    @cached_property
    def _bundles(self) -> dict[str, tuple[str, ...]]:
        items, lists = self._problem.items, bundle_lists(self._clearing.solution.held)
        bidders = zip(self._problem.bidders, lists, strict=True)
        return {bidder.name: tuple(items[j] for j in bundle) for bidder, bundle in bidders}

    @cached_property
    def _prices(self) -> dict[str, Fraction] | None:
        if self._pricing.prices is None:
            return None
        amounts = np.asarray(self._pricing.prices).tolist()
        money = {amount: self._problem.money(amount) for amount in set(amounts)}
        return dict(zip(self._problem.items, map(money.__getitem__, amounts), strict=True))


def _texts(amounts: Mapping[str, Fraction]) -> dict[str, str]:
    return {name: format_amount(amount) for name, amount in amounts.items()}
