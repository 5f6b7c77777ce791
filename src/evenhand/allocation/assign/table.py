"""From the data that a caller gives to preferences: a table, lists of choices, or a roster."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

import numpy as np

from evenhand.allocation.assign.rows import read_members
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.base.options import option
from evenhand.base.preferences import SURE_RANKS, Preferences, as_preferences, rank_evidence
from evenhand.base.scores import Scores


def preferences_of(
    data: object, scores: Scores, ranks: bool | None, minimise: bool, teams: int | None = None
) -> Preferences:
    """A file's ranks may have been turned into points already, and are then ranks no longer."""
    if teams and not isinstance(data, Preferences):
        return _of_roster(data, teams)
    if ranks and scores is None and isinstance(data, Mapping) and _are_choices(data.values()):
        data = _of_choices(data)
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


def _of_choices(choices: Mapping[object, Sequence[str]]) -> Preferences:
    """An item that someone lists twice has its first place."""
    cells = list(chain.from_iterable(choices.values()))
    items = {name: k for k, name in enumerate(dict.fromkeys(cells))}
    sizes = np.fromiter(map(len, choices.values()), np.int64)
    person = np.repeat(np.arange(len(sizes)), sizes)
    item = np.fromiter(map(items.__getitem__, cells), np.int64)
    first = np.unique(person * len(items) + item, return_index=True)[1]
    rank = first - (sizes.cumsum() - sizes)[person[first]] + 1
    names = _distinct(map(str, choices)), tuple(items)
    return Preferences(*names, person[first], item[first], rank, 1, first[:0], first[:0], True)


def _distinct(names: Iterable[str]) -> list[str]:
    counts = Counter(names)
    for name in (name for name, count in counts.items() if count > 1):
        raise bad_input(
            "The list has {name:quoted} twice; remove one, or tell the two apart.", name=name
        )
    return list(counts)


def _of_roster(data: object, teams: int) -> Preferences:
    """Everyone values every team at 0."""
    members = read_members(data, "teams") or []
    people = _distinct(member["name"] for member in members)
    if teams > len(people):
        raise bad_input(
            "{option.teams} is {teams}, and the list has only {people}; ask for fewer teams.",
            teams=teams,
            people=len(people),
            field="teams",
        )
    rows = [
        ({"group": ";".join(own["group"])} if own["group"] else {}) | own.get("attributes", {})
        for own in members
    ]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    person, item = np.divmod(np.arange(len(people) * teams), teams)
    return Preferences(
        people,
        [f"Team {number + 1}" for number in range(teams)],
        person,
        item,
        values=np.zeros_like(person),
        scale=1,
        forbidden_person=person[:0],
        forbidden_item=item[:0],
        attributes={heading: [row.get(heading, "") for row in rows] for heading in headings},
    )


def _look_like_ranks(said: Preferences) -> bool:
    items = len(said.items)
    if said.ranks or said.scale != 1 or np.abs(said.values).max(initial=0) > items:
        return False
    return rank_evidence(said.person, said.values.astype(np.float64), items) >= SURE_RANKS / 2


def _are_choices(rows: Collection[object]) -> bool:
    """Whether the rows are lists of items' names, from the best down, and not of ranks."""
    lists = [row for row in rows if isinstance(row, list | tuple)]
    cells = list(chain.from_iterable(lists))
    are_texts = all(issubclass(kind, str) for kind in set(map(type, cells)))
    named = are_texts and not any(map(str.isdigit, set(cells)))
    return len(lists) == len(rows) and bool(cells) and named
