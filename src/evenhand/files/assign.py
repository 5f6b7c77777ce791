"""The files of ``assign`` beside its table: people, items, rules, conflicts and a past result."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from evenhand.allocation.assign.rows import PlacedRow
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect
from evenhand.base.preferences import Preferences
from evenhand.base.reading import Account, accounts, choice_to
from evenhand.base.scores import Scores
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column, described, joined
from evenhand.files.draft import Draft
from evenhand.files.formats.workbook import is_workbook
from evenhand.files.infer import lists
from evenhand.files.json_text import is_json, read_json
from evenhand.files.options import COMPANIONS, ReadOptions
from evenhand.files.parse import bound, cells
from evenhand.files.parse.people import with_friends_named
from evenhand.files.preferences import read_preferences
from evenhand.files.purpose import Purpose
from evenhand.files.sheet import Sheet, load_sheet
from evenhand.files.source import Source
from evenhand.files.table import aimed_question, as_stored, asking_about, proposal
from evenhand.files.words import folded

_RULE_KEYS = {"person": "people", "item": "items", "total": "sum"}
_AMOUNTS = ("start", "entitlement")


def read_files(
    source: Source,
    sides: Mapping[str, Source],
    options: ReadOptions,
    *,
    scores: Scores = None,
    minimise: bool = False,
    long: bool | None = None,
    known: Collection[str] = (),
) -> tuple[Preferences, dict[str, Any]]:
    """The table, and what ``assign_items`` takes for each side file."""
    table = read_preferences(
        source, options, scores=scores, minimise=minimise, long=long, known=known
    )
    return table, read_companions(sides, options, table, known)


def read_companions(
    sides: Mapping[str, Source], options: ReadOptions, table: object, known: Collection[str] = ()
) -> dict[str, Any]:
    """The side files by keyword, in the table's own names. ``known`` headings are attributes."""
    found: dict[str, Any] = {}
    people, items = _Directory.of(table, "people"), _Directory.of(table, "items")
    for keyword in sorted(sides, key=COMPANIONS.index):
        source, own = sides[keyword], as_stored(options.aimed_at(keyword))
        with asking_about(keyword):
            if is_json(source.name, source.data):
                found[keyword] = read_json(source)
            elif keyword == "previous":
                found[keyword] = _previous(source, own)
            elif not (sheet := load_sheet(source, own)).records:
                note_no_effect(keyword, "{name} is empty", name=source.name)
            elif keyword == "rules":
                found[keyword] = _rules(sheet, own)
                texts = (str(cell) for row in found[keyword] for cell in row.values())
                known = {*known, *(x.partition("=")[0] for t in texts for x in words.parts_of(t))}
            elif keyword == "conflicts":
                found[keyword], forced = _conflicts(sheet, own, people, items)
                found |= {"rules": [*found.get("rules", ()), *forced]} if forced else {}
            else:
                side = people if keyword == "people" else items
                found[keyword] = _members(sheet, own, side, known)
    return found


def read_list(keyword: str, source: Source, options: ReadOptions) -> object:
    """One side file, with no table to match it to."""
    if keyword not in COMPANIONS:
        return read_json(source)
    return read_companions({keyword: source}, options, None).get(keyword)


def read_roster(source: Source, options: ReadOptions, known: Collection[str] = ()) -> object:
    """A main file that lists people, with no preferences."""
    if is_json(source.name, source.data):
        return read_json(source)
    options = as_stored(options)
    return _members(load_sheet(source, options), options, _Directory(), known)


class _Directory(dict[str, list[str]]):
    """The table's names for one side, by each name, address or number that stands for them."""

    @classmethod
    def of(cls, table: object, side: str) -> "_Directory":
        found = cls()
        if isinstance(table, Preferences):
            names = table.people if side == "people" else table.items
            details = table.attributes if side == "people" else table.item_attributes
            keys = [own for heading, own in details.items() if _identifies(heading, own)]
            for name, *marks in zip(names, *keys, strict=True):
                bare = name.rpartition(" (")[0] if side == "people" and name.endswith(")") else name
                for key in {*map(folded, (name, bare, *marks))} - {""}:
                    if name not in found.setdefault(key, []):
                        found[key].append(name)
        return found

    def match(self, draft: Draft, names: Sequence[str], ids: Sequence[Column]) -> list[list[str]]:
        """Whom each row means: by address, by a number that agrees with the names, or by name."""
        said = [self.get(folded(name), []) for name in names]
        for column in sorted(ids, key=lambda column: column.is_address):
            marks = (self.get(folded(text), []) for text in column.texts())
            both = list(zip(marks, said, strict=True))
            agreed = [marked[0] in own for marked, own in both if marked and own]
            if column.is_address or 2 * sum(agreed) > len(agreed):
                said = [marked if len(marked) == 1 else own for marked, own in both]
        return [_meant(draft, name, own) for name, own in zip(names, said, strict=True)]


