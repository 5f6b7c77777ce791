"""The seed of a draw for which none was given.

A fixed seed is no lottery: it makes one place in the alphabet win every time. So the seed comes
from the whole input. The same question then always gets the same answer, and any other question
gets a fresh draw.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Ints


def derived_seed(
    rows: Sequence[str],
    columns: Sequence[str],
    values: NDArray[Any],
    cells: tuple[Ints, Ints] | None = None,
    terms: object = None,
) -> int:
    """A seed below 2³¹ that depends on every name and value, and not on their order.

    Parameters
    ----------
    values, cells
        A whole table of rows × columns, or else some of its entries with the row and the column
        of each.
    terms
        Whatever else belongs to the question, by name. The order of its lists has no part either.
    """
    by_row, by_column = _hashes(rows), _mixed(_hashes(columns))
    if values.dtype.kind in "iub":
        bits = values.astype(np.int64, copy=False).view(np.uint64)
    elif values.dtype.kind == "f":
        bits = _mixed((values + 0.0).astype(float, copy=False).view(np.uint64))
    else:
        bits = _hashes(values.flat).reshape(values.shape)
    # A sum of products, which wraps at 64 bits, is the same in any order.
    if cells is None:
        sums = bits.reshape(len(rows), len(columns)) @ by_column + by_column.sum(keepdims=True)
        total = by_row @ sums
    else:
        total = by_row[cells[0]] @ (by_column[cells[1]] * (bits + np.uint64(1)))
    whole = [int(total), int(by_row.sum()), int(by_column.sum()), _unordered(terms)]
    return int(_hashes([whole])[0]) >> 33


def _hashes(things: Iterable[object]) -> NDArray[np.uint64]:
    texts = (str(thing).encode(errors="backslashreplace") for thing in things)
    return np.frombuffer(b"".join(hashlib.sha256(text).digest()[:8] for text in texts), "<u8")


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's last step, which spreads a difference in any bit over all of them."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def _unordered(terms: object) -> str:
    if isinstance(terms, Mapping):
        return json.dumps(sorted(f"{name}={_unordered(part)}" for name, part in terms.items()))
    if isinstance(terms, list | tuple | set | frozenset):
        return json.dumps(sorted(map(_unordered, terms)))
    return str(terms)
