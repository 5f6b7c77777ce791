"""What the columns ``divisible``, ``to``, ``with`` and ``price`` mean, and the limits on counts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from evenhand.allocation.entitlements import ROW_NAMES
from evenhand.allocation.share.table import POT, Count
from evenhand.allocation.share.terms import ShareTerms
from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.arrays import Bools
from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input, field_of, listed
from evenhand.base.options import option
from evenhand.base.text import normalised, suggestion

COLUMNS, ROWS = ("divisible", "to", "with", "price"), ("start", "budget")
_YES = frozenset({"yes", "y", "true", "1", "1.0", "はい", "○"})
_NO = frozenset({"no", "n", "false", "0", "0.0", "いいえ"})


def split_sides(grid: Grid) -> tuple[Grid, dict[str, Grid]]:
    """The table without the columns and rows of an estate, and those that it has."""
    sides = {}
    for role in COLUMNS:
        grid, column = grid.split_column(role)
        if column is not None:
            names = (*ROWS, *ROW_NAMES) if grid.side_rows is None else ()
            items = [k for k, name in enumerate(grid.rows) if name.strip().casefold() not in names]
            sides[role] = column.take(items, [0])
    for role in ROWS:
        grid, row = grid.split_row(role)
        if row is not None:
            sides[role] = row
    if not grid.cells.size:
        raise bad_input(
            "{prefix}there are no values; give a row for each item and a column for each person.",
            prefix=grid.prefix,
        )
    return grid, sides


def stated_amounts(row: Grid | None, people: int) -> list[Fraction | None]:
    """A row's exact amounts, with None for a blank."""
    amounts = {k: to_amount(cell, place) for k, cell, place in _filled(row)}
    return [amounts.get(person) for person in range(people)]


class EstateColumns:
    """The attributes are those of ``Estate``, with prices as amounts by item.

    ``cells`` are the table's, with 0 where nobody's total can count them.
    """

    def __init__(
        self, grid: Grid, sides: Mapping[str, Grid], terms: ShareTerms, refused: Bools
    ) -> None:
        self._grid, self._refused, items = grid, refused, len(grid.rows)
        self.cells = grid.cells.astype(object) if sides or refused.any() else grid.cells
        self.bequests = {
            item: _only(cell, grid.columns, place) for item, cell, place in _filled(sides.get("to"))
        }
        self.prices = {k: to_amount(cell, place) for k, cell, place in _filled(sides.get("price"))}
        follows = {
            k: _only(cell, grid.rows, place) for k, cell, place in _filled(sides.get("with"))
        }
        self._for_sale = set(self.prices)
        self.lots, self.is_money = np.arange(items), np.zeros(items, bool)
        for item, other in follows.items():
            first, last = sorted(self.lots[[item, other]])
            self.lots[self.lots == last] = first
        for item, cell, place in _filled(sides.get("divisible")):
            if _is_yes(cell, place):
                self.cells[item] = self.prices[item] = self._money(item)
                # A legacy, or a loan that goes with its car, stays in one piece.
                self.is_money[item] = item not in self.bequests and item not in follows
        self.allowed = np.column_stack([~refused, np.zeros(items, bool)])
        special = {*self.prices, *self.bequests, *follows, *np.nonzero(refused)[0].tolist()}
        for first in sorted({self.lots[item] for item in special}):
            self._settle(np.flatnonzero(self.lots == first).tolist(), terms)
        self.prices = {k: price for k, price in self.prices.items() if self.allowed[k, POT]}
        if self.prices:
            self._require_money(terms)

    def _settle(self, lot: list[int], terms: ShareTerms) -> None:
        """Decide who may take the items that go together, and whether they may be sold."""
        grid, unable = self._grid, self._refused[lot].sum(axis=0) > 0
        if self.is_money[lot].any():
            if len(lot) > 1:
                raise bad_input(
                    "{prefix}{names} are to go together, but money is split; correct one.",
                    prefix=grid.prefix,
                    names=listed(grid.rows[item] for item in lot),
                )
            self.cells[lot], self.allowed[lot, :POT], self.allowed[lot, POT] = 0, False, True
            return
        heirs = {self.bequests[item] for item in lot if item in self.bequests}
        self.allowed[lot, POT] = not heirs and self._has_price(lot)
        others = [bool(heirs - {person}) for person in range(len(unable))]
        uncounted = bool(heirs) and terms.bequests == "extra"
        self.allowed[lot, :POT] = ~(unable | others)
        self.cells[np.ix_(lot, np.flatnonzero(unable | uncounted).tolist())] = 0

    def _has_price(self, lot: list[int]) -> bool:
        """Whether all of it has one. A debt on which everyone agrees is paid off in the sale."""
        if not self._for_sale & set(lot):
            return False
        for item in lot:
            if item not in self.prices:
                agreed = self._stated(item) or {Fraction()}
                if len(agreed) > 1 or min(agreed) > 0:
                    note(
                        "{prefix}{names} go together, and are not sold, because {item:quoted} "
                        "has no price.",
                        prefix=self._grid.prefix,
                        names=listed(self._grid.rows[k] for k in lot),
                        item=self._grid.rows[item],
                    )
                    return False
                self.prices[item] = agreed.pop()
        return True

    def _stated(self, item: int) -> set[Fraction]:
        row = self._grid.take([item], np.flatnonzero(~self._refused[item]).tolist())
        return {to_amount(cell, place) for _, cell, place in _filled(row)}

    def _money(self, item: int) -> Fraction:
        amounts = self._stated(item) | ({self.prices[item]} if item in self.prices else set())
        if len(amounts) != 1 or self._refused[item].any():
            raise bad_input(
                "{prefix}{item:quoted} is divisible, so it is money that is worth the same to "
                "all; enter one amount for it, and no x.",
                prefix=self._grid.prefix,
                item=self._grid.rows[item],
            )
        return amounts.pop()

    def _require_money(self, terms: ShareTerms) -> None:
        """Refuse the terms under which a pot has no meaning, or could not be split in units."""
        if keyword := "normalise" if terms.normalise else "chores" if terms.chores else None:
            raise bad_input(
                "{option} cannot be used with divisible items or prices, which need every value "
                "to be money; leave it out, and write a debt or a burden as a negative number.",
                option=option(keyword),
                field=keyword,
            )
        for item, price in self.prices.items():
            if price % terms.unit:
                step = reduce(_common_unit, self.prices.values(), terms.unit)
                raise bad_input(
                    "{prefix}{item:quoted} comes to {price}, which cannot be split into units of "
                    "{unit}; round it, or use {finer}.",
                    prefix=self._grid.prefix,
                    item=self._grid.rows[item],
                    price=format_amount(price),
                    unit=format_amount(terms.unit),
                    finer=option("unit", format_amount(step)),
                    field="unit",
                )


