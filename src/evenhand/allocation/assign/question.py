"""From preferences and terms to the problem that is solved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from evenhand.allocation.assign.conditions import Conditions
from evenhand.allocation.assign.documents import Measure, Terms
from evenhand.allocation.assign.limits import item_limits, person_limits
from evenhand.allocation.assign.members import SIDE_NAMES
from evenhand.allocation.assign.periods import Slots, in_periods
from evenhand.allocation.assign.roster import Roster
from evenhand.allocation.assign.starts import with_starts
from evenhand.allocation.assign.wishes import add_friends, add_spreads
from evenhand.allocation.model.constraints import Constraint, Rule
from evenhand.allocation.model.problem import Priority, Problem, Ranges
from evenhand.base.amounts import too_large
from evenhand.base.arrays import Bools, Ints, frozen
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, listed
from evenhand.base.options import option
from evenhand.base.preferences import Preferences

#: Each unlisted pair that is allowed takes as much memory as a listed one.
_MOST_UNLISTED = 12_000_000
_LAST_RANK = 100_000


@dataclass(frozen=True, eq=False)
class Question:
    """A problem, with what it takes to put its answer in the user's terms.

    Attributes
    ----------
    terms
        As a result records them, with what the table's own columns add.
    slots
        What the problem's items stand for, if there are periods.
    unanswered
        The people who listed nothing.
    has_blanks
        Whether any pair has no entry, be it allowed or not.
    previous
        The person and the item of each previous pair whose two ends are both still there.
    source
        The table's file, or nothing for data from Python.
    """

    problem: Problem
    terms: Terms
    measure: Measure
    people: Roster
    items: Roster
    conditions: Conditions
    slots: Slots | None
    unanswered: Ints
    has_blanks: bool
    previous: tuple[Ints, Ints]
    source: str

    def amount(self, value: int | Fraction) -> Fraction:
        """A value or a total as its user wrote it: ranks and costs are positive again."""
        return Fraction(value if self.measure == "scores" else -value, self.problem.scale)

    def label(self, number: int) -> Message:
        """The words for one of a constraint's ``numbers``, such as "keep Cy and Di apart"."""
        return self.conditions.labels[number - 1]

    def spoken(self, item: str) -> str:
        """An item's name as a sentence has it: "Judo for Mon"."""
        if (slots := self.slots) is None or (slot := self.items.find(item)) is None:
            return item
        period = slots.periods[slots.period[slot]]
        return Message("{item} for {period}", item=slots.item[slot], period=period)

    def with_rules(self, numbers: Collection[int]) -> Problem:
        """The problem with no wishes, and with only the hard constraints of these numbers."""
        return self.with_only([own for own in self.conditions.hard if own.numbers[0] in numbers])

    def with_only(self, hard: Sequence[Constraint]) -> Problem:
        return _with_hard(replace(self.problem, wishes=(), spreads=()), hard)


def pose(preferences: Preferences, terms: Terms, given_rules: object = None) -> Question:
    """``given_rules`` are the rules as they came, which may know their places in a file."""
    terms, slots = terms.copy(), None
    people = Roster("people", preferences.people, terms["people"], preferences.attributes)
    if preferences.periods or "periods" in terms:
        preferences, items, slots = in_periods(preferences, terms.get("periods"), terms["items"])
        terms["periods"] = list(slots.periods)
    else:
        items = Roster("items", preferences.items, terms["items"], preferences.item_attributes)
    people.state(terms["per_person"], preferences.person_min, preferences.person_max)
    measure: Measure = "ranks" if preferences.ranks else "costs" if terms["minimise"] else "scores"
    shape = len(people.names), len(items.names)
    unanswered = np.flatnonzero(np.bincount(preferences.person, minlength=shape[0]) == 0)
    preferences = _with_conflicts(preferences, terms, people, items)
    blanks = shape[0] * shape[1] - len(preferences.person) - len(preferences.forbidden_person)
    person, item, value, is_listed = _pairs(
        preferences, shape, blanks * (terms["unlisted"] == "allowed")
    )
    previous = _located("previous", terms["previous"], people, items)
    conditions = Conditions(people, items)
    conditions.add_terms(terms, given_rules)
    per_person, per_item = _limits(preferences, terms, conditions, (people, items), slots, previous)
    _require_small(preferences, len(person), sum(shape) + len(conditions.hard) * max(shape))
    problem = Problem(
        *(tuple(people.names), tuple(items.names), frozen(person), frozen(item)),
        frozen(value if measure == "scores" else -value),
        preferences.scale,
        per_person,
        per_item,
        may_close=terms["may_close"],
        fair_to=terms["fair_to"],
        listed=is_listed,
        ranked=preferences.ranks,
    )
    problem = _with_wishes(_with_hard(problem, conditions.hard), terms, conditions)
    problem = with_starts(problem, terms, people, 1 if measure == "scores" else -1)
    problem = replace(problem, priorities=_priorities(problem, terms, measure, previous))
    return Question(
        *(problem, terms, measure, people, items, conditions, slots),
        *(unanswered, blanks > 0, previous, preferences.source),
    )


