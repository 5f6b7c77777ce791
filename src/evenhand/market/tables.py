"""A market from a table of bidders × items."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evenhand.base.amounts import LARGEST, too_large
from evenhand.base.arrays import Bools, Ints, frozen
from evenhand.base.exact import WholeTable, whole_table
from evenhand.base.grid import Grid, Shape, as_grid
from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.base.preferences import counts_in
from evenhand.base.scores import read_scores, scored
from evenhand.base.text import noun
from evenhand.market.large_tables import TableBidders, in_one_pass
from evenhand.market.problem import Problem
from evenhand.market.terms import Lookup, Terms
from evenhand.market.valuations.bidder import Allowance, Bidder, PairTerms
from evenhand.market.valuations.binding import Binder
from evenhand.market.valuations.quadratic import quadratic_bidder, require_each_pair_once

SHAPE = Shape("bidder", "item", special_columns=("capacity",), special_rows=("copies",))


@dataclass(frozen=True)
class ScoredBids:
    """A file's bids once they are numbers, with no special rows or columns among them."""

    grid: Grid
    forbidden: Bools


class PairRow(tuple[object, ...]):
    """(bidder, item, item, amount), and where a file has it."""

    place: str


def from_table(data: object, terms: Terms, scale: int) -> Problem:
    quick, forbidden = None, None
    if isinstance(data, ScoredBids):
        grid, forbidden, capacity_cells, copies_cells = data.grid, data.forbidden, None, None
    else:
        body, copies_cells = as_grid(data, SHAPE).split_row("copies")
        body, capacity_cells = body.split_column("capacity")
        copies_cells = copies_cells and copies_cells.split_column("capacity")[0]
        grid = as_grid(body, SHAPE)
        quick = None if terms.scores is not None else in_one_pass(grid.cells)
        grid, forbidden = (grid, None) if quick else _scored(grid, terms)
    names, items = grid.rows, grid.columns
    own_capacities, own_copies = counts_in(capacity_cells), counts_in(copies_cells)
    capacities, copies = terms.counts(names, items, own_capacities, own_copies)
    allowed = np.ones(grid.cells.shape, bool) if forbidden is None else ~forbidden
    if terms.forbidden is not None:
        allowed &= ~terms.forbidden_pairs(names, items)
    allowed[capacities == 0] = allowed[:, copies == 0] = False
    whole = _whole_values(
        quick or whole_table(grid.cells, grid.place), grid, np.minimum(copies, len(names)), scale
    )
    table, scale = whole.values, whole.scale
    if terms.pairs is None or not len(terms.pairs):
        additive = TableBidders(names, allowed, capacities, table)
        return Problem(items, copies, additive, allowed, scale, terms.rules, whole)
    limits = [Allowance(*own) for own in zip(names, allowed, capacities.tolist(), strict=True)]
    bidders = _with_pairs(limits, table, terms.pairs, Binder(items, items, scale, "pairs"))
    return Problem(items, copies, bidders, allowed, scale, terms.rules)


def _scored(grid: Grid, terms: Terms) -> tuple[Grid, Bools]:
    """Blanks as 0 and words as their scores, and the pairs that a cell forbids."""
    shape = grid.cells.shape
    cells, forbidden = scored(
        grid.cells.ravel(), read_scores(terms.scores), lambda k: grid.place(*divmod(k, shape[1]))
    )
    return replace(grid, cells=cells.reshape(shape)), forbidden.reshape(shape)


def _whole_values(table: WholeTable, grid: Grid, copies: Ints, scale: int) -> WholeTable:
    values, needed, low, high = table
    scale = math.lcm(scale, needed)
    factor = scale // needed
    if max(high, -low, 1) * max(int(copies.sum()), 1) * factor > LARGEST:  # So look closer.
        tops = np.maximum(values.max(axis=0), -values.min(axis=0))
        if float(tops.astype(float) @ copies) * factor > LARGEST or factor > LARGEST:
            row, column = divmod(int(np.abs(values).argmax()), values.shape[1])
            raise too_large(grid.place(row, column), grid.cells[row, column])
    values = frozen(values if factor == 1 else values * factor)
    return WholeTable(values, scale, low * factor, high * factor)


def _with_pairs(
    limits: Sequence[Allowance], table: Ints, pairs: Sequence[Sequence[object]], binder: Binder
) -> list[Bidder]:
    def place(number: int) -> str:
        return getattr(pairs[number], "place", f"pairs[{number}]")

    bidders, items = (
        Lookup([own.name for own in limits], noun("bidder")),
        Lookup(binder.names, noun("item")),
    )
    found = np.empty((3, len(pairs)), dtype=np.int64)
    for number, row in enumerate(pairs):
        if len(row) != 4:
            raise bad_input(
                "{place} is not a pair; write (bidder, item, item, amount).", place=place(number)
            )
        lookups = zip((bidders, items, items), row, strict=False)
        found[:, number] = [lookup.find(name, place(number)) for lookup, name in lookups]
    owners, first, second = found
    amounts = binder.amounts(
        [row[3] for row in pairs], lambda k: Message("{place}: the amount", place=place(k))
    )
    built = []
    for index, own in enumerate(limits):
        rows = np.flatnonzero(owners == index)
        require_each_pair_once(
            first[rows],
            second[rows],
            binder.names,
            lambda k, rows=rows: place(rows[k]),  # type: ignore[misc]
            Message("keep one"),
        )
        terms = PairTerms(table[index], first[rows], second[rows], amounts[rows])
        built.append(quadratic_bidder(own, terms if own.capacity > 1 else PairTerms(table[index])))
    return built
