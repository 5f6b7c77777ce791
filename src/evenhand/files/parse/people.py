"""Who is who in a table with a row for each person: namesakes, and second answers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from evenhand.base.dates import latest, orders
from evenhand.base.messages import Message, listed, quoted
from evenhand.base.reading import choice_to
from evenhand.base.vocabulary import words_of
from evenhand.files.columns import row_at
from evenhand.files.draft import FIRST, LAST, Draft
from evenhand.files.parse.cells import Words
from evenhand.files.words import NO, NO_CHOICE, folded, parts_of

#: The letters of a time that ``orders`` understands. With any others, the file's order decides.
_UNDERSTOOD = re.compile(
    r"(?i)[ap]\.?m\b|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|(?-i:\b[A-Z]{1,2}[SD]T\b)|"
    r"gmt|utc|(?<=\d)[tz]|午[前後]|[上下]午|오[전후]|[年月日時分秒]|[\W\d]"
)


def identify(
    draft: Draft, names: list[str], rows: Sequence[int], remarks: list[str]
) -> dict[int, str]:
    """Each person's row, in order, and a name that is theirs alone."""
    ids = [column.texts() for column in draft.table.having("id")]
    found = {row: names[row] or next(filter(None, (own[row] for own in ids)), "") for row in rows}
    if nameless := [row_at(draft.table, row) for row, name in found.items() if not name]:
        draft.ask_role("{lines} lacks a name", nameless, "ignore")
    if ids and draft.table.having("date"):
        _use_latest_spelling(found, ids[0])
    if len(set(map(folded, found.values()))) == len(found):
        return found
    by_name: dict[str, list[int]] = defaultdict(list)
    for row, name in found.items():
        # Without a date to show a second answer, "ANN" and "Ann" stay two people.
        by_name[folded(name) if draft.table.having("date") or draft.twice else name].append(row)
    times, namesakes, repeated = time_orders(draft), [], []
    for own in (own for own in by_name.values() if len(own) > 1):
        persons = _persons(draft, own, ids)
        namesakes += [found[own[-1]]] * (len(persons) > 1)
        for mark, answers in persons.items():
            if len(answers) > 1 and not (draft.twice or draft.table.having("date")):
                first, second = (draft.table.lines[row] for row in answers[:2])
                draft.ask(
                    "row {second} repeats the name {name:quoted} from row {first}",
                    *(LAST, choice_to("take them as two people", twice="apart"), FIRST),
                    name=found[answers[0]],
                    first=first,
                    second=second,
                )
            kept = answers[0] if draft.twice == "first" else latest(answers, times)
            found[kept] += f" ({mark})" * (len(persons) > 1)
            repeated += [found[kept]] * (len(answers) > 1)
            for row in set(answers) - {kept}:
                del found[row]
    remarks += repeat_remarks(draft, namesakes, repeated)
    return found


def time_orders(draft: Draft) -> list[list[tuple[int, ...]]]:
    """The orders in time that the rows may have, or none if their times are not certain."""
    times = [text for column in draft.table.having("date")[:1] for text in column.texts()]
    certain = times and not any(_UNDERSTOOD.sub("", time) for time in set(times))
    return orders(times) if certain else []


def repeat_remarks(draft: Draft, namesakes: Sequence[str], repeated: Sequence[str]) -> list[str]:
    twins, again = (listed(map(quoted, dict.fromkeys(x)), most=5) for x in (namesakes, repeated))
    remarks: list[str] = [Message("told apart the people called {names}", names=twins)] * bool(
        namesakes
    )
    if draft.twice == "first":
        return remarks + [Message("took the first answer from {names}", names=again)] * bool(
            repeated
        )
    return remarks + [Message("took the latest answer from {names}", names=again)] * bool(repeated)


def _use_latest_spelling(names: dict[int, str], ids: Sequence[str]) -> None:
    """One address is one person if the names overlap. Siblings may share a parent's address."""
    by_id: dict[str, list[str]] = defaultdict(list)
    for row in reversed(names):
        if ids[row] and (own := set(words_of(names[row]))):
            for later in by_id[folded(ids[row])][:20]:
                if own <= set(words_of(later)) or own >= set(words_of(later)):
                    names[row] = later
            by_id[folded(ids[row])].append(names[row])


def _persons(draft: Draft, rows: list[int], ids: Sequence[Sequence[str]]) -> dict[str, list[int]]:
    """The rows of one name, grouped by the first address or number that they all have."""
    for marks in sorted(ids, key=lambda marks: "@" not in marks[rows[0]]):
        groups: dict[str, list[int]] = defaultdict(list)
        for row in rows:
            groups[folded(marks[row])].append(row)
        if "" not in groups:
            return {marks[own[0]]: own for own in groups.values()}
    return (
        {str(k): [row] for k, row in enumerate(rows, 1)} if draft.twice == "apart" else {"": rows}
    )


def with_friends_named(
    draft: Draft, attributes: dict[str, Sequence[str]], names: Sequence[str]
) -> dict[str, Sequence[str]]:
    """Friends as the table names them, given a first name or an address that fits one person."""
    if "with" not in attributes:
        return attributes
    fitting: dict[str, set[str]] = defaultdict(set)
    addresses = [own for own in attributes.values() if "@" in "".join(own[:20])]
    for name, *marks in zip(names, *addresses, strict=True):
        for text in map(folded, (name, *marks)):
            for key in (text, text.partition("@")[0], *text.split()):
                fitting[key].add(name)
    known = {key: min(own) for key, own in fitting.items() if len(own) == 1}
    known |= {folded(name): name for name in names}
    meaning, unknown, found = Words(draft.words), dict[str, list[str]](), []
    for text in attributes["with"]:
        parts = [
            x for own in text.split(";") for x in ([own] if folded(own) in known else parts_of(own))
        ]
        keys = {part: folded(str(meaning(part))) for part in parts}
        for part, key in keys.items():
            if key not in known and key not in NO_CHOICE | NO:
                close = [known[x] for x in get_close_matches(key, known, 1, 0.8)]
                unknown[part] = close * (key not in fitting)
        found.append(";".join(known[key] for key in keys.values() if key in known))
    if unknown:
        same = [f"{part}={close[0]}" for part, close in unknown.items() if close]
        strangers = [part for part, close in unknown.items() if not close]
        nearest = [choice_to("take the nearest names", same=same, blank=strangers)] * bool(same)
        blank = choice_to("take it as no answer", blank=list(unknown))
        draft.ask(
            "no one person is called {names:or}", *nearest, blank, names=[*map(quoted, unknown)]
        )
    return attributes | {"with": found}
