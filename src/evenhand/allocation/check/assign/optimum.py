"""Whether an assignment is as good as it claims: by prices, by trying all, or by a better one."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

import numpy as np

from evenhand.allocation.check.assign.claims import claim_of
from evenhand.allocation.check.assign.enumeration import best_assignment
from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.objectives import (
    CRITERIA,
    Criterion,
    Linear,
    full_key,
    place_of_wishes,
)
from evenhand.allocation.check.assign.potentials import Proof
from evenhand.allocation.check.assign.region import best_alone
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import Message, quoted
from evenhand.base.verdict import Audit, claimed_amount, require

#: Among the places of a key, these stand for the bounds on the objective's first two levels.
_FIRST, _SECOND = -1, -2
_LEVEL = {_FIRST: 0, _SECOND: 1}


@dataclass(frozen=True)
class Aids:
    """What the checker is lent, so that it need not import it.

    Attributes
    ----------
    search
        Given an objective and an assignment, or None, it proposes others. None is believed.
    registered
        The definition of an objective that the checker does not have.
    """

    search: Callable[[Instance, str, Ints | None], Iterable[Ints]]
    registered: Callable[[Instance, str], Criterion]

    def criterion(self, instance: Instance, name: str) -> Criterion:
        return CRITERIA[name](instance) if name in CRITERIA else self.registered(instance, name)

    def candidates(self, instance: Instance, name: str, start: Ints | None) -> Iterable[Ints]:
        """What the search proposes, as sets of allowed pairs. They may break limits and rules."""
        for pairs in map(np.unique, self.search(instance, name, start)):
            yield pairs[(pairs >= 0) & (pairs < len(instance.value))]


def check_optimum(
    instance: Instance, chosen: Ints, claims: Document, audit: Audit, aids: Aids
) -> None:
    """Each claim is about some levels of the full key, among assignments equal in those before."""
    criterion, rows = aids.criterion(instance, claims["objective"]), Rows(instance)
    require(criterion.has_meaning, "{name} has no meaning on this input.", name=criterion.name)
    key, order = full_key(instance, criterion, chosen), _Order(instance, criterion, chosen)
    levels, bound = claimed(instance, criterion, [key[k] for k in order.objective], claims)
    bounds = {} if levels else {_FIRST: bound}
    if "second_bound" in claims:
        require(criterion.second, "Its objective has no second bound.")
        stated = claimed_amount(claims["second_bound"], quoted("second_bound"))
        bounds[_SECOND] = stated / instance.amount(1)
    made = order.claims(levels, claims.get("wishes_proven", False), bounds)
    proved = {place for place in order.wishes if key[place] == 0}
    proved |= _by_prices(rows, criterion, chosen, claims["potentials"], order, levels, bounds)

    def compared(other: Ints) -> set[int]:
        """What would be proved if this were the best of all. It must not refute a claim."""
        theirs = full_key(instance, criterion, other)
        same = next((k for k, own in enumerate(key) if theirs[k] != own), len(key))
        second = criterion.second(instance.totals(other)) if criterion.second else 0
        reached = {_FIRST: theirs[order.objective[0]], _SECOND: second}
        bounded = {mark for mark in bounds if same >= order.objective[_LEVEL[mark]]}
        beaten = {mark for mark in bounded if reached[mark] > bounds[mark]}
        for places, claim in made:
            if (theirs > key and same in places) or beaten.intersection(places):
                require(not is_feasible(instance, other), "This is false: {claim}", claim=claim)
        return {*range(same), *bounded}

    compared(chosen)
    by_prices, wanted = set(proved), {place for places, _ in made for place in places}
    if wanted - proved and (best := best_assignment(rows, criterion)) is not None:
        proved |= compared(best)
    for other in aids.candidates(instance, criterion.name, chosen) if wanted - proved else ():
        compared(other)
    for places, claim in made:
        if by_prices.issuperset(places):
            audit.proved(claim)
        elif proved.issuperset(places):
            audit.proved("{claim} Every way was tried.", claim=claim)
        else:
            require(
                min(places) < 0 or not _is_a_flow(instance, criterion),
                "It lacks the evidence that such a result always has for this: {claim}",
                claim=claim,
            )
            done = len(list(takewhile(proved.__contains__, places)))
            if done and places[0] == order.objective[0]:
                audit.proved(order.claims(done, False, ())[-1][1])
            audit.unproved("{claim} This rests on a search, which leaves no proof.", claim=claim)


class _Order:
    """Where the priorities, the wishes and the objective's levels stand in the full key."""

    def __init__(self, instance: Instance, criterion: Criterion, chosen: Ints) -> None:
        self._name, self._firsts = criterion.name, list(instance.priorities)
        first, levels = len(self._firsts), len(criterion.key(chosen))
        start = first + place_of_wishes(instance, criterion, levels)
        self.wishes = range(start, start + 2 * instance.has_wishes)
        places = range(first, first + levels + len(self.wishes))
        self.objective = [place for place in places if place not in self.wishes]

    def claims(
        self, levels: int, wishes: bool, bounds: Collection[int]
    ) -> list[tuple[Sequence[int], Message]]:
        """The places that each claim speaks of, and its sentence."""
        firsts, early = self._firsts, bool(self.wishes) and self.wishes[0] < self.objective[0]
        made: list[tuple[Sequence[int], Message]] = [
            ([k], claim_of(name, firsts[:k])) for k, name in enumerate(firsts) if levels
        ]
        if self.wishes and (wishes or (levels and early)):
            made.append((self.wishes, claim_of("wishes", firsts + [self._name] * (not early))))
        before = firsts + ["wishes"] * early
        # Wishes that come last still come before the levels that only break ties.
        late = [
            k for k in self.objective[:levels] if self.wishes and not early and k > self.wishes[0]
        ]
        if levels:
            claim = claim_of(self._name, before, levels - len(late), len(self.objective))
            made.append((self.objective[: levels - len(late)], claim))
        if late:
            made.append((late, claim_of("ties", [*firsts, self._name, "wishes"])))
        if _FIRST in bounds:
            made.append(([_FIRST], claim_of("bound", before)))
        if _SECOND in bounds:
            step, after = (
                ("mean bound", "served") if self._name == "nash" else ("total bound", "floor")
            )
            made.append(([_SECOND], claim_of(step, [*before, after])))
        return made


