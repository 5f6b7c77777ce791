"""What every division must satisfy, whatever its rule."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.verdict import Audit, claimed_amount, require
from evenhand.rent.check.proofs import Proof
from evenhand.rent.check.seating import Seating
from evenhand.rent.problem import RentProblem


@dataclass(frozen=True)
class Claim:
    """A division whose statements have been confirmed. Amounts are in the problem's scale."""

    problem: RentProblem
    document: Document
    rooms: list[int]
    rents: list[Fraction]
    surpluses: list[Fraction]
    #: How much each person prefers their own bed to each other person's, times ``denominator``.
    margins: NDArray[Any]
    properties: dict[str, bool]

    @property
    def denominator(self) -> int:
        return _denominator(self.rents)

    @cached_property
    def bid_sum(self) -> int:
        return int(sum(self.surpluses) + self.problem.total)

    @property
    def gap(self) -> Fraction:
        return max(self.surpluses) - min(self.surpluses)

    @property
    def has_negative_rent(self) -> bool:
        return not self.properties["non_negative"]

    @property
    def scope(self) -> str:
        """What a claim about every division of the same beds must add."""
        return Message(" of these rooms") if self.problem.has_spare_beds else ""

    def floor_of(self, seating: Seating) -> list[int] | None:
        """The least rents that a rival may have: it may be negative if this division is."""
        return None if self.has_negative_rent else seating.floor

    def rents_in(self, seating: Seating) -> list[Fraction]:
        """These envy-free rents, in the order of another assignment to the same beds."""
        by_room = dict(zip(self.rooms, self.rents, strict=True))
        return [by_room[room] for room in seating.rooms.tolist()]


def check_division(problem: RentProblem, document: Document, audit: Audit) -> Claim:
    people = document["people"]
    require(tuple(p["name"] for p in people) == problem.people, "The people are not the input's.")
    index = {room: number for number, room in enumerate(problem.rooms)}
    require(all(p["room"] in index for p in people), "Someone has a room that does not exist.")
    rooms = [index[person["room"]] for person in people]
    filled = np.bincount(rooms, minlength=len(index))
    require((filled <= problem.beds).all(), "A room has more people than beds.")
    empty = [room for room, number in index.items() if not filled[number]]
    require(list(document["empty_rooms"]) == empty, "The empty rooms are misnamed.")
    audit.proved("Everyone has a bed of their own.")

    def amounts(key: str) -> list[Fraction]:
        what = Message("Someone's {key}", key=key)
        return [claimed_amount(person[key], what) * problem.scale for person in people]

    paid, rents, surpluses = amounts("rent"), amounts("exact_rent"), amounts("surplus")
    total = claimed_amount(document["total"], Message("The total")) * problem.scale
    require(total == problem.total, "The total is not the rent.")
    require(sum(rents) == total, "The exact rents do not add up to the total.")
    require(sum(paid) == total, "The rents do not add up to the total.")
    for i, name in enumerate(problem.people):
        bid, budget = int(problem.values[i, rooms[i]]), problem.budgets[i]
        require(surpluses[i] == bid - rents[i], "{name}'s surplus is not bid less rent.", name=name)
        require(
            paid[i] % problem.unit == 0, "{name}'s rent is not a multiple of the unit.", name=name
        )
        require(paid[i] >= 0 or rents[i] < 0, "Rounding made {name}'s rent negative.", name=name)
        require(
            budget is None or max(paid[i], rents[i]) <= budget, "{name} is over budget.", name=name
        )
    _check_rounding(problem, paid, rents)
    gap = claimed_amount(document["gap"], Message("The gap")) * problem.scale
    require(gap == max(surpluses) - min(surpluses), "The gap is misstated.")
    if problem.has_budgets:
        audit.proved("The rents add up to the total, in whole units and within the budgets.")
    else:
        audit.proved("The rents add up to the total, in whole units.")

    margins = margins_at(problem, rooms, rents)
    properties = {
        "envy_free": bool((margins >= 0).all()),
        "proportional": bool((margins.sum(axis=1) >= 0).all()),
        "equitable": len(set(surpluses)) == 1,
        "exact": bool((margins == 0).all()),
        "non_negative": min(rents) >= 0,
    }
    for name, holds in properties.items():
        stated = document["properties"][name]
        require(
            stated is holds,
            "The result says {name} is {stated}, and it is {holds}.",
            name=name,
            stated=stated,
            holds=holds,
        )
    envy = 0
    if properties["envy_free"]:
        envy = -int(margins_at(problem, rooms, paid).min())
        require(envy <= problem.unit, "Rounding leaves more than one unit of envy.")
        audit.proved("Nobody envies anybody at the exact rents.")
    stated = claimed_amount(document["rounding_envy"], Message("The envy from rounding"))
    require(stated == problem.money(envy), "The envy from rounding is misstated.")
    audit.proved("The surpluses, the gap and the five properties are as stated.")
    return Claim(problem, document, rooms, rents, surpluses, margins, properties)


def check_max_sum(claim: Claim, proof: Proof, audit: Audit) -> None:
    same_beds = sorted(claim.rooms) == sorted(proof.rooms.tolist())
    is_best = same_beds and claim.bid_sum == proof.bid_sum
    require(is_best, "The assignment does not have the largest sum of bids.")
    where = "" if proof.uses_best_beds else Message(" to these beds")
    audit.proved("No assignment{where} has a larger sum of bids.", where=where)


def check_ties(claim: Claim, proof: Proof) -> None:
    """Room-mates who can only trade beds with each other are no tie."""
    groups = proof.swap_groups if claim.bid_sum == proof.bid_sum else []
    ties = [
        sorted(claim.problem.people[person] for person in group)
        for group in groups
        if len(set(proof.rooms[group].tolist())) > 1
    ]
    stated = sorted(map(sorted, claim.document["ties"]))
    require(stated == sorted(ties), "The people who could trade rooms are misnamed.")


def _check_rounding(problem: RentProblem, paid: list[Fraction], rents: list[Fraction]) -> None:
    """A rent may be further above the exact one only when a budget stops another's rounding."""
    blocked = any(
        budget is not None and math.ceil(rent / problem.unit) * problem.unit > budget
        for rent, budget in zip(rents, problem.budgets, strict=True)
    )
    for name, rounded, exact in zip(problem.people, paid, rents, strict=True):
        near = -problem.unit < rounded - exact and (blocked or rounded - exact < problem.unit)
        require(near, "{name}'s rent is not their exact rent rounded.", name=name)


def margins_at(problem: RentProblem, rooms: list[int], rents: list[Fraction]) -> NDArray[Any]:
    """How much each person prefers their own bed to each other's, in whole numbers."""
    denominator = _denominator(rents)
    whole = [int(rent * denominator) for rent in rents]
    largest = max((int(np.abs(problem.values).max()) + 1) * denominator, *map(abs, whole))
    kind = np.int64 if 4 * largest * len(rooms) < 2**63 else object
    surplus = problem.values[:, rooms].astype(kind) * denominator - np.array(whole, dtype=kind)
    margins: NDArray[Any] = surplus.diagonal()[:, None] - surplus
    return margins


def _denominator(rents: list[Fraction]) -> int:
    return math.lcm(*(rent.denominator for rent in rents))
