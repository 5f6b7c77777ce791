"""The first lines of an assignment's report: the answer, what is proven, and who is left out."""

from collections.abc import Iterable, Iterator, Sequence

from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.roster import NOUNS
from evenhand.allocation.assign.wording import ordinal
from evenhand.allocation.model.problem import Side
from evenhand.base.messages import Message, listed, quoted
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.reports.model import Paragraph, amount_figure

#: The tables mark everyone, so a sentence need not run on beyond this.
_MOST_NAMED = 30
_PRIORITIES = {
    "previous": "as few changes",
    "unlisted": "as few unlisted pairs",
    "fill": "as many pairs",
}
_WORST: dict[Side, str] = {"people": "worst-off person", "items": "worst-served item"}


def summary(result: AssignResult) -> list[Paragraph]:
    answer = _choices(result) if result.measure == "ranks" else _amounts(result)
    return [
        *map(Paragraph, answer),
        *map(Paragraph, _changes(result)),
        _proof(result),
        *(Paragraph(text, "warning") for text in _left_out(result)),
    ]


def _choices(result: AssignResult) -> Iterator[str]:
    firsts = len({pair.person for pair in result.pairs if pair.choice == 1})
    start = f"{firsts:,} of {len(result.bundles):,} {_have(firsts)} their first choice"
    gaps = {
        "an item that they did not list": len(result.unlisted.keys() - set(result.unanswered)),
        "nothing": len(set(result.unassigned) - set(result.unanswered)),
    }
    rest = [f"{count:,} {_have(count)} {what}" for what, count in gaps.items() if count]
    if not rest and (len(result.profile) > 1 or result.unanswered) and result.profile:
        who = "nobody who answered" if result.unanswered else "nobody"
        rest = [f"{who} has worse than their {ordinal(len(result.profile))}"]
    yield f"{start}{', and ' * bool(rest)}{listed(rest)}."
    if len(result.profile) > 2 or (any(gaps.values()) and len(result.profile) > 1):
        met = (
            f"{count:,} {ordinal(place)}" for place, count in enumerate(result.profile, 1) if count
        )
        yield f"The choices met are {listed(met)}."
    yield _loads(result)
    if result.fair_to == "items":
        yield _worst(result, "items")


def _amounts(result: AssignResult) -> Iterator[str]:
    yield _loads(result)
    # Every paper must be reviewed, so its chair asks about the worst one under any objective.
    needed = result._question.problem.per_item.lower.all()
    sides: Iterable[Side] = (
        ("items", "people") if needed and result.fair_to == "people" else [result.fair_to]
    )
    total = f"The total {result.measure[:-1]} is {amount_figure(result.total)}."
    yield " ".join([total, *(_worst(result, side) for side in sides)])


def _loads(result: AssignResult) -> str:
    running = [own for name, own in result.holders.items() if own or not result.closed]
    return (
        f"Each person has {_span(result.bundles.values(), 'item', 'items')}, and each "
        f"{'open ' * bool(result.closed)}item has {_span(running, 'person', 'people')}."
    )


def _span(lists: Iterable[Sequence[str]], singular: str, plural: str) -> str:
    sizes = [len(own) for own in lists] or [0]
    least, most = min(sizes), max(sizes)
    return f"{f'{least:,} to ' * (least < most)}{counted(most, singular, plural)}"


def _worst(result: AssignResult, side: Side) -> str:
    question = result._question
    totals, names = question.problem.totals(result._chosen, side), question.problem.names(side)
    worst = [quoted(names[k]) for k in (totals == totals.min()).nonzero()[0].tolist()]
    measure = "sum of ranks" if result.measure == "ranks" else result.measure[:-1]
    amount = f"a {measure} of {amount_figure(question.amount(int(totals.min())))}"
    if len(worst) == len(names) > 1:
        return f"Each {NOUNS[side][0]} has {amount}."
    who = _WORST[side] if len(worst) == 1 else _WORST[side].replace(*NOUNS[side])
    return f"The {who}, {listed(worst, most=3)}, {_have(len(worst))} {amount}."


def _changes(result: AssignResult) -> Iterator[str]:
    if result.removed is None or result.added is None:
        return
    lost, new = (sum(map(len, part.values())) for part in (result.removed, result.added))
    taken = (
        f"{counted(lost, 'pair')} {'is' if lost == 1 else 'are'} taken away"
        if lost
        else "no pair is taken away among the people and items that remain"
    )
    yield (
        f"Of the previous assignment, {taken}, and "
        f"{counted(new, 'pair')} {'is' if new == 1 else 'are'} added."
    )


def _proof(result: AssignResult) -> Paragraph:
    objective, bound = result._objective, amount_figure(result.bound)
    worst = _WORST[result.fair_to]
    priorities = {each.name for each in result._question.problem.priorities}
    given = listed(
        text
        for name, text in _PRIORITIES.items()
        if name in priorities
        and (name != "unlisted" or result.unlisted.keys() - set(result.unanswered))
    )
    rivals = f"assignment{f' with {given}' * bool(given)}"
    aim = f"It was chosen {objective.aim.format(worst=worst)}"
    if result.fully_proven:
        return Paragraph(Message("{aim}. No {rivals} does better.", aim=aim, rivals=rivals), "good")
    longer = f"A larger {option('time_limit')} may do better."
    first = objective.first_level.format(worst=worst)
    if result.status != "optimal" and not result.proven_levels:
        return Paragraph(
            Message(
                "{aim}. It is not proven best, but no {rivals} beats {bound} in {first}. {longer}",
                aim=aim,
                rivals=rivals,
                bound=bound,
                first=first,
                longer=longer,
            ),
            "warning",
        )
    levels = f", and the first {result.proven_levels:,} levels are proven" * (
        result.proven_levels > 1
    )
    return Paragraph(
        Message(
            "{aim}. No {rivals} does better in {first}{levels}. The rest is the best that was "
            "found.",
            aim=aim,
            rivals=rivals,
            first=first,
            levels=levels,
        ),
        "good" if result.status == "optimal" else "warning",
    )


def _left_out(result: AssignResult) -> Iterator[str]:
    silent = set(result.unanswered)
    surprised = [
        f"{name} ({listed(items, most=3)})"
        for name, items in result.unlisted.items()
        if name not in silent
    ]
    empty = [name for name, own in result.holders.items() if not own]
    closed = set(result.closed)
    for label, names in (
        ("Given an item that they did not list", surprised),
        ("Did not answer", result.unanswered),
        ("Given nothing", result.unassigned),
        ("Closed", result.closed),
        ("Taken by nobody", [name for name in empty if name not in closed]),
    ):
        if names:
            yield f"{label}: {listed(names, most=_MOST_NAMED)}."


def _have(count: int) -> str:
    return "has" if count == 1 else "have"