def counts_of(grid: Grid, is_money: Bools, terms: ShareTerms) -> tuple[Count, ...]:
    """``per_person`` and ``rules``, written out. Money is not counted as an item."""
    if terms.per_person is None and terms.rules is None:
        return ()
    everyone, things = range(len(grid.columns)), np.flatnonzero(~is_money).tolist()
    counts = []

    def add(
        people: Sequence[int], items: Sequence[int], least: object, most: object, rule: int
    ) -> None:
        lower = int(str(least or 0))
        upper = max(len(items), lower) if most is None else int(str(most))
        if lower or upper < len(items):
            counts.append(Count(tuple(people), tuple(items), lower, upper, rule))

    spans = terms.per_person or {}
    for name, span in (
        spans if isinstance(spans, dict) else dict.fromkeys(grid.columns, spans)
    ).items():
        add([_only(name, grid.columns, option("per_person"))], things, span[0], span[1], 0)
    for number, rule in enumerate(terms.rules or (), 1):
        place = Message("{option.rules}: row {number}", number=number, field="rules")
        people = sorted({k for name in rule["people"] for k in _named(name, grid.columns, place)})
        items = sorted({k for name in rule["items"] for k in _named(name, grid.rows, place)})
        if is_money[items].any() or rule.keys() & {"sum", "soft"} or rule["each"] not in _EACH:
            raise bad_input(
                "{place} has a sum, a wish, an attribute or a divisible item, and share can only "
                "count whole items, in all or for each person or item; correct it.",
                place=place,
                field="rules",
            )
        who, what = people or list(everyone), items or things
        for some in [[k] for k in who] if rule["each"] == "person" else [who]:
            for part in [[k] for k in what] if rule["each"] == "item" else [what]:
                add(some, part, rule["min"], rule["max"], number)
    return tuple(counts)


_EACH = (None, "person", "item")


def _filled(line: Grid | None) -> Iterator[tuple[int, object, str]]:
    """The position, content and place of each cell of a row or column that is not blank."""
    for k, (position, cell) in enumerate(np.ndenumerate(line.cells) if line else ()):
        if line and cell is not None and cell == cell and str(cell).strip():
            yield k, cell, line.place(*position)


def _named(cell: object, names: Sequence[str], place: str) -> list[int]:
    """Every position with this name, or else with one that differs only in case or spacing."""
    typed = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    for spelt in (str, lambda name: normalised(name).split()):
        if found := [k for k, name in enumerate(names) if spelt(name) == spelt(typed)]:
            return found
    raise bad_input(
        "{place} names {typed:quoted}{guess}, which the table does not have; choose from {names}.",
        place=place,
        typed=typed,
        guess=suggestion(typed, names),
        names=listed(dict.fromkeys(names)),
        field=field_of(place),
    )


def _only(cell: object, names: Sequence[str], place: str) -> int:
    first, *others = _named(cell, names, place)
    if others:
        raise bad_input(
            "{place} names {name:quoted}, and there are several; give them different names.",
            place=place,
            name=names[first],
        )
    return first


def _is_yes(cell: object, place: str) -> bool:
    if (word := str(cell).strip().casefold()) not in _YES | _NO:
        raise bad_input(
            '{place} is {cell:quoted}; write "yes" for money that can be split, or leave it blank.',
            place=place,
            cell=cell,
        )
    return word in _YES


def _common_unit(one: Fraction, other: Fraction) -> Fraction:
    numerator = math.gcd(one.numerator, other.numerator)
    return Fraction(numerator, math.lcm(one.denominator, other.denominator))
