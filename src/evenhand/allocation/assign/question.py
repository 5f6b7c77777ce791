"""From preferences and terms to the problem that is solved, and that the checker builds again."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from evenhand.allocation.assign.roster import Roster
from evenhand.allocation.assign.terms import Terms, place_of
from evenhand.allocation.model.problem import Priority, Problem, Ranges, Rule, Side
from evenhand.base.amounts import too_large
from evenhand.base.arrays import Bools, Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, quoted
from evenhand.base.messages import listed as in_words
from evenhand.base.options import option
from evenhand.base.preferences import Preferences, as_preferences
from evenhand.base.ranks import SURE_RANKS, rank_evidence
from evenhand.base.scores import Scores

Measure: TypeAlias = Literal["scores", "ranks", "costs"]

#: Each unlisted pair that is allowed takes as much memory as a listed one.
_MOST_UNLISTED = 12_000_000
_LAST_RANK = 100_000
_EACH: dict[str | None, Side] = {"person": "people", "item": "items"}


@dataclass(frozen=True, eq=False)
class Question:
    """A problem, with what it takes to put its answer in the user's terms.

    Attributes
    ----------
    unanswered
        The people who listed nothing.
    has_blanks
        Whether any pair has no entry, be it allowed or not.
    previous
        The person and the item of each previous pair whose two ends are both still there.
    defaulted
        For each side, the members whose limits were left to the default.
    """

    problem: Problem
    terms: Terms
    measure: Measure
    unanswered: Ints
    has_blanks: bool
    previous: tuple[Ints, Ints]
    defaulted: Mapping[Side, Ints]

    def amount(self, value: int | Fraction) -> Fraction:
        """A value or a total as its user wrote it: ranks and costs are positive again."""
        return Fraction(value if self.measure == "scores" else -value, self.problem.scale)

    def with_rules(self, numbers: Sequence[int]) -> Problem:
        """The problem with only some of its rules, which are numbered from 1."""
        rules = tuple(self.problem.rules[number - 1] for number in numbers)
        return replace(self.problem, rules=rules)


def preferences_of(data: object, scores: Scores, ranks: bool | None, minimise: bool) -> Preferences:
    """A file's ranks may have been turned into points already, and are then ranks no longer."""
    if ranks and scores is None and isinstance(data, Mapping) and _are_choices(data.values()):
        data = {who: {item: own.index(item) + 1 for item in own} for who, own in data.items()}
    is_scored = isinstance(data, Preferences) and scores is not None
    found = as_preferences(
        data, scores=scores, ranks=None if is_scored else ranks, minimise=minimise
    )
    told = ranks is not None or scores is not None or minimise or isinstance(data, Preferences)
    if not told and _look_like_ranks(found):
        note(
            "These numbers look like ranks, but more is better; if 1 is best, use {ranks}.",
            ranks=option("ranks", True),
        )
    return found


def _look_like_ranks(said: Preferences) -> bool:
    items = len(said.items)
    if said.ranks or said.scale != 1 or np.abs(said.values).max(initial=0) > items:
        return False
    return rank_evidence(said.person, said.values.astype(np.float64), items) >= SURE_RANKS / 2


def limits_of(preferences: Preferences, terms: Terms) -> tuple[Ranges, Ranges]:
    """Those of the people and those of the items, as ``pose`` would set them."""
    people, items = _rosters(preferences, terms)
    return _limits(
        people, items, terms["may_close"], _located("previous", terms["previous"], people, items)
    )


