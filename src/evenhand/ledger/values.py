"""One item's values as a caller gives them: one for each agent, or one amount for everybody."""

import re
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

from evenhand.base.grid import Grid
from evenhand.base.messages import bad_input
from evenhand.base.options import by_label, option
from evenhand.base.text import normalised
from evenhand.stream.problem import checked_stream

#: One for each agent, in order or by name, where ``"x"`` says that the agent cannot take the item.
#: One amount, such as 40 or ``"40 kg"``, is for everybody. Named ``""``, it is for the rest.
Values: TypeAlias = float | str | Sequence[float | str] | Mapping[str, float | str]

_WITH_UNIT = re.compile(r"\s*(.*\d)\s*([^\W\d_][^\d]*?)\s*")


class Given(NamedTuple):
    """The values of some agents as a table of one row, and an amount in a unit for the rest."""

    table: Grid | None
    rest: float | None = None
    unit: str | None = None


def read_values(item: str, values: Values, cap: float) -> Given:
    row: Any = (
        {"": values} if isinstance(values, str | Number) else by_label(values, option("values"))
    )
    if not hasattr(row, "keys"):
        return Given(checked_stream({item: row}, cap))
    row = dict(row)
    if "" not in row:
        return Given(checked_stream({item: row}, cap))
    amount, unit = split_unit(row.pop(""))
    rest = checked_stream({item: [amount]}, cap).cells.item()
    return Given(checked_stream({item: row}, cap) if row else None, rest, unit)


def split_unit(amount: Any) -> tuple[Any, str | None]:
    """``"40 kg"`` as ``"40"`` and ``"kg"``. Anything else has no unit."""
    found = _WITH_UNIT.fullmatch(amount) if isinstance(amount, str) else None
    if found is None or found[2] in ("k", "K", "千", "万"):  # These are part of the number.
        return amount, None
    return found[1], found[2]


def require_same_unit(given: str, kept: str) -> None:
    """Totals would otherwise add grams to kilograms."""
    if len({normalised(unit).rstrip("s.").removesuffix("e") for unit in (given, kept)}) > 1:
        raise bad_input(
            "this ledger counts in {kept}, and the amount is in {given}; convert it.",
            kept=kept,
            given=given,
            field="unit",
        )
