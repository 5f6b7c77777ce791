"""How some files would be read, for a page or a command that solves nothing."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message
from evenhand.base.reading import Account, Question, accounts, accounts_so_far
from evenhand.errors import InputError
from evenhand.files.assign import read_files
from evenhand.files.cells import as_name, cell_at
from evenhand.files.columns import Table
from evenhand.files.json_text import is_json
from evenhand.files.market import read_market
from evenhand.files.options import ReadOptions
from evenhand.files.parse import bound
from evenhand.files.purpose import Purpose
from evenhand.files.reading import ROLES, Reading
from evenhand.files.rent import read_bids
from evenhand.files.share import read_estate
from evenhand.files.sheet import load_sheet
from evenhand.files.source import Source
from evenhand.files.table import as_stored, proposal, read_table

_ROWS, _COLUMNS, _LENGTH = 6, 40, 60
_PAIRS = ("values", "value", "choices", "ranking", "ticks", "conflict", "allowed", "date")
_MEMBERS = ("person", "id", "min", "max", "exactly", "group", "period", "with", "attribute")
_OFFERED = {
    "people": _MEMBERS,
    "items": _MEMBERS,
    "conflicts": ("person", "id", "item", "conflict", "constraint"),
    "rules": ("person", "item", "each", "min", "max", "total", "soft"),
}


class ColumnPreview(NamedTuple):
    letter: str
    heading: str
    role: str


@dataclass(frozen=True)
class FilePreview:
    """A file's first rows and columns, and the roles that a column could be given."""

    name: str
    rows: list[list[str]] = field(default_factory=list)
    columns: list[ColumnPreview] = field(default_factory=list)
    roles: Mapping[str, Message] = field(default_factory=dict)
    account: Account | None = None


@dataclass(frozen=True)
class Preview:
    """The files by the option that names them, and what stopped their reading, if anything."""

    files: dict[str, FilePreview]
    question: Question | None = None
    error: InputError | None = None


def preview(
    job: str,
    source: Source,
    options: ReadOptions,
    sides: Mapping[str, Source] | None = None,
    scores: Any = None,
    minimise: bool = False,
    total: Any = None,
    long: bool | None = None,
) -> Preview:
    readers = {
        "assign": lambda: read_files(
            source, sides or {}, options, scores=scores, minimise=minimise, long=long
        ),
        "market": lambda: read_market(source, options, scores, long),
        "rent": lambda: read_bids(source, options, total, {}),
        "share": lambda: read_estate(source, options),
        "stream": lambda: read_table(source, options, Purpose("stream")),
    }
    with listening(NoteCollector()), accounts(asks_doubts=False):
        try:
            readers[job]()  # type: ignore[no-untyped-call]
        except InputError as error:
            return previewed(job, {"table": source, **(sides or {})}, options, error)
        return previewed(job, {"table": source, **(sides or {})}, options)


def previewed(
    job: str, sources: Mapping[str, Source], options: ReadOptions, error: InputError | None = None
) -> Preview:
    """Called just after the files were read, or failed to be."""
    files, stopped = {}, vars(error).pop("draft", None) if error else None
    for file, source in sources.items():
        own = options if file == "table" else options.aimed_at(file)
        account, table = accounts_so_far().get(file), None
        with suppress(InputError), listening(NoteCollector()):
            if stopped and stopped.options.file == file:
                table = stopped.table
            elif account and account.reading:
                reading = Reading.from_dict(account.reading)
                table = Table(load_sheet(source, as_stored(own)), reading.titles, reading.header)
                table = bound(table, reading, Purpose(job)).table
            elif not (account or file != "table" or is_json(source.name, source.data)):
                table = proposal(load_sheet(source, own), own, Purpose(job)).table
        bare = FilePreview(source.name, account=account)
        files[file] = _shown(table, job, file, account) if table else bare
    return Preview(files, error) if isinstance(error, Question) else Preview(files, None, error)


def _shown(table: Table, job: str, file: str, account: Account | None) -> FilePreview:
    shown = table.columns[:_COLUMNS]
    usual = ("person", "item", "id", *_PAIRS, *Purpose(job).limits)
    extra = ("with", "priority", "attribute") * (job == "assign")
    roles = (*_OFFERED.get(file, usual + extra), "ignore", *(column.role for column in shown))
    rows = [[as_name(cell_at(r, c.index))[:_LENGTH] for c in shown] for r in table.head[:_ROWS]]
    columns = [ColumnPreview(column.label, column.name, column.role) for column in shown]
    return FilePreview(table.source, rows, columns, {role: ROLES[role] for role in roles}, account)
