"""Where a stream's decisions go as they are made, so that a long stream needs no more memory."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from evenhand.cli.output import Destination
from evenhand.common.arrays import Floats, Ints
from evenhand.common.feedback import note
from evenhand.reports.saving import LongList, replacing
from evenhand.reports.spreadsheets import BYTE_ORDER_MARK, csv_lines, require_excel_rows
from evenhand.reports.stream import DECISION_COLUMNS, decision_rows, stream_report
from evenhand.stream.result import Summary

#: How many decisions a report lists, unless it is a workbook.
_MOST_IN_PAGE, _MOST_ON_SCREEN = 5000, 20


class DecisionLog(ExitStack):
    """A CSV file grows as decisions come; the other formats are written by ``deliver``."""

    def __init__(self, destination: Destination, agents: Sequence[str]) -> None:
        super().__init__()
        self._destination, self._agents = destination, agents
        self._suffix = destination.path.suffix.lower() if destination.path else ""
        self._rows: list[Sequence[str]] | None = []
        self._csv: BinaryIO | None = None
        self._owners = None
        if destination.as_json or self._suffix == ".json":
            self._owners = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115

    def add(self, items: Sequence[str], owners: Ints, gains: Floats) -> None:
        if self._owners:
            self._owners.write(owners.astype(np.int32).tobytes())
        if self._rows is not None:
            count = len(self._rows) + len(owners)
            if self._suffix == ".xlsx":
                require_excel_rows(count)
            elif count > (_MOST_IN_PAGE if self._suffix == ".html" else _MOST_ON_SCREEN):
                self._rows = None
        if self._rows is not None or self._suffix == ".csv":
            rows = decision_rows(items, self._agents, owners, gains)
            if self._rows is not None:
                self._rows += rows
            if self._suffix == ".csv":
                self._append(csv_lines(rows).encode(errors="backslashreplace"))

    def deliver(self, summary: Summary) -> None:
        destination = self._destination
        if self._suffix == ".csv" and self._csv:
            note(f"Wrote {destination.path}.")
            destination = replace(destination, path=None)
        destination.deliver(
            lambda: summary.to_dict(LongList(self._owner_names)),
            lambda: stream_report(summary, self._rows),
        )

    def _append(self, lines: bytes) -> None:
        """An older file is replaced only once there is a decision to put in its place."""
        path = self._destination.path
        assert path is not None
        if self._csv is None:
            with replacing(path) as file:
                file.write((BYTE_ORDER_MARK + csv_lines([DECISION_COLUMNS])).encode() + lines)
            self._csv = self.enter_context(path.open("ab", buffering=0))
            return
        size, rest = self._csv.tell(), memoryview(lines)
        try:
            while rest:
                rest = rest[self._csv.write(rest) :]
        finally:
            if rest:  # A full disk must not leave half a row.
                self._csv.truncate(size)

    def _owner_names(self) -> Iterator[list[str]]:
        assert self._owners is not None
        self._owners.seek(0)
        while data := self._owners.read(2**18):
            yield [self._agents[owner] for owner in np.frombuffer(data, np.int32).tolist()]
