"""Every limit and rule in one form: a row that counts some chosen pairs, between two bounds."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.problem import SIDES, Problem, Side
from evenhand.base.arrays import Bools, Ints


class ConstraintMatrix:
    """A row for each person, then for each item, then for each count of a rule that could bind.

    Attributes
    ----------
    lower, upper
        Each row's bounds. An item that may close has a lower bound of 0 here, and ``broken``
        checks its minimum apart.
    first_rule_row
        The number of people and items.
    rule, member
        For each row from that one on, the index of its rule, and the person or item that it
        counts for, or -1.
    row, pair
        The entries of those rows, sorted by row: ``row[k]`` counts ``pair[k]``.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.first_rule_row = len(problem.people) + len(problem.items)
        people, items = problem.per_person, problem.per_item
        lower = [people.lower, items.lower * (not problem.may_close)]
        upper = [people.upper, items.upper]
        rules, members, rows, pairs = ([np.zeros(0, np.int64)] for _ in range(4))
        start = self.first_rule_row
        for index, rule in enumerate(problem.rules):
            own = rule.rows(problem)
            binds = (own.lower > 0) | (np.bincount(own.row, minlength=len(own.lower)) > own.upper)
            kept = binds[own.row]
            lower.append(own.lower[binds])
            upper.append(np.minimum(own.upper[binds], len(problem.person) + lower[-1]))
            rules.append(np.full(len(lower[-1]), index))
            members.append((rule.among(rule.each, problem) if rule.each else np.array([-1]))[binds])
            rows.append(start + (binds.cumsum() - 1)[own.row[kept]])
            pairs.append(own.column[kept])
            start += len(lower[-1])
        self.lower, self.upper = np.concatenate(lower), np.concatenate(upper)
        self.rule, self.member = np.concatenate(rules), np.concatenate(members)
        self.row, self.pair = np.concatenate(rows), np.concatenate(pairs)

    def __len__(self) -> int:
        return len(self.lower)

    def rows(self, side: Side) -> slice:
        """The rows of one side's own limits."""
        people = len(self.problem.people)
        return slice(0, people) if side == "people" else slice(people, self.first_rule_row)

    def tally(self, pairs: Ints) -> Ints:
        """How many of these pairs each row counts."""
        tally = np.zeros(len(self), np.int64)
        if len(pairs) * 8 < len(self.row):
            starts, rows = self.by_pair
            tally += np.bincount(rows[spans(starts, pairs)[1]], minlength=len(self))
        elif len(self.row):
            held = np.zeros(len(self.problem.person), bool)
            held[pairs] = True
            tally += np.bincount(self.row[held[self.pair]], minlength=len(self))
        for side in SIDES:
            tally[self.rows(side)] = self.problem.loads(pairs, side)
        return tally

    def column_prices(self, prices: NDArray[Any], pairs: Ints) -> NDArray[Any]:
        """Aᵀy: for each of these pairs, the sum of the prices of the rows that count it."""
        problem = self.problem
        summed: NDArray[Any] = (
            prices[problem.person[pairs]] + prices[self.rows("items")][problem.item[pairs]]
        )
        if len(priced := np.flatnonzero(prices[self.first_rule_row :])):
            which, entry = spans(self._row_starts, priced)
            by_rules = np.zeros(len(problem.person), prices.dtype)
            np.add.at(by_rules, self.pair[entry], prices[self.first_rule_row + priced][which])
            summed += by_rules[pairs]
        return summed

    def outside(self, tally: Ints, rows: Ints | slice = slice(None)) -> Bools:
        """Whether these counts of these rows break their bounds."""
        least = np.where(tally > 0, self._least_if_open[rows], self.lower[rows])
        return (tally < least) | (tally > self.upper[rows])

    def broken(self, chosen: Ints) -> Ints:
        """The rows that an allocation breaks."""
        return np.flatnonzero(self.outside(self.tally(chosen)))

    def describe(self, row: int) -> tuple[Rule | None, Side | None, str]:
        """A row's rule if it has one, and the side and name of its member if it has one."""
        problem, place = self.problem, row - self.first_rule_row
        if place < 0:
            side = SIDES[row >= len(problem.people)]
            return None, side, problem.names(side)[row - self.rows(side).start]
        rule = problem.rules[self.rule[place]]
        return rule, rule.each, problem.names(rule.each)[self.member[place]] if rule.each else ""

    def rule_rows_of(self, pair: int) -> Ints:
        starts, rows = self.by_pair
        return rows[starts[pair] : starts[pair + 1]]

    def entries(self, pairs: Ints) -> tuple[Ints, Ints]:
        """Each row that counts one of these pairs, and that pair's position among them."""
        problem, (starts, rows), places = self.problem, self.by_pair, np.arange(len(pairs))
        which, entry = spans(starts, pairs)
        row = [problem.person[pairs], len(problem.people) + problem.item[pairs], rows[entry]]
        return np.concatenate(row), np.concatenate([places, places, which])

    def padded(self, pairs: Ints) -> Ints:
        """A line for each pair: its person's row, its item's, its rules', then ``len(self)``."""
        starts, rows = self.by_pair
        which, entry = spans(starts, pairs)
        place = entry - starts[pairs][which] + 2
        table = np.full((len(pairs), place.max(initial=1) + 1), len(self))
        table[:, 0] = self.problem.person[pairs]
        table[:, 1] = self.problem.item[pairs] + len(self.problem.people)
        table[which, place] = rows[entry]
        return table

    def dense(self) -> NDArray[np.int16]:
        """Pairs × rows, for a small problem."""
        table = np.zeros((len(self.problem.person), len(self)), np.int16)
        table.T[self.entries(np.arange(len(table)))] = 1
        return table

    def by_row(self, pairs: Ints | None = None) -> Iterator[tuple[int, Ints]]:
        """Each row, with the positions of those among these pairs, or among all, that it counts."""
        row, position = self.entries(
            np.arange(len(self.problem.person)) if pairs is None else pairs
        )
        starts, order = grouped(row, len(self))
        return enumerate(np.split(position[order], starts[1:-1]))

    @cached_property
    def by_pair(self) -> tuple[Ints, Ints]:
        """The rules' rows that count pair ``k`` are ``rows[starts[k]:starts[k + 1]]``."""
        starts, entries = grouped(self.pair, len(self.problem.person))
        return starts, self.row[entries]

    @cached_property
    def _row_starts(self) -> Ints:
        return np.searchsorted(self.row, np.arange(self.first_rule_row, len(self) + 1))

    @cached_property
    def _least_if_open(self) -> Ints:
        least = self.lower.copy()
        least[self.rows("items")] = self.problem.per_item.lower
        return least


def distinct(numbers: Ints) -> Ints:
    """In increasing order. ``np.unique`` hashes them, which takes up to a hundred times as long."""
    ordered = np.sort(numbers)
    return np.delete(ordered, np.flatnonzero(ordered[1:] == ordered[:-1]))


def grouped(groups: Ints, count: int) -> tuple[Ints, Ints]:
    """Group ``g`` holds the positions ``order[starts[g]:starts[g + 1]]``."""
    starts = np.append(0, np.bincount(groups, minlength=count).cumsum())
    return starts, np.argsort(groups, kind="stable")


def spans(starts: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Every place in the spans of these groups, each with the position of its group among them."""
    sizes = starts[groups + 1] - starts[groups]
    which = np.repeat(np.arange(len(groups)), sizes)
    return which, np.arange(len(which)) + (starts[groups] - sizes.cumsum() + sizes)[which]
