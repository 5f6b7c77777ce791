"""Item values, and an amount for each pair that is held together."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from evenhand.base.amounts import Amount
from evenhand.base.arrays import Ints
from evenhand.base.messages import (
    Message,
    bad_input,
)
from evenhand.market.valuations import bidder as base
from evenhand.market.valuations.additive import AdditiveBidder
from evenhand.market.valuations.bidder import Allowance, Bidder, Finding, Network, PairTerms
from evenhand.market.valuations.binding import Binder, Valuation, Values, frame_rows
from evenhand.market.valuations.laminar import LaminarBidder
from evenhand.market.valuations.pair_tree import Groups, laminar_form
from evenhand.matroid.families import nesting

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from scipy.sparse import sparray, spmatrix


@dataclass(frozen=True, eq=False)
class Quadratic(Valuation):
    """The items' ``values``, plus the amount of each pair in the bundle, counted once.

    Attributes
    ----------
    pairs
        Each is (item, item, amount), listed once. Positive means better together.
    matrix
        Instead of ``pairs``: items × items, dense or SciPy sparse, with a zero diagonal. Either
        it is symmetric, or it has each pair on one side only. Both mean the same: entry
        ``[j, k]`` is the pair's whole amount.
    """

    values: Values | None = None
    pairs: Sequence[tuple[Hashable, Hashable, Amount]] = ()
    matrix: "ArrayLike | sparray | spmatrix | None" = None

    def _bind(self, binder: Binder, allowance: Allowance) -> Bidder:
        values = binder.at(".values").per_item(self.values, allowance.allowed)
        if _is_sparse(self.pairs) or (self.matrix is not None and len(self.pairs)):
            raise bad_input(
                "{path} takes a list as pairs, or else a matrix; give one.", path=binder.path
            )
        if self.matrix is None:
            found = _from_list(frame_rows(self.pairs), binder.at(".pairs"))
        else:
            found = _from_matrix(self.matrix, binder.at(".matrix"))
        return quadratic_bidder(allowance, PairTerms(values, *found))


def quadratic_bidder(allowance: Allowance, terms: PairTerms) -> Bidder:
    kept = terms.amounts != 0
    if not allowance.allowed.all():
        kept &= allowance.allowed[terms.first] & allowance.allowed[terms.second]
    if not kept.any():
        return AdditiveBidder(allowance, terms.values)
    if not kept.all():
        terms = PairTerms(terms.values, terms.first[kept], terms.second[kept], terms.amounts[kept])
    return QuadraticBidder(allowance, terms)


def require_each_pair_once(
    first: Ints, second: Ints, names: Sequence[str], place: Callable[[int], str], remedy: str
) -> None:
    for pair in np.flatnonzero(first == second)[:1]:
        raise bad_input(
            "{place} pairs {name:quoted} with itself; add the amount to the item's own value.",
            place=place(pair),
            name=names[first[pair]],
        )
    keys = np.minimum(first, second) * len(names) + np.maximum(first, second)
    ranked = keys if (keys[1:] > keys[:-1]).all() else np.sort(keys)
    for key in ranked[1:][ranked[1:] == ranked[:-1]][:1]:
        pair = np.flatnonzero(keys == key)[1]
        raise bad_input(
            "{place} gives the pair of {name:quoted} and {other_name:quoted} a second time; "
            "{remedy}.",
            place=place(pair),
            name=names[first[pair]],
            other_name=names[second[pair]],
            remedy=remedy,
        )


def _from_list(pairs: Sequence[Any], binder: Binder) -> tuple[Ints, Ints, Ints]:
    for number, pair in enumerate(pairs):
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 3:
            raise bad_input(
                "{path}[{number}] is not a pair; write (item, item, amount).",
                path=binder.path,
                number=number,
            )
    first, second = (
        binder.indices([pair[end] for pair in pairs], distinct=False) for end in (0, 1)
    )
    require_each_pair_once(
        first, second, binder.names, lambda k: f"{binder.path}[{k}]", Message("keep one")
    )
    return first, second, binder.amounts([p[2] for p in pairs], lambda k: f"{binder.path}[{k}][2]")


def _is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocoo")


def _in_item_order(matrix: Any, binder: Binder) -> Any:
    """A DataFrame goes by its labels, unless it was never given any."""
    axes = getattr(matrix, "axes", ())
    if all(list(axis) == list(range(len(axis))) for axis in axes):
        return matrix
    cells = matrix.to_numpy()
    ordered = np.zeros((len(binder.names),) * 2, dtype=cells.dtype)
    ordered[np.ix_(*map(binder.indices, axes))] = cells
    return ordered


def _from_matrix(matrix: Any, binder: Binder) -> tuple[Ints, Ints, Ints]:
    size = len(binder.names)
    matrix = matrix if _is_sparse(matrix) else np.asarray(_in_item_order(matrix, binder))
    if matrix.shape != (size, size):
        raise bad_input(
            "{path} has the shape {shape}; make it {size} × {size}.",
            path=binder.path,
            shape=matrix.shape,
            size=size,
        )
    if _is_sparse(matrix):
        entries = matrix.tocoo()
        rows, columns, cells = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(matrix)
        cells = matrix[rows, columns]
    amounts = binder.amounts(cells, lambda k: f"{binder.path}[{rows[k]}, {columns[k]}]")
    rows, columns, amounts = (part[amounts != 0] for part in (rows, columns, amounts))
    above = np.count_nonzero(rows < columns)
    if above and above == np.count_nonzero(rows > columns):
        forward, back = np.lexsort((columns, rows)), np.lexsort((rows, columns))
        mirrored = (rows, columns), (columns, rows), (amounts, amounts)
        if all((one[forward] == other[back]).all() for one, other in mirrored):
            rows, columns, amounts = (part[rows <= columns] for part in (rows, columns, amounts))
    first, second = rows.astype(np.int64), columns.astype(np.int64)
    remedy = Message("make the matrix symmetric, or fill one side of each pair only")
    require_each_pair_once(
        first, second, binder.names, lambda k: f"{binder.path}[{first[k]}, {second[k]}]", remedy
    )
    return first, second, amounts


class QuadraticBidder(Bidder):
    def __init__(self, allowance: Allowance, terms: PairTerms) -> None:
        super().__init__(allowance)
        self._allowance, self._terms = allowance, terms

    def value(self, bundle: Ints) -> int:
        terms = self._terms
        held = np.zeros(len(terms.values), dtype=bool)
        held[bundle] = True
        together = held[terms.first] & held[terms.second]
        return int(terms.values[bundle].sum() + terms.amounts @ together)

    def additions(self, bundle: Ints, items: Ints) -> Ints:
        terms = self._terms
        held = np.bincount(bundle, minlength=len(terms.values))
        gains = terms.per_item(
            terms.amounts * held[terms.second], terms.amounts * held[terms.first]
        )
        return gains[items]

    def pair_terms(self) -> PairTerms:
        return self._terms

    @property
    def total_magnitude(self) -> float:
        return base.magnitude(self._terms.values) + base.magnitude(self._terms.amounts)

    @cached_property
    def substitutes(self) -> Finding:
        return self._form if isinstance(self._form, Finding) else Finding(True)

    @property
    def kind(self) -> str:
        if self._terms.amounts.max() > 0:
            return base.SUPERMODULAR if self._terms.amounts.min() > 0 else base.MIXED
        return base.SUBSTITUTES if self.substitutes.holds else base.SUBMODULAR

    @property
    def monotone(self) -> bool:
        losses = np.minimum(self._terms.amounts, 0)
        return bool((self._terms.per_item(losses, losses)[self.allowed] >= 0).all())

    def item_bounds(self) -> Ints:
        gains = np.maximum(self._terms.amounts, 0)
        return self._terms.per_item(gains // 2, gains - gains // 2)

    @cached_property
    def table(self) -> Ints | None:
        if len(self.relevant) > base.MOST_ENUMERATED:
            return None
        terms = self._terms
        held = base.subsets(len(self.relevant))
        first, second = (np.searchsorted(self.relevant, end) for end in (terms.first, terms.second))
        return (
            held @ terms.values[self.relevant] + (held[:, first] & held[:, second]) @ terms.amounts
        )

    @cached_property
    def network(self) -> Network | None:
        """The kth item from a group costs (k − 1) λ."""
        if isinstance(self._form, Finding):
            return None
        groups = [members for members, _ in self._form]
        marginals = [-weight * np.arange(len(members)) for members, weight in self._form]
        tree = nesting(groups, len(self.allowed))
        return LaminarBidder(self._allowance, self._terms.values, groups, marginals, *tree).network

    @cached_property
    def _form(self) -> Groups | Finding:
        return laminar_form(self._terms)
