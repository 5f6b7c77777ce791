"""A household's bids, validated once and held as integers."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, Self, TypeAlias

import numpy as np

from evenhand.base.amounts import Amount, format_amount, format_money, to_amount, too_large
from evenhand.base.arrays import Ints, frozen
from evenhand.base.exact import to_integers
from evenhand.base.grid import Grid, Shape, as_grid
from evenhand.base.messages import Message, bad_input, field_of, listed
from evenhand.base.options import by_label, one_of, option, whole_number
from evenhand.base.reading import Choice, Question
from evenhand.base.text import counted, noun, suggestion
from evenhand.rent.layouts import Layout, layouts_of
from evenhand.rent.options import UNBALANCED, HouseholdOptions, Unbalanced

SHAPE = Shape("person", "room", special_columns=("budget",))

Budgets: TypeAlias = Sequence[Amount | None] | Mapping[str, Amount | None]
Beds: TypeAlias = Sequence[int] | Mapping[str, int]

#: Scaled bids that cannot all be held exactly are rounded to this fraction of the unit.
_SCALED_STEPS_PER_UNIT = 10_000
#: They are held exactly while the rent has no more steps than this.
_MOST_EXACT_STEPS = 2**44


@dataclass(frozen=True, eq=False)
class RentProblem:
    """Every amount is a whole number of ``1 / scale``.

    Attributes
    ----------
    values
        People × rooms: what one bed in the room is worth to the person, after any shift or
        scaling.
    balanced
        Whether every person's bids add up to the total.
    given_balanced
        Whether they did so as they were given.
    couples
        The positions of those who never share. A shared room is worth so little to them in
        ``values`` that they neither get it nor envy it.
    layouts
        Where rooms are held whole, the ways to share them, of which ``beds`` is one.
    options
        What was asked for, in the form that rebuilds this problem from the same table.
    """

    people: tuple[str, ...]
    rooms: tuple[str, ...]
    beds: tuple[int, ...]
    values: Ints
    total: int
    unit: int
    budgets: tuple[int | None, ...]
    scale: int
    balanced: bool
    given_balanced: bool
    options: HouseholdOptions
    couples: tuple[int, ...] = ()
    layouts: tuple[Layout, ...] = ()
    whole_values: Ints | None = None

    def in_layout(self, layout: Layout) -> Self:
        """The same household, with so many people in each room."""
        if self.whole_values is None:
            return self
        values, shared = self.whole_values // np.array(layout), np.flatnonzero(np.array(layout) > 1)
        if self.couples:
            values[np.ix_(np.array(self.couples), shared)] = -_beyond_any_rent(
                self.whole_values, self.total
            )
        return replace(self, beds=layout, values=frozen(values))

    def may_take(self, person: int, room: int) -> bool:
        return self.beds[room] == 1 or person not in self.couples

    @property
    def has_budgets(self) -> bool:
        return any(budget is not None for budget in self.budgets)

    @property
    def has_spare_beds(self) -> bool:
        return sum(self.beds) > len(self.people)

    @property
    def is_small(self) -> bool:
        """Whether every choice of beds is tried, whatever the time limit: 252 at the most."""
        return sum(self.beds) <= 10

    def money(self, scaled: int | Fraction | np.integer[Any]) -> Fraction:
        """A scaled amount in the household's currency."""
        return Fraction(scaled if isinstance(scaled, Fraction) else int(scaled), self.scale)

    def format(self, scaled: int | Fraction | np.integer[Any]) -> str:
        """A scaled amount for a sentence."""
        return format_money(self.money(scaled))


