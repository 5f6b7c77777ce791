"""How the items order the people: from the recorded priorities to a level for each pair."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from evenhand.allocation.assign.roster import Roster
from evenhand.allocation.priorities.terms import REFUSED, Priorities, column_numbers
from evenhand.base.arrays import Ints
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import option
from evenhand.base.text import normalised, suggestion

#: For each item or supervisor, or for None that stands for all, some people and their numbers.
_Lists: TypeAlias = Mapping[str | None, tuple[Sequence[str], Sequence[str | int]]]
#: So many orders are searched for a mistyped name.
_MOST_SEARCHED = 200
_DIGITS = re.compile(r"\d+")


@dataclass(frozen=True, eq=False)
class Ranking:
    """Each pair's priority.

    Attributes
    ----------
    level
        The higher wins. It is 0 where the item does not rank the person, and -1 where the item
        refuses them.
    numbers
        The priority that each level from 1 stands for, as its user wrote it.
    in_order
        Whether those are places in an order, which were not written as numbers.
    """

    level: Ints
    numbers: Sequence[str]
    in_order: bool = False


def rank(
    people: Roster, items: Roster, person: Ints, item: Ints, terms: Mapping[str, Any]
) -> Ranking:
    """The ranking of these pairs, which are sorted by person, under the recorded terms."""
    if terms["priorities"] is None:
        return Ranking(np.zeros_like(person), ())
    lists, in_order = _lists(terms["priorities"], people)
    numbers = sorted(
        set(chain.from_iterable(own for _, own in lists.values())) - {REFUSED},
        key=lambda text: Fraction(text) if "/" in str(text) else Decimal(text),
        reverse=in_order or terms["priority_ranks"],
    )
    levels = {number: level for level, number in enumerate(numbers, 1)} | {REFUSED: -1}
    sizes = [len(names) for names, _ in lists.values()]
    level = np.fromiter((levels[n] for _, own in lists.values() for n in own), np.int64, sum(sizes))
    who = _positions(people, lists)
    ranker = np.repeat(np.arange(len(lists)), sizes)
    # One ranker more, who ranks nobody, keeps every search within the arrays.
    keys = np.append((who * (len(lists) + 1) + ranker)[who >= 0], 2**62)
    order = np.argsort(keys)
    keys, level = keys[order], np.append(level[who >= 0], 0)[order]
    for twice in keys[1:][np.diff(keys) == 0][:1].tolist():
        raise bad_input(
            "{option.priorities} has {name:quoted} twice in one order; keep one.",
            name=people.names[twice // (len(lists) + 1)],
            field="priorities",
        )
    wanted = person * (len(lists) + 1) + _rankers(items, list(lists))[item]
    found = np.searchsorted(keys, wanted)
    unranked = -1 if terms["unranked"] == "forbidden" else 0
    level = np.where(keys[found] == wanted, level[found], unranked)
    return Ranking(level, list(map(str, numbers)), in_order)


def _lists(priorities: Priorities, people: Roster) -> tuple[_Lists, bool]:
    """The lists, and whether their numbers are places in an order."""
    given: Any = priorities
    if isinstance(given, str):
        cells = people.attribute(given, option("priorities"))
        given = column_numbers(dict(zip(people.names, cells, strict=True)))
    if isinstance(given, list):
        return {None: _places(given)}, True
    first = next(iter(given.values()), "")
    if isinstance(first, list):
        return {ranker: _places(order) for ranker, order in given.items()}, True
    if isinstance(first, str):
        return {None: (list(given), list(given.values()))}, False
    columns = set(chain.from_iterable(given.values()))
    if _share_known(columns, people) > _share_known(given, people):
        return {ranker: (list(row), list(row.values())) for ranker, row in given.items()}, False
    lists: dict[str | None, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name, row in given.items():
        for ranker, number in row.items():
            names, numbers = lists[ranker]
            names.append(name)
            numbers.append(number)
    return lists, False


def _share_known(names: Iterable[str], people: Roster) -> float:
    known = [people.find(name) is not None for name in names]
    return sum(known) / max(len(known), 1)


def _places(order: Sequence[Any]) -> tuple[Sequence[str], Sequence[int]]:
    if set(map(type, order)) <= {str}:
        return order, range(1, len(order) + 1)
    ties = [[tie] if isinstance(tie, str) else tie for tie in order]
    return [*chain(*ties)], [place for place, tie in enumerate(ties, 1) for _ in tie]


def _positions(people: Roster, lists: _Lists) -> Ints:
    """Of every name in the lists, or -1 for someone who is not among the people."""
    found = _Positions(people)
    names = chain.from_iterable(names for names, _ in lists.values())
    positions = np.fromiter(map(found.__getitem__, names), np.int64)
    if unknown := sorted(name for name, position in found.items() if position < 0):
        _require_some(unknown, len(found), people.names[0])
        strange = set(unknown)
        for own, _ in list(lists.values())[:_MOST_SEARCHED]:
            if strangers := sorted(strange.intersection(own)):
                absent = set(range(len(people.names))) - {found[name] for name in own}
                _refuse_misspelt(strangers, [people.names[k] for k in absent])
        note(
            "{option.priorities} also ranks {names}, whom the table does not have.",
            names=listed(unknown),
        )
    return positions


class _Positions(dict[str, int]):
    """Looks each name up once, however many orders have it."""

    def __init__(self, people: Roster) -> None:
        self._find = people.find

    def __missing__(self, name: str) -> int:
        position = self._find(name)
        return self.setdefault(name, -1 if position is None else position)


def _rankers(items: Roster, rankers: Sequence[str | None]) -> Ints:
    """For each item, the number of the one who ranks for it, or their count if nobody does."""
    of_item, unknown = np.full(len(items.names), len(rankers)), []
    for number, name in enumerate(rankers):
        own = np.arange(len(of_item)) if name is None else items.named(name)
        if not len(own):
            unknown.append(str(name))
        for twice in own[of_item[own] < len(rankers)][:1].tolist():
            raise bad_input(
                "{option.priorities} has two orders for {item:quoted}, from {first:quoted} and "
                "{second:quoted}; keep one.",
                item=items.names[twice],
                first=rankers[of_item[twice]],
                second=name,
                field="priorities",
            )
        of_item[own] = number
    if unknown:
        known = items.labels()
        _refuse_misspelt(unknown, [name for name in known if name not in set(rankers)])
        if len(unknown) == len(rankers) or (of_item == len(rankers)).any():
            raise bad_input(
                "{option.priorities} has an order from {name:quoted}{guess}, which is neither an "
                "item nor a supervisor or group in {option.items}; correct it, or say there whose "
                "each item is.",
                name=unknown[0],
                guess=suggestion(unknown[0], known),
                field="priorities",
            )
        note(
            "{option.priorities} also has orders from {names}, which no item uses.",
            names=listed(unknown),
        )
    return of_item


def _require_some(unknown: Sequence[str], named: int, example: str) -> None:
    if len(unknown) == named:
        raise bad_input(
            "{option.priorities} has {names}, and none of the people, such as {example:quoted}; "
            "use the table's names.",
            names=listed(map(quoted, unknown), most=2),
            example=example,
            field="priorities",
        )


def _refuse_misspelt(unknown: Sequence[str], absent: Sequence[str]) -> None:
    """A mistyped name would send someone to the back. Other digits make another name."""
    for name in unknown[:20]:
        digits = _DIGITS.findall(name)
        alike = {normalised(each): each for each in absent if _DIGITS.findall(each) == digits}
        for close in get_close_matches(normalised(name), alike, n=1, cutoff=0.8):
            raise bad_input(
                "{option.priorities} has {name:quoted}, which is unknown, and leaves out "
                "{known:quoted}; spell them alike, or remove {name:quoted}.",
                name=name,
                known=alike[close],
                field="priorities",
            )
