"""What priorities, lots and chances add to an assignment's report."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.wording import WORST, about_worst
from evenhand.allocation.priorities.contest import lot_of
from evenhand.allocation.priorities.result import PriorityResult
from evenhand.base.messages import Message, listed, plural, sentences
from evenhand.reports.assign import assignment_report
from evenhand.reports.model import (
    Block,
    Figure,
    Heading,
    LazyRows,
    Paragraph,
    Report,
    Table,
    amount_figure,
)

_MOST_NAMED = 30
_MOST_CHANCES_ON_SCREEN = 200


def priority_report(result: PriorityResult) -> Report:
    """Stability comes first, and how it was decided stands in place of the usual proof."""
    is_plain = result.mechanism == "optimise" and not result._setting.has_priorities
    proof = None if is_plain else _how(result)
    report = assignment_report(result, proof=proof, extra=list(_tables(result)))
    return replace(report, blocks=[*_opening(result), *report.blocks])


def _opening(result: PriorityResult) -> Iterator[Paragraph]:
    if result.stable is not None:
        yield _stability(result)
    if (free := result.ignoring_priorities) is not None:
        yield Paragraph(_cost(result, free))
    elif result.mechanism in ("deferred-acceptance", "draft") and not result.comparison:
        yield Paragraph(Message("{option.compare} sets it beside the best of all assignments."))
    if result._setting.has_priorities:
        yield Paragraph(sentences(_reading(result)))


def _stability(result: PriorityResult) -> Paragraph:
    if result.stable:
        text = Message(
            "It is stable: nobody would rather have an item that has a free place, or that holds "
            "someone of lower priority."
        )
        by_rules = Message("A place that a rule keeps empty does not count as free.")
        return Paragraph(
            sentences([text, by_rules] if result._question.problem.rules else [text]), "good"
        )
    people = list(dict.fromkeys(person for person, _ in result.blocking))
    said = [
        plural(
            "It is not stable: {names} would rather have an item that has a free place, or that "
            "holds someone of lower priority.",
            "It is not stable: {names} would each rather have an item that has a free place, or "
            "that holds someone of lower priority.",
            len(people),
            names=listed(people, most=_MOST_NAMED),
        )
    ]
    if result.nearest_proven:
        said.append(
            Message(
                "The minimums and rules allow no stable assignment, and none that affects "
                "fewer people."
            )
        )
    elif result.mechanism == "optimise":
        said.append(
            Message(
                "No stable assignment that keeps the minimums and rules was found, and this is "
                "the nearest."
            )
        )
    return Paragraph(sentences(said), "warning")


def _cost(result: PriorityResult, free: AssignResult) -> Message:
    best = Message("The best assignment that ignores priorities")
    if not result._setting.has_priorities:
        best = Message("The best assignment that ignores the lots")
    if free.status != "optimal":
        best = Message("{best}, as far as it was searched for,", best=best)
    gaps = [
        Message("{what}, {theirs} against {ours} here", what=what, theirs=theirs, ours=ours)
        for (what, theirs), (_, ours) in zip(_figures(free), _figures(result), strict=True)
        if theirs != ours
    ]
    if gaps:
        return Message("{best} differs in: {gaps}.", best=best, gaps=listed(gaps, "semicolon"))
    return Message("{best} has the same total, and as many first choices.", best=best)


def _figures(result: AssignResult) -> list[tuple[Message, str]]:
    totals = {"scores": Message("total score"), "costs": Message("total cost")}
    unlisted = sum(map(len, result.unlisted.values()))
    return [
        (totals.get(result.measure, Message("sum of ranks")), amount_figure(result.total)),
        (Message("first choices"), Figure(sum(result.profile[:1]))),
        (Message("people with nothing"), Figure(len(result.unassigned))),
        (Message("items that were not listed"), Figure(unlisted)),
        *[(WORST[result.fair_to], amount_figure(result.minimum))]
        * (result.objective in ("maximin", "leximin")),
    ]


def _reading(result: PriorityResult) -> Iterator[Message]:
    """Which way the numbers run, and what becomes of those who have none."""
    setting, problem = result._setting, result._question.problem
    numbers, level = setting.ranking.numbers, setting.ranking.level
    if len(numbers) > 1 and not setting.ranking.in_order:
        yield Message(
            "Priority {first} goes first, and {last} last.", first=numbers[-1], last=numbers[0]
        )
    missing = (level <= 0) & setting.contest.welcome
    for kind in (0, -1):
        if not (pairs := missing & (level == kind)).any():
            continue
        people, items = (
            listed(
                map(problem.names(side).__getitem__, np.unique(problem.members(side)[pairs])),
                most=5,
            )
            for side in ("people", "items")
        )
        yield (
            Message(
                "Those whom an item does not accept cannot have it: {people}, at {items}.",
                people=people,
                items=items,
            )
            if kind
            else Message(
                "Those whom an item does not rank come after everyone whom it does, and tie with "
                "each other: {people}, at {items}.",
                people=people,
                items=items,
            )
        )


def _how(result: PriorityResult) -> Paragraph:
    options = result._setting.options
    if result.mechanism == "optimise":
        return _best(result)
    if result.mechanism == "promote":
        return Paragraph(
            Message("Free places went down the waiting lists, and nobody who stays is worse off.")
        )
    if result.expected_total is None:
        way = (
            Message(
                "People picked in turn, by priority and then by lot, and backwards in every "
                "second round."
            )
            if result.mechanism == "draft"
            else Message("Places were given out by deferred acceptance, with ties broken by lot.")
        )
        lots = Message(
            'A person\'s lot is the SHA-256 of "{seed}:" and their name, and the lower wins.',
            seed=str(options["seed"]),
        )
        safe = Message("Nobody could have gained by hiding what they really want.")
        return Paragraph(sentences([way, lots, safe if _is_safe(result) else ""]))
    way = (
        Message(
            "It is a draw from the best lottery in which no pair has a chance above {cap}, unless "
            "a rule fixes it.",
            cap=options["max_chance"],
        )
        if result.mechanism == "max-chance"
        else Message("It is a draw from the chances that probabilistic serial gives.")
    )
    drawn = Message(
        'The seed is "{seed}", and the total on average is {total}.',
        seed=str(options["seed"]),
        total=amount_figure(result.expected_total),
    )
    return Paragraph(sentences([way, drawn]))


def _best(result: PriorityResult) -> Paragraph:
    objective, worst = result._objective, WORST[result.fair_to]
    aim = about_worst(objective.aim, worst)
    rivals = (
        Message("stable assignments")
        if result.stable
        else Message("assignments that are as near to stable")
    )
    chosen = Message("Among the {rivals}, it was chosen {aim}.", rivals=rivals, aim=aim)
    first = about_worst(objective.first_level, worst)
    if result.fully_proven or (result.status == "optimal" and objective.tie_breaks):
        return Paragraph(sentences([chosen, Message("None of them does better.")]), "good")
    longer = Message("It is not proven best, and a larger {option.time_limit} may do better.")
    if result.proven_levels:
        proven = Message(
            "None of them does better in {first}, and the rest is the best that was found.",
            first=first,
        )
        return Paragraph(
            sentences([chosen, proven]), "good" if result.status == "optimal" else "warning"
        )
    return Paragraph(sentences([chosen, longer]), "warning")


def _is_safe(result: PriorityResult) -> bool:
    """Whether the mechanism is strategy-proof here."""
    one_each = (result._question.problem.per_person.upper <= 1).all()
    return bool(one_each) and result.mechanism in ("deferred-acceptance", "draft")


def _tables(result: PriorityResult) -> Iterator[Block]:
    person, item = Message("Person"), Message("Item")
    if result.blocking:
        yield Table(Message("Blocking pairs"), [person, Message("Has a claim to")], result.blocking)
    if result.cutoffs is not None:
        yield _cutoffs(result)
    if result.waiting is not None:
        title = (
            Message("Alternates") if result._setting.has_alternates else Message("Waiting lists")
        )
        rows = [
            [name, Figure(place), who]
            for name, own in result.waiting.items()
            for place, who in enumerate(own, 1)
        ]
        wanted = (
            Message("Alternate for") if result._setting.has_alternates else Message("Waiting for")
        )
        yield Table(title, [wanted, Message("Position"), person], rows)
    if result.chances is not None:
        rows = [
            [who, name, amount_figure(chance, 0 if chance.denominator < 3 else 4)]
            for who, own in result.chances.items()
            for name, chance in own.items()
        ]
        shown = len(rows) <= _MOST_CHANCES_ON_SCREEN
        yield Table(Message("Chances"), [person, item, Message("Chance")], rows, on_screen=shown)
    if result.waiting is not None or (result.chances is None and result.mechanism != "optimise"):
        yield _lots(result)
    if result.mechanisms is not None and (result.mechanisms or result._refusals):
        yield from _mechanisms(result)


def _cutoffs(result: PriorityResult) -> Table:
    places = result._question.problem.per_item.upper.tolist()
    rows = []
    for (item, cutoff), most in zip((result.cutoffs or {}).items(), places, strict=True):
        taken = len(result.holders[item])
        none = Message("not full") if taken < most else Message("not ranked") if most else ""
        rows.append(
            [item, Figure(most), Figure(taken), none if cutoff is None else amount_figure(cutoff)]
        )
    lowest = (
        Message("Last place admitted")
        if result._setting.ranking.in_order
        else Message("Lowest priority admitted")
    )
    return Table(
        Message("Cutoffs"), [Message("Item"), Message("Places"), Message("Taken"), lowest], rows
    )


def _lots(result: PriorityResult) -> Table:
    seed = result._setting.options["seed"]

    def row(place: int) -> list[str]:
        name = result.lots[place]
        return [Figure(place + 1), name, f"{seed}:{name}", lot_of(seed, name).hex()]

    columns = [Message("Position"), Message("Person"), Message("Text"), "SHA-256"]
    return Table(Message("Lots"), columns, LazyRows(len(result.bundles), row), on_screen=False)


def _mechanisms(result: PriorityResult) -> Iterator[Block]:
    best = next(
        (each for each in result.comparison or () if each.objective == result.objective), None
    )
    compared = {"optimise": best} if isinstance(best, PriorityResult) else {}
    yes, no = Message("yes"), Message("no")
    rows = [
        [
            name,
            *(figure for _, figure in _figures(each)),
            "" if each.stable is None else yes if each.stable else no,
            yes if _is_safe(each) else no,
        ]
        for name, each in (compared | dict(result.mechanisms or {})).items()
    ]
    headings = [Message("mechanism"), *(what for what, _ in _figures(result))]
    yield Heading(Message("The mechanisms side by side"))
    yield Table(
        Message("Mechanisms"), [*headings, Message("stable"), Message("honesty is safe")], rows
    )
    yield Paragraph(
        Message(
            "Honesty is safe if nobody can ever gain by misstating what they want. Deferred "
            "acceptance and a draft promise that when people have one item each."
        )
    )
    for reason in result._refusals:
        yield Paragraph(Message("Left out: {reason}", reason=reason))
