"""The sentences in which a verdict says what an assignment is best at."""

from evenhand.allocation.check.assign.instance import Instance
from evenhand.base.messages import Message, sentences


def claim_of(instance: Instance, objective: str, levels: int, of: int) -> Message:
    """That the priorities and so many of the objective's levels are at their best."""
    none, said = Message("No assignment"), []
    if not levels:
        if instance.priorities:
            return Message("No assignment that is as good in what comes first beats the bound.")
        return Message("No assignment beats the bound.")
    for priority in instance.priorities:
        said.append(_first(priority, none))
        none = Message("Without giving that up, no assignment")
    return sentences([*said, _best(objective, levels, of, none)])


def _first(priority: str, none: Message) -> Message:
    return {
        "previous": Message("{none} keeps more of the previous pairs.", none=none),
        "unlisted": Message("{none} gives out fewer items that people did not list.", none=none),
        "fill": Message("{none} fills more places.", none=none),
    }[priority]


def _best(objective: str, levels: int, of: int, none: Message) -> Message:
    match objective, levels:
        case "total", _:
            text = Message("{none} has a better total.", none=none)
            evenest = Message("None with that total is more evenly shared out.")
            return sentences([text, evenest]) if levels > 1 else text
        case "maximin" | "leximin", 1:
            return Message("{none} is better for the worst-off.", none=none)
        case "maximin", _:
            return Message(
                "{none} is better for the worst-off, or as good for them with a better total.",
                none=none,
            )
        case "leximin", _:
            return Message(
                "{none} is better for the worst-off, or as good for them and better for the next, "
                "and so on through {levels:,} of {of:,}.",
                none=none,
                levels=levels,
                of=of,
            )
        case "nash", 1:
            return Message("{none} leaves more above 0.", none=none)
        case "nash", _:
            return Message(
                "{none} leaves more above 0, or as many with a larger product of their totals.",
                none=none,
            )
        case "first-choices", 1:
            return Message("{none} gives more first choices.", none=none)
        case "first-choices", _:
            return Message(
                "{none} gives more first choices, or as many and more of the next, and so on down "
                "to the {levels:ordinal} choices.",
                none=none,
                levels=levels,
            )
    return Message(
        "{none} does better by {objective} in {levels:,} of its {of:,} levels.",
        none=none,
        objective=objective,
        levels=levels,
        of=of,
    )
