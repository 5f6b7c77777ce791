"""The dense table, with named rows and columns, whether it came from a file or from Python."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evenhand.base.adaptors import is_sparse, listed_pairs
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input
from evenhand.base.scores import forbids
from evenhand.base.vocabulary import ITEM, NAME, PERSON

#: A frame of more cells did not come from a sheet that someone added totals to.
_MOST_EXAMINED = 100_000
#: What a shape may call its rows and columns.
_NOUNS = Message("person"), Message("bidder"), Message("agent"), Message("item"), Message("room")


@dataclass(frozen=True)
class Shape:
    """What a problem's table holds: the words for messages, and the names that mean more."""

    row: str
    column: str
    special_columns: tuple[str, ...] = ()
    special_rows: tuple[str, ...] = ()
    rows_may_repeat: bool = False


class Counting(Sequence[str]):
    """The names "1", "2", … of rows or columns that have none, made only when asked for."""

    def __init__(self, count: int, first: int = 1) -> None:
        self._numbers = range(first, first + count)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[str]:
        return map(str, self._numbers)

    def __getitem__(self, index: Any) -> Any:
        found = self._numbers[index]
        return tuple(map(str, found)) if isinstance(found, range) else str(found)


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells as they were given, and where each came from. The problems validate them.

    Attributes
    ----------
    cells
        Numbers, or objects. In a file's grid an object is an ``int`` or ``Decimal``, None for a
        blank, or the text of a cell that is not a number.
    source
        The file's name; empty for data from Python.
    address
        Gives the file's own name for a row and column of ``cells``, such as ``"cell C3"``.
    side_rows, side_columns
        The limits that a reader found beside the values, such as ``"budget"``, whatever the file
        called them. None if no reader has judged the table, so that they still go by name.
    dates
        When each row arrived, as the file has it, if it has a column of dates.
    corner
        The heading over the rows' names, such as ``"Chore"``, if a file has one.
    currency
        The sign with which a file writes its amounts, such as ``"¥"``, if it has one.
    """

    cells: NDArray[Any]
    rows: Sequence[str]
    columns: Sequence[str]
    source: str = ""
    address: Callable[[int, int], str] | None = field(default=None, repr=False)
    side_rows: "Mapping[str, Grid] | None" = field(default=None, repr=False)
    side_columns: "Mapping[str, Grid] | None" = field(default=None, repr=False)
    dates: Sequence[str] | None = field(default=None, repr=False)
    corner: str = field(default="", repr=False)
    currency: str = field(default="", repr=False)

    @property
    def prefix(self) -> str:
        """How a message about the whole table starts: ``"house.csv: "``, or nothing."""
        return f"{self.source}: " if self.source else ""

    def place(self, row: int, column: int) -> str:
        """A cell as the subject of a sentence: ``house.csv: cell C3 (José, Garden room)``."""
        address = self.address and self.address(row, column)
        return place_of(self.prefix, address, self.rows[row], self.columns[column])

    def take(self, rows: Sequence[int], columns: Sequence[int]) -> Self:
        """Some rows and columns, which keep their names and addresses."""
        address = self.address
        return replace(
            self,
            cells=self.cells[np.ix_(rows, columns)],
            rows=tuple(self.rows[i] for i in rows),
            columns=tuple(self.columns[j] for j in columns),
            address=(lambda i, j: address(rows[i], columns[j])) if address else None,
            side_rows=_each(self.side_rows, lambda line: line.take([0], columns)),
            side_columns=_each(self.side_columns, lambda line: line.take(rows, [0])),
            dates=self.dates and [self.dates[i] for i in rows],
        )

    def transposed(self) -> Self:
        address = self.address
        return replace(
            self,
            cells=self.cells.T,
            rows=self.columns,
            columns=self.rows,
            address=(lambda i, j: address(j, i)) if address else None,
            side_rows=_each(self.side_columns, Grid.transposed),
            side_columns=_each(self.side_rows, Grid.transposed),
            dates=None,
            corner="",
        )

    def split_column(self, *names: str) -> tuple[Self, "Grid | None"]:
        """The grid without the column that has one of these names in any case, and that column."""
        if self.side_columns is not None:
            return self, self.side_columns.get(names[0])
        found, others = self._partition(self.columns, names)
        rows = range(len(self.rows))
        return (self.take(rows, others), self.take(rows, found)) if found else (self, None)

    def split_row(self, *names: str) -> tuple[Self, "Grid | None"]:
        """The grid without the row that has one of these names in any case, and that row."""
        if self.side_rows is not None:
            return self, self.side_rows.get(names[0])
        found, others = self._partition(self.rows, names)
        columns = range(len(self.columns))
        return (self.take(others, columns), self.take(found, columns)) if found else (self, None)

    def _partition(
        self, names: Sequence[str], wanted: Sequence[str]
    ) -> tuple[list[int], list[int]]:
        if isinstance(names, Counting):
            return [], []
        found = [k for k, name in enumerate(names) if name.strip().casefold() in wanted]
        if len(found) > 1:
            raise bad_input(
                '{prefix}two rows or columns are called "{wanted}"; keep one.',
                prefix=self.prefix,
                wanted=wanted[0],
            )
        return found, [k for k in range(len(names)) if k not in found] if found else []


def named(names: Sequence[str] | int) -> Sequence[str]:
    return Counting(names) if isinstance(names, int) else names


def place_of(prefix: str, address: str | None, row: str, column: str) -> Message:
    """A cell by its row and column, and by the file's own name for it if it has one."""
    if address is None:
        return Message(
            "{prefix}row {row:quoted}, column {column:quoted}",
            prefix=prefix,
            row=row,
            column=column,
        )
    return Message(
        "{prefix}{cell} ({names})", prefix=prefix, cell=address, names=f"{row}, {column}"
    )


