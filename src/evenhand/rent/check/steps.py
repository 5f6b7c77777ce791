"""The steps by which the thesis reaches the least gap."""

from fractions import Fraction

from evenhand.base.messages import Message
from evenhand.base.verdict import Audit, claimed_amount, require
from evenhand.rent.check.division import Claim, margins_at
from evenhand.rent.check.proofs import Proof


def check_steps(claim: Claim, proof: Proof, audit: Audit) -> None:
    problem = claim.problem
    require(claim.document["rule"] == "min-gap", "Only the min-gap rule has steps.")
    rooms = [problem.rooms[room] for room in proof.rooms]
    rents = dict(zip(rooms, map(problem.money, proof.floor), strict=True))
    for number, step in enumerate(claim.document["steps"]):
        amount, raised = (
            claimed_amount(step["amount"], Message("A step's amount")),
            set(step["raised"]),
        )
        rents = {room: rent + amount * (room in raised) for room, rent in rents.items()}
        stated = {
            room: claimed_amount(x, Message("A step's rent")) for room, x in step["rents"].items()
        }
        is_rise = amount > 0 and raised if number else amount == 0 and not raised
        is_named = raised <= set(rents) and len(raised) == len(step["raised"])
        require(
            is_rise and is_named and stated == rents,
            "Step {number} does not add up.",
            number=number + 1,
        )
    last: list[Fraction] = [rents[room] * problem.scale for room in rooms]
    surpluses = [bid - rent for bid, rent in zip(proof.bids.tolist(), last, strict=True)]
    require(
        sum(last) == problem.total
        and max(surpluses) - min(surpluses) == claim.gap
        and margins_at(problem, proof.rooms.tolist(), last).min() >= 0,
        "The steps do not end in an envy-free division with the least gap.",
    )
    audit.proved("The steps rise from the least envy-free rents to a division with that gap.")
