"""The draw among ties: the solvers see the people and items in an order that the seed decides."""

import hashlib
import re
from collections.abc import Mapping, Sequence

import numpy as np

from evenhand.allocation.assign.question import Question
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.reorder import reordered
from evenhand.base.arrays import Ints
from evenhand.base.options import option, whole_number
from evenhand.base.seeds import derived_seed


def seed_of(question: Question, previous: object, blind: bool = False) -> int | str:
    """The seed that the previous result records, or else one derived from the whole question.

    A ``blind`` one depends on the names alone, so that nobody can move it by what they answer.
    """
    earlier = getattr(previous, "_options", None)
    earlier = previous.get("options") if isinstance(previous, Mapping) else earlier
    seed = earlier.get("seed") if isinstance(earlier, Mapping) else None
    if isinstance(seed, str) or (type(seed) is int and seed >= 0):
        return seed
    problem, kept = question.problem, slice(0 if blind else None)
    cells, terms = (problem.person[kept], problem.item[kept]), None if blind else question.terms
    return derived_seed(problem.people, problem.items, problem.value[kept], cells, terms)


def read_seed(given: object, any_text: bool) -> int | str | None:
    """Text stays as it was typed, since a public lottery hashes it: "007" is not 7."""
    if any_text and isinstance(given, str) and not re.fullmatch("0|[1-9][0-9]{0,17}", given):
        return given
    return None if given is None else whole_number(given, option("seed"))


def as_number(seed: int | str) -> int:
    """A seed for the solvers, from one that may be any text."""
    if isinstance(seed, int):
        return seed
    return int.from_bytes(hashlib.sha256(seed.encode(errors="backslashreplace")).digest()[:4]) >> 1


def shuffled(problem: Problem, seed: int) -> tuple[Problem, Ints]:
    """The problem in that order, and for each of its pairs the index that it had before.

    Names are sorted before they are shuffled, so the order of the table has no part in it.
    """
    random = np.random.default_rng(seed)
    return reordered(problem, _order(problem.people, random), _order(problem.items, random))


def _order(names: Sequence[str], random: np.random.Generator) -> Ints:
    return random.permutation(np.array(sorted(range(len(names)), key=names.__getitem__)))