def claimed(
    instance: Instance, criterion: Criterion, key: Sequence[int], claims: Document
) -> tuple[int, Fraction]:
    """How many of the key's levels are called proven, and the bound in the first one's units."""
    levels = len(key) if claims["fully_proven"] else claims["proven_levels"]
    decisive = 1 if criterion.in_amounts else len(key)
    require(
        0 <= claims["proven_levels"] == min(levels, criterion.counted_levels or len(key))
        and (claims["status"] == "optimal") == (levels >= decisive),
        "Its status and its proven levels disagree.",
    )
    bound = claimed_amount(claims["bound"], quoted("bound"))
    bound /= instance.amount(1) if criterion.in_amounts else 1
    require(bound >= key[0], "The assignment itself is better than its bound.")
    require(not levels or bound == key[0], "It is called proven, but does not meet its bound.")
    return levels, bound


def _by_prices(
    rows: Rows,
    criterion: Criterion,
    chosen: Ints,
    potentials: Sequence[Document],
    order: _Order,
    levels: int,
    bounds: Mapping[int, Fraction],
) -> set[int]:
    """The places and the bounds that the potentials prove, or that meet a plain ceiling."""
    instance, proof = rows.instance, Proof(rows, chosen, potentials)
    key, first, goals = criterion.key(chosen), len(instance.priorities), criterion.goals()
    met = proof.follow([*map(Linear, instance.priorities.values()), *goals])
    done = len(key) if goals and all(met[first:]) else int(any(met[first : first + 1]))
    kept = {
        mark
        for mark, own in bounds.items()
        if proof.bounds.get(first + _LEVEL[mark], math.inf) <= own
    }
    if done < levels or bounds.keys() - kept:
        ceiling = criterion.ceiling()
        same = [own == most for own, most in zip(key, ceiling, strict=False)]
        done = max(done, [*same, False].index(False))
        kept |= {_FIRST} if ceiling[0] <= bounds.get(_FIRST, -math.inf) else set()
        # A mean of the ceilings bounds only those who serve all who can be served.
        if criterion.second and (criterion.in_amounts or same[0]):
            most = criterion.second(best_alone(instance))
            kept |= {_SECOND} if most <= bounds.get(_SECOND, -math.inf) else set()
    return {*(place for place in range(first) if met[place]), *order.objective[:done], *kept}


def _is_a_flow(instance: Instance, criterion: Criterion) -> bool:
    """Whether prices can always prove the optimum, so that there is no excuse for having none."""
    closing = instance.may_close and (instance.least["items"] > 1).any()
    if closing or instance.rules or instance.conditions or instance.has_wishes:
        return False
    fair = criterion.name in CRITERIA and (instance.most[instance.fair_to] == 1).all()
    return instance.is_level and bool(fair or criterion.name in ("total", "first-choices"))
