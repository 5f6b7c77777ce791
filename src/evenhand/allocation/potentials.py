"""The rows' prices as a result document holds them: by name, and only those that are not 0."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from evenhand.allocation.counts import Counts
from evenhand.allocation.model.problem import SIDES
from evenhand.base.arrays import Ints
from evenhand.base.verdict import require

_Part: TypeAlias = Literal["people", "items", "rules"]
_PARTS: tuple[_Part, ...] = (*SIDES, "rules")


class Potentials(TypedDict, total=False):
    """One stage's prices, with a profile's first and last ``levels``, or the highest ``floor``.

    Prices that are fractions are multiplied by ``scale``.
    """

    people: dict[str, int]
    items: dict[str, int]
    rules: dict[str, int]
    levels: list[int]
    floor: int
    scale: int


FORM = {
    **{f"{part}?": {str: int} for part in _PARTS},
    "levels?": [int],
    "floor?": int,
    "scale?": int,
}


class RowNames:
    """A rule's row is named by the rule's place among the merged rules, and by its member."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts

    def written(self, prices: Ints) -> Potentials:
        written: Potentials = {}
        for row in np.flatnonzero(prices).tolist():
            part, name = self._names[row]
            written.setdefault(part, {})[name] = int(prices[row])
        return written

    def read(self, written: Potentials) -> Ints:
        """Any prices give a true bound, provided that the arithmetic on them cannot overflow."""
        counts = self._counts
        prices = np.zeros(len(counts), np.int64)
        for part in _PARTS:
            for name, price in written.get(part, {}).items():
                known = (part, name) in self._rows and abs(price) < 2**59
                require(
                    known, "The potential of {name:quoted} does not fit this problem.", name=name
                )
                prices[self._rows[part, name]] = price
        by_rules = np.bincount(counts.pair, np.abs(prices[counts.row])).max(initial=0)
        require(by_rules < 2**61, "The potentials of the rules are too large to add up.")
        return prices

    @cached_property
    def _names(self) -> list[tuple[_Part, str]]:
        counts = self._counts
        names: list[tuple[_Part, str]] = [
            (side, name) for side in SIDES for name in counts.problem.names(side)
        ]
        for row, rule in enumerate(counts.rule.tolist(), counts.first_rule_row):
            names.append(("rules", f"{rule + 1} {counts.describe(row)[2]}".rstrip(" ")))
        return names

    @cached_property
    def _rows(self) -> Mapping[tuple[_Part, str], int]:
        return {name: row for row, name in enumerate(self._names)}
