"""From the data that a caller gives to preferences: a table, lists of choices, or a roster."""

from collections.abc import Collection, Mapping

import numpy as np

from evenhand.allocation.assign.rows import read_members
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.base.options import option
from evenhand.base.preferences import Preferences, as_preferences
from evenhand.base.ranks import SURE_RANKS, rank_evidence
from evenhand.base.scores import Scores


def preferences_of(
    data: object, scores: Scores, ranks: bool | None, minimise: bool, teams: int | None = None
) -> Preferences:
    """A file's ranks may have been turned into points already, and are then ranks no longer."""
    if teams and not isinstance(data, Preferences):
        return _of_roster(data, teams)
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


def _of_roster(data: object, teams: int) -> Preferences:
    """Everyone values every team at 0."""
    members = read_members(data, "teams") or []
    people, seen = [member["name"] for member in members], set[str]()
    for name in people:
        if name in seen:
            raise bad_input(
                "The list has {name:quoted} twice; remove one, or tell the two apart.", name=name
            )
        seen.add(name)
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
    cells = [cell for row in lists for cell in row]
    named = all(isinstance(cell, str) for cell in cells) and not any(map(str.isdigit, cells))
    return len(lists) == len(rows) and bool(cells) and named
