"""A result's amounts and bundles, read without trusting them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Bools
from evenhand.base.messages import quoted
from evenhand.base.verdict import claimed_amount, require
from evenhand.market.problem import Problem

#: 64-bit integers where their sums cannot overflow, else Python's integers and fractions.
Amounts: TypeAlias = NDArray[Any]

_Entry = TypeVar("_Entry")


def in_order(by_name: Mapping[str, _Entry], names: Sequence[str], what: str) -> list[_Entry]:
    require(
        set(by_name) == set(names), "The names in {what:quoted} are not the input's.", what=what
    )
    return [by_name[name] for name in names]


def scaled(problem: Problem, text: object, what: str) -> int | Fraction:
    amount = claimed_amount(text, what) * problem.scale
    return amount.numerator if amount.denominator == 1 else amount


def amounts(problem: Problem, texts: Sequence[object]) -> Amounts:
    known = {text: scaled(problem, text, quoted(text)) for text in set(texts)}
    small = all(type(x) is int and abs(x) * len(texts) < 2**60 for x in known.values())
    return np.array([known[text] for text in texts], dtype=np.int64 if small else object)


def bundle_row(problem: Problem, number: int, bundle: Sequence[int]) -> Bools:
    """One bidder's bundle as a row of an allocation, if they may hold it."""
    bidder, row = problem.bidders[number], np.zeros(len(problem.items), dtype=bool)
    require(all(0 <= item < len(row) for item in bundle), "A bundle has an unknown item.")
    row[list(bundle)] = True
    require(row.sum() == len(bundle), "{name:quoted} has two copies of one item.", name=bidder.name)
    require(
        bidder.allowed[row].all(), "{name:quoted} has an item that is forbidden.", name=bidder.name
    )
    require(
        len(bundle) <= bidder.capacity, "{name:quoted} is over their capacity.", name=bidder.name
    )
    return row


def allocation(problem: Problem, bundles: Sequence[Sequence[int]]) -> Bools:
    require(len(bundles) == len(problem.bidders), "The bundles do not match the bidders.")
    held = np.array([bundle_row(problem, number, bundle) for number, bundle in enumerate(bundles)])
    left = problem.unsold(held)
    require(
        left.min() >= 0,
        "{item:quoted} is given out too often.",
        item=problem.items[int(left.argmin())],
    )
    require(
        not (problem.allocate_all and left.any()),
        "{item:quoted} is left over, though all must be allocated.",
        item=problem.items[int(left.argmax())],
    )
    return held
