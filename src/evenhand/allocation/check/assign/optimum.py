"""Whether an assignment is as good as it claims: by prices, by trying all, or by a better one."""

from collections.abc import Callable, Iterable, Sequence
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
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.messages import Message, quoted
from evenhand.base.verdict import Audit, claimed_amount, require

#: Stands among the places of a key for the claim that the bound is true.
_BOUND = -1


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
    """Each claim is that some levels of the full key cannot be bettered, all before being equal."""
    criterion, rows = aids.criterion(instance, claims["objective"]), Rows(instance)
    require(criterion.has_meaning, "{name} has no meaning on this input.", name=criterion.name)
    key, order = full_key(instance, criterion, chosen), _Order(instance, criterion, chosen)
    levels, bound = claimed(instance, criterion, [key[k] for k in order.objective], claims)
    made = order.claims(levels, claims.get("wishes_proven", False))
    proved = {place for place in order.wishes if key[place] == 0}
    proved |= _by_prices(rows, criterion, chosen, claims["potentials"], order, levels, bound)

    def first_gain(other: Ints) -> int:
        """The first level in which another assignment differs. It must not refute a claim."""
        theirs = full_key(instance, criterion, other)
        place = next((k for k, own in enumerate(key) if theirs[k] != own), len(key))
        beyond = place == order.objective[0] and theirs[place] > bound
        for places, claim in made if theirs > key else ():
            if place in places or (beyond and _BOUND in places):
                require(not is_feasible(instance, other), "This is false: {claim}", claim=claim)
        return place

    by_prices, wanted = set(proved), {place for places, _ in made for place in places}
    if wanted - proved and (best := best_assignment(rows, criterion)) is not None:
        same = first_gain(best)
        proved |= {*range(same), *[_BOUND] * (same >= order.objective[0])}
    for other in aids.candidates(instance, criterion.name, chosen) if wanted - proved else ():
        first_gain(other)
    for places, claim in made:
        if by_prices.issuperset(places):
            audit.proved(claim)
        elif proved.issuperset(places):
            audit.proved("{claim} Every way was tried.", claim=claim)
        else:
            require(
                not levels or not _is_a_flow(instance, criterion),
                "It lacks the evidence that such a result always has for this: {claim}",
                claim=claim,
            )
            if done := len(list(takewhile(proved.__contains__, places))) * (places is made[-1][0]):
                audit.proved(order.claims(done, False)[-1][1])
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

    def claims(self, levels: int, wishes: bool) -> list[tuple[Sequence[int], Message]]:
        """The places that each claim speaks of, and its sentence. The objective's is the last."""
        firsts, early = self._firsts, bool(self.wishes) and self.wishes[0] < self.objective[0]
        made: list[tuple[Sequence[int], Message]] = [
            ([k], claim_of(name, firsts[:k])) for k, name in enumerate(firsts) if levels
        ]
        if self.wishes and (wishes or (levels and early)):
            made.append((self.wishes, claim_of("wishes", firsts + [self._name] * (not early))))
        before = firsts + ["wishes"] * early
        if not levels:
            return [*made, ([_BOUND], claim_of("bound", before))]
        claim = claim_of(self._name, before, levels, len(self.objective))
        return [*made, (self.objective[:levels], claim)]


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
    bound: Fraction,
) -> set[int]:
    """The places of the full key that the potentials prove, or that meet a plain ceiling."""
    instance, proof = rows.instance, Proof(rows, chosen, potentials)
    key, first, goals = criterion.key(chosen), len(instance.priorities), criterion.goals()
    met = proof.follow([*map(Linear, instance.priorities.values()), *goals])
    done = len(key) if goals and all(met[first:]) else int(any(met[first : first + 1]))
    lowest = proof.bounds.get(first, bound + 1)
    if done < levels or lowest > bound:
        ceiling = criterion.ceiling()
        reached = [own == most for own, most in zip(key, ceiling, strict=False)]
        done, lowest = max(done, [*reached, False].index(False)), min(lowest, ceiling[0])
    firsts = (place for place in range(first) if met[place])
    return {*firsts, *order.objective[:done], *[_BOUND] * bool(lowest <= bound)}


def _is_a_flow(instance: Instance, criterion: Criterion) -> bool:
    """Whether prices can always prove the optimum, so that there is no excuse for having none."""
    closing = instance.may_close and (instance.least["items"] > 1).any()
    if closing or instance.rules or instance.conditions or instance.has_wishes:
        return False
    fair = criterion.name in CRITERIA and (instance.most[instance.fair_to] == 1).all()
    return instance.is_level and bool(fair or criterion.name in ("total", "first-choices"))
