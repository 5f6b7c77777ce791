"""An impossible request in English: the arithmetic, and what to change."""

from collections.abc import Iterator, Sequence

from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.roster import NOUNS
from evenhand.allocation.assign.shortage import Party, Shortage, closing_gap
from evenhand.allocation.assign.terms import RuleRow
from evenhand.allocation.model.problem import SIDES, Problem, Side, other
from evenhand.base.messages import listed
from evenhand.base.options import option
from evenhand.base.text import counted

_SHORTAGES_TOLD = 3


def reason(question: Question, conflict: Sequence[int], shortages: Sequence[Shortage]) -> str:
    """``conflict`` holds the numbers of the rules that have a part in it."""
    sentences = [_conflict_sentence(question, conflict)] if conflict else []
    sentences += (_shortage_sentence(question, each) for each in shortages[:_SHORTAGES_TOLD])
    if len(shortages) > _SHORTAGES_TOLD:
        sentences.append("There are more shortages, which the JSON result lists.")
    text = " ".join(sentences or [_closing_sentence(question.problem)])
    parties = [party for each in shortages for party in (each["needing"], each["offering"])]
    sides = [side for side in SIDES if not parties or any(party[side] for party in parties)]
    return " ".join([text, *_defaults(question, sides, text)])


def _defaults(question: Question, sides: Sequence[Side], said: str) -> Iterator[str]:
    """A limit that its user never gave is the first one that they would want to change."""
    for side in sides:
        noun, nouns = NOUNS[side][0], NOUNS[other(side)]
        if len(members := question.defaulted[side]) and option(f"per_{noun}") not in said:
            limits = question.problem.ranges(side)
            least, most = int(limits.lower[members].min()), int(limits.upper[members].max())
            span = f"{least:,} to " * (least < most) + counted(most, *nouns)
            yield f"By default each {noun} has {span}; {option(f'per_{noun}')} changes that."


def _closing_sentence(problem: Problem) -> str:
    remedy = "lower a minimum or raise a maximum"
    if gap := closing_gap(problem):
        least, most = (
            int(ends.sum()) for ends in (problem.per_person.lower, problem.per_person.upper)
        )
        return (
            f"The people take {f'{least:,} to ' * (least < most)}{counted(most, 'place')}, but "
            f"whichever items close, the open ones hold at most {gap[0]:,} or at least "
            f"{gap[1]:,}; {remedy}."
        )
    return (
        "Whichever items close, the people cannot be divided so that each open item is between "
        f"its minimum and its maximum; {remedy}."
    )


def _conflict_sentence(question: Question, numbers: Sequence[int]) -> str:
    rules = question.terms["rules"] or []
    named = listed(f"{number} ({rule_text(rules[number - 1])})" for number in numbers)
    if len(numbers) == 1:
        return f"Rule {named} cannot be kept within the limits; change it or the limits."
    return f"Rules {named} cannot all be kept within the limits; change one of them."


def rule_text(rule: RuleRow) -> str:
    """``at most 1 of Bo and Cy on each item``."""
    least, most = rule["min"], rule["max"]
    ends = f"{least} to {most}" if least != most else f"exactly {most}"
    bound = f"at most {most}" if not least else f"at least {least}" if most is None else ends
    people, items = (listed(rule[side], most=5) for side in ("people", "items"))
    if rule["each"] == "person":
        return (
            f"{bound} of {items or 'the items'} for each {f'of {people}' if people else 'person'}"
        )
    if rule["each"] == "item":
        return f"{bound} of {people or 'the people'} on each {f'of {items}' if items else 'item'}"
    return f"{bound} in all for {people or 'anyone'} on {items or 'any item'}"


def _shortage_sentence(question: Question, shortage: Shortage) -> str:
    problem, needing, offering = question.problem, shortage["needing"], shortage["offering"]
    who, whom = _party(problem, needing), _party(problem, offering)
    subject = who[:1].upper() + who[1:] if who.startswith(("the ", "these ", "rule ")) else who
    need = "needs" if _size(needing) == 1 else "need"
    if needing["rules"] or offering["rules"] or (needing["people"] and needing["items"]):
        limit = f"the limits of {whom} leave" if whom else "the allowed pairs give"
        needed = counted(shortage["needed"], "pair")
        return f"{subject} {need} {needed}, and {limit} only {shortage['available']:,}."
    tell = _too_few_people if needing["items"] else _too_few_places
    return f"{subject} {tell(question, shortage, need, whom)}."


def _too_few_people(question: Question, shortage: Shortage, need: str, whom: str) -> str:
    needed, available, pairs = shortage["needed"], shortage["available"], shortage["pairs"]
    wanted = f"{need} {counted(needed, 'person', 'people')}{' in all' * (need == 'need')}"
    close = f", or add {option('may_close', True)}" * (not question.problem.may_close)
    if not whom:
        return (
            f"{wanted}, but only {counted(pairs, 'pair')} {'is' if pairs == 1 else 'are'} "
            f"allowed; allow {needed - available:,} more, or lower the minimum{close}"
        )
    others = f", and other people {pairs:,}" if pairs else ""
    return (
        f"{wanted}, but {whom} can fill only {counted(available - pairs, 'place')}{others}; raise "
        f"their maximums by {needed - available:,} in all, or lower the items' minimums{close}"
    )


def _too_few_places(question: Question, shortage: Shortage, need: str, whom: str) -> str:
    problem, people, offering = (
        question.problem,
        shortage["needing"]["people"],
        shortage["offering"],
    )
    needed, available, pairs = shortage["needed"], shortage["available"], shortage["pairs"]
    short, wanted = needed - available, f"{need} {counted(needed, 'place')}"
    strict = question.terms["unlisted"] == "forbidden" and question.has_blanks
    unlisted = f", or use {option('unlisted', 'allowed')}" * strict
    if not whom:
        silent = {problem.people[k] for k in question.unanswered.tolist()}.issuperset(people)
        fault = (
            "listed nothing"
            if silent and strict
            else f"may take only {pairs:,}"
            if pairs
            else "may take none"
        )
        return f"{wanted}, but {fault}; allow {short:,} more, or lower the minimum{unlisted}"
    places = f"{'has' if _size(offering) == 1 else 'have'} {counted(available - pairs, 'place')}"
    add = f"add {'one place' if short == 1 else counted(short, 'place')}"
    if pairs:
        return (
            f"{wanted}, but {whom} {places}, and they may take only {pairs:,} more elsewhere; "
            f"allow {counted(short, 'more pair')}, or lower their minimums{unlisted}"
        )
    if len(offering["items"]) == len(problem.items):
        spare = option("per_person", f"0-{problem.per_person.upper.max()}")
        return f"{wanted}, but {whom} {places}; {add}, or use {spare} to let some go without"
    accept = f"{f'{wanted} and ' * (needed > len(people))}accept{'s' * (len(people) == 1)}"
    return f"{accept} only {whom}, which {places}; {add}{unlisted}"


def _size(party: Party) -> int:
    return len(party["people"]) + len(party["items"]) + len(party["rules"])


def _party(problem: Problem, party: Party) -> str:
    parts = []
    for side, names in (("people", party["people"]), ("items", party["items"])):
        everyone = len(problem.people if side == "people" else problem.items)
        if len(names) == everyone > 2:
            parts.append(f"the {everyone:,} {side}")
        elif len(names) > 4:
            parts.append(f"these {len(names):,} {side} ({listed(names)})")
        else:
            parts += names
    return listed([*parts, *(f"rule {number}" for number in party["rules"])])
