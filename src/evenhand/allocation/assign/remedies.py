"""An impossible request in words: the arithmetic, and what to change."""

from collections.abc import Iterator, Sequence

import numpy as np

from evenhand.allocation.assign.documents import Party, Shortage
from evenhand.allocation.assign.limits import span
from evenhand.allocation.assign.members import count_of
from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.shortage import closing_gap
from evenhand.allocation.assign.wording import rule_named
from evenhand.allocation.model.constraints import Constraint
from evenhand.allocation.model.problem import SIDES, Problem, Side, other
from evenhand.base.messages import Message, listed, plural, sentences
from evenhand.base.options import option
from evenhand.base.text import counted

_SHORTAGES_TOLD = 3


def reason(
    question: Question, conflict: Sequence[Constraint], shortages: Sequence[Shortage]
) -> Message:
    """``conflict`` holds constraints that cannot all be kept."""
    said = list(_by_period(question))
    if not said:
        said = [_conflict(question, conflict)] if conflict else []
        # The arithmetic would only repeat a list of several rules.
        told = shortages if len({each.numbers for each in conflict}) < 2 else ()
        said += (_shortage(question, each) for each in told[:_SHORTAGES_TOLD])
        if len(told) > _SHORTAGES_TOLD:
            said.append(Message("There are more shortages, which the JSON result lists."))
    text = sentences(said or [_closing(question.problem)])
    parties = [party for each in shortages for party in (each["needing"], each["offering"])]
    sides = [side for side in SIDES if not parties or any(party[side] for party in parties)]
    return sentences([text, *_defaults(question, sides, text)])