def _each(
    lines: Mapping[str, Grid] | None, change: Callable[[Grid], Grid]
) -> dict[str, Grid] | None:
    return None if lines is None else {name: change(line) for name, line in lines.items()}


def as_grid(data: object, shape: Shape) -> Grid:
    """Read nested lists, an array, a dict of dicts (or of lists) or a DataFrame, row by row.

    A long frame, with a row for each person and item, and a SciPy sparse array will do too.

    Raises
    ------
    InputError
        When the table is empty or ragged, or a name is used twice.
    """
    if isinstance(data, Grid):
        grid = data
    elif pairs := listed_pairs(data):
        if pairs.ranks:
            raise bad_input(
                "the frame holds ranks, with 1 the best, but here more is better; use "
                "assign_items, or turn the ranks into values."
            )
        people, items = named(pairs.people), named(pairs.items)
        blank = np.zeros((), pairs.cells.dtype) if is_sparse(data) else None
        grid = Grid(np.full((len(people), len(items)), blank), people, items)
        grid.cells[pairs.person, pairs.item] = pairs.cells
        grid = grid.transposed() if shape.row == "item" and not is_sparse(data) else grid
    elif hasattr(data, "to_numpy") and hasattr(data, "columns"):
        grid = _from_frame(data)
        _note_workings(grid, Message("row"))
        _note_workings(grid.transposed(), Message("column"))
    elif isinstance(data, Mapping):
        grid = _from_mapping(data, shape)
    else:
        cells = _to_cells(data, shape)
        grid = Grid(cells, Counting(cells.shape[0]), Counting(cells.shape[1]))
    if grid.cells.size == 0:
        raise bad_input(
            "{prefix}the table is empty; {expected}.", prefix=grid.prefix, expected=_expected(shape)
        )
    require_distinct(grid.columns, shape.column, grid.prefix)
    if not shape.rows_may_repeat:
        require_distinct(grid.rows, shape.row, grid.prefix)
    return grid


def require_distinct(names: Sequence[str], noun: str, prefix: str = "") -> None:
    """Refuse a name that is used twice."""
    if isinstance(names, Counting) or len(set(names)) == len(names):
        return
    first: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if first.setdefault(name, number) != number:
            raise bad_input(
                "{prefix}{name:quoted} is the name of both {noun} {first} and {noun} {number}; "
                "give each {noun} a different name.",
                prefix=prefix,
                name=name,
                noun=_noun(noun),
                first=first[name],
                number=number,
            )


def _noun(word: str) -> str:
    return next((noun for noun in _NOUNS if noun == word), word)


def _expected(shape: Shape) -> str:
    row, column = _noun(shape.row), _noun(shape.column)
    return Message(
        "give one row for each {row} and one column for each {column}", row=row, column=column
    )


