"""Every limit and rule in one form: a row that counts some chosen pairs, between two bounds."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from evenhand.allocation.model.problem import SIDES, Problem, Rule, Side
from evenhand.base.arrays import Bools, Ints


class Counts:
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
            own, place, counted = self._rows_of(rule)
            most = len(problem.person) + rule.lower
            lower.append(np.full(len(own), rule.lower))
            upper.append(np.full(len(own), most if rule.upper is None else min(rule.upper, most)))
            rules.append(np.full(len(own), index))
            members.append(own)
            rows.append(start + place)
            pairs.append(counted)
            start += len(own)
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
        if len(self.row):
            held = np.zeros(len(self.problem.person), bool)
            held[pairs] = True
            tally += np.bincount(self.row[held[self.pair]], minlength=len(self))
        for side in SIDES:
            tally[self.rows(side)] = self.problem.loads(pairs, side)
        return tally

    def charges(self, prices: Ints, pairs: Ints) -> Ints:
        """For each of these pairs, the sum of the prices of the rows that count it."""
        problem = self.problem
        charges = prices[problem.person[pairs]] + prices[self.rows("items")][problem.item[pairs]]
        if prices[self.first_rule_row :].any():
            by_rules = np.zeros(len(problem.person), np.int64)
            np.add.at(by_rules, self.pair, prices[self.row])
            charges += by_rules[pairs]
        return charges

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

    def by_row(self) -> Iterator[tuple[int, Ints]]:
        """Each row, with the pairs that it counts."""
        for side in SIDES:
            starts, pairs = self._by_member[side]
            yield from enumerate(np.split(pairs, starts[1:-1]), self.rows(side).start)
        starts = np.searchsorted(self.row, np.arange(self.first_rule_row, len(self) + 1))
        for place in range(len(starts) - 1):
            yield self.first_rule_row + place, self.pair[starts[place] : starts[place + 1]]

    @cached_property
    def by_pair(self) -> tuple[Ints, Ints]:
        """The rules' rows that count pair ``k`` are ``rows[starts[k]:starts[k + 1]]``."""
        starts, entries = grouped(self.pair, len(self.problem.person))
        return starts, self.row[entries]

    @cached_property
    def _least_if_open(self) -> Ints:
        least = self.lower.copy()
        least[self.rows("items")] = self.problem.per_item.lower
        return least

    @cached_property
    def _by_member(self) -> dict[Side, tuple[Ints, Ints]]:
        problem = self.problem
        return {side: grouped(problem.members(side), len(problem.names(side))) for side in SIDES}

    def _rows_of(self, rule: Rule) -> tuple[Ints, Ints, Ints]:
        """A rule's members, and for each entry its row among them and its pair."""
        pairs = self._pairs_of(rule)
        if rule.each is None:
            members, place = np.array([-1]), np.zeros(len(pairs), np.int64)
        else:
            members = rule.among(rule.each, self.problem)
            place = np.searchsorted(members, self.problem.members(rule.each)[pairs])
        sizes = np.bincount(place, minlength=len(members))
        binds = (rule.lower > 0) | (sizes > (len(pairs) if rule.upper is None else rule.upper))
        kept = np.flatnonzero(binds[place])
        kept = kept[np.argsort(place[kept], kind="stable")]
        return members[binds], (binds.cumsum() - 1)[place[kept]], pairs[kept]

    def _pairs_of(self, rule: Rule) -> Ints:
        """Gathered from the side on which the rule names the smaller share."""
        problem = self.problem
        among = {side: rule.among(side, problem) for side in SIDES}
        narrow, wide = sorted(SIDES, key=lambda side: len(among[side]) / len(problem.names(side)))
        starts, order = self._by_member[narrow]
        pairs = order[spans(starts, among[narrow])[1]]
        named = np.zeros(len(problem.names(wide)), bool)
        named[among[wide]] = True
        return pairs[named[problem.members(wide)[pairs]]]


def grouped(groups: Ints, count: int) -> tuple[Ints, Ints]:
    """Group ``g`` holds the positions ``order[starts[g]:starts[g + 1]]``."""
    starts = np.append(0, np.bincount(groups, minlength=count).cumsum())
    return starts, np.argsort(groups, kind="stable")


def spans(starts: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """Every place in the spans of these groups, each with the position of its group among them."""
    sizes = starts[groups + 1] - starts[groups]
    which = np.repeat(np.arange(len(groups)), sizes)
    return which, np.arange(len(which)) + (starts[groups] - sizes.cumsum() + sizes)[which]