def build_problem(
    bids: object,
    total: Amount | None = None,
    budgets: Budgets | None = None,
    *,
    beds: Beds | None = None,
    unit: Amount = "0.01",
    unbalanced: Unbalanced = "refuse",
    couples: Iterable[str] | None = None,
    whole_rooms: bool = False,
) -> RentProblem:
    """Validate a table of people × rooms and the household's options."""
    one_of(unbalanced, UNBALANCED, option("unbalanced"))
    grid, budget_column = as_grid(bids, SHAPE).split_column("budget")
    grid, beds_row = grid.split_row("beds")
    if budget_column is not None and beds_row is not None:
        budget_column = budget_column.split_row("beds")[0]
    grid = as_grid(grid, SHAPE)
    count = len(grid.rows)
    largest = 2**58 // count  # Room for sums over all people, and for differences of those.
    table, table_scale = to_integers(grid.cells, grid.place, largest)
    bed_counts = _bed_counts(grid, beds, beds_row)
    pairs = _couples(grid, couples)
    layouts = layouts_of(bed_counts, count, len(pairs)) if pairs or whole_rooms else ()
    sharers = {sleeping for layout in layouts or [bed_counts] for sleeping in layout}
    limits = _budgets(grid, budgets, budget_column)
    step = to_amount(unit, option("unit"))
    if step <= 0:
        raise bad_input(
            "{option.unit} is {unit:quoted}; enter an amount above 0, such as 0.01 or 1.",
            unit=unit,
            field="unit",
        )

    sums = [Fraction(row_sum, table_scale) for row_sum in _row_sums(table, largest)]
    rent = _rent(grid, total, sums, step, unbalanced)
    if unbalanced == "refuse" and len(grid.columns) <= count:
        _require_balance(grid, sums, rent)
    given_balanced = all(row_sum == rent for row_sum in sums)
    if unbalanced == "scale" and not given_balanced:
        table, table_scale = _scaled(grid, table, sums, rent, step, largest)
    shifts = [
        (rent - s) / len(grid.columns) if unbalanced == "shift" else Fraction(0) for s in sums
    ]

    others = [rent, step, *shifts, *(limit for limit in limits if limit is not None)]
    scale = math.lcm(table_scale, *(other.denominator for other in others)) * math.lcm(*sharers)
    _require_room(grid, table, table_scale, scale, others, largest)
    values = table * (scale // table_scale) if scale > table_scale and table.any() else table
    if any(shifts):
        values += np.array([int(shift * scale) for shift in shifts])[:, None]
    if pairs and max(sharers) > 1 and _beyond_any_rent(values, int(rent * scale)) > largest:
        raise too_large(Message("{prefix}the rent", prefix=grid.prefix), format_amount(rent))
    if max(bed_counts) > 1 and not layouts:
        values //= np.array(bed_counts)

    options: HouseholdOptions = {
        "total": format_amount(rent),
        "unit": format_amount(step),
        "unbalanced": unbalanced,
        "beds": {
            room: k for room, k in zip(grid.columns, bed_counts, strict=True) if k > 1 or beds_row
        },
    }
    if budgets is not None:
        options["budgets"] = [None if limit is None else format_amount(limit) for limit in limits]
    if pairs:
        options["couples"] = [grid.rows[person] for person in pairs]
    if whole_rooms:
        options["whole_rooms"] = True
    problem = RentProblem(
        people=tuple(grid.rows),
        rooms=tuple(grid.columns),
        beds=bed_counts,
        values=frozen(values),
        total=int(rent * scale),
        unit=int(step * scale),
        budgets=tuple(None if limit is None else int(limit * scale) for limit in limits),
        scale=scale,
        balanced=given_balanced or unbalanced in ("shift", "scale"),
        given_balanced=given_balanced,
        options=options,
        couples=pairs,
        layouts=layouts,
        whole_values=frozen(values) if layouts else None,
    )
    return problem.in_layout(layouts[0]) if layouts else problem


def rebuild_problem(bids: object, options: Mapping[str, Any]) -> RentProblem:
    """The problem that a result's options describe."""
    keywords = {
        key: options[key] for key in ("beds", "unit", "unbalanced", "couples", "whole_rooms")
    }
    return build_problem(bids, options["total"], options.get("budgets"), **keywords)


def _beyond_any_rent(values: Ints, total: int) -> int:
    """More than two envy-free rents can differ by, since no chain of envy is longer than n."""
    return 4 * len(values) ** 2 * (int(np.abs(values).max()) + total + 1)


def _couples(grid: Grid, names: Iterable[str] | None) -> tuple[int, ...]:
    named = dict.fromkeys([names] if isinstance(names, str) else names or (), True)
    is_couple = _by_name(named, grid.rows, "couples", noun("person"), False)
    return tuple(person for person, yes in enumerate(is_couple) if yes)


def _row_sums(table: Ints, largest: int) -> list[int]:
    overflows = table.shape[1] * largest >= 2**63
    sums: list[int] = table.sum(axis=1, dtype=object if overflows else None).tolist()
    return sums


def _scaled(
    grid: Grid, table: Ints, sums: list[Fraction], rent: Fraction, unit: Fraction, largest: int
) -> tuple[Ints, int]:
    """Each person's bids in the same proportions, adding up to the rent, and their scale."""
    for name, row_sum in zip(grid.rows, sums, strict=True):
        if row_sum <= 0:
            raise bad_input(
                "{prefix}{name}'s bids add up to {amount}, so they cannot be scaled to the "
                "rent; correct them, or use {unbalanced}.",
                prefix=grid.prefix,
                name=name,
                amount=format_money(row_sum),
                unbalanced=option("unbalanced", "shift"),
                field="unbalanced",
            )
    rows = [[bid * rent / sum(row) for bid in row] for row in table.tolist()]
    scale = math.lcm(*(bid.denominator for row in rows for bid in row))
    if rent * scale > _MOST_EXACT_STEPS:
        # Running sums are rounded, so that each row still adds up to the rent exactly.
        scale = (unit / _SCALED_STEPS_PER_UNIT).denominator
        running = ([0, *(round(part * scale) for part in accumulate(row))] for row in rows)
        rows = [[Fraction(b - a, scale) for a, b in pairwise(parts)] for parts in running]
    return to_integers(np.array(rows, dtype=object), grid.place, largest)


def _by_name(
    given: object, names: Sequence[str], keyword: str, kind: str, default: object
) -> list[object]:
    """One entry for each name, from a list in order or from a mapping."""
    given = by_label(given, option(keyword))
    if isinstance(given, Mapping):
        entries = {str(name): value for name, value in given.items()}
        if unknown := [name for name in entries if name not in names]:
            raise bad_input(
                "{option} names {unknown:quoted}{guess}, which is no {noun}; choose {names}.",
                option=option(keyword),
                unknown=unknown[0],
                guess=suggestion(unknown[0], names),
                noun=kind,
                names=listed(names, "or"),
                field=keyword,
            )
        return [entries.get(name, default) for name in names]
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if len(values) != len(names):
        raise bad_input(
            "{option} has {count} entries; give one for each {noun}.",
            option=option(keyword),
            count=len(values),
            noun=kind,
            field=keyword,
        )
    return values


def _bed_counts(grid: Grid, beds: Beds | None, row: Grid | None) -> tuple[int, ...]:
    """From the option where it names the room, else from the table's own row, else 1."""
    given = _by_name({} if beds is None else beds, grid.columns, "beds", noun("room"), None)
    counts = []
    for column, (room, count) in enumerate(zip(grid.columns, given, strict=True)):
        if count is not None:
            place = Message("{option.beds} for {room:quoted}", room=room, field="beds")
            counts.append(whole_number(count, place, 1))
        elif row is not None and row.cells[0, column] is not None:
            counts.append(whole_number(row.cells[0, column], row.place(0, column), 1))
        else:
            counts.append(1)
    if sum(counts) < len(grid.rows):
        raise bad_input(
            "{prefix}there are {count} people but only {beds}; add a room, or say which rooms are "
            "shared, as in {example}.",
            prefix=grid.prefix,
            count=len(grid.rows),
            beds=counted(sum(counts), "bed"),
            example=option("beds", {grid.columns[0]: 2}),
            field="beds",
        )
    return tuple(counts)


def _budgets(grid: Grid, given: Budgets | None, column: Grid | None) -> list[Fraction | None]:
    if column is not None and given is not None:
        raise bad_input(
            "budgets are given both as a column and as an argument; keep one.", field="budgets"
        )
    if column is not None:
        entries = [(cell, column.place(row, 0)) for row, cell in enumerate(column.cells[:, 0])]
    elif given is not None:
        cells = _by_name(given, grid.rows, "budgets", noun("person"), None)
        places = (Message("the budget of {name}", name=name, field="budgets") for name in grid.rows)
        entries = list(zip(cells, places, strict=True))
    else:
        return [None] * len(grid.rows)
    limits = [None if _is_no_limit(cell) else to_amount(cell, place) for cell, place in entries]
    for limit, (cell, place) in zip(limits, entries, strict=True):
        if limit is not None and limit < 0:
            raise bad_input(
                "{place} is {cell:quoted}; enter 0 or more, or leave it blank.",
                place=place,
                cell=cell,
                field=field_of(place),
            )
    return limits


def _is_no_limit(cell: object) -> bool:
    """NaN is how pandas and NumPy keep a blank."""
    return cell is None or (isinstance(cell, float) and (cell == math.inf or math.isnan(cell)))


def _rent(
    grid: Grid, total: Amount | None, sums: list[Fraction], unit: Fraction, unbalanced: Unbalanced
) -> Fraction:
    if total is not None:
        rent = to_amount(total, option("total"))
    elif len(grid.columns) > len(grid.rows):
        raise bad_input(
            "{prefix}there are {count} rooms for {people}, so the bids do not show the rent; give "
            "it with {option.total}.",
            prefix=grid.prefix,
            count=len(grid.columns),
            people=counted(len(sums), "person", "people"),
            field="total",
        )
    else:
        rent, agreeing = Counter(sums).most_common(1)[0]
        if agreeing < len(sums) and (2 * agreeing <= len(sums) or unbalanced != "refuse"):
            each = (
                Message("{sum} for {name}", sum=format_money(s), name=name)
                for name, s in zip(grid.rows, sums, strict=True)
            )
            raise bad_input(
                "{prefix}the bids add up to {each}; make them agree, or give the rent with "
                "{option.total} and choose {ways_to_balance}.",
                prefix=grid.prefix,
                each=listed(each, most=50),
                ways_to_balance=_ways_to_balance(),
                field="total",
            )
    if rent < 0:
        raise bad_input(
            "{prefix}the rent is {amount}; give a {option.total} of 0 or more.",
            prefix=grid.prefix,
            amount=format_money(rent),
            field="total",
        )
    if rent % unit:
        raise bad_input(
            "{prefix}the rent of {rent} is not a multiple of {unit}; choose a {option.unit} that "
            "divides it.",
            prefix=grid.prefix,
            rent=format_amount(rent),
            unit=format_amount(unit),
            field="unit",
        )
    return rent


def _ways_to_balance() -> str:
    return listed((option("unbalanced", way) for way in UNBALANCED[1:]), "or")


def _require_balance(grid: Grid, sums: list[Fraction], rent: Fraction) -> None:
    if len(set(sums)) == 1 < len(sums) and 0 < sums[0] != rent:
        raise Question.about(
            "points",
            Message(
                "{prefix}everyone's bids add up to {sum}, and the rent is {rent}",
                prefix=grid.prefix,
                sum=format_money(sums[0]),
                rent=format_money(rent),
            ),
            [
                Choice(
                    "scale", Message("take them as points, in proportion"), {"unbalanced": "scale"}
                ),
                Choice(
                    "shift",
                    Message("take them as money, and move each equally"),
                    {"unbalanced": "shift"},
                ),
            ],
        )
    misses = [
        Message("{name}'s add up to {sum} ({miss} too much)", **parts)
        if s > rent
        else Message("{name}'s add up to {sum} ({miss} too little)", **parts)
        for name, s in zip(grid.rows, sums, strict=True)
        if s != rent
        for parts in [{"name": name, "sum": format_money(s), "miss": format_money(abs(s - rent))}]
    ]
    if misses:
        raise bad_input(
            "{prefix}each person's bids must add up to the rent of {amount}, but {misses}; "
            "correct them, or use {ways_to_balance}.",
            prefix=grid.prefix,
            amount=format_money(rent),
            misses=listed(misses, most=50),
            ways_to_balance=_ways_to_balance(),
        )


def _require_room(
    grid: Grid,
    table: Ints,
    table_scale: int,
    scale: int,
    others: list[Fraction],
    largest: int,
) -> None:
    """The unit, shifts and shared beds need a finer scale than the bids alone."""
    if max(int(table.max()), -int(table.min())) * (scale // table_scale) > largest:
        row, column = divmod(int(np.abs(table).argmax()), table.shape[1])
        raise too_large(grid.place(row, column), grid.cells[row, column])
    biggest = max(others, key=abs)
    if abs(biggest) * scale > largest * len(grid.rows):
        raise too_large(
            Message("{prefix}the rent, the unit or a budget", prefix=grid.prefix),
            format_amount(biggest),
        )
