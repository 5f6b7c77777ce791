"""A long table: a list of (person, item, cell), as it was given."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Ints
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.scores import FORBIDDING
from evenhand.base.vocabulary import ITEM, NAME, PERSON, RANK, VALUE


@dataclass(frozen=True, eq=False)
class Entries:
    """Each pair is given once at most. Its size follows the entries, not people × items.

    Attributes
    ----------
    person, item, codes
        For each entry, positions in ``people``, ``items`` and ``cells``.
    cells
        As a grid's, but never blank. Entries may share one, so that a word is scored once.
    address
        Gives the file's own name for an entry's cell.
    person_limits, item_limits
        As a grid's ``side_columns`` and ``side_rows``.
    """

    people: Sequence[str]
    items: Sequence[str]
    person: Ints
    item: Ints
    codes: Ints
    cells: NDArray[Any]
    source: str = ""
    address: Callable[[int], str] | None = field(default=None, repr=False)
    person_limits: Mapping[str, Grid] = field(default_factory=dict)
    item_limits: Mapping[str, Grid] = field(default_factory=dict)
    ranks: bool = False

    @classmethod
    def of(cls, grid: Grid) -> Self:
        """The filled cells of a grid of people × items, and its limits."""
        grid, copies = grid.split_row("copies")
        grid, capacity = grid.split_column("capacity")
        by_person = {"capacity": capacity, **(grid.side_columns or {})}
        by_item = {
            "copies": copies and copies.split_column("capacity")[0],
            **(grid.side_rows or {}),
        }
        filled = np.ones(grid.cells.shape, dtype=bool)
        if grid.cells.dtype == object:
            filled.flat[:] = [
                cell is not None and not (type(cell) is str and not cell.strip())
                for cell in grid.cells.flat
            ]
        person, item = np.nonzero(filled)
        address = grid.address
        return cls(
            *(grid.rows, grid.columns, person, item, np.arange(len(person)), grid.cells[filled]),
            source=grid.source,
            address=(lambda k: address(person[k], item[k])) if address else None,
            person_limits={name: line for name, line in by_person.items() if line},
            item_limits={name: line for name, line in by_item.items() if line},
        )

    def place(self, entry: int) -> str:
        """An entry as the subject of a sentence, as ``Grid.place`` gives a cell."""
        person, item = self.people[self.person[entry]], self.items[self.item[entry]]
        prefix = f"{self.source}: " if self.source else ""
        if self.address is None:
            return f"{prefix}row {quoted(person)}, column {quoted(item)}"
        return f"{prefix}{self.address(entry)} ({person}, {item})"

    def to_grid(self, blank: int | None = None) -> Grid:
        """People × items, with ``blank`` for a pair that has no entry."""
        kind = object if blank is None else self.cells.dtype
        cells = np.full((len(self.people), len(self.items)), blank, dtype=kind)
        cells[self.person, self.item] = self.cells[self.codes]

        def address(row: int, column: int) -> str:
            found = np.flatnonzero((self.person == row) & (self.item == column))
            return self.address(int(found[0])) if len(found) and self.address else "the entry"

        return Grid(
            *(cells, self.people, self.items, self.source, address if self.address else None),
            side_rows=self.item_limits if self.source else None,
            side_columns=self.person_limits if self.source else None,
        )


def first_repeat(person: Ints, item: Ints) -> tuple[int, int] | None:
    """The first entry whose pair came before, after that earlier entry."""
    keys = person.astype(np.int64) * (int(item.max(initial=0)) + 1) + item
    if np.diff(np.sort(keys)).all():
        return None
    order = np.argsort(keys, kind="stable")
    later = int(order[1:][np.diff(keys[order]) == 0].min())
    return int(np.flatnonzero(keys == keys[later])[0]), later


def is_sparse(data: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")  # Whoever has such an array has loaded it.
    return sparse is not None and bool(sparse.issparse(data))


def sparse_entries(array: Any) -> Entries:
    """The stored cells of a SciPy sparse array. A stored 0 is an entry."""
    if array.ndim != 2:
        raise bad_input("the sparse array is not a table; give one with two dimensions.")
    stored = array.tocoo(copy=True)
    stored.sum_duplicates()
    cells = stored.data.astype(np.int64) if stored.data.dtype == bool else stored.data
    rows, columns = stored.row.astype(np.int64), stored.col.astype(np.int64)
    names = map(Counting, array.shape)
    return Entries(next(names), next(names), rows, columns, np.arange(len(cells)), cells)


def frame_entries(frame: Any) -> Entries | None:
    """A pandas frame with a row for each pair, or a Series indexed by pairs. Else None."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(frame, pandas.DataFrame | pandas.Series):
        return None
    if frame.index.nlevels == 2 and (frame.ndim == 1 or frame.shape[1] == 1):
        frame = frame.reset_index(allow_duplicates=True)
        parts = _headed_parts(frame) or [0, 1, 2]
    elif (
        frame.ndim == 1
        or frame.index.dtype.kind not in "iu"
        or frame.empty
        or not (parts := _headed_parts(frame) or _unheaded_parts(frame))
    ):
        return None
    if others := [quoted(name) for k, name in enumerate(frame.columns) if k not in parts]:
        raise bad_input(
            "the frame has a row for each pair, and also {others}; keep only the person, the item "
            "and the value, and give any limits as arguments.",
            others=listed(others),
        )
    (person, people), (item, items) = (pandas.factorize(frame.iloc[:, k]) for k in parts[:2])
    if (blank := np.flatnonzero((person < 0) | (item < 0))).size:
        raise bad_input(
            "row {blank} of the frame lacks a name; fill it in or remove it.", blank=blank[0] + 1
        )
    if repeat := first_repeat(person, item):
        pair = f"{quoted(people[person[repeat[1]]])} and {quoted(items[item[repeat[1]]])}"
        raise bad_input("the frame has two rows for {pair}; keep one.", pair=pair)
    values = frame.iloc[:, parts[2]]
    filled = values.notna().to_numpy()
    cells = values[filled].to_numpy(dtype=None if values.dtype.kind in "iuf" else object)
    return Entries(
        *(tuple(map(str, people)), tuple(map(str, items)), person[filled], item[filled]),
        *(np.arange(len(cells)), cells),
        ranks=RANK.names(str(values.name)),
    )


def _headed_parts(frame: Any) -> list[int]:
    headings = [str(name) for name in frame.columns]
    parts = [
        [k for k, heading in enumerate(headings) if any(v.names(heading) for v in known)]
        for known in ((PERSON, NAME), (ITEM,), (VALUE, RANK))
    ]
    if not all(parts) or len({found[0] for found in parts}) < 3:
        return []
    person, item, value = (found[0] for found in parts)
    wide = (
        len(headings) > 3
        and frame.iloc[:, item].dtype.kind in "iuf"
        and frame.iloc[:, person].is_unique
    )
    return [] if wide else [person, item, value]


def _unheaded_parts(frame: Any) -> list[int]:
    """Three columns, of which the first holds names, and the second names or numbers for items."""
    if frame.shape[1] != 3:
        return []
    people, items, values = (set(frame.iloc[:200, k].dropna().tolist()) for k in range(3))
    # Beside names that do not repeat, numbers are a wide table's values.
    numbered = frame.dtypes.iloc[1].kind in "iu" and not frame.iloc[:, 0].is_unique
    names = people if numbered and not ITEM.names(str(frame.columns[0])) else people | items
    are_names = all(
        isinstance(x, str) and x.casefold() not in FORBIDDING and not x.replace(".", "").isdigit()
        for x in names
    )
    return [0, 1, 2] if are_names and not (people & items or names & values) else []
