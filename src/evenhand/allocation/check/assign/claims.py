"""The sentences in which a verdict says what an assignment is best at."""

from collections.abc import Sequence

from evenhand.base.messages import Message, sentences


def claim_of(step: str, after: Sequence[str], levels: int = 1, of: int = 1) -> Message:
    """That a priority, the wishes, the bound, or so many levels of an objective cannot be beaten.

    It speaks only of the assignments that are as good in the steps that it comes ``after``.
    """
    as_good = {
        "previous": Message("as many of the previous pairs"),
        "unlisted": Message("as few items that people did not list"),
        "fill": Message("as many places filled"),
        "wishes": Message("the wishes as well met"),
        "floor": Message("as much for the worst-off"),
        "served": Message("as many above 0"),
    }
    ways = [as_good.get(each) or Message("as good a result by the objective") for each in after]
    none = Message("No assignment with {ways:and}", ways=ways) if ways else Message("No assignment")
    return {
        "previous": Message("{none} keeps more of the previous pairs.", none=none),
        "unlisted": Message("{none} gives out fewer items that people did not list.", none=none),
        "fill": Message("{none} fills more places.", none=none),
        "wishes": Message("{none} meets the wishes better.", none=none),
        "bound": Message("{none} beats the bound.", none=none),
        "ties": Message("{none} is more evenly shared out.", none=none),
        "total bound": Message("{none} beats the bound on the total.", none=none),
        "mean bound": Message("{none} beats the bound on the geometric mean.", none=none),
    }.get(step) or _best(step, levels, of, none)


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
