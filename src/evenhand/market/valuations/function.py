"""Any Python function of a bundle."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from evenhand.base.amounts import Amount, to_amount, too_large
from evenhand.base.arrays import Ints
from evenhand.base.feedback import note
from evenhand.base.messages import (
    Message,
    bad_input,
    message_of,
)
from evenhand.errors import InputError
from evenhand.market.valuations.bidder import (
    NO_ITEMS,
    SUBSTITUTES,
    Allowance,
    Bidder,
    Finding,
)
from evenhand.market.valuations.binding import Binder, FinerScaleError, Valuation
from evenhand.market.valuations.enumerated import Enumeration

#: From a bundle of the market's items, whatever their type, to its value.
BundleFunction: TypeAlias = Callable[[frozenset[Any]], Amount]

#: A function's values cannot be added up beforehand, so each must leave room for many others.
_LARGEST_VALUE = 2**52
_FLOAT_PLACES = 9


@dataclass(frozen=True, eq=False)
class Function(Valuation):
    """``function`` takes a frozenset of the market's items, and gives 0 for the empty one.

    With up to 12 allowed items it is tested for gross substitutes. With more it is taken on your
    word, and the result says so.
    """

    function: BundleFunction

    def _bind(self, binder: Binder, allowance: Allowance) -> Bidder:
        bidder = FunctionBidder(allowance, self.function, binder)
        if bidder.value(NO_ITEMS):
            raise bad_input(
                "{path} does not give 0 for no items; subtract what it gives.", path=binder.path
            )
        return bidder


class FunctionBidder(Bidder):
    adds_in_bulk = False
    total_magnitude = 0.0

    def __init__(self, allowance: Allowance, function: BundleFunction, binder: Binder) -> None:
        super().__init__(allowance)
        self._function, self._keys = function, list(binder.keys)
        self._scale, self._path = binder.scale, binder.path
        self._has_rounded = False

    def value(self, bundle: Ints) -> int:
        items = frozenset(map(self._keys.__getitem__, bundle.tolist()))
        given = self._function(items)
        value = given * self._scale if type(given) is int else self._scaled(given, items)
        if abs(value) > _LARGEST_VALUE:
            raise too_large(self._place(items), given)
        return value

    @cached_property
    def substitutes(self) -> Finding:
        return self._enumeration.substitutes() if self._enumeration else Finding(True, "word")

    @property
    def kind(self) -> str:
        found = self._enumeration
        return found.kind(bool(self.substitutes.holds)) if found else SUBSTITUTES

    @property
    def monotone(self) -> bool | None:
        return self._enumeration.monotone() if self._enumeration else None

    def item_bounds(self) -> Ints:
        found = self._enumeration
        return found.item_bounds(len(self.allowed)) if found else super().item_bounds()

    @cached_property
    def _enumeration(self) -> Enumeration | None:
        return Enumeration(self, self.table) if self.table is not None else None

    def _scaled(self, given: Amount, items: frozenset[Hashable]) -> int:
        try:
            amount = to_amount(given, "")
        except InputError as error:
            raise bad_input(
                "{place}{error}", place=self._place(items), error=message_of(error)
            ) from None
        if isinstance(given, float) and amount != round(amount, _FLOAT_PLACES):
            # A sum of short decimals is off only by noise, which needs no note.
            if not self._has_rounded and abs(given - round(given, _FLOAT_PLACES - 3)) > 1e-10:
                self._has_rounded = True
                note(
                    "{path} gives floats that were rounded to {float_places} places.",
                    path=self._path,
                    float_places=_FLOAT_PLACES,
                )
            amount = round(amount, _FLOAT_PLACES)
        if self._scale % amount.denominator:
            raise FinerScaleError(math.lcm(self._scale, amount.denominator))
        return int(amount * self._scale)

    def _place(self, items: frozenset[Hashable]) -> str:
        return Message(
            "{path}, for the bundle {items},",
            path=self._path,
            items=str(sorted(map(str, items))[:10]),
        )
