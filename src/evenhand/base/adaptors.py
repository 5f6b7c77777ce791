"""The pairs that a SciPy sparse array or a long pandas frame lists."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Ints
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.scores import FORBIDDING
from evenhand.base.vocabulary import ITEM, NAME, PERSON, RANK, VALUE


class ListedPairs(NamedTuple):
    """Each cell, with its positions in ``people`` and ``items``. A nameless side is a count."""

    people: Sequence[str] | int
    items: Sequence[str] | int
    person: Ints
    item: Ints
    cells: NDArray[Any]
    ranks: bool = False


def listed_pairs(data: object) -> ListedPairs | None:
    """None for anything but a sparse array, a long frame, or a Series indexed by pairs."""
    return _of_sparse(data) if is_sparse(data) else _of_frame(data)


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


def _of_sparse(array: Any) -> ListedPairs:
    """The stored cells of a SciPy sparse array. A stored 0 is an entry."""
    if array.ndim != 2:
        raise bad_input("the sparse array is not a table; give one with two dimensions.")
    stored = array.tocoo(copy=True)
    stored.sum_duplicates()
    cells = stored.data.astype(np.int64) if stored.data.dtype == bool else stored.data
    rows, columns = stored.row.astype(np.int64), stored.col.astype(np.int64)
    return ListedPairs(array.shape[0], array.shape[1], rows, columns, cells)


def _of_frame(frame: Any) -> ListedPairs | None:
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
        pair = listed([quoted(people[person[repeat[1]]]), quoted(items[item[repeat[1]]])])
        raise bad_input("the frame has two rows for {pair}; keep one.", pair=pair)
    values = frame.iloc[:, parts[2]]
    filled = values.notna().to_numpy()
    cells = values[filled].to_numpy(dtype=None if values.dtype.kind in "iuf" else object)
    return ListedPairs(
        *(tuple(map(str, people)), tuple(map(str, items)), person[filled], item[filled]),
        cells,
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