def _from_frame(frame: Any) -> Grid:
    corner = frame.columns[0] if len(frame.columns) > 1 else ""
    names = any(known.names(str(corner)) for known in (NAME, PERSON, ITEM))
    if names and frame.index.dtype.kind in "iu" and frame.dtypes.iloc[0].kind == "O":
        first = frame.iloc[:, 0]
        if first.is_unique and all(
            isinstance(x, str) and not forbids(x) and not x[:1].isdigit() for x in first
        ):
            frame = frame.set_index(corner)  # As read_csv gives a table whose rows have names.
    # Mixed columns go through objects, or a large integer would be rounded to a float.
    same_type = len(set(frame.dtypes)) == 1 and isinstance(next(iter(frame.dtypes)), np.dtype)
    cells = frame.to_numpy() if same_type else frame.to_numpy(dtype=object)
    missing = frame.isna().to_numpy()
    if missing.any():
        cells = np.where(missing, np.array(None), cells)
    return Grid(cells, _axis_names(frame.index), _axis_names(frame.columns))


def _note_workings(grid: Grid, noun: str) -> None:
    """A frame is taken as it is, but one read from a sheet may still end with a total or a mean."""
    cells = grid.cells
    if isinstance(grid.rows, Counting) or cells.size > _MOST_EXAMINED:
        return
    if len(cells) < 3 or cells.shape[1] < 2 or cells.size < 8:
        return
    try:
        others, last = np.split(cells.astype(np.float64), [-1])
    except (TypeError, ValueError, OverflowError):
        return
    if not (np.abs(others) < 1e300).all() or (others == last).all(axis=1).any():
        return
    summaries = {Message("sum"): others.sum(axis=0), Message("mean"): others.mean(axis=0)}
    for what, worked in summaries.items():
        if np.allclose(last, worked, rtol=1e-9, atol=min(0.0051, np.abs(worked).min() / 1000)):
            note(
                "The {noun} {row:quoted} is the {what} of the others, and was read as values like "
                "them; drop it from the frame if it is not.",
                noun=noun,
                row=grid.rows[-1],
                what=what,
            )
            return


def _axis_names(axis: Any) -> Sequence[str]:
    unnamed = type(axis).__name__ == "RangeIndex" and axis.start == 0 and axis.step == 1
    return Counting(len(axis)) if unnamed else tuple(map(str, axis))


def _from_mapping(data: Mapping[Any, Any], shape: Shape) -> Grid:
    rows = tuple(map(str, data))
    if not all(isinstance(row, Mapping) for row in data.values()):
        cells = _to_cells(list(data.values()), shape)
        return Grid(cells, rows, Counting(cells.shape[1]))
    keys = list(dict.fromkeys(key for row in data.values() for key in row))
    cells = _to_cells([[row.get(key) for key in keys] for row in data.values()], shape)
    return Grid(cells, rows, tuple(map(str, keys)))


def _to_cells(data: object, shape: Shape) -> NDArray[Any]:
    if isinstance(data, np.ndarray) and data.ndim == 2:
        if isinstance(data, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(data), np.array(None), data.data)
        return np.asarray(data, dtype=None if data.dtype.kind in "iuf" else object)
    if not _is_list(data) or not all(map(_is_list, data)):  # type: ignore[call-overload]
        raise bad_input(
            "{data:quoted} is not a table; {expected}.", data=data, expected=_expected(shape)
        )
    rows: list[Any] = list(data)  # type: ignore[call-overload]
    width = len(rows[0]) if rows else 0
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise bad_input(
                "row {number} has {count} values where row 1 has {width}; give every {row} one "
                "value for each {column}.",
                number=number,
                count=len(row),
                width=width,
                row=_noun(shape.row),
                column=_noun(shape.column),
            )
    kinds = {type(cell) for row in rows for cell in row}
    if kinds in ({int}, {float}):
        numbers = np.array(rows)
        if numbers.dtype.kind == ("i" if kinds == {int} else "f"):
            return numbers
    cells = (cell for row in rows for cell in row)
    return np.fromiter(cells, dtype=object, count=len(rows) * width).reshape(len(rows), width)


def _is_list(data: object) -> bool:
    if isinstance(data, np.ndarray):
        return data.ndim > 0
    return isinstance(data, Sequence) and not isinstance(data, str | bytes)
