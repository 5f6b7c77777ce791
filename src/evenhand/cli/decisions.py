"""Where a stream's decisions go as they are made, so that a long stream needs no more memory."""

import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import IO, BinaryIO

from evenhand.base.arrays import Ints
from evenhand.base.feedback import note
from evenhand.base.grid import Grid
from evenhand.cli.output import Destination
from evenhand.reports.model import Report
from evenhand.reports.saving import LongList, replacing
from evenhand.reports.spreadsheets import BYTE_ORDER_MARK, csv_lines, require_excel_rows
from evenhand.reports.stream import MOST_ON_SCREEN, decision_columns, decision_rows
from evenhand.stream.result import owner_names
from evenhand.stream.summary import Summary

#: How many decisions a web page lists.
_MOST_IN_PAGE = 5000


class DecisionLog(ExitStack):
    """A CSV file grows as decisions come; the other formats are written by ``deliver``.

    ``in_full`` is for a ledger's export: it adds every value, and the items' names to the JSON,
    and its CSV file appears only once it is whole. ``dated`` adds their dates to both.
    """

    def __init__(
        self,
        destination: Destination,
        agents: Sequence[str],
        in_full: bool = False,
        dated: bool = False,
    ) -> None:
        super().__init__()
        self._destination, self._in_full, self._dated = destination, in_full, dated
        self._columns = decision_columns(agents, in_full, dated)
        self._suffix = destination.path.suffix.lower() if destination.path else ""
        self._rows: list[Sequence[str]] | None = []
        self._csv: BinaryIO | None = None
        self._writing = self.enter_context(ExitStack())
        #: The JSON's long lists, with a line for each block.
        self._spools: dict[str, IO[str]] = {}
        if destination.as_json or self._suffix == ".json":
            for key in ("owners", "items", "dates")[: 1 + in_full + dated]:
                self._spools[key] = self.enter_context(tempfile.TemporaryFile("w+"))  # noqa: SIM115

    def add(self, items: Grid, owners: Ints) -> None:
        for key, spool in self._spools.items():
            names = {"items": items.rows, "dates": items.dates}.get(key)
            part = [name or None for name in names] if names else owner_names(items.columns, owners)
            spool.write(json.dumps(part) + "\n")
        if self._rows is not None:
            count = len(self._rows) + len(owners)
            if self._suffix == ".xlsx":
                require_excel_rows(count)
            elif count > (_MOST_IN_PAGE if self._suffix == ".html" else MOST_ON_SCREEN):
                self._rows = None
        if self._rows is not None or self._suffix == ".csv":
            rows = decision_rows(items, owners, self._in_full, self._dated)
            if self._rows is not None:
                self._rows += rows
            if self._suffix == ".csv":
                self._append(csv_lines(rows).encode(errors="backslashreplace"))

    def deliver(
        self,
        summary: Summary,
        report: Callable[[Sequence[Sequence[str]] | None, Sequence[str]], Report],
    ) -> None:
        """``report`` is given the decisions, or None if there are too many, and their columns."""
        destination = self._destination
        if self._csv:
            self._writing.close()
            note("Wrote {path}.", path=destination.path)
            destination = replace(destination, path=None)
        lists = {key: LongList(partial(_parts, spool)) for key, spool in self._spools.items()}
        destination.deliver(
            lambda: {**summary.to_dict([]), **lists}, lambda: report(self._rows, self._columns)
        )

    def _append(self, lines: bytes) -> None:
        """An older file is replaced only once there is a decision to put in its place."""
        path = self._destination.path
        assert path is not None
        if self._csv is None:
            header = csv_lines([self._columns])
            self._csv = self._writing.enter_context(replacing(path))
            self._csv.write((BYTE_ORDER_MARK + header).encode(errors="backslashreplace") + lines)
            if not self._in_full:
                self._writing.close()
                self._csv = self._writing.enter_context(path.open("ab", buffering=0))
            return
        size, rest = self._csv.tell(), memoryview(lines)
        try:
            while rest:
                rest = rest[self._csv.write(rest) :]
        finally:
            if rest:  # A full disk must not leave half a row.
                self._csv.truncate(size)


def _parts(spool: IO[str]) -> Iterator[list[str]]:
    spool.seek(0)
    return map(json.loads, spool)
