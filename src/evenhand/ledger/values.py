"""One item's values as a caller gives them: one for each agent, or one amount for everybody."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

from evenhand.base.grid import Grid
from evenhand.base.messages import bad_input
from evenhand.base.options import by_label, option
from evenhand.base.text import normalised
from evenhand.ledger.records import checked_labels
from evenhand.ledger.store import LedgerStore
from evenhand.stream.problem import checked_stream

#: One for each agent, in order or by name, where ``"x"`` says that the agent cannot take the item.
#: One amount, such as 40 or ``"40 kg"``, is for everybody. Named ``""``, it is for the rest.
Values: TypeAlias = float | str | Sequence[float | str] | Mapping[str, float | str]

_WITH_UNIT = re.compile(r"\s*(.*\d)\s*([^\W\d_][^\d]*?)\s*")


class Given(NamedTuple):
    """The values of some agents as a table of one row, and one amount for the rest."""

    table: Grid | None
    rest: float | None = None


def read_values(store: LedgerStore, item: str, values: Values, cap: float) -> Given:
    row: Any = (
        {"": values} if isinstance(values, str | Number) else by_label(values, option("values"))
    )
    if not hasattr(row, "keys"):
        return Given(checked_stream({item: row}, cap))
    row = dict(row)
    if "" not in row:
        return Given(checked_stream({item: row}, cap))
    amount, unit = split_unit(row.pop(""))
    if unit:
        _keep_to(store, unit)
    rest = checked_stream({item: [amount]}, cap).cells.item()
    return Given(checked_stream({item: row}, cap) if row else None, rest)


def split_unit(amount: Any) -> tuple[Any, str | None]:
    """``"40 kg"`` as ``"40"`` and ``"kg"``. Anything else has no unit."""
    found = _WITH_UNIT.fullmatch(amount) if isinstance(amount, str) else None
    if found is None or found[2] in ("k", "K", "千", "万"):  # These are part of the number.
        return amount, None
    return found[1], unicodedata.normalize("NFKC", found[2])


def _keep_to(store: LedgerStore, given: str) -> None:
    """The first unit that a ledger meets is its own, or totals would add grams to kilograms."""
    (kept,) = store.columns("unit")
    if not kept:
        store.describe(*checked_labels(None, given))
    elif len({normalised(unit).rstrip("s.").removesuffix("e") for unit in (given, kept)}) > 1:
        raise bad_input(
            "this ledger counts in {kept}, and the amount ends in {given:quoted}; correct it, "
            "or convert it.",
            kept=kept,
            given=given,
            field="unit",
        )
