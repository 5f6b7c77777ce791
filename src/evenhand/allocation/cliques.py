"""Clashes merged into cliques: "A or B, A or C, B or C" becomes "one of A, B and C".

The same allocations keep the merged rules. There are fewer of them, they bound a linear program
far more tightly, and they often nest, so that a flow can honour them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.problem import Problem, other

#: A rule that names more than these is a large clique already, and is left as it is.
_LARGEST_MERGED = 50


def with_cliques(problem: Problem) -> Problem:
    """The same problem. Members are taken by name, so the order of the table does not matter."""
    kept: list[Rule] = []
    families: dict[object, list[Rule]] = defaultdict(list)
    for rule in problem.rules:
        clashing = rule.among(other(rule.each), problem) if rule.each else ()
        if (
            rule.each
            and (rule.lower, rule.upper) == (0, 1)
            and 1 < len(clashing) <= _LARGEST_MERGED
        ):
            families[rule.each, rule.among(rule.each, problem).tobytes()].append(rule)
        else:
            kept.append(rule)
    merged = (rule for family in families.values() for rule in _merged(family, problem))
    return replace(problem, rules=(*kept, *merged)) if families else problem


def _merged(family: Sequence[Rule], problem: Problem) -> Iterator[Rule]:
    """Cover every clash, by growing each that is not yet covered into a maximal clique."""
    side = other(family[0].each or "people")
    names = problem.names(side)
    index: dict[str, int] = {}
    sources: dict[tuple[str, str], tuple[int, ...]] = {}
    neighbours: dict[str, set[str]] = defaultdict(set)
    groups = []
    for rule in family:
        group = {names[member]: member for member in rule.among(side, problem).tolist()}
        index |= group
        groups.append(sorted(group))
        for first, second in combinations(groups[-1], 2):
            sources.setdefault((first, second), rule.numbers)
            neighbours[first].add(second)
            neighbours[second].add(first)
    covered: set[tuple[str, str]] = set()
    for clique in sorted(groups, key=len, reverse=True):
        if covered.issuperset(combinations(clique, 2)):
            continue
        common = set.intersection(*(neighbours[name] for name in clique))
        while common:
            clique.append(max(sorted(common), key=lambda name: len(neighbours[name] & common)))
            common &= neighbours[clique[-1]]
        clashes = list(combinations(sorted(clique), 2))
        covered.update(clashes)
        members = np.array(sorted(index[name] for name in clique))
        numbers = tuple(sorted({number for clash in clashes for number in sources[clash]}))
        rule = replace(family[0], numbers=numbers)
        yield replace(rule, people=members) if side == "people" else replace(rule, items=members)