def _identifies(heading: str, texts: Sequence[str]) -> bool:
    return "@" in "".join(texts[:20]) or words.SERIAL.hints(heading) or words.TITLE.names(heading)


def _meant(draft: Draft, name: str, fitting: Sequence[str]) -> list[str]:
    if name in draft.words:
        return list(filter(None, draft.words[name].split(";")))
    if len(fitting) > 1 and name not in fitting:
        every = choice_to("take it as each of them", same=f"{name}={';'.join(fitting)}")
        one = (
            choice_to(Message("take {name:quoted}", name=x), same=f"{name}={x}") for x in fitting
        )
        draft.ask("{name:quoted} fits several people in the table", every, *one, name=name)
    return [fitting[0] if len(fitting) == 1 else name]


def _read(
    sheet: Sheet,
    options: ReadOptions,
    job: Purpose,
    names: Collection[str],
    describe: Callable[[Draft], None],
) -> tuple[Draft, list[int]]:
    """A list's columns with their roles, and the rows that count. A header holds no known name."""
    rows = [[as_name(cell) for cell in record.cells if cell != ""] for record in sheet.head[:20]]
    wide = next((k for k, row in enumerate(rows) if len(row) > 1), 0)
    if options.header is None and sheet.header is None and rows:
        top, headed = rows[wide], any(map(lists.is_heading, rows[wide]))
        if any(folded(cell) in names and not lists.is_heading(cell) for cell in top):
            sheet.header = False
        elif headed or (len(top) < 3 and all(map(words.is_text, rows[-1]))):
            sheet.header = headed
    draft = proposal(sheet, options, job, describe=describe)
    reading, doubts = draft.reading(), [aimed_question(x, options.file) for x in draft.doubts]
    draft = bound(draft.table, reading, job)
    cells.require_roles(draft)
    special = cells.special_rows(draft, joined(draft.naming[:1]) if draft.naming else [])
    said = [row for row in special.values() if row.role == "sum"]
    remarks = [Message("left out {lines}", lines=described(said))] if said else []
    account = Account(sheet.source.name, remarks=remarks, reading=reading.to_dict(), doubts=doubts)
    account.announce(options.file)
    return draft, [row for row in range(draft.table.size) if row not in special]


def _placed(draft: Draft, row: int, fields: Mapping[str, object]) -> PlacedRow:
    placed = PlacedRow(fields)
    placed.place = Message("{source}: row {k}", source=draft.table.source, k=draft.table.lines[row])
    return placed


def _texts(column: Column) -> list[str]:
    is_amount = column.role in ("min", "max", *_AMOUNTS)
    return cells.with_points(column.texts()) if is_amount else column.texts()


def _members(
    sheet: Sheet, options: ReadOptions, table: _Directory, known: Collection[str]
) -> list[PlacedRow]:
    describe = partial(lists.describe_members, known=table)
    draft, rows = _read(sheet, options, Purpose("assign", attributes=known), table, describe)
    having = draft.table.having
    draft.require(draft.naming)
    details = cells.attributes_of((column, column.texts()) for column in having(*cells.DETAILS))
    fields: dict[str, Sequence[str]] = {
        heading.casefold() if heading.casefold() in _AMOUNTS else heading: texts
        for heading, texts in details.items()
        if heading not in ("name", "min", "max", "group")
    }
    for column in having("exactly") + having("min", "max", "group", "period", *_AMOUNTS):
        keys = ("min", "max") if column.role == "exactly" else [column.role]
        fields |= dict.fromkeys(keys, _texts(column))
    names = table.match(draft, joined(draft.naming), having("id"))
    if options.file == "table":
        fields = with_friends_named(draft, fields, joined(draft.naming))
    return [
        _placed(draft, row, {"name": name} | {key: texts[row] for key, texts in fields.items()})
        for row in rows
        for name in names[row]
    ]


