"""Checks that the ready-made matroids share, and the tree of a laminar family."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from numbers import Integral

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.messages import (
    Message,
    bad_input,
)


def integers(values: Iterable[object], what: str) -> list[int]:
    found = list(values)
    for value in found:
        if not isinstance(value, Integral):
            raise bad_input(
                "{what} include {value:quoted}; scale them to whole numbers.",
                what=what,
                value=value,
            )
    return [int(value) for value in found]  # type: ignore[call-overload]


def elements_of(members: Iterable[int], size: int) -> list[int]:
    found = sorted(set(integers(members, Message("a group's elements"))))
    if found and not 0 <= found[0] <= found[-1] < size:
        raise bad_input("a group has an element out of range; use 0 to {size}.", size=size - 1)
    return found


def is_non_increasing(marginals: Sequence[int], group_size: int) -> bool:
    """Whether the marginals are, with the 0 that follows their end inside the group."""
    return all(a >= b for a, b in pairwise([*marginals, 0][:group_size]))


def nesting(
    groups: Sequence[Sequence[int] | Ints],
    size: int,
    place: Callable[[int], str] = "group {}".format,
) -> tuple[Ints, Ints]:
    """Each element's smallest group and each group's parent, or -1 for none.

    Raises
    ------
    InputError
        When two groups overlap and neither contains the other.
    """
    smallest, parents = np.full(size, -1), np.full(len(groups), -1)
    for group in sorted(range(len(groups)), key=lambda index: -len(groups[index])):
        around = smallest[groups[group]] if len(groups[group]) else np.array([-1])
        if around.min() != around.max():
            members = set(groups[group])
            other = next(int(g) for g in around if g >= 0 and not members <= set(groups[g]))
            raise bad_input(
                "{place} partly overlaps {rpartition}; any two groups must be nested or have "
                "nothing in common.",
                place=place(group),
                rpartition=place(other).rpartition(": ")[2],
            )
        parents[group] = around[0]
        if len(groups[group]):
            smallest[groups[group]] = group
    return smallest, parents
