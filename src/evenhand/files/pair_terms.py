"""A market's pair terms: rows of (bidder, item, item, amount)."""

from functools import partial

from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, listed
from evenhand.base.text import counted
from evenhand.base.vocabulary import ITEM, VALUE
from evenhand.files.cells import as_name, cell_at
from evenhand.files.job import Job
from evenhand.files.numbers import NumberStyle, assumed_mark
from evenhand.files.options import ReadOptions
from evenhand.files.roles import words
from evenhand.files.roles.lines import Column, columns_of
from evenhand.files.roles.naming import side_of
from evenhand.files.roles.pairs import long_layout
from evenhand.files.roles.words import matches
from evenhand.files.sheet import Sheet
from evenhand.market.tables import PairRow

_PARTS = "bidder, item, item, amount"


def read_pairs(sheet: Sheet, options: ReadOptions) -> list[PairRow]:
    name, job = sheet.source.name, Job("market")
    layout = long_layout(name, sheet.records, job, options.header)
    if not layout.body:
        raise bad_input(
            "{name}: the table is empty; give rows of {parts}.", name=name, parts=_PARTS
        )
    columns = columns_of(layout, job)
    *keys, amount = chosen = _arranged(columns, name)
    others = {column.index for column in columns if column not in chosen}
    left_out = [*map(str, layout.remarks + sheet.remarks)]
    left_out += [f"left out {listed(str(c) for c in columns if c not in chosen)}"] * bool(others)
    style = NumberStyle(options.decimal)
    undecided = style.study(cell_at(record, amount.index) for record in layout.body)
    if mark := style.likely_mark(undecided, sheet.separator) if undecided else None:
        left_out.append(assumed_mark(undecided[0], mark))
    pairs: list[PairRow] = []
    for record in layout.body:
        place = f"{name}: row {record.line}"
        names = [as_name(cell_at(record, key.index)) for key in keys]
        value = style.value(cell_at(record, amount.index), partial(str, place), mark)
        if record is layout.body[-1] and matches(words.TOTAL, "".join(names)):
            left_out.append(f"left out row {record.line}, which holds a total")
            continue
        filled = {position for position, cell in enumerate(record.cells) if cell != ""} - others
        if not all(names) or filled - {column.index for column in chosen}:
            raise bad_input(
                "{place} does not fit the table; give {parts}.", place=place, parts=_PARTS
            )
        pairs.append(PairRow([*names, value]))
        pairs[-1].place = place
    for remark in left_out:
        note("{name}: {remark}.", name=name, remark=remark)
    return pairs


def _arranged(columns: list[Column], name: str) -> list[Column]:
    """The columns by their headings where those are clear, and otherwise as they stand."""
    kept = [c for c in columns if len(columns) == 4 or not (c.is_comment or c.is_time)]
    items = [column for column in kept if ITEM.hints(column.name)]
    amounts = [column for column in kept if column not in items and VALUE.names(column.name)]
    bidders = [column for column in kept if column not in items + amounts]
    if len(bidders) > 1:
        bidders = [c for c in bidders if c.is_labelled or side_of(c.name) == "person"]
    if (len(bidders), len(items), len(amounts)) == (1, 2, 1):
        return bidders + items + amounts
    if len(kept) != 4:
        raise bad_input(
            "{name} has {columns}; give {parts}.",
            name=name,
            columns=counted(len(kept), "column"),
            parts=_PARTS,
        )
    return kept
