"""Descriptions of a form's controls. ``forms.html`` draws them, and ``read`` takes their values."""

import re
import unicodedata
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass
from typing import Literal

from evenhand.base.documents import Document
from evenhand.base.messages import Message, listed, quoted
from evenhand.web.fields import plain_money
from evenhand.web.refusals import RefusalError

_NUMBER = r"\d[\d.,/%~〜–ー -]{0,20}?"
_BEFORE = r"max(?:imum)?\.?|up to|sleeps|share|x|×|定員|最大"
_AFTER = r"人|名|世帯|席|倍|枠|[a-z]+"
#: A name, whatever parts it from a number, and that number with any words around it.
_FIGURED = re.compile(
    rf"(?P<name>.*?\S)(?P<gap>\s*[,、:;=]\s*|\s*\(|\s+|(?<=[^\x00-\x7f]))"
    rf"(?P<before>{_BEFORE})?[ :]*(?P<figure>{_NUMBER})\s*(?P<after>{_AFTER})?\)?",
    re.IGNORECASE,
)
_COUNTED = ("人", "名", "世帯", "席", "枠", "places", "seats", "beds", "people", "families", "max")
_SPARE_ROWS, _LEAST_ROWS = 1, 3


@dataclass(frozen=True)
class Control:
    """One field of a form, or one column of a table.

    Attributes
    ----------
    options
        For a ``select`` or a ``radio``: each value with its label, and for a radio its hint.
    """

    name: str
    label: str
    hint: str = ""
    kind: Literal["text", "number", "money", "lines", "tick", "select", "radio", "file"] = "text"
    options: Sequence[tuple[str, ...]] = ()
    default: str = ""

    def read(self, typed: Mapping[str, str], prefix: str = "") -> str | bool:
        text = typed.get(prefix + self.name, "").strip()
        if self.kind == "tick":
            return text.casefold() not in ("", "no", "0", "false", "いいえ")
        return plain_money(text) if self.kind == "money" else text

    def typed(self, value: object, prefix: str = "") -> dict[str, str]:
        """The fields that ``read`` would take this value from."""
        text = "\n".join(value) if isinstance(value, list) else str(value or "")
        return {prefix + self.name: "on" if value is True else text}


@dataclass(frozen=True)
class SetupTable:
    """Rows of names, with further columns, and a box into which a spreadsheet can be pasted.

    Attributes
    ----------
    columns
        The first is called ``name``. Those after the second are folded away until asked for.
    figured
        Whether the second column is a number that people also write after the name.
    example
        Lines, as they could be pasted.
    """

    name: str
    label: str
    hint: str
    columns: Sequence[Control]
    figured: bool = False
    example: str = ""
    kind: Literal["table"] = "table"

    def read(self, typed: MutableMapping[str, str]) -> list[Document]:
        """Each row by column, with the ``id`` of one that was there before.

        The form is tidied to match, so that a complaint about ``items.2.places`` finds its cell.
        """
        rows = self.tidy(typed)
        for k, row in enumerate(rows):
            if not row["name"]:
                raise RefusalError(f"{self.name}.{k}.name", Message("Please fill this in."))
        if self.figured:
            self._take_figures(rows, typed)
        return [
            {column.name: column.read(row) for column in self.columns}
            | ({"id": int(row["id"])} if row["id"].isdecimal() and len(row["id"]) < 10 else {})
            for row in rows
        ]

    def tidy(self, typed: MutableMapping[str, str]) -> list[dict[str, str]]:
        """Move what was pasted into rows, and drop those that are blank or have lost their name."""
        names = [column.name for column in self.columns]
        rows = [
            {key: typed.pop(f"{self.name}.{k}.{key}", "").strip() for key in (*names, "id")}
            for k in range(self._count(typed))
        ]
        for line in typed.pop(self.name, "").splitlines():
            cells = [cell.strip() for cell in line.split("\t")]
            if self._splits_name(cells):
                cells[:2] = [" ".join(cells[:2]).strip()]
            rows.append(dict(zip(names, cells + [""] * len(names), strict=False)) | {"id": ""})
        rows = [row for row in rows if row["name"] or (not row["id"] and any(row.values()))]
        typed.update(self.typed(rows))
        return rows

    def typed(self, rows: Sequence[Mapping[str, object]]) -> dict[str, str]:
        fields: dict[str, str] = {}
        for k, row in enumerate(rows):
            fields[f"{self.name}.{k}.id"] = str(row.get("id", ""))
            for column in self.columns:
                fields |= column.typed(row.get(column.name), f"{self.name}.{k}.")
        return fields

    def rows_shown(self, typed: Mapping[str, str]) -> int:
        return max(self._count(typed) + _SPARE_ROWS, _LEAST_ROWS)

    def is_wide(self, typed: Mapping[str, str]) -> bool:
        """Whether a column that is usually folded away has something in it."""
        rows = range(self._count(typed))
        return any(typed.get(f"{self.name}.{k}.{x.name}") for k in rows for x in self.columns[2:])

    def _count(self, typed: Mapping[str, str]) -> int:
        return next(k for k in range(len(typed) + 1) if f"{self.name}.{k}.name" not in typed)

    def _splits_name(self, cells: Sequence[str]) -> bool:
        """Whether a first and a last name were pasted as two cells."""
        is_word = len(cells) > 1 and bool(cells[1]) and not re.search(r"\d", cells[1])
        return len(cells) > len(self.columns) or (self.figured and is_word)

    def _take_figures(self, rows: list[dict[str, str]], typed: MutableMapping[str, str]) -> None:
        """Read "Drama, max 12" as a name and a number. Ask about "Drama 12", which may be one."""
        column, question = self.columns[1], f"{self.name}.figures"
        doubtful: list[tuple[dict[str, str], dict[str, str]]] = []
        for row in rows:
            found = _FIGURED.fullmatch(_narrowed(row["name"]))
            if found and not row[column.name] and not row["id"]:
                parts = {
                    "name": row["name"][: found.end("name")],
                    column.name: found["figure"].strip(),
                }
                is_marked = found["gap"].strip(" (") or found["before"] or "%" in found["figure"]
                if (found["after"] or "").casefold() in _COUNTED or (
                    is_marked and not found["after"]
                ):
                    row.update(parts)
                elif is_marked or not found["after"]:
                    doubtful.append((row, parts))
        # "Room 1" and "Room 2" would have the same name without their numbers.
        stems = [parts["name"] for _, parts in doubtful]
        doubtful = [pair for pair in doubtful if stems.count(pair[1]["name"]) == 1]
        for row, parts in doubtful if typed.get(question) == "figure" else ():
            row.update(parts)
        typed.update(self.typed(rows))
        if doubtful and not typed.get(question):
            names = listed((quoted(row["name"]) for row, _ in doubtful), most=5)
            raise RefusalError(question, Message("What is the number in {names}?", names=names))


def _narrowed(text: str) -> str:
    """Full-width digits and marks as plain ones, with every character where it was."""
    return "".join(unicodedata.normalize("NFKC", letter)[0] for letter in text)
