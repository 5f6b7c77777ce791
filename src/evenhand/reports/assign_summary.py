"""The first lines of an assignment's report: the answer, what is proven, and who is left out."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.assign.facts import worst_off
from evenhand.allocation.assign.limits import span
from evenhand.allocation.assign.members import count_of
from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.wording import FIRST_AIMS, WORST, about_worst
from evenhand.allocation.model.problem import Side
from evenhand.base.messages import Message, listed, plural, quoted, sentences
from evenhand.base.text import counted, noun
from evenhand.reports.assign_wishes import MOST_NAMED, wish_summary
from evenhand.reports.model import Paragraph, amount_figure

MEASURES = {"scores": noun("score"), "costs": noun("cost"), "ranks": noun("sum of ranks")}


def summary(result: AssignResult, proof: Paragraph | None = None) -> list[Paragraph]:
    """``proof`` takes the place of the paragraph on what is proven."""
    if is_roster(result):
        answer, proofs = [_teams(result)], []
    else:
        answer = list(_choices(result) if result.measure == "ranks" else _amounts(result))
        proofs = [proof or _proof(result)]
    return [
        *map(Paragraph, [*answer, *_standings(result), *_changes(result)]),
        *proofs,
        *wish_summary(result),
        *(Paragraph(text, "warning") for text in _left_out(result)),
    ]


def is_roster(result: AssignResult) -> bool:
    """Whether it makes teams of people who have no preferences."""
    question = result._question
    return "teams" in question.terms and not question.problem.value.any()


def _teams(result: AssignResult) -> Message:
    return Message("Each team has {count}.", count=_sizes(result.holders.values(), "people"))


def _choices(result: AssignResult) -> Iterator[Message]:
    silent, profile = set(result.unanswered), result.profile
    firsts = len({pair.person for pair in result.pairs if pair.choice == 1})
    start = plural(
        "{count:,} of {people:,} has their first choice",
        "{count:,} of {people:,} have their first choice",
        firsts,
        people=len(result.bundles),
    )
    if result.timetable is not None:
        start = Message("{start} in at least one period", start=start)
    surprised, empty = (
        len(result.unlisted.keys() - silent),
        len(set(_empty_handed(result)) - silent),
    )
    rest = [
        plural(
            "{count:,} has an item that they did not list",
            "{count:,} have an item that they did not list",
            surprised,
        )
    ] * bool(surprised)
    rest += [plural("{count:,} has nothing", "{count:,} have nothing", empty)] * bool(empty)
    if not rest and profile and silent:
        rest = [Message("nobody who answered has worse than their {k:ordinal}", k=len(profile))]
    elif not rest and len(profile) > 1:
        rest = [Message("nobody has worse than their {k:ordinal}", k=len(profile))]
    if rest:
        yield Message("{start}, and {rest:and}.", start=start, rest=rest)
    else:
        yield Message("{start}.", start=start)
    if len(profile) > (1 if surprised or empty or result.timetable else 2):
        met = (
            Message("{count:,} {place:ordinal}", count=count, place=place)
            for place, count in enumerate(profile, 1)
            if count
        )
        yield Message("The choices met are {met}.", met=listed(met))
    yield _loads(result)
    if result.fair_to == "items":
        yield _worst(result, "items")


def _amounts(result: AssignResult) -> Iterator[Message]:
    yield _loads(result)
    # Every paper must be reviewed, so its chair asks about the worst one under any objective.
    problem = result._question.problem
    sides: list[Side] = (
        ["items"] if problem.per_item.lower.all() or result.fair_to == "items" else []
    )
    if result.fair_to == "people" and problem.level_start:
        sides.append("people")
    total = Message(
        "The total {measure} is {total}.",
        measure=MEASURES[result.measure],
        total=amount_figure(result.total),
    )
    yield sentences([total, *(_worst(result, side) for side in sides)])


def _loads(result: AssignResult) -> Message:
    running = [own for name, own in result.holders.items() if own or not result.closed]
    parts = {"items": _sizes(result.bundles.values(), "items"), "people": _sizes(running, "people")}
    each = Message("each open item") if result.closed else Message("each item")
    if slots := result._question.slots:
        return Message(
            "Each person has {items} over {periods}, and {each} has {people} at a time.",
            periods=counted(len(slots.periods), "period"),
            each=each,
            **parts,
        )
    return Message("Each person has {items}, and {each} has {people}.", each=each, **parts)


def _sizes(lists: Iterable[Sequence[str]], side: Side) -> str:
    sizes = [len(own) for own in lists] or [0]
    return span(min(sizes), max(sizes), count_of(max(sizes), side))


def _worst(result: AssignResult, side: Side) -> Message:
    least, worst = worst_off(result._question, result._chosen, side)
    amount = Message(
        "a {measure} of {amount}", measure=MEASURES[result.measure], amount=amount_figure(least)
    )
    parts = {"names": listed(map(quoted, worst), most=3), "amount": amount}
    if len(worst) == len(result._question.problem.names(side)) > 1:
        if side == "people":
            return Message("Each person has {amount}.", amount=amount)
        return Message("Each item has {amount}.", amount=amount)
    if side == "people":
        return plural(
            "The worst-off person, {names}, has {amount}.",
            "The worst-off people, {names}, have {amount}.",
            len(worst),
            **parts,
        )
    return plural(
        "The worst-served item, {names}, has {amount}.",
        "The worst-served items, {names}, have {amount}.",
        len(worst),
        **parts,
    )


def _standings(result: AssignResult) -> Iterator[Message]:
    problem = result._question.problem
    if problem.level_start:
        return
    standings = list(
        map(result._question.amount, problem.standings(problem.totals(result._chosen)))
    )
    ends = {"least": amount_figure(min(standings)), "most": amount_figure(max(standings))}
    if problem.entitlements:
        yield Message(
            "For each unit of entitlement, the running totals go from {least} to {most}.", **ends
        )
    else:
        yield Message("With what each had before, the totals go from {least} to {most}.", **ends)


def _changes(result: AssignResult) -> Iterator[Message]:
    if result.removed is None or result.added is None:
        return
    lost, new = (sum(map(len, part.values())) for part in (result.removed, result.added))
    yield Message(
        "Of the previous assignment, {taken}, and {added}.",
        taken=plural("{count:,} pair is taken away", "{count:,} pairs are taken away", lost)
        if lost
        else Message("no pair is taken away among the people and items that remain"),
        added=plural("{count:,} pair is added", "{count:,} pairs are added", new),
    )


def _proof(result: AssignResult) -> Paragraph:
    objective, problem, worst = result._objective, result._question.problem, WORST[result.fair_to]
    before = [each.name for each in problem.priorities if each.name in FIRST_AIMS]
    before += ["wishes"] * (problem.wishes_first and bool(problem.wishes or problem.spreads))
    if not result.unlisted.keys() - set(result.unanswered):
        before = [name for name in before if name != "unlisted"]
    aim, first = about_worst(objective.aim, worst), [FIRST_AIMS[name] for name in before]
    said = [
        Message("It was chosen first {first:comma}, and then {aim}.", first=first, aim=aim)
        if first
        else Message("It was chosen {aim}.", aim=aim)
    ]
    if result.fully_proven:
        said.append(Message("No assignment does better."))
    elif result.status != "optimal" and not result.proven_levels:
        said.append(Message("It is not proven best. A larger {option.time_limit} may do better."))
        said += [
            Message(
                "No assignment beats {bound} in {level}.",
                bound=amount_figure(result.bound),
                level=about_worst(objective.first_level, worst),
            )
        ] * (not first)
    else:
        proven = proven_part(result)
        said += [Message("It is proven best in {part}.", part=proven), _room_left(result)]
    return Paragraph(sentences(said), "good" if result.status == "optimal" else "warning")


def _room_left(result: AssignResult) -> Message:
    """How much better the part that is not proven could be, where a useful bound is known."""
    problem, name, bound = result._question.problem, result.objective, result.second_bound
    if name == "total":
        return Message("The loads and the sizes are the most even that were found.")
    if name == "maximin" and bound:
        gap = _percent(result.total, bound)
        return Message("The total is within {gap}% of the best possible.", gap=gap)
    if name == "nash" and bound:
        totals = problem.running(problem.totals(result._chosen))
        above = (totals > 0) & problem.judged
        dues = np.array(problem.entitlements or np.ones(len(totals)), float)[above]
        mean = float(np.exp(np.average(np.log(totals[above] / problem.scale), weights=dues)))
        return Message(
            "The geometric mean, {mean:.4g}, is within {gap}% of the best possible.",
            mean=mean,
            gap=_percent(Fraction(mean), bound),
        )
    if name == "leximin":
        key, best = result._objective.key(problem, result._chosen), result._objective.bound(problem)
        rest = list(zip(key, best, strict=True))[result.proven_levels :]
        if all(most for _, most in rest):
            own, most = max(rest, key=lambda ends: (ends[1] - ends[0]) / abs(ends[1]))
            if most - own <= abs(most) / 4:
                return Message("The rest are within {gap}% of their best.", gap=_percent(own, most))
    return Message("The rest is the best that was found.")


def _percent(reached: Fraction, bound: Fraction) -> str:
    """The distance as a part of the bound, rounded up."""
    gap = Fraction(abs(bound - reached) * 100, abs(bound))
    return amount_figure(Fraction(math.ceil(gap * 100), 100) if gap < 1 else math.ceil(gap))


def proven_part(result: AssignResult) -> Message:
    """What is proven best, when some of it is: "what the 40 worst-served items have"."""
    objective, levels = result._objective, result.proven_levels
    if levels > 1 and objective.name == "leximin":
        if result.fair_to == "people":
            return Message("what the {count:,} worst-off people have", count=levels)
        return Message("what the {count:,} worst-served items have", count=levels)
    if levels > 1 and objective.name == "first-choices":
        return Message("the numbers of first to {last:ordinal} choices", last=levels)
    return about_worst(objective.first_level, WORST[result.fair_to])


def _empty_handed(result: AssignResult) -> list[str]:
    """Someone whose maximum is 0 has dropped out, and does not count."""
    most, people = result._question.problem.per_person.upper, result._question.people
    return [name for name in result.unassigned if most[people.add(name)]]


def _left_out(result: AssignResult) -> Iterator[Message]:
    silent, closed = set(result.unanswered), set(result.closed)
    surprised = [
        Message(
            "{name} ({items})", name=name, items=listed(map(result._question.spoken, items), most=3)
        )
        for name, items in result.unlisted.items()
        if name not in silent
    ]
    empty = [name for name, own in result.holders.items() if not own and name not in closed]
    for label, names in (
        (Message("Given an item that they did not list"), surprised),
        (Message("Did not answer"), result.unanswered),
        (Message("Given nothing"), _empty_handed(result)),
        (Message("Closed"), result.closed),
        (Message("Taken by nobody"), empty),
    ):
        if names and not (is_roster(result) and names in (surprised, result.unanswered)):
            yield Message("{label}: {names}.", label=label, names=listed(names, most=MOST_NAMED))
