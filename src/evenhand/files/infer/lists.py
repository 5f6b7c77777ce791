"""What the columns of a side file hold: a list of people, of items, of rules or of pairs."""

from collections.abc import Collection, Sequence

from evenhand.base.messages import Message, bad_input
from evenhand.base.vocabulary import ITEM, NAME, PERSON, Vocabulary
from evenhand.files import exports, words
from evenhand.files.columns import Column, described
from evenhand.files.draft import Draft
from evenhand.files.infer import others
from evenhand.files.infer.names import side_of, split_name
from evenhand.files.words import folded

_GROUP = Vocabulary("group groups tag tags gruppe* groupe* grupo* gruppo groep グループ")
#: The first role whose words a heading has is the one that it names.
_MEMBER_ROLES = (
    *(("min", words.LEAST), ("max", words.MOST), ("max", words.PLACES), ("exactly", words.NEEDED)),
    *(("group", _GROUP), ("period", Vocabulary("period 時限"))),
)
_RULE_ROLES = (
    *(("each", Vocabulary("each per")), *_MEMBER_ROLES[:2], ("person", PERSON), ("item", ITEM)),
    *(("total", Vocabulary("sum")), ("soft", Vocabulary("soft")), ("attribute", words.COMMENT)),
)


def is_heading(text: str) -> bool:
    """``Pupil name`` is a heading, and ``Paper 7`` and ``Chess club`` are names."""
    known = (NAME, PERSON, ITEM, words.EMAIL_HEADING, words.LAST_NAME, words.CONFLICT, words.SERIAL)
    return any(v.names(text) for v in (*known, *(known for _, known in _MEMBER_ROLES)))


def describe_members(draft: Draft, known: Collection[str], is_roster: bool = False) -> None:
    """``known`` has the names, addresses and numbers that the main table gives, folded."""
    table, draft.shape = draft.table, "list"
    exports.describe(draft)
    _by_heading(draft, _MEMBER_ROLES)
    for column in table.having("item"):
        column.role = "person"
    if not table.having("person"):
        for column in _names(draft, draft.open, known):
            column.role = "person"
    draft.obey_rows()
    draft.rows |= {
        name: "sum"
        for name in draft.naming[0].words
        if words.SUM.names(name) and table.size > 1 and folded(name) not in known
    }
    for column in draft.open:
        is_id = column.is_address or (
            words.SERIAL.names(column.name) and column.distinct == table.size
        )
        are_counts = column.count and all(str(x).isdigit() for x in column.exact.cells if x != "")
        unexplained = not others.is_special(column.name) and column.name.casefold() not in (
            "start",
            "credits",
        )
        if is_id:
            column.role = "id"
        elif are_counts and unexplained and not is_roster and not table.having("max", "exactly"):
            if table.header or len(table.columns) > 2:
                doubt = Message("{lines} may be a limit", lines=described([column]))
                draft.ask_role(doubt, [column], "max", "exactly", "min", "attribute")
            column.role = "max"  # As in OpenReview's quotas.
    of_people = is_roster or draft.options.file == "people"
    others.describe_texts(draft, draft.open if of_people else [], ())
    for column in draft.open:
        column.role = "attribute"


def describe_rules(draft: Draft) -> None:
    draft.shape = "list"
    _by_heading(draft, _RULE_ROLES)
    if draft.open:
        doubt = Message(
            "{lines} has none of the headings people, items, each, min, max, sum and soft",
            lines=described(draft.open[:1]),
        )
        roles = ("min", "max") if draft.open[0].numeric else ("person", "item", "each")
        draft.ask_role(
            doubt, draft.open[:1], "ignore", *(x for x in roles if not draft.table.having(x))
        )


def describe_pairs(draft: Draft, people: Collection[str], items: Collection[str]) -> None:
    """A person and an item in each row, and perhaps a mark or a number for the pair."""
    table, draft.shape = draft.table, "list"
    exports.describe(draft)
    for role, known in (("person", people), ("item", items)):
        if not table.having(role):
            free = [c for c in draft.open if side_of(c.name) in (role, None) or _overlap(c, known)]
            headed = [column for column in free if side_of(column.name) == role]
            for column in _names(draft, headed or free, known):
                column.role = role
    if not (table.having("person") and table.having("item")):
        raise bad_input(
            "{source} does not show which columns name the people and the items; say so with "
            "{option.columns}.",
            source=table.source,
        )
    for column in table.having("value") + draft.open:
        marks = {str(cell).casefold() for cell in column.exact.cells}
        if column.is_address:
            column.role = "id"
        elif marks <= {"-1", "0", "1", ""} and (draft.system == "OpenReview" or "-1" in marks):
            column.role = "constraint"
        elif marks <= {"1", ""} and not table.header:
            doubt = Message(
                "1 in {lines} may forbid a pair, or force it", lines=described([column])
            )
            draft.ask_role(doubt, [column], "conflict", "constraint")
        elif marks <= words.YES | words.NO_CONFLICT | words.TICKS | {"1", "x", "conflict"}:
            column.role = "conflict"
        elif any(map(words.forbids, marks)) or "x" in marks:
            column.role = "conflict"  # Beside marks that forbid, anything else is a bid.
            draft.words |= {
                str(x): ""
                for x in column.exact.cells
                if not words.forbids(str(x).casefold()) and x != "x"
            }
        elif column.numeric and column.distinct > 1 and (column.role == "value" or not column.name):
            doubt = Message(
                "{lines} holds different numbers, so not every row may be a conflict",
                lines=described([column]),
            )
            draft.ask_role(doubt, [column], "conflict", "ignore")
        else:
            column.role = "attribute"


def _by_heading(draft: Draft, roles: Sequence[tuple[str, Vocabulary]]) -> None:
    told = {column.role for column in draft.table.columns if column.settled}
    for column in draft.open:
        role = next((role for role, known in roles if known.names(column.name)), "values")
        column.role = "values" if role in told else role
        if role not in ("values", "attribute") and len(own := draft.table.having(role)) > 1:
            doubt = Message("{lines} give the same limit", lines=described(own))
            answers = [draft.as_role(role, [c], Message("take {x:quoted}", x=c.name)) for c in own]
            draft.ask("columns", doubt, answers)


def _names(draft: Draft, free: Sequence[Column], known: Collection[str]) -> list[Column]:
    """A first and a last name; or the column with most of the table's names; or a heading's."""
    worded = [c for c in free if not words.SERIAL.hints(c.name) and not c.is_address]
    headed = [c for c in worded if NAME.names(c.name)] + [c for c in worded if NAME.hints(c.name)]
    likely = [*headed, *(c for c in worded if c.is_text and c.distinct == c.count), *free]
    best = max(likely, key=lambda column: _overlap(column, known), default=None)
    return split_name(worded) or ([best] if best else [])


def _overlap(column: Column, known: Collection[str]) -> float:
    cells = (
        [part for parts in column.lists for part in parts]
        if ";" in "".join(column.words)
        else [str(cell) for cell in column.exact.cells if cell != ""]
    )
    return sum(folded(cell) in known for cell in cells) / max(len(cells), 1)
