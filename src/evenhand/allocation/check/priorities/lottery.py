"""Chances: that they keep the limits, that a draw lies within them, and where they came from."""

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.priorities.stability import Rivalry
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.verdict import require

_EXACT = re.compile(r"-?\d{1,4200}(\.\d{1,4200}|/[1-9]\d{0,4200})?", re.ASCII)


class Chances:
    """``shares`` holds each pair's chance times ``unit``, where that is above 0.

    ``counts`` holds each row's expected count, in the same unit.
    """

    def __init__(self, rows: Rows, written: Mapping[str, Mapping[str, str]]) -> None:
        instance, read = rows.instance, cache(exact)
        people, items = (roster.index for roster in instance.rosters.values())
        require(written.keys() == people.keys(), "Its chances are not those of these people.")
        named = [(people[name], items[item]) for name, own in written.items() for item in own]
        pairs = instance.find(*np.array(named, np.int64).reshape(-1, 2).T).tolist()
        chances = [read(text) for own in written.values() for text in own.values()]
        require(min(pairs, default=0) >= 0, "A forbidden pair has a chance.")
        require(all(0 < chance <= 1 for chance in set(chances)), "A chance is not from 0 to 1.")
        self.unit = math.lcm(*{chance.denominator for chance in chances})
        self.shares = {
            pair: chance.numerator * (self.unit // chance.denominator)
            for pair, chance in zip(pairs, chances, strict=True)
        }
        self.counts = [0] * len(rows)
        for (person, item), share in zip(named, self.shares.values(), strict=True):
            self.counts[person] += share
            self.counts[len(people) + item] += share
        counted = np.isin(rows.pair, pairs)
        for row, pair in zip(rows.row[counted].tolist(), rows.pair[counted].tolist(), strict=True):
            self.counts[row] += self.shares[pair]
        bounds = zip(rows.least.tolist(), self.counts, rows.most.tolist(), strict=True)
        kept = all(least * self.unit <= count <= most * self.unit for least, count, most in bounds)
        require(kept, "Its chances add up to more or less than a limit allows.")

    def expected_total(self, instance: Instance) -> Fraction:
        total = sum(int(instance.value[pair]) * share for pair, share in self.shares.items())
        return instance.amount(Fraction(total, self.unit))


def exact(text: str) -> Fraction:
    """Chances have more digits than an amount may."""
    require(_EXACT.fullmatch(text), "{text:quoted} is not an exact amount.", text=text)
    return Fraction(text)


def check_draw(rows: Rows, chances: Chances, chosen: Ints) -> None:
    """Every pair and every limit has its expectation, rounded up or down."""
    certain = {pair for pair, share in chances.shares.items() if share == chances.unit}
    counts = zip(rows.counts(chosen).tolist(), chances.counts, strict=True)
    require(
        certain <= set(chosen.tolist()) <= chances.shares.keys()
        and all(abs(count * chances.unit - expected) < chances.unit for count, expected in counts),
        "The assignment could not have been drawn from these chances.",
    )


def check_best_lottery(
    rows: Rows, chances: Chances, cap: Fraction, potentials: Sequence[Document]
) -> None:
    """No chance is above the cap, and prices show that no such lottery does better.

    A lottery's gain is the sum of its chances times their reduced gains, plus each row's price
    times its count. If every one of those terms is at its best, so is the gain. Only such
    lotteries are then left for the next goal.
    """
    instance, pairs = rows.instance, np.arange(len(rows.instance.value))
    fixing = np.bincount(rows.row, minlength=len(rows)) <= rows.least
    free = ~np.isin(pairs, rows.pair[fixing[rows.row]])
    is_zero, at_cap = np.ones(len(pairs), bool), np.zeros(len(pairs), bool)
    for pair, share in chances.shares.items():
        excess = share * cap.denominator - cap.numerator * chances.unit
        require(excess <= 0 or not free[pair], "A chance is above the cap.")
        is_zero[pair], at_cap[pair] = False, excess == 0
    at_least, at_most = (
        np.array([n == end * chances.unit for n, end in zip(chances.counts, ends, strict=True)])
        for ends in (rows.least.tolist(), rows.most.tolist())
    )
    goals, loose = [*instance.priorities.values(), instance.value], np.ones(len(rows), bool)
    failure = Message("Its potentials do not show that the lottery is the best.")
    require(len(potentials) == len(goals), failure)
    for gains, prices in zip(goals, map(rows.prices, potentials), strict=True):
        reduced = gains - rows.priced(prices, pairs)
        require(at_cap[free & (reduced > 0)].all() and is_zero[free & (reduced < 0)].all(), failure)
        require(
            at_most[loose & (prices > 0)].all() and at_least[loose & (prices < 0)].all(), failure
        )
        free, loose = free & (reduced == 0), loose & (prices == 0)


def check_eating(rivalry: Rivalry, chances: Chances) -> None:
    """Everyone ate each item, from their best down, for exactly as long as they could.

    A person's chances say when they began and ended each item, and so when each full row ran out.
    """
    instance, unit = rivalry.instance, chances.unit
    menus = [
        sorted(own, key=lambda k: (-rivalry.liking[k], instance.items[rivalry.item[k]]))
        for own in map(rivalry.pairs_of, range(len(instance.people)))
    ]
    ran_out = {row: 0 for row, n in enumerate(chances.counts) if n == rivalry.most[row] * unit}
    for menu in menus:
        now = 0
        for pair in filter(chances.shares.__contains__, menu):
            now += chances.shares[pair]
            for row in ran_out.keys() & rivalry.rows_of(pair):
                ran_out[row] = max(ran_out[row], now)
    for person, menu in enumerate(menus):
        now = 0
        for pair in menu:
            appetite = (rivalry.most if rivalry.welcome[pair] else rivalry.least)[person] * unit
            ends = [ran_out[row] for row in rivalry.rows_of(pair)[1:] if row in ran_out]
            share = max(min(now + unit, appetite, *ends) - now, 0)
            require(
                chances.shares.get(pair, 0) == share,
                "The chances of {name} are not those of simultaneous eating.",
                name=instance.people[person],
            )
            now += share
