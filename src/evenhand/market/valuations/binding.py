"""From a valuation as a user writes it, with names and decimals, to a ``Bidder``."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, cycle
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.base.amounts import LARGEST, Amount, too_large
from evenhand.base.arrays import Bools, Ints
from evenhand.base.exact import to_integers
from evenhand.base.messages import bad_input
from evenhand.base.options import by_label
from evenhand.base.scores import forbids
from evenhand.base.text import suggestion
from evenhand.market.valuations.bidder import Allowance, Bidder

#: Amounts by item name, where an item left out is worth 0; or one for each item, in order.
#: A pandas Series goes by its labels, and NaN or -inf forbids the item.
Values: TypeAlias = Mapping[Any, Amount] | Sequence[Amount] | NDArray[Any]


class FinerScaleError(Exception):
    """An amount is not whole at the scale in use, so the work starts again at this one."""

    def __init__(self, scale: int) -> None:
        self.scale = scale


class Binder:
    """Looks up a market's items and scales its amounts. Errors give the path, as in the JSON."""

    def __init__(
        self, keys: Sequence[Hashable], names: Sequence[str], scale: int, path: str
    ) -> None:
        self.keys, self.names, self.scale, self.path = keys, names, scale, path
        # An item may be given as it is or by its name, which JSON needs for numbers.
        self._index = cache(lambda: dict(zip(chain(names, keys), cycle(range(len(names))))))

    def at(self, step: str) -> Self:
        inner = object.__new__(type(self))
        vars(inner).update(vars(self), path=self.path + step)
        return inner

    def indices(self, items: Iterable[object], distinct: bool = True) -> Ints:
        if isinstance(items, str) or not isinstance(items, Iterable):
            raise bad_input(
                "{path} is {items:quoted}; give a list of items.", path=self.path, items=items
            )
        index, items = (
            self._index(),
            items.tolist() if isinstance(items, np.ndarray) else list(items),
        )
        try:
            found = list(map(index.__getitem__, items))
        except (KeyError, TypeError):
            found = [self._named(str(item)) for item in items]
        if distinct and len(set(found)) < len(found):
            twice = self.names[int(np.bincount(found).argmax())]
            raise bad_input(
                "{path} names {twice:quoted} twice; keep one.", path=self.path, twice=twice
            )
        return np.array(found, dtype=np.int64)

    def _named(self, name: str) -> int:
        if name not in self._index():
            raise bad_input(
                "{path} names {name:quoted}, which is not one of the market's items{guess}; "
                "correct it or add the item.",
                path=self.path,
                name=name,
                guess=suggestion(name, self.names[:5000]),
            )
        return self._index()[name]

    def amounts(self, given: object, place: Callable[[int], str] | None = None) -> Ints:
        place = place or (lambda position: f"{self.path}[{position}]")
        cells = _flat(given, self.path)
        whole, scale = to_integers(cells, place)
        if self.scale % scale:
            raise FinerScaleError(math.lcm(self.scale, scale))
        factor = self.scale // scale
        if factor == 1 or not whole.any():
            return whole
        biggest = int(np.abs(whole).argmax())
        if abs(int(whole[biggest])) * factor > LARGEST:
            raise too_large(place(biggest), cells[biggest])
        return whole * factor

    def per_item(self, values: Values | None, allowed: Bools | None = None) -> Ints:
        """An amount for each item. NaN and -inf take the item out of ``allowed``, if given."""
        found = np.zeros(len(self.names), dtype=np.int64)
        if values is None:
            return found
        given = by_label(values, self.path)
        if given is not values and isinstance(given, list) and "0" in self._index():
            given = dict(enumerate(given))  # A Series that counts from 0, as these items do.
        where: slice | Ints = slice(None)
        place: Callable[[int], str] | None = None
        if isinstance(given, Mapping):
            names = tuple(given)
            where = where if names == self.keys else self.indices(names)
            cells, place = _flat(given.values(), self.path), lambda k: f"{self.path}.{names[k]}"
        elif len(cells := _flat(given, self.path)) != len(found):
            raise bad_input(
                "{path} has {count} amounts for {other_count} items; give one for each, or name "
                "them in a dict.",
                path=self.path,
                count=len(cells),
                other_count=len(found),
            )
        if allowed is not None and (forbidden := _forbidding(cells)).any():
            allowed[where] &= ~forbidden
            cells = np.where(forbidden, 0, cells)
        found[where] = self.amounts(cells, place)
        return found


@dataclass(frozen=True, kw_only=True, eq=False)
class Valuation(ABC):
    """What bundles are worth to one bidder.

    Attributes
    ----------
    capacity
        The most items that the bidder may hold. 1 is unit demand.
    forbidden
        Items that the bidder must not get.
    """

    capacity: int | None = None
    forbidden: Collection[Hashable] = ()

    @abstractmethod
    def _bind(self, binder: Binder, allowance: Allowance) -> Bidder: ...


def frame_rows(rows: Any) -> Any:
    """A DataFrame's rows as tuples. Anything else is unchanged."""
    return list(rows.itertuples(index=False, name=None)) if hasattr(rows, "itertuples") else rows


def _forbidding(cells: NDArray[Any]) -> Bools:
    if cells.dtype == object:
        return np.fromiter(map(forbids, cells), bool, len(cells))
    return ~(cells > -np.inf)


def _flat(given: object, path: str) -> NDArray[Any]:
    if isinstance(given, np.ndarray) and given.ndim == 1:
        return given if given.dtype.kind in "iuf" else given.astype(object)
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise bad_input("{path} is {given:quoted}; give a list of amounts.", path=path, given=given)
    cells = list(given)
    kinds = set(map(type, cells))
    if bool in kinds:
        cells = [str(cell) if type(cell) is bool else cell for cell in cells]
    elif kinds in ({int}, {float}):
        numbers = np.array(cells)
        if numbers.dtype.kind == ("i" if kinds == {int} else "f"):
            return numbers
    return np.fromiter(cells, object, len(cells))
