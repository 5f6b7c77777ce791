"""An assignment in English: the first lines of its report, and the reasons for each person."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from evenhand.allocation.assign.reasons import Reason
from evenhand.base.amounts import format_amount
from evenhand.base.messages import listed

if TYPE_CHECKING:
    from evenhand.allocation.assign.result import AssignResult, Pair

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_OBSTACLES = {
    "full": "{item} is full: its {number} places are taken.",
    "closed": "{item} is not running: it needs at least {number} people.",
    "rule": "{item} has room, but rule {number} does not allow the change.",
    "needed": "{item} has room, but what you have would then fall below its minimum of {number}.",
    "kept": "{item} has room, but you keep what you were given before.",
    "objective": "{item} has room, but the assignment is chosen as a whole.",
}
_FULL = {0: "{item} has no places.", 1: "{item} is full: its one place is taken."}


def ordinal(place: int) -> str:
    if place <= len(_ORDINALS):
        return _ORDINALS[place - 1]
    ending = (
        "th" if place % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    )
    return f"{place}{ending}"


def explanation(result: "AssignResult", person: str, own: Sequence["Pair"]) -> str:
    """A few sentences that can be sent to the person as they are."""
    sentences = [f"You have {listed((_held(result, pair) for pair in own), most=50) or 'no item'}."]
    if person in result.unanswered:
        sentences.append("We had no preferences from you.")
    if lost := (result.removed or {}).get(person):
        sentences.append(f"You no longer have {listed(lost)}.")
    reasons = result.reasons(person)
    sentences += _obstacles(reasons)
    if not reasons and own and person not in result.unanswered:
        sentences.append("There is nothing that you listed and may take that you like more.")
    if any(reason.kind in ("full", "objective", "closed") for reason in reasons):
        aim = result._objective.aim.format(
            worst="worst-off" if result.fair_to == "people" else "worst-served item"
        )
        draw = " Equally good assignments were decided by lot." if result.fully_proven else ""
        sentences.append(f"Places were given out {aim}.{draw}")
    return " ".join(sentences)


def _held(result: "AssignResult", pair: "Pair") -> str:
    if pair.value is None:
        return f"{pair.item} (which you did not list)"
    if result.measure == "ranks":
        return f"{pair.item} (your {ordinal(pair.choice)} choice)"
    return f"{pair.item} (your {result.measure[:-1]}: {format_amount(pair.value)})"


def _obstacles(reasons: Sequence[Reason]) -> list[str]:
    full = [reason.item for reason in reasons if reason.kind == "full" and reason.number]
    sentences = [f"{listed(full)} are full."] if len(full) > 1 else []
    for kind, item, number in reasons:
        if len(full) < 2 or item not in full:
            text = _FULL.get(number, _OBSTACLES[kind]) if kind == "full" else _OBSTACLES[kind]
            sentences.append(text.format(item=item, number=number))
    return sentences
