"""The options that shape a market, as against those that choose how it is solved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike

from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.arrays import Bools, Ints
from evenhand.base.feedback import note
from evenhand.base.messages import (
    Message,
    bad_input,
    field_of,
    listed,
    quoted,
)
from evenhand.base.options import by_label, option, whole_number
from evenhand.base.scores import FORBIDDING as FORBIDDING
from evenhand.base.scores import Scores as Scores
from evenhand.base.scores import read_scores as read_scores
from evenhand.base.text import normalised, noun, suggestion
from evenhand.market.constraints import AllocateAll, Constraint
from evenhand.market.documents import RecordedCounts, RecordedTerms
from evenhand.market.valuations.binding import frame_rows

if TYPE_CHECKING:
    from pandas import DataFrame

#: One number for all, one for each in order, or some by name.
Counts: TypeAlias = int | Sequence[int | None] | Mapping[Any, int | None] | None
#: Rows of (bidder, item, item, amount).
PairRows: TypeAlias = "Sequence[Sequence[object]] | DataFrame | None"
#: Booleans for bidders × items, or rows of (bidder, item).
Forbidden: TypeAlias = "Bools | Sequence[Sequence[object]] | DataFrame | None"


@dataclass(frozen=True, eq=False)
class Terms:
    """The arguments of ``clear_market`` that a result records, so that it can be verified."""

    capacity: Counts = None
    copies: Counts = 1
    allocate_all: bool = False
    scores: Scores = None
    pairs: PairRows = None
    forbidden: Forbidden = None

    def __post_init__(self) -> None:
        for name in ("capacity", "copies", "scores"):
            object.__setattr__(self, name, by_label(getattr(self, name), option(name)))
        object.__setattr__(self, "pairs", frame_rows(self.pairs))
        object.__setattr__(self, "forbidden", _marked_pairs(self.forbidden))

    @property
    def rules(self) -> tuple[Constraint, ...]:
        """For ``Problem.rules``."""
        return (AllocateAll(),) if self.allocate_all else ()

    @classmethod
    def from_recorded(cls, options: Mapping[str, Any]) -> Self:
        return cls(**{f.name: options[f.name] for f in fields(cls) if f.name in options})

    def recorded(self, bidders: Sequence[str], items: Sequence[str]) -> RecordedTerms:
        """As JSON values. Only for terms that a market has been built from."""
        forbidden = np.argwhere(self.forbidden_pairs(bidders, items)).tolist()
        scores = read_scores(self.scores)
        points = {str(key): "x" if x is None else format_amount(x) for key, x in scores.items()}
        pairs = [
            [*map(str, row[:3]), format_amount(to_amount(row[3], ""))] for row in self.pairs or ()
        ]
        return {
            "capacity": _recorded_counts(self.capacity),
            "copies": _recorded_counts(self.copies),
            "allocate_all": bool(self.allocate_all),
            "scores": list(points.values()) if 0 in scores else points or None,
            "pairs": pairs or None,
            "forbidden": [[bidders[i], items[j]] for i, j in forbidden] or None,
        }

    def counts(
        self,
        bidders: Sequence[str],
        items: Sequence[str],
        own_capacities: Mapping[int, int],
        own_copies: Mapping[int, int],
    ) -> tuple[Ints, Ints]:
        """Capacities and copies: the input's own, by position, and ours where it has none."""
        most = len(items)
        capacities = _merged_counts(self.capacity, own_capacities, bidders, "capacity", 0, most)
        copies = _merged_counts(self.copies, own_copies, items, "copies", 0, 1)
        return np.minimum(capacities, most), copies

    def forbidden_pairs(self, bidders: Sequence[str], items: Sequence[str]) -> Bools:
        """Bidders × items, from a Boolean array or from pairs of names."""
        mask = np.zeros((len(bidders), len(items)), dtype=bool)
        if self.forbidden is None:
            return mask
        given = np.asarray(self.forbidden)
        if given.dtype == bool and given.shape == mask.shape:
            return given
        if given.size and (given.dtype == bool or given.shape[1:] != (2,)):
            raise bad_input(
                "forbidden has the shape {shape}; give a Boolean array of bidders × items, or a "
                "list of (bidder, item).",
                shape=given.shape,
                field="forbidden",
            )
        rows, columns = Lookup(bidders, noun("bidder")), Lookup(items, noun("item"))
        place = option("forbidden")
        for bidder, item in self.forbidden:
            mask[rows.find(bidder, place), columns.find(item, place)] = True
        return mask


class Lookup:
    """Positions by name. Another file may spell a name loosely, if only one fits."""

    def __init__(self, names: Sequence[str], noun: str) -> None:
        self._positions, self._noun = {name: k for k, name in enumerate(names)}, noun

    def find(self, name: object, place: str) -> int:
        if (text := str(name)) not in self._positions:
            alike = [
                k for known, k in self._positions.items() if normalised(known) == normalised(text)
            ]
            if len(set(alike)) != 1:
                raise bad_input(
                    "{place} names {name:quoted}, which is not one of the {noun}s{guess}; correct "
                    "it.",
                    place=place,
                    name=name,
                    noun=self._noun,
                    guess=suggestion(text, self._positions),
                    field=field_of(place),
                )
            self._positions[text] = alike[0]
        return self._positions[text]


def _merged_counts(
    given: Counts,
    own: Mapping[int, int],
    names: Sequence[str],
    field: str,
    least: int,
    default: int,
) -> Ints:
    counts = _option_counts(given, names, field, least, default)
    if kept := [quoted(names[k]) for k, count in own.items() if counts[k] not in (count, default)]:
        reason = Message("as the input gives a number of its own")
        note(
            "{option} is not used for {kept}, {reason}.",
            option=option(field),
            kept=listed(kept),
            reason=reason,
        )
    counts[list(own)] = list(own.values())
    return counts


def _option_counts(
    given: Counts, names: Sequence[str], field: str, least: int, default: int
) -> Ints:
    counts, place = np.full(len(names), default), option(field)
    if given is None:
        return counts
    if isinstance(given, Mapping):
        lookup = Lookup(names, noun("bidder") if field == "capacity" else noun("item"))
        entries = [(lookup.find(name, place), count) for name, count in given.items()]
    elif not _is_list(given):
        return np.full(len(names), whole_number(given, place, least))
    elif len(entries := list(enumerate(given))) != len(names):
        raise bad_input(
            "{place} has {count} numbers; give one, or all {other_count}.",
            place=place,
            count=len(entries),
            other_count=len(names),
            field=field,
        )
    for index, count in entries:
        if count is not None:
            own_place = Message(
                "{place} for {name:quoted}", place=place, name=names[index], field=field
            )
            counts[index] = whole_number(count, own_place, least)
    return counts


def _marked_pairs(forbidden: Any) -> Forbidden:
    """A DataFrame of Booleans goes by its labels, unless it was never given any."""
    if not hasattr(forbidden, "columns") or (marks := forbidden.to_numpy()).dtype != bool:
        return frame_rows(forbidden)
    if all(list(axis) == list(range(len(axis))) for axis in forbidden.axes):
        return marks
    return [(forbidden.index[i], forbidden.columns[j]) for i, j in np.argwhere(marks).tolist()]


def _recorded_counts(given: Counts) -> RecordedCounts:
    def one(count: object) -> int | None:
        return None if count is None else whole_number(count, "")

    if isinstance(given, Mapping):
        return {str(name): one(count) for name, count in given.items()}
    return list(map(one, given)) if _is_list(given) else one(given)


def _is_list(given: object) -> TypeGuard[Sequence[int | None]]:
    return bool(np.ndim(cast(ArrayLike, given)))