def _limits(
    table: Preferences,
    terms: Terms,
    conditions: Conditions,
    rosters: tuple[Roster, Roster],
    slots: Slots | None,
    previous: tuple[Ints, Ints],
) -> tuple[Ranges, Ranges]:
    """The people's limits over all periods, and the items'."""
    (people, items), spans = rosters, terms["per_item"]
    if slots is None:
        periods = [np.ones(len(items.names), bool)]
    else:
        periods = [slots.period == index for index in range(len(slots.periods))]
    if spans is None and (teams := terms.get("teams")):
        taking = len(people.names) - np.count_nonzero(people.upper == 0)
        spans = [int(taking // teams), int(-(-taking // teams))]
    items.state(spans, table.item_min, table.item_max)
    if slots is None:
        each = whole = person_limits(people, items, terms["may_close"], previous[0])
    else:
        each = people.ranges(1, 1, len(items.names))
        conditions.add_periods(slots, each, terms.get("repeats", False))
        whole = Ranges(frozen(each.lower * len(periods)), frozen(each.upper * len(periods)))
    return whole, item_limits(items, each, previous[1], periods)


def _with_hard(problem: Problem, hard: Sequence[Constraint]) -> Problem:
    rules = tuple(each for each in hard if isinstance(each, Rule))
    others = tuple(each for each in hard if not isinstance(each, Rule))
    return replace(problem, rules=rules, constraints=others)


def _with_wishes(problem: Problem, terms: Terms, conditions: Conditions) -> Problem:
    """Also records in ``terms`` who named whom, and which kind each spread is."""
    if friends := add_friends(conditions):
        terms["friends"] = friends
    if "spread" in terms:
        sizes = {*problem.per_item.lower.tolist(), *problem.per_item.upper.tolist()}
        size = sizes.pop() if len(sizes) == 1 and not problem.may_close else None
        terms["spread"], spreads = add_spreads(conditions, terms["spread"], size)
        problem = replace(problem, spreads=spreads)
    return replace(problem, wishes=tuple(conditions.wishes), wishes_first="wishes" not in terms)


def _priorities(
    problem: Problem, terms: Terms, measure: Measure, previous: tuple[Ints, Ints]
) -> tuple[Priority, ...]:
    pairs, is_listed = len(problem.person), problem.listed
    gains: dict[str, Bools | Ints] = {}
    if terms["previous"] is not None:
        gains["previous"] = np.isin(np.arange(pairs), problem.find(*previous))
    if measure != "scores" and is_listed is not None:
        gains["unlisted"] = is_listed.astype(np.int64) - 1
    if _fills(problem, terms):
        counts_all = is_listed is None or measure == "scores"
        gains["fill"] = np.ones(pairs, bool) if counts_all else np.asarray(is_listed)
    return tuple(Priority(name, frozen(own.astype(np.int64))) for name, own in gains.items())


def _fills(problem: Problem, terms: Terms) -> bool:
    """Unless it is told otherwise, a sum of ranks must not gain by leaving somebody out."""
    if not problem.has_optional_pairs:
        return False
    may_go_without = (problem.per_person.lower == 0) & (problem.per_person.upper > 0)
    return problem.ranked and bool(may_go_without.any()) if terms["fill"] is None else terms["fill"]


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
    allowed, is_listed = np.ones(shape, bool), np.zeros(shape, bool)
    allowed[preferences.forbidden_person, preferences.forbidden_item] = False
    is_listed[preferences.person, preferences.item] = True
    person, item = np.divmod(np.flatnonzero(allowed), shape[1])
    value, is_listed = np.zeros(len(person), np.int64), is_listed[allowed]
    value[is_listed] = preferences.values
    return person, item, value, frozen(is_listed)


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
        place = Message("The entry of {person:quoted} for {item:quoted}", person=person, item=item)
        raise too_large(place, amount)


def _located(
    keyword: str, lists: Mapping[str, Sequence[str]] | None, people: Roster, items: Roster
) -> tuple[Ints, Ints]:
    """The person and the item of each of these pairs whose two ends are both there."""
    named = [(name, item) for name, own in (lists or {}).items() for item in own]
    present = sorted(
        {
            (i, j)
            for name, item in named
            for i in people.find_all(name)
            for j in items.find_all(item)
        }
    )
    if named and not present:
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
        if unknown := sorted(name for name in names if not roster.find_all(name)):
            note(
                "{option.conflicts} names {side} that the table does not have, and those "
                "conflicts are not applied: {names}.",
                side=SIDE_NAMES[roster.side],
                names=listed(unknown),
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