def pose(preferences: Preferences, terms: Terms, given_rules: object = None) -> Question:
    """``given_rules`` are the rules as they came, which may know their places in a file."""
    people, items = _rosters(preferences, terms)
    measure: Measure = "ranks" if preferences.ranks else "costs" if terms["minimise"] else "scores"
    shape = len(people.names), len(items.names)
    unanswered = np.flatnonzero(np.bincount(preferences.person, minlength=shape[0]) == 0)
    preferences = _with_conflicts(preferences, terms, people, items)
    blanks = shape[0] * shape[1] - len(preferences.person) - len(preferences.forbidden_person)
    person, item, value, listed = _pairs(
        preferences, shape, blanks * (terms["unlisted"] == "allowed")
    )
    previous = _located("previous", terms["previous"], people, items)
    rules = tuple(
        Rule(
            people.select(row["people"], place := _place(given_rules, number)),
            items.select(row["items"], place),
            _EACH.get(row["each"]),
            row["min"] or 0,
            row["max"],
            (number,),
        )
        for number, row in enumerate(terms["rules"] or (), 1)
    )
    _require_small(preferences, len(person), sum(shape) + len(rules) * max(shape))
    problem = Problem(
        *(tuple(people.names), tuple(items.names), frozen(person), frozen(item)),
        frozen(value if measure == "scores" else -value),
        preferences.scale,
        *_limits(people, items, terms["may_close"], previous),
        rules=rules,
        may_close=terms["may_close"],
        fair_to=terms["fair_to"],
        listed=listed,
        ranked=preferences.ranks,
    )
    priorities = []
    if terms["previous"] is not None:
        kept = np.isin(np.arange(len(person)), problem.find(*previous))
        priorities.append(Priority("previous", frozen(kept.astype(np.int64))))
    if measure != "scores" and listed is not None:
        priorities.append(Priority("unlisted", frozen(listed.astype(np.int64) - 1)))
    if _fills(problem, terms):
        wanted = np.ones(len(person), bool) if listed is None or measure == "scores" else listed
        priorities.append(Priority("fill", frozen(wanted.astype(np.int64))))
    problem = replace(problem, priorities=tuple(priorities))
    defaulted = {roster.side: roster.defaulted for roster in (people, items)}
    return Question(problem, terms, measure, unanswered, blanks > 0, previous, defaulted)


def _are_choices(rows: Collection[object]) -> bool:
    """Whether the rows are lists of items' names, from the best down, and not of ranks."""
    lists = [row for row in rows if isinstance(row, list | tuple)]
    cells = [cell for row in lists for cell in row]
    named = all(isinstance(cell, str) for cell in cells) and not any(map(str.isdigit, cells))
    return len(lists) == len(rows) and bool(cells) and named


def _rosters(preferences: Preferences, terms: Terms) -> tuple[Roster, Roster]:
    people = Roster("people", preferences.people, terms["people"])
    items = Roster("items", preferences.items, terms["items"])
    people.state(terms["per_person"], preferences.person_min, preferences.person_max)
    items.state(terms["per_item"], preferences.item_min, preferences.item_max)
    return people, items


def _fills(problem: Problem, terms: Terms) -> bool:
    """Unless it is told otherwise, a sum of ranks must not gain by leaving somebody out."""
    if not problem.has_optional_pairs:
        return False
    may_go_without = (problem.per_person.lower == 0) & (problem.per_person.upper > 0)
    return problem.ranked and bool(may_go_without.any()) if terms["fill"] is None else terms["fill"]


def _place(rules: object, number: int) -> str:
    return place_of(rules[number - 1] if isinstance(rules, list) else None, "rules", number)


def _pairs(
    preferences: Preferences, shape: tuple[int, int], missing: int
) -> tuple[Ints, Ints, Ints, Bools | None]:
    """Each allowed pair's person, item and value, and whether it is listed unless all are."""
    if not missing:
        return preferences.person, preferences.item, preferences.values, None
    if missing > _MOST_UNLISTED:
        raise bad_input(
            "{missing:,} pairs have no entry, and at most {most_unlisted:,} of those can be "
            "allowed; add {unlisted} to use only the listed pairs.",
            missing=missing,
            most_unlisted=_MOST_UNLISTED,
            unlisted=option("unlisted", "forbidden"),
            field="unlisted",
        )
    allowed, listed = np.ones(shape, bool), np.zeros(shape, bool)
    allowed[preferences.forbidden_person, preferences.forbidden_item] = False
    listed[preferences.person, preferences.item] = True
    person, item = np.divmod(np.flatnonzero(allowed), shape[1])
    value, listed = np.zeros(len(person), np.int64), listed[allowed]
    value[listed] = preferences.values
    return person, item, value, frozen(listed)


