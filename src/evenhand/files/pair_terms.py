"""A market's pair terms: rows of (bidder, item, item, amount)."""

from evenhand.base.messages import Message, bad_input
from evenhand.base.reading import Account
from evenhand.base.text import counted
from evenhand.base.vocabulary import ITEM, VALUE
from evenhand.files import words
from evenhand.files.account import remarks_on
from evenhand.files.columns import joined
from evenhand.files.draft import Draft
from evenhand.files.infer.marks import find_decimal_mark
from evenhand.files.infer.names import side_of
from evenhand.files.options import ReadOptions
from evenhand.files.parse import bound, cells
from evenhand.files.purpose import Purpose
from evenhand.files.sheet import Sheet
from evenhand.files.table import proposal
from evenhand.market.tables import PairRow


def read_pairs(sheet: Sheet, options: ReadOptions) -> list[PairRow]:
    job = Purpose("market")
    draft = proposal(sheet, options, job, describe=_describe)
    reading, doubts, table = draft.reading(), draft.doubts, draft.table
    draft = bound(table, reading, job)
    *keys, amount = used = [*table.having("person"), *table.having("item"), *table.having("value")]
    names, values = [column.texts() for column in keys], cells.Values(draft, [amount])
    totals, pairs = cells.special_rows(draft, names[0]), []
    for row in (row for row in range(table.size) if row not in totals):
        place = Message("{source}: row {k}", source=table.source, k=table.lines[row])
        if len(used) != 4 or not all(own[row] for own in names):
            raise bad_input(
                "{place} does not fit the table; give bidder, item, item, amount.", place=place
            )
        cell = amount.exact.cells[amount.exact.codes[row]]
        pairs.append(
            PairRow([*(own[row] for own in names), values.style.value(cell, place.__str__)])
        )
        pairs[-1].place = place
    remarks = remarks_on(draft, list(totals.values()))
    account = Account(table.source, remarks=remarks, reading=reading.to_dict(), doubts=doubts)
    account.announce(options.file)
    return pairs


def _describe(draft: Draft) -> None:
    """The columns by their headings where those are clear, and otherwise as they stand."""
    table, draft.shape = draft.table, "list"
    kept = [c for c in draft.open if len(draft.open) == 4 or not (c.is_comment or c.is_time)]
    items = [column for column in kept if ITEM.hints(column.name)]
    amounts = [column for column in kept if column not in items and VALUE.names(column.name)]
    bidders = [column for column in kept if column not in items + amounts]
    if len(bidders) > 1:
        bidders = [
            c for c in bidders if words.matches(words.NAME_HEADING, c.name) or side_of(c.name)
        ]
    if (len(bidders), len(items), len(amounts)) == (1, 2, 1):
        kept = bidders + items + amounts
    if not table.having("value"):
        if len(kept) != 4 or not table.size:
            raise bad_input(
                "{name} has {columns}; give rows of bidder, item, item, amount.",
                name=table.source,
                columns=counted(len(kept) * bool(table.size), "column"),
            )
        for column, role in zip(kept, ("person", "item", "item", "value"), strict=True):
            column.role = role
    for column in draft.open:
        column.role = "attribute"
    if table.size and words.matches(words.TOTAL, joined(draft.naming)[-1]):
        draft.rows[f"@{table.lines[-1]}"] = "sum"
    find_decimal_mark(draft, table.having("value"))
