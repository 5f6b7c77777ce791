"""What the columns of a side file hold: a list of people, of items, of rules or of pairs."""

from collections.abc import Collection, Sequence

from evenhand.base.vocabulary import ITEM, NAME, PERSON, Vocabulary
from evenhand.files import exports, words
from evenhand.files.columns import Column
from evenhand.files.draft import Draft, give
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


def describe_members(draft: Draft, known: Collection[str]) -> None:
    """``known`` has the names, addresses and numbers that the main table gives, folded."""
    table, file, draft.shape = draft.table, draft.options.file, "list"
    exports.describe(draft)
    _by_heading(draft, _MEMBER_ROLES)
    give("person", draft.naming or _names(draft.open, known))
    draft.require(draft.naming)
    draft.obey_rows()
    totals = [x for x in draft.naming[0].words if words.SUM.names(x) and folded(x) not in known]
    draft.rows |= dict.fromkeys(totals if table.size > 1 else (), "sum")
    for column in draft.open:
        is_serial = words.SERIAL.names(column.name) and column.distinct == table.size
        are_counts = column.count and all(str(x).isdigit() for x in column.exact.cells if x != "")
        is_known = (
            others.is_special(column.name) or table.having("max", "exactly") or file == "table"
        )
        if column.is_address or is_serial:
            column.role = "id"
        elif are_counts and not is_known:
            if table.header or not all(
                words.matches(words.ACCOUNT, x) for x in draft.naming[0].words
            ):
                draft.ask_role(
                    "{lines} may be a limit", [column], "max", "exactly", "min", "attribute"
                )
            column.role = "max"  # As in OpenReview's quotas.
    others.describe_texts(draft, draft.open if file != "items" else [], ())
    give("attribute", draft.open)


def describe_rules(draft: Draft) -> None:
    draft.shape = "list"
    _by_heading(draft, _RULE_ROLES)
    for column in draft.open:
        roles = ("min", "max") if column.numeric else ("person", "item", "each")
        draft.ask_role(
            "{lines} has none of the headings people, items, each, min, max, sum and soft",
            [column],
            "ignore",
            *(role for role in roles if not draft.table.having(role)),
        )


def describe_pairs(draft: Draft, people: Collection[str], items: Collection[str]) -> None:
    """A person and an item in each row, and perhaps a mark or a number for the pair."""
    table, draft.shape = draft.table, "list"
    exports.describe(draft)
    for role, known in (("person", people), ("item", items)):
        free = [c for c in draft.open if side_of(c.name) in (role, None) or _overlap(c, known)]
        headed = [column for column in free if side_of(column.name) == role]
        give(role, table.having(role) or _names(headed or free, known))
    draft.require(table.having("person"), table.having("item"))
    for column in table.having("value") + draft.open:
        marks = {str(cell).casefold() for cell in column.exact.cells}
        bids = {mark for mark in marks if not words.forbids(mark) and mark != "x"}
        is_value, column.role = column.role == "value" or not column.name, "conflict"
        if marks <= {"-1", "0", "1", ""} and (draft.system == "OpenReview" or "-1" in marks):
            column.role = "constraint"
        elif marks <= {"1", ""} and not table.header:
            draft.ask_role(
                "1 in {lines} may forbid a pair, or force it", [column], "conflict", "constraint"
            )
        elif bids <= words.YES | words.NO_CONFLICT | words.TICKS | {"1"}:
            continue
        elif bids != marks:  # Beside marks that forbid, anything else is a bid.
            draft.words |= dict.fromkeys(sorted(bids), "")
        elif is_value and column.numeric and column.distinct > 1:
            draft.ask_role(
                "{lines} holds different numbers, so not every row may be a conflict",
                [column],
                "conflict",
                "ignore",
            )
        else:
            column.role = "id" if column.is_address else "attribute"


def _by_heading(draft: Draft, roles: Sequence[tuple[str, Vocabulary]]) -> None:
    told = {column.role for column in draft.table.columns if column.settled}
    for column in draft.open:
        role = next((role for role, known in roles if known.names(column.name)), "values")
        column.role = "values" if role in told else role
        if role not in ("values", "attribute") and len(own := draft.table.having(role)) > 1:
            draft.ask_which(role, own)


def _names(free: Sequence[Column], known: Collection[str]) -> list[Column]:
    """A first and a last name; or the column with most of the table's names; or a heading's."""
    worded = [c for c in free if not words.SERIAL.hints(c.name) and not c.is_address]
    headed = [c for c in worded if NAME.names(c.name)] + [c for c in worded if NAME.hints(c.name)]
    likely = [*headed, *(c for c in worded if c.is_text and c.distinct == c.count), *free]
    best = max(likely, key=lambda column: _overlap(column, known), default=None)
    return split_name(worded) or ([best] if best else [])


def _overlap(column: Column, known: Collection[str]) -> float:
    names = [x.strip() for cell in column.exact.cells for x in str(cell).split(";") if x]
    return sum(folded(name) in known for name in names) / max(len(names), 1)
