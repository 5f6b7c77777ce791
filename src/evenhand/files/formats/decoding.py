"""Bytes to text: finding the encoding, and making every line ending the same."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input
from evenhand.errors import InputError
from evenhand.files.formats.code_pages import likeliest_code_page

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_LINE = re.compile(rb"[^\r\n\x80-\xff]{0,40}[\x80-\xff][^\r\n]*[\r\n]?")
_SAMPLE_BYTES = 20_000
#: How the files start that people most often give by mistake.
_OTHER_TYPES = (
    (rb"%PDF-", Message("a PDF")),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|....ftyphei|RIFF....WEBP", Message("a picture")),
    (rb"\{\\rtf|PK\x03\x04.*(?:word/|ppt/|opendocument\.text)", Message("a document")),
    (rb"PK\x03\x04.*\.iwa", Message("an Apple Numbers or Pages file")),
    (rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a", Message("a compressed archive")),
    (rb"SQLite format 3\0", Message("a database")),
    (rb"(?i:\s*<(?:!doctype )?html)", Message("a web page")),
)


def refuse_other_types(name: str, data: bytes) -> None:
    """Call a file that holds no table by what it is."""
    for start, kind in _OTHER_TYPES:
        if re.match(start, data[:2000], re.DOTALL) and b"xl/" not in data[:2000]:
            raise bad_input(
                "{name} is {kind}, and not a table; give a CSV file or an .xlsx workbook.",
                name=name,
                kind=kind,
            )


def decode(name: str, chunks: Iterable[bytes], encoding: str | None = None) -> Iterator[str]:
    """The text of each chunk as it comes. Plain ASCII leaves the encoding open."""
    decoder = _decoder(encoding) if encoding else None
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line, after_return = 1, False
    for chunk in chunks:
        if decoder is None and (found := _detect(name, chunk)):
            encoding, decoder = found, _decoder(found)
        fault = None
        try:
            text = decoder.decode(chunk) if decoder else chunk.decode("ascii")
        except UnicodeDecodeError as error:
            text, fault = error.object[: error.start].decode(encoding or "ascii", "ignore"), error
        except UnicodeError as error:
            text, fault = "", error  # type: ignore[assignment]
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise bad_input(
                "{name}: line {line} has a zero byte, which no text has; remove it, or save the "
                "file as CSV or .xlsx.",
                name=name,
                line=line,
            )
        # A line that ends in CR is passed on at once, so its LF may open the next chunk.
        skip, after_return = after_return and text.startswith("\n"), text.endswith("\r")
        text = newlines.decode(text[skip:], final=True).replace("\ufeff", "")
        line += text.count("\n")
        yield text
        if fault:
            raise _undecodable(name, line, encoding) from fault
    if decoder is not None and decoder.getstate()[0]:
        raise _undecodable(name, line, encoding)


def _undecodable(name: str, line: int, encoding: str | None) -> InputError:
    return bad_input(
        "{name}: line {line} is not valid {encoding} text; save the file as UTF-8, or name its "
        "encoding with {option.encoding}.",
        name=name,
        line=line,
        encoding=encoding,
        field="encoding",
    )


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "a".encode(encoding)  # Refuses codecs such as zip, which are not for text.
    except (LookupError, ValueError):
        raise bad_input(
            "{option.encoding} {encoding:quoted} is unknown; try utf-8, cp1252 or cp932.",
            encoding=encoding,
            field="encoding",
        ) from None
    return codecs.getincrementaldecoder(encoding)()


def _detect(name: str, data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if 10 * head.count(0) > len(head):  # Every digit and separator has a zero byte.
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if b"\x1b$B" in head:
        return "iso2022_jp"
    if data.isascii():
        return None
    with suppress(UnicodeDecodeError):
        # A last byte that only starts a character proves nothing, unless more text follows.
        if not _decoder("utf-8").decode(data).isascii():
            return "utf-8"
    foreign = re.sub(r"[\0-\x7f]", "", data[:_SAMPLE_BYTES].decode(errors="replace"))
    if 0 < 3 * foreign.count("\ufffd") <= len(foreign):
        return "utf-8"  # With a stray byte. Another reading would garble every other name.
    return _guess_code_page(name, data)


def _guess_code_page(name: str, data: bytes) -> str:
    sample = b""
    for found in _FOREIGN_LINE.finditer(data):
        sample += found[0][:_SAMPLE_BYTES]  # Only the last line is cut, perhaps in a character.
        if len(sample) >= _SAMPLE_BYTES:
            break
    page = likeliest_code_page(sample)
    if page != "utf-8":
        note(
            "{name} is not UTF-8 and was read as {page}; if names look wrong, use "
            "{option.encoding}.",
            name=name,
            page=page,
        )
    return page
