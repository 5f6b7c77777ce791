"""CSV and its relatives, split into rows of cells as the text arrives."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator

from evenhand.base.messages import bad_input
from evenhand.files.cells import Cell, Record
from evenhand.files.limits import LINE_CHARACTERS, MIB
from evenhand.files.numbers import is_number

_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_DECLARATION = re.compile(r'\s*"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
# What stands round a table that was pasted from a chat.
_FENCE = re.compile(r"```\w*")
# How Excel and evenhand keep text from being read as a number or a formula.
_GUARDED = re.compile(r'="([^"]*)"|\'([=+@-].*)', re.DOTALL)


class DelimitedText:
    """Takes text in pieces, and never waits for more of it than the current row needs."""

    def __init__(self, name: str, pieces: Iterable[str], separator: str | None = None) -> None:
        self.name = name
        self.separator = _checked(separator) if separator else None
        self.lines_read = 0
        self._chunks = _whole_lines(name, pieces)
        self._waiting: deque[str] = deque()

    def next_chunk(self) -> str:
        """The whole lines that have arrived, or nothing at the end of the text."""
        chunk = next(self._chunks, "")
        if self.lines_read == 0 and (declared := _DECLARATION.match(chunk)):
            self.separator = self.separator or _checked(declared[1])
            self.lines_read = declared[0].count("\n")
            return chunk[declared.end() :] or self.next_chunk()
        return chunk

    def records(self, chunk: str) -> list[Record]:
        """The rows that start in the chunk. A quoted cell may run on into the next one."""
        self.separator = self.separator or detect_separator(chunk)
        self._waiting.extend(line + "\n" for line in chunk.split("\n")[:-1])
        reader = _reader(self._lines(), self.separator or ",")
        guarded = '="' in chunk or "'" in chunk
        records = []
        while self._waiting:
            line = self.lines_read + 1
            try:
                cells: list[Cell] = list(map(str.strip, next(reader)))
            except csv.Error:
                raise bad_input(
                    "{name}: line {line} starts a cell that never ends, or is far too long; look "
                    "for a stray quotation mark.",
                    name=self.name,
                    line=line,
                ) from None
            if len(cells) == 1 and _FENCE.fullmatch(str(cells[0])):
                cells = []
            records.append(Record(line, list(map(unguarded, cells)) if guarded else cells))
        return records

    def _lines(self) -> Iterator[str]:
        while True:
            if not self._waiting:
                self._waiting.extend(line + "\n" for line in self.next_chunk().split("\n")[:-1])
            if not self._waiting:
                raise csv.Error("the text ends inside quotation marks")
            self.lines_read += 1
            yield self._waiting.popleft()


def detect_separator(text: str) -> str | None:
    """The mark that splits the most lines into equally many cells.

    A comma loses ties, since it is also a decimal mark.
    """
    lines = [line for line in text.split("\n", 200)[:200] if line.strip()]
    agreeing = {mark: _agreeing_rows(lines, mark) for mark in "\t;|,"}
    best = max(agreeing, key=agreeing.__getitem__)
    if agreeing[best]:
        return best
    widths = [len(line.split()) for line in lines]
    aligned = len(set(widths[1:])) == 1 and widths[1] - widths[0] in (0, 1)
    last = lines[-1].split()[1:] if aligned else []
    return " " if last and all(map(is_number, last)) and not is_number(lines[-1]) else None


def _agreeing_rows(lines: list[str], mark: str) -> int:
    try:
        widths = Counter(len(row) for row in _reader(lines, mark) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _checked(separator: str) -> str:
    mark = _NAMED_SEPARATORS.get(separator.lower(), separator)
    if len(mark) != 1 or mark in '"\r\n' or mark.isalnum():
        raise bad_input(
            'the separator {separator:quoted} cannot be used; try ",", ";" or "tab".',
            separator=separator,
        )
    return mark


def unguarded(cell: Cell) -> Cell:
    found = _GUARDED.fullmatch(cell) if isinstance(cell, str) else None
    return (found[1] or found[2] or "") if found else cell


def _whole_lines(name: str, pieces: Iterable[str]) -> Iterator[str]:
    rest = ""
    for piece in pieces:
        lines, end, rest = (rest + piece).rpartition("\n")
        if end:
            yield lines + end
        if len(rest) > LINE_CHARACTERS:
            raise bad_input(
                "{name} has a line over the limit of {line_characters} MiB; check that it is a "
                "table.",
                name=name,
                line_characters=LINE_CHARACTERS // MIB,
            )
    if rest:
        yield rest + "\n"
