"""The options of ``share``, checked and put in the one form that a result records."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypeVar, get_args

from evenhand.allocation.carry import read_carry
from evenhand.allocation.entitlements import Entitlements
from evenhand.base.amounts import to_amount
from evenhand.base.frames import Rows
from evenhand.base.messages import bad_input
from evenhand.base.options import one_of, option

if TYPE_CHECKING:
    from evenhand.allocation.assign.documents import RuleRow, Spans

ShareObjective: TypeAlias = Literal["leximin", "maximin", "nash"]
Sign: TypeAlias = Literal["positive", "negative"]
Bequests: TypeAlias = Literal["count", "extra"]

DEFAULT_UNIT = "0.01"

_Word = TypeVar("_Word", bound=str)


@dataclass(frozen=True)
class ShareTerms:
    """Each is the keyword of ``share_items``."""

    objective: ShareObjective
    entitlements: Entitlements | None
    normalise: bool
    chores: bool
    burdens: Sign | None
    cash: bool
    unit: Fraction
    bequests: Bequests
    per_person: "Spans"
    rules: "list[RuleRow] | None"
    carry: dict[str, str] | None
    rows: Rows | None

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """Terms that a result has recorded come back unchanged."""

        def word(keyword: str, words: tuple[_Word, ...]) -> _Word:
            return one_of(given[keyword], words, option(keyword))

        terms = cls(
            word("objective", get_args(ShareObjective)),
            given["entitlements"],
            _switch(given["normalise"], "normalise"),
            _switch(given["chores"], "chores") or given["burdens"] is not None,
            None if given["burdens"] is None else word("burdens", get_args(Sign)),
            _switch(given["cash"], "cash"),
            to_amount(given["unit"], option("unit")),
            word("bequests", get_args(Bequests)),
            *_limits(given["per_person"], given["rules"]),
            read_carry(given["carry"]),
            None if given["rows"] is None else word("rows", get_args(Rows)),
        )
        if terms.unit <= 0:
            raise bad_input(
                "{option.unit} is {unit:quoted}; enter an amount above 0.",
                unit=given["unit"],
                field="unit",
            )
        if terms.cash and terms.normalise:
            raise bad_input(
                "{option.cash} needs values that are money, and {option.normalise} would turn "
                "them into points; leave one of them out.",
                field="normalise",
            )
        return terms


def _limits(per_person: object, rules: object) -> "tuple[Spans, list[RuleRow] | None]":
    if per_person is None and rules is None:
        return None, None
    from evenhand.allocation.assign.rows import read_rules
    from evenhand.allocation.assign.spans import read_spans

    return read_spans(per_person, "per_person"), read_rules(rules)


def _switch(value: object, keyword: str) -> bool:
    if value not in (True, False):
        raise bad_input(
            "{option} is {value:quoted}; use True or False.",
            option=option(keyword),
            value=value,
            field=keyword,
        )
    return bool(value)
