"""The limits and the hard counts as rows, which a result's potentials put prices on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np

from evenhand.allocation.check.assign.instance import SIDES, Instance, Side
from evenhand.allocation.check.assign.rules import Count
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.verdict import require

_LARGEST_PRICE = 2**59
_LARGEST_MERGED = 50


class Rows:
    """In every assignment, each row counts from ``least`` to ``most`` of the chosen pairs.

    Attributes
    ----------
    of
        Where the people's rows are, and the items'. Those of the rules follow.
    names
        What potentials call each row: its part, and its name there.
    row, pair
        The rules' entries: ``row[k]`` counts ``pair[k]``.
    """

    def __init__(self, instance: Instance, rules: Sequence[Count] | None = None) -> None:
        self.instance, people = instance, len(instance.people)
        self.rules = _with_cliques(instance, instance.rules if rules is None else rules)
        self.of = {"people": slice(0, people), "items": slice(people, people + len(instance.items))}
        self.names = [(str(side), name) for side in SIDES for name in instance.names(side)]
        least = [instance.least["people"], instance.least["items"] * (not instance.may_close)]
        most = [instance.most[side] for side in SIDES]
        rows, pairs = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        self._pairs_by = cache(self._split_pairs)
        for number, rule in enumerate(self.rules, 1):
            own = self._pairs_of(rule)
            members = instance.members(rule.each)[own] if rule.each else own * 0
            named = np.array([0]) if rule.each is None else getattr(rule, rule.each)
            ample = len(instance.value) + rule.least
            upper = ample if rule.most is None else min(rule.most, ample)
            # A row that no assignment could break is left out.
            if rule.least <= 0:
                named = np.flatnonzero(np.bincount(members) > upper)
            kept = np.isin(members, named)
            rows.append(len(self.names) + np.searchsorted(named, members[kept]))
            pairs.append(own[kept])
            least.append(np.full(len(named), max(rule.least, 0)))
            most.append(np.full(len(named), upper))
            names = [instance.names(rule.each)[k] if rule.each else "" for k in named.tolist()]
            self.names += [("rules", f"{number} {name}".rstrip(" ")) for name in names]
        self.least, self.most, self.row, self.pair = map(np.concatenate, (least, most, rows, pairs))
        self._index = {name: row for row, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def counts(self, pairs: Ints) -> Ints:
        """How many of these pairs each row counts."""
        held = np.zeros(len(self.instance.value), bool)
        held[pairs] = True
        counts = np.bincount(self.row[held[self.pair]], minlength=len(self))
        for side in SIDES:
            counts[self.of[side]] = self.instance.loads(pairs, side)
        return counts

    def priced(self, prices: Ints, pairs: Ints) -> Ints:
        """For each of these pairs, the sum of the prices of the rows that count it."""
        sums = np.zeros(len(self.instance.value), np.int64)
        np.add.at(sums, self.pair, prices[self.row])
        sums = sums[pairs]
        for side in SIDES:
            sums += prices[self.of[side]][self.instance.members(side)[pairs]]
        return sums

    def prices(self, potentials: Document) -> Ints:
        """Any prices give a true bound, so those of unknown rows can be left out."""
        prices = np.zeros(len(self), np.int64)
        for part in (*SIDES, "rules"):
            for name, price in potentials.get(part, {}).items():
                require(abs(price) < _LARGEST_PRICE, "Its potentials are too large to add up.")
                if (row := self._index.get((part, name))) is not None:
                    prices[row] = price
        by_rules = np.bincount(self.pair, np.abs(prices[self.row])).max(initial=0)
        require(by_rules < 4 * _LARGEST_PRICE, "Its potentials are too large to add up.")
        return prices

    def _pairs_of(self, rule: Count) -> Ints:
        """The pairs among a rule's people and items, gathered from the narrower side."""
        instance = self.instance
        named: dict[Side, Ints] = {"people": rule.people, "items": rule.items}
        narrow, wide = sorted(SIDES, key=lambda side: len(named[side]) / len(instance.names(side)))
        pairs = np.concatenate([self.instance.person[:0], *self._pairs_by(narrow)[named[narrow]]])
        return pairs[np.isin(instance.members(wide)[pairs], named[wide])]

    def _split_pairs(self, side: Side) -> Ints:
        """An array that holds, for each member, the array of their pairs."""
        order = np.argsort(self.instance.members(side), kind="stable")
        return np.fromiter(np.split(order, self.instance.loads(order, side).cumsum()), object)


def _with_cliques(instance: Instance, rules: Sequence[Count]) -> list[Count]:
    """The rules, where "one of A and B, of A and C, of B and C" is "one of A, B and C"."""
    kept = []
    families: dict[tuple[Side, bytes], list[Count]] = defaultdict(list)
    for rule in rules:
        each, clashing = (rule.people, rule.items)[:: 1 if rule.each == "people" else -1]
        at_most_one = (rule.least, rule.most) == (0, 1)
        if rule.each and at_most_one and 1 < len(clashing) <= _LARGEST_MERGED:
            families[rule.each, each.tobytes()].append(rule)
        else:
            kept.append(rule)
    for (side, _), family in families.items():
        kept += _cliques(instance, "items" if side == "people" else "people", family)
    return kept


def _cliques(instance: Instance, side: Side, family: Sequence[Count]) -> Iterator[Count]:
    """Each rule grows by members who clash with all that it has, so it follows from the rules."""
    names, index = instance.names(side), instance.rosters[side].index
    groups = [sorted(names[k] for k in getattr(rule, side)) for rule in family]
    clashes: dict[str, dict[str, Count]] = defaultdict(dict)
    for group, rule in zip(groups, family, strict=True):
        for one, other in combinations(group, 2):
            clashes[other][one] = clashes[one].setdefault(other, rule)
    done: set[tuple[str, str]] = set()
    for clique in sorted(groups, key=len, reverse=True):
        if not done.issuperset(combinations(clique, 2)):
            joining = set.intersection(*(set(clashes[name]) for name in clique))
            while joining:
                clique.append(min(joining, key=lambda x: (-len(joining & clashes[x].keys()), x)))
                joining &= clashes[clique[-1]].keys()
            done.update(within := list(combinations(sorted(clique), 2)))
            numbers = {number for one, other in within for number in clashes[one][other].numbers}
            rule = replace(family[0], numbers=tuple(sorted(numbers)))
            members = np.array(sorted(index[name] for name in clique))
            yield (
                replace(rule, people=members) if side == "people" else replace(rule, items=members)
            )