def _rules(sheet: Sheet, options: ReadOptions) -> list[PlacedRow]:
    sheet.header = True
    draft, rows = _read(sheet, options, Purpose("assign"), (), lists.describe_rules)
    if not rows:
        note_no_effect("rules", "{name} holds no rule", name=sheet.source.name)
    used = draft.table.having("person", "item", "each", "min", "max", "total", "soft")
    fields = {_RULE_KEYS.get(column.role, column.role): _texts(column) for column in used}
    return [_placed(draft, row, {key: texts[row] for key, texts in fields.items()}) for row in rows]


def _conflicts(
    sheet: Sheet, options: ReadOptions, people: _Directory, items: _Directory
) -> tuple[list[tuple[str, str]], list[PlacedRow]]:
    """The forbidden pairs, and a rule for each pair that OpenReview's constraints force."""
    top = [as_name(cell) for cell in sheet.head[0].cells]
    if len(top) > 2 and not options.columns and _is_grid(top, people, items):
        return _marked_cells(sheet.source, options), []
    describe = partial(lists.describe_pairs, people=people, items=items)
    draft, rows = _read(sheet, options, Purpose("assign"), {*people, *items}, describe)
    having, meaning = draft.table.having, cells.Words(draft.words)
    draft.require(having("person"), having("item"))
    who, what = people.match(draft, joined(having("person")), having("id")), joined(having("item"))
    marks = [[str(meaning(x)).casefold() for x in c.texts()] for c in having("conflict")]
    signs = [column.texts() for column in having("constraint")]
    forbidden, forced = [], []
    for row in rows:
        named = [part.strip() for part in what[row].split(";") if part.strip()]
        pairs = [(x, y) for own in items.match(draft, named, ()) for y in own for x in who[row]]
        is_cleared = any(own[row] in words.NO_CONFLICT for own in marks)
        if any(own[row] == "1" for own in signs):
            rules = ({"people": [x], "items": [y], "min": 1} for x, y in pairs)
            forced += [_placed(draft, row, rule) for rule in rules]
        elif not is_cleared and all(own[row] == "-1" for own in signs):
            forbidden += pairs
    return forbidden, forced


def _is_grid(top: Sequence[str], people: _Directory, items: _Directory) -> bool:
    """Whether the first row names several items, or several people, as a wide table's does."""
    named = [sum(folded(cell) in side for cell in top[1:]) for side in (people, items)]
    plain = not any(map(lists.is_heading, top[1:])) and all(map(words.is_text, top[1:]))
    is_pair = top[-1] in ("-1", "0", "1") and min(named)
    return (2 * max(named) >= len(top) and not is_pair) or (plain and not people)


def _marked_cells(source: Source, options: ReadOptions) -> list[tuple[str, str]]:
    """Beside marks that forbid, a number is a bid. Alone, any number but 0 is the mark."""
    with listening(NoteCollector()), accounts(asks_doubts=False):
        found = read_preferences(source, replace(options, ranks=False, stored={}), scores="x=x")
    marked = (found.values != 0) & (not len(found.forbidden_person))
    if len(set(found.values[marked].tolist())) > 1:
        raise bad_input(
            "{name} holds different numbers, so it is unclear which are conflicts; keep only "
            "those, and put pairs to fix in {option.rules}.",
            name=source.name,
            field="conflicts",
        )
    people = [*found.person[marked], *found.forbidden_person]
    items = [*found.item[marked], *found.forbidden_item]
    return [(found.people[i], found.items[j]) for i, j in zip(people, items, strict=True)]


def _previous(source: Source, options: ReadOptions) -> dict[str, list[str]]:
    """The pairs that ``assign`` wrote to a CSV file or a workbook, perhaps edited since."""
    if is_workbook(source.data):
        options = replace(options, sheet=options.sheet or "Pairs")
    rows = [[*map(as_name, record.cells), "", ""] for record in load_sheet(source, options).records]
    if not rows or rows[0][:2] != ["person", "item"]:
        raise bad_input(
            "{name} is not an earlier assignment; give a JSON result, or a table whose first "
            'columns are "person" and "item".',
            name=source.name,
            field="previous",
        )
    bundles: dict[str, list[str]] = defaultdict(list)
    for person, item, period, *_ in rows[1:]:
        bundles[person] += [f"{item} ({period})" if rows[0][2] == "period" else item] * bool(item)
    return dict(bundles)
