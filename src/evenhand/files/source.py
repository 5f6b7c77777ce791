"""Where input comes from: a path, standard input or an upload."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from evenhand.base.messages import Message, bad_input
from evenhand.files.formats.decoding import decode
from evenhand.files.limits import MIB, Limits

_REMEDY = Message("remove stray cells or split it")


@dataclass(frozen=True)
class Source:
    """A whole file, and the name that messages give it."""

    name: str
    data: bytes = field(repr=False)
    limits: Limits = field(default_factory=Limits)

    @classmethod
    def open(cls, path: str | Path) -> Self:
        """Read a file, or standard input for ``-``."""
        with opened(path) as (name, file, size):
            return cls.read(name, file, size)

    @classmethod
    def read(
        cls, name: str, file: io.BufferedIOBase, size: int | None = None, start: bytes = b""
    ) -> Self:
        """Read the rest of a file whose first bytes, ``start``, have been taken."""
        limit = Limits().file_bytes
        parts, length = [start], len(start)
        while max(length, size or 0) <= limit and (part := file.read(8 * MIB)):
            parts.append(part)
            length += len(part)
        if max(length, size or 0) > limit:
            raise bad_input(
                "{name} is over the limit of {limit} MiB; split it.", name=name, limit=limit // MIB
            )
        return cls(name, b"".join(parts))

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @property
    def start(self) -> str:
        """The first lines, well enough decoded to show the format."""
        return self.data[:20_000].replace(b"\0", b"").decode("ascii", "ignore")

    def text(self, encoding: str | None = None) -> str:
        """The decoded text, with every line ending as ``\\n``."""
        return "".join(decode(self.name, [self.data], encoding))

    def require_cells(self, count: int, remedy: str = _REMEDY) -> None:
        """Refuse a table before it is built."""
        if count > self.limits.cells:
            raise bad_input(
                "{name} spans {count:,} cells, over the limit of {cells:,}; {remedy}.",
                name=self.name,
                count=count,
                cells=self.limits.cells,
                remedy=remedy,
            )


@contextmanager
def opened(path: str | Path) -> Iterator[tuple[str, io.BufferedReader, int | None]]:
    """A name for messages, the open file, and its size if it has one."""
    if str(path) == "-":
        yield Message("standard input"), sys.stdin.buffer, None  # type: ignore[misc]
        return
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise bad_input(
            "{path} cannot be read ({strerror}); check the name.",
            path=path,
            strerror=error.strerror,
        ) from error
    with file:
        yield str(path), file, Path(path).stat().st_size or None
