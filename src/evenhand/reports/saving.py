"""Writing a result to a file, so that a failure never leaves half of one."""

import errno
import json
import os
import secrets
import shutil
import stat
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from evenhand.base.messages import bad_input, listed
from evenhand.reports.model import Report
from evenhand.reports.spreadsheets import to_csv, to_xlsx

SUFFIXES = (".csv", ".xlsx", ".json", ".html")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_destination(
    path: Path, inputs: Iterable[str | Path], suffixes: Collection[str] = SUFFIXES
) -> None:
    """Refuse a file that cannot or must not be written, before any work is done for it."""
    if path.suffix.lower() not in suffixes:
        endings = listed(suffixes, "or")
        raise bad_input(
            "{path}: cannot write this kind of file; end its name in {endings}.",
            path=path,
            endings=endings,
        )
    if not path.parent.is_dir():
        raise bad_input(
            "{path}: the folder {parent} does not exist; create it first.",
            path=path,
            parent=path.parent,
        )
    if path.is_dir():
        raise bad_input("{path} is a folder; give the name of a file.", path=path)
    if path.exists() and any(_is_same_file(path, source) for source in inputs):
        raise bad_input("{path} is also the input; choose another name for the output.", path=path)


def render(suffix: str, report: Report) -> bytes:
    """The report as a ``.csv``, ``.xlsx`` or ``.html`` file."""
    if report.export is not None:
        return report.export
    if suffix == ".html":
        from evenhand.reports.html import to_html

        return to_html(report)
    return to_csv(report) if suffix == ".csv" else to_xlsx(report)


@dataclass(frozen=True)
class LongList:
    """A JSON list that is too long to hold, given in non-empty parts."""

    parts: Callable[[], Iterable[list[Any]]]


def json_pieces(document: Mapping[str, object]) -> Iterator[str]:
    """One key a line. ASCII only, so that it survives any console and holds no control code."""
    for index, (key, value) in enumerate(document.items()):
        yield f"{',' if index else '{'}\n  {json.dumps(key)}: "
        if isinstance(value, LongList):
            yield "["
            for number, part in enumerate(value.parts()):
                yield ", " * bool(number) + json.dumps(part)[1:-1]
            yield "]"
        else:
            yield json.dumps(value, allow_nan=False)
    yield "\n}\n"


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` only once it is complete and on disk."""
    target = path.resolve()
    draft = target.with_name(f".evenhand-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        raise bad_input(
            "{path} could not be written ({strerror}); close it if it is open, or choose another "
            "place.",
            path=path,
            strerror=error.strerror,
        ) from error
    finally:
        with suppress(OSError):  # It is gone if all went well, and must not hide what did not.
            draft.chmod(stat.S_IWRITE)  # Windows will not delete a read-only file.
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    """Until its folder is on disk too, a power cut can bring back the file that was replaced."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # Windows cannot open a folder.
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some file systems cannot.
            raise
    finally:
        os.close(descriptor)


def _is_same_file(path: Path, source: str | Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if source == "-" else Path(source).stat())
    except OSError:
        return False