def _require_small(preferences: Preferences, pairs: int, rows: int) -> None:
    """A flow multiplies values by its number of nodes, and a total adds up many of them."""
    if not len(preferences.values):
        return
    largest = min(2**56 // (min(rows, 4 * pairs + 10**5) + 3), 2**60 // pairs)
    top = int(np.abs(preferences.values).argmax())
    if abs(int(preferences.values[top])) > (_LAST_RANK if preferences.ranks else largest):
        person, item = (
            preferences.people[preferences.person[top]],
            preferences.items[preferences.item[top]],
        )
        amount = f"{preferences.values[top] / preferences.scale:.15g}"
        raise too_large(f"The entry of {quoted(person)} for {quoted(item)}", amount)


def _located(
    keyword: str, lists: Mapping[str, Sequence[str]] | None, people: Roster, items: Roster
) -> tuple[Ints, Ints]:
    """The person and the item of each of these pairs whose two ends are both there."""
    found = {
        (people.find(name), items.find(item)) for name, own in (lists or {}).items() for item in own
    }
    present = sorted(pair for pair in found if None not in pair)
    if found and not present:
        raise bad_input(
            "{option} has no pair of these people and items; give it the names that the table has.",
            option=option(keyword),
            field=keyword,
        )
    person, item = np.array(present, np.int64).reshape(-1, 2).T
    return person, item


def _with_conflicts(
    preferences: Preferences, terms: Terms, people: Roster, items: Roster
) -> Preferences:
    if not (conflicts := terms["conflicts"]):
        return preferences
    person, item = _located("conflicts", conflicts, people, items)
    for roster, names in (
        (people, conflicts),
        (items, {j for own in conflicts.values() for j in own}),
    ):
        if unknown := sorted(name for name in names if roster.find(name) is None):
            note(
                "{option.conflicts} names {side} that the table does not have, and those "
                "conflicts are not applied: {in_words}.",
                side=roster.side,
                in_words=in_words(unknown),
            )
    width = len(items.names)
    cells = np.union1d(
        person * width + item, preferences.forbidden_person * width + preferences.forbidden_item
    )
    kept = ~np.isin(preferences.person * width + preferences.item, cells)
    return replace(
        preferences,
        person=preferences.person[kept],
        item=preferences.item[kept],
        values=preferences.values[kept],
        forbidden_person=cells // width,
        forbidden_item=cells % width,
    )


def _limits(
    people: Roster, items: Roster, may_close: bool, previous: tuple[Ints, Ints]
) -> tuple[Ranges, Ranges]:
    """One item each, widened if the items need more, and then the fewest places that fit everyone.

    A default never cuts into the previous assignment: nobody should move because another has left.
    """
    count = len(people.names), len(items.names)
    needed = 0 if may_close else int(np.maximum(items.lower, 0).sum())
    most = people.least_upper(needed)
    spare = people.ranges(most, most, needed + 1).upper.sum() > needed
    least = max(most - int(spare), 1)
    if not len(people.defaulted) and not len(items.defaulted) and items.upper.sum() < count[0]:
        least = 0  # Only maximums were given, and there are not enough places for one each.
    had = np.bincount(previous[0], minlength=count[0])[people.defaulted]
    if had.any():
        least, most = min(least, int(had[had > 0].min())), max(most, int(had.max()))
    per_person = people.ranges(least, most, count[1])
    if len(people.defaulted) and most > 1:
        reason = (
            "as before"
            if most > people.least_upper(needed)
            else f"since the items need {needed:,} in all"
        )
        note(
            "A person gets {part}{most} items, {reason}; {option.per_person} changes that.",
            part=f"{least} to " * (least < most),
            most=most,
            reason=reason,
        )
    places = items.least_upper(int(np.clip(per_person.lower, 1, per_person.upper).sum()))
    held = int(np.bincount(previous[1], minlength=count[1])[items.defaulted].max(initial=0))
    if len(items.defaulted) and places < count[0] and max(places, held) > 1:
        reason = "as many as before" if held > places else "the fewest that fit everyone"
        note(
            "An item takes up to {max} people, {reason}; {option.per_item} changes that.",
            max=max(places, held),
            reason=reason,
        )
    return per_person, items.ranges(0, max(places, held), count[0])
