"""Fairness over time: each person starts where an earlier result left them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from evenhand.base.amounts import decimal_places, format_amount, to_amount
from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, listed
from evenhand.base.options import by_label, option
from evenhand.base.text import normalised


def read_carry(given: object) -> dict[str, str] | None:
    """Each name's running total as exact text, from a result, its JSON form or a dict by name."""
    if given is None:
        return None
    totals = by_label(getattr(given, "running", given), option("carry"))
    if isinstance(totals, Mapping) and isinstance(totals.get("options"), Mapping):
        totals = totals.get("running", totals.get("utilities"))  # Older results had no start.
    if not isinstance(totals, Mapping) or not totals:
        raise bad_input(
            "{option.carry} holds no totals; give the JSON result of an earlier run.", field="carry"
        )
    return {str(name): format_amount(to_amount(x, _place(name))) for name, x in totals.items()}


def starts(
    carried: Mapping[str, str], names: Sequence[str], entitlements: Sequence[Fraction] | None
) -> tuple[Fraction, ...]:
    """Where each person starts. A newcomer has the others' mean for each unit of entitlement."""
    spellings = {normalised(name): name for name in carried} | {name: name for name in carried}
    found = {name: spellings.get(name, spellings.get(normalised(name))) for name in names}
    known = {name: to_amount(carried[was], _place(was)) for name, was in found.items() if was}
    if not known:
        raise bad_input(
            "{option.carry} has {carried}, and none of them is in the table; give an earlier "
            "result for the same people.",
            carried=listed(carried, most=3),
            field="carry",
        )
    if new := [name for name in names if name not in known]:
        note("{option.carry} has no total for {new}, so they start level.", new=listed(new))
    if gone := [name for name in carried if name not in set(found.values())]:
        note("{option.carry} also has {gone}, whom the table does not.", gone=listed(gone))
    shares = dict(zip(names, entitlements or [Fraction(1)] * len(names), strict=True))
    level = sum(known.values()) / sum(shares[name] for name in known)
    places = 2 + max(decimal_places(total) or 0 for total in known.values())
    return tuple(known.get(name, round(Fraction(level * shares[name]), places)) for name in names)


def _place(name: object) -> Message:
    return Message("{option.carry}: the total of {name:quoted}", name=name, field="carry")
