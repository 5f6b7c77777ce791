"""Matroids whose value is a sum of element weights."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.base.options import whole_number
from evenhand.matroid.families import elements_of, integers, nesting
from evenhand.matroid.protocol import Base, Numbers, ValuatedMatroid
from evenhand.solvers.assignment import any_best_matching


class WeightedMatroid(ValuatedMatroid):
    """Subclass this and write ``is_independent``. Weights are 0 unless given."""

    def __init__(self, size: int, weights: Iterable[int] | None = None) -> None:
        self.size = whole_number(size, Message("the number of elements"))
        self.weights = (
            [0] * self.size if weights is None else integers(weights, Message("the weights"))
        )
        if len(self.weights) != self.size:
            raise bad_input(
                "there are {count} weights; give {size}.", count=len(self.weights), size=self.size
            )
        small = max(map(abs, self.weights), default=0) < 2**61
        self._weights: Numbers = np.array(self.weights, dtype=np.int64 if small else object)

    @abstractmethod
    def is_independent(self, elements: Collection[int]) -> bool:
        """The independence oracle."""

    def greedy(self, order: Iterable[int]) -> list[int]:
        """Each element in turn that keeps the set independent."""
        chosen: list[int] = []
        for element in order:
            if self.is_independent([*chosen, element]):
                chosen.append(element)
        return chosen

    def some_base(self) -> Base:
        return self._first_base

    def value(self, base: Base) -> int | None:
        if len(base) != len(self._first_base) or not self.is_independent(base):
            return None
        return sum(self.weights[element] for element in base)

    def exchanges(self, base: Base, element: int, partners: Ints) -> tuple[Ints, Numbers]:
        partners = partners[self._can_trade(base, element, partners)]
        gains = self._weights[partners] - self.weights[element]
        return partners, gains if element in base else -gains

    def _can_trade(self, base: Base, element: int, partners: Ints) -> Bools:
        toggled = base ^ {element}
        return np.array([self.is_independent(toggled ^ {p}) for p in partners.tolist()], dtype=bool)

    @cached_property
    def _first_base(self) -> Base:
        return frozenset(self.greedy(range(self.size)))


class Laminar(WeightedMatroid):
    """At most ``limit`` elements from each group, given as (elements, limit); groups nest."""

    def __init__(
        self,
        size: int,
        limits: Iterable[tuple[Iterable[int], int]],
        weights: Iterable[int] | None = None,
    ) -> None:
        super().__init__(size, weights)
        self.limits = [
            (elements_of(g, size), whole_number(k, Message("a group's limit"))) for g, k in limits
        ]
        nesting([members for members, _ in self.limits], size)
        self._member = np.zeros((size, len(self.limits)), dtype=bool)
        for group, (members, _) in enumerate(self.limits):
            self._member[members, group] = True
        self._most = np.array([limit for _, limit in self.limits], dtype=np.int64)

    def is_independent(self, elements: Collection[int]) -> bool:
        return bool((self._member[list(elements)].sum(axis=0) <= self._most).all())

    def _can_trade(self, base: Base, element: int, partners: Ints) -> Bools:
        """The one who leaves must be in every full group that the other enters."""
        full = self._member[list(base)].sum(axis=0) == self._most
        own, theirs = self._member[element], self._member[partners]
        blocked = theirs[:, full & ~own] if element in base else ~theirs[:, full & own]
        return np.count_nonzero(blocked, axis=1) == 0  # type: ignore[no-any-return]


class Uniform(Laminar):
    """Any ``rank`` elements."""

    def __init__(self, size: int, rank: int, weights: Iterable[int] | None = None) -> None:
        super().__init__(size, [(range(size), rank)], weights)


class Partition(Laminar):
    """``blocks[e]`` names element e's block. ``limits`` is one number, or one for each block."""

    def __init__(
        self,
        blocks: Sequence[Hashable],
        limits: int | Mapping[Hashable, int] = 1,
        weights: Iterable[int] | None = None,
    ) -> None:
        members: dict[Hashable, list[int]] = {}
        for element, block in enumerate(blocks):
            members.setdefault(block, []).append(element)
        most = limits if isinstance(limits, Mapping) else dict.fromkeys(members, limits)
        if missing := [block for block in members if block not in most]:
            raise bad_input(
                "block {missing} has no limit; give one for each block.", missing=repr(missing[0])
            )
        super().__init__(len(blocks), [(members[block], most[block]) for block in members], weights)


class Graphic(WeightedMatroid):
    """Elements are edges, given as pairs of vertices; the independent sets are the forests."""

    def __init__(
        self, edges: Iterable[tuple[Hashable, Hashable]], weights: Iterable[int] | None = None
    ) -> None:
        self.edges = [(first, second) for first, second in edges]
        super().__init__(len(self.edges), weights)

    def is_independent(self, elements: Collection[int]) -> bool:
        return len(self.greedy(elements)) == len(elements)

    def greedy(self, order: Iterable[int]) -> list[int]:
        parents: dict[Hashable, Hashable] = {}
        chosen = []
        for element in order:
            roots = []
            for vertex in self.edges[element]:
                while vertex in parents:
                    parents[vertex] = vertex = parents.get(parents[vertex], parents[vertex])
                roots.append(vertex)
            if roots[0] != roots[1]:
                parents[roots[0]] = roots[1]
                chosen.append(element)
        return chosen

    def _can_trade(self, base: Base, element: int, partners: Ints) -> Bools:
        """A tree edge trades with those across its cut, and any other with those on its cycle."""
        start, end = self.edges[element]
        way_back = self._search(base - {element}, start)
        if element in base:
            ends = (self.edges[partner] for partner in partners.tolist())
            return np.array([(u in way_back) != (v in way_back) for u, v in ends], dtype=bool)
        cycle = np.zeros(self.size, dtype=bool)
        while end != start:
            end, edge = way_back[end]
            cycle[edge] = True
        return cycle[partners]

    def _search(self, forest: Base, start: Hashable) -> dict[Hashable, tuple[Hashable, int]]:
        """Each vertex in the start's tree, with the vertex and edge that lead back from it."""
        neighbours = defaultdict(list)
        for edge in forest:
            first, second = self.edges[edge]
            neighbours[first].append((second, edge))
            neighbours[second].append((first, edge))
        way_back, waiting = {start: (start, -1)}, [start]
        for vertex in waiting:
            for other, edge in neighbours[vertex]:
                if other not in way_back:
                    way_back[other] = vertex, edge
                    waiting.append(other)
        return way_back


class Transversal(WeightedMatroid):
    """Each slot lists the elements it accepts; a set is independent if each can have its own."""

    def __init__(
        self, size: int, slots: Iterable[Iterable[int]], weights: Iterable[int] | None = None
    ) -> None:
        super().__init__(size, weights)
        self.slots = [elements_of(slot, size) for slot in slots]
        self._accepts = np.zeros((size, len(self.slots)), dtype=np.int64)
        for slot, members in enumerate(self.slots):
            self._accepts[members, slot] = 1

    def is_independent(self, elements: Collection[int]) -> bool:
        accepts = self._accepts[list(elements)]
        return int(accepts[any_best_matching(accepts)].sum()) == len(elements)