def _by_period(question: Question) -> Iterator[Message]:
    """The periods that have too few places, or need too many people, whatever else holds."""
    problem, slots = question.problem, question.slots
    if slots is None:
        return
    people, items = problem.per_person, problem.per_item
    least, most = (int(ends.sum()) // len(slots.periods) for ends in (people.lower, people.upper))
    for index, period in enumerate(slots.periods):
        own = slots.period == index
        if (places := int(items.upper[own].sum())) < least:
            yield Message(
                "In {period} the people need {needed}, but the items have {places:,}; add {short}.",
                period=period,
                needed=counted(least, "place"),
                places=places,
                short=counted(least - places, "place"),
            )
        elif (needed := int(items.lower[own].sum())) > most and not problem.may_close:
            yield Message(
                "In {period} the items need {needed}, but there are only {most:,}; lower their "
                "minimums, or add {close}.",
                period=period,
                needed=count_of(needed, "people"),
                most=most,
                close=option("may_close", True),
            )
    if "repeats" not in question.terms and len(set(slots.item)) < people.lower.max():
        yield Message(
            "Someone needs {needed} over all the periods, but there are only {count:,}; add more, "
            "or allow the same one twice with {repeats}.",
            needed=counted(int(people.lower.max()), "item"),
            count=len(set(slots.item)),
            repeats=option("repeats", True),
        )


def _defaults(question: Question, sides: Sequence[Side], said: str) -> Iterator[Message]:
    """A limit that its user never gave is the first one that they would want to change."""
    for side in sides:
        keyword = option("per_person" if side == "people" else "per_item")
        is_plain = side == "items" or question.slots is None
        members = (question.people if side == "people" else question.items).defaulted
        if is_plain and len(members) and keyword not in said:
            limits = question.problem.ranges(side)
            least, most = int(limits.lower[members].min()), int(limits.upper[members].max())
            yield Message(
                "By default {each} has {count}; {keyword} changes that.",
                each=Message("each person") if side == "people" else Message("each item"),
                count=span(least, most, count_of(most, other(side))),
                keyword=keyword,
            )


def _closing(problem: Problem) -> Message:
    if gap := closing_gap(problem):
        least, most = int(problem.per_person.lower.sum()), int(problem.per_person.upper.sum())
        return Message(
            "The people take {places}, but whichever items close, the open ones hold at most "
            "{below:,} or at least {above:,}; lower a minimum or raise a maximum.",
            places=span(least, most, counted(most, "place")),
            below=gap[0],
            above=gap[1],
        )
    return Message(
        "Whichever items close, the people cannot be divided so that each open item is between "
        "its minimum and its maximum; lower a minimum or raise a maximum."
    )


def _conflict(question: Question, conflict: Sequence[Constraint]) -> Message:
    """A rule of which only a few counts have a part is named with their attributes' values."""
    numbers = [each.numbers[0] for each in conflict]
    many = {
        number
        for number, count in zip(*np.unique(numbers, return_counts=True), strict=True)
        if count > 3
    }
    named = dict.fromkeys(
        _rule(question, number) if number in many else rule_named(question, each)
        for number, each in zip(numbers, conflict, strict=True)
    )
    return plural(
        "The rule {rules} cannot be kept within the limits; change it or the limits.",
        "The rules {rules} cannot all be kept within the limits; change one of them.",
        len(named),
        rules=listed(named),
    )


def _rule(question: Question, number: int) -> Message:
    return Message('"{text}"', text=question.label(number))


def _shortage(question: Question, shortage: Shortage) -> Message:
    needing, offering = shortage["needing"], shortage["offering"]
    who, whom = _party(question, needing, first=True), _party(question, offering)
    if needing["rules"] or offering["rules"] or (needing["people"] and needing["items"]):
        need = counted(shortage["needed"], "pair")
        limit = (
            Message(
                "the limits of {whom} leave only {left:,}", whom=whom, left=shortage["available"]
            )
            if whom
            else Message("the allowed pairs give only {left:,}", left=shortage["available"])
        )
        return plural(
            "{who} needs {need}, and {limit}.",
            "{who} need {need}, and {limit}.",
            _size(needing),
            who=who,
            need=need,
            limit=limit,
        )
    return (_too_few_people if needing["items"] else _too_few_places)(question, shortage, who, whom)


def _too_few_people(question: Question, shortage: Shortage, who: str, whom: str) -> Message:
    needed, available, pairs = shortage["needed"], shortage["available"], shortage["pairs"]
    places, short = counted(available - pairs, "place"), needed - available
    if not whom:
        fault = plural("only {count:,} pair is allowed", "only {count:,} pairs are allowed", pairs)
        remedies = [Message("allow {short:,} more, or lower the minimum", short=short)]
    else:
        fault = Message("{whom} can fill only {places}", whom=whom, places=places)
        if pairs:
            fault = Message("{fault}, and other people {pairs:,}", fault=fault, pairs=pairs)
        remedies = [
            Message(
                "raise their maximums by {short:,} in all, or lower the items' minimums",
                short=short,
            )
        ]
    if not question.problem.may_close:
        remedies.append(Message("add {option}", option=option("may_close", True)))
    return plural(
        "{who} needs {need}, but {fault}; {remedy}.",
        "{who} need {need} in all, but {fault}; {remedy}.",
        _size(shortage["needing"]),
        who=who,
        need=count_of(needed, "people"),
        fault=fault,
        remedy=_either(remedies),
    )


def _too_few_places(question: Question, shortage: Shortage, who: str, whom: str) -> Message:
    problem, people, offering = (
        question.problem,
        shortage["needing"]["people"],
        shortage["offering"],
    )
    needed, available, pairs = shortage["needed"], shortage["available"], shortage["pairs"]
    short, need = needed - available, counted(needed, "place")
    strict = question.terms["unlisted"] == "forbidden" and question.has_blanks
    relax = [Message("use {option}", option=option("unlisted", "allowed"))] * strict
    places = counted(available - pairs, "place")
    add = plural("add one place", "add {count:,} places", short)
    fault = plural(
        "{whom} has {places}", "{whom} have {places}", _size(offering), whom=whom, places=places
    )
    if not whom:
        silent = {problem.people[k] for k in question.unanswered.tolist()}.issuperset(people)
        fault = (
            Message("may take only {pairs:,}", pairs=pairs) if pairs else Message("may take none")
        )
        fault = Message("listed nothing") if silent and strict else fault
        remedies = [Message("allow {short:,} more, or lower the minimum", short=short), *relax]
    elif pairs:
        fault = Message(
            "{fault}, and they may take only {pairs:,} more elsewhere", fault=fault, pairs=pairs
        )
        allow = counted(short, "more pair")
        remedies = [Message("allow {pairs}, or lower their minimums", pairs=allow), *relax]
    elif len(offering["items"]) == len(problem.items):
        spare = option("per_person", f"0-{problem.per_person.upper.max()}")
        remedies = [add, Message("use {option} to let some go without", option=spare)]
    else:
        only = plural(
            "{whom}, which has {places}",
            "{whom}, which have {places}",
            _size(offering),
            whom=whom,
            places=places,
        )
        parts = {"who": who, "only": only, "remedy": _either([add, *relax])}
        if needed > len(people):
            return plural(
                "{who} needs {need} and accepts only {only}; {remedy}.",
                "{who} need {need} and accept only {only}; {remedy}.",
                len(people),
                need=need,
                **parts,
            )
        return plural(
            "{who} accepts only {only}; {remedy}.",
            "{who} accept only {only}; {remedy}.",
            len(people),
            **parts,
        )
    return plural(
        "{who} needs {need}, but {fault}; {remedy}.",
        "{who} need {need}, but {fault}; {remedy}.",
        len(people),
        who=who,
        need=need,
        fault=fault,
        remedy=_either(remedies),
    )


def _either(remedies: Sequence[Message]) -> Message:
    if len(remedies) == 1:
        return remedies[0]
    return Message("{first}, or {second}", first=remedies[0], second=remedies[1])


def _size(party: Party) -> int:
    return len(party["people"]) + len(party["items"]) + len(party["rules"])


def _party(question: Question, party: Party, first: bool = False) -> Message:
    """``first`` if it begins a sentence."""
    parts: list[str] = []
    for side in SIDES:
        names, opens = party[side], first and not parts
        count = count_of(len(names), side)
        if len(names) == len(question.problem.names(side)) > 2:
            parts.append(
                Message("The {all}", all=count) if opens else Message("the {all}", all=count)
            )
        elif len(names) > 4:
            some = Message("{name} ({items})", name=count, items=listed(names))
            parts.append(
                Message("These {some}", some=some) if opens else Message("these {some}", some=some)
            )
        else:
            parts += names
    for rule in (_rule(question, number) for number in party["rules"]):
        opens = first and not parts
        parts.append(
            Message("The rule {rule}", rule=rule)
            if opens
            else Message("the rule {rule}", rule=rule)
        )
    return listed(parts)
