"""A caller's own table: which of its axes holds the people, and the labels that it uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

from evenhand.base.adaptors import is_sparse, listed_pairs
from evenhand.base.feedback import note
from evenhand.base.grid import Grid, Shape, as_grid
from evenhand.base.options import note_no_effect, option
from evenhand.base.vocabulary import ITEM, PERSON

Rows: TypeAlias = Literal["people", "items"]


def oriented(data: object, rows: Rows | None, usual: Rows) -> object:
    """The table with ``usual`` in its rows, given what the caller or the frame says is there."""
    if not _is_turned(data, rows, usual):
        if rows not in (None, usual):
            note_no_effect("rows", "the table says itself which are the people")
        return data
    if rows is None:
        note(
            "Followed the names of the frame's axes, as {rows} would.",
            rows=option("rows", _named_rows(data)),
        )
    if is_sparse(data):
        return data.T  # type: ignore[attr-defined]
    nouns = ("item", "person") if usual == "people" else ("person", "item")
    return as_grid(data, Shape(*nouns, rows_may_repeat=usual == "people")).transposed()


@dataclass(frozen=True)
class Labels:
    """The caller's own label for each name. Rows and columns with no labels count from 0."""

    people: Mapping[str, object] | None = field(default_factory=dict)
    items: Mapping[str, object] | None = field(default_factory=dict)

    @classmethod
    def of(cls, data: Any, rows: Rows | None, usual: Rows) -> Self:
        """``None`` stands for an axis whose names are its positions from 1."""
        if hasattr(data, "source"):
            return cls()
        if hasattr(data, "iloc") and listed_pairs(data):
            flat = data.reset_index(allow_duplicates=True) if data.index.nlevels > 1 else data
            return cls(*(_by_name(flat.iloc[:, k].unique()) for k in _name_columns(flat, data)))
        down, across = _axes(data)
        in_rows = (usual == "people") != _is_turned(data, rows, usual)
        return cls(down, across) if in_rows else cls(across, down)

    def own(self, side: Rows, name: str) -> object:
        known = self.people if side == "people" else self.items
        if known is None:
            return int(name) - 1 if name.isdecimal() else name
        return known.get(name, name)


def _is_turned(data: Any, rows: Rows | None, usual: Rows) -> bool:
    if (rows or _named_rows(data) or usual) == usual:
        return False
    # A list of pairs, such as a long frame, has no rows to turn.
    return isinstance(data, Grid) or not (hasattr(data, "source") or listed_pairs(data))


def _named_rows(data: Any) -> Rows | None:
    """What the names of a frame's axes put in its rows, unless they disagree."""
    if not hasattr(data, "iloc") or data.ndim != 2 or data.empty:
        return None
    down = data.index.name
    if down is None and data.index.dtype.kind in "iu" and data.dtypes.iloc[0].kind == "O":
        down = data.columns[0]  # As read_csv leaves it.
    down, across = str(down or ""), str(data.columns.name or "")
    people, items = (
        PERSON.names(down) or ITEM.names(across),
        ITEM.names(down) or PERSON.names(across),
    )
    return None if people == items else "people" if people else "items"


def _axes(data: Any) -> tuple[Mapping[str, object] | None, Mapping[str, object] | None]:
    if hasattr(data, "iloc"):
        return _axis(data.index), _axis(data.columns)
    if not isinstance(data, Mapping):
        return None, None
    inner = [row for row in data.values() if not isinstance(row, str) and isinstance(row, Iterable)]
    if all(isinstance(row, Mapping) for row in inner):
        return _by_name(data), _by_name({key: None for row in inner for key in row})
    return _by_name(data), None


def _axis(axis: Any) -> Mapping[str, object] | None:
    counting = type(axis).__name__ == "RangeIndex" and (axis.start, axis.step) == (0, 1)
    return None if counting else _by_name(axis)


def _name_columns(flat: Any, data: Any) -> list[int]:
    """Which columns of a long frame hold its people and its items."""
    entries: Any = listed_pairs(data)
    columns = [tuple(map(str, flat.iloc[:, k].unique())) for k in range(flat.shape[1])]
    return [columns.index(tuple(names)) for names in (entries.people, entries.items)]


def _by_name(labels: Iterable[object]) -> Mapping[str, object]:
    return {str(label): label for label in labels if type(label) is not str}
