"""The options of ``share``: checked, recorded, and questioned where they suit the table badly."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from evenhand.allocation.share.documents import ShareOptions
from evenhand.allocation.share.table import OBJECTIVE_NAMES, Burdens, ShareObjective, ShareTable
from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input
from evenhand.base.options import note_no_effect, one_of, option, positive_number, whole_number

DEFAULT_UNIT = "0.01"
SIGNS: tuple[Burdens, ...] = ("positive", "negative")
#: People's sums differ widely when one is this many times another.
_WIDE = Fraction(3, 2)
#: Fractions of the whole may miss it by this much, as three times 33% does.
_ROUNDED = Fraction(1, 100)
#: Sums that suggest that everyone spread a budget of points.
_BUDGETS = (1, 10, 100, 1000)


@dataclass(frozen=True)
class ShareTerms:
    time_limit: float
    seed: int | None
    objective: ShareObjective
    normalise: bool
    chores: bool
    burdens: Burdens | None
    cash: bool
    unit: Fraction

    @classmethod
    def read(
        cls,
        time_limit: object,
        seed: object,
        objective: object,
        normalise: object,
        chores: object,
        burdens: object,
        cash: object,
        unit: object,
    ) -> Self:
        terms = cls(
            positive_number(time_limit, option("time_limit")),
            None if seed is None else whole_number(seed, option("seed")),
            one_of(objective, OBJECTIVE_NAMES, option("objective")),
            _switch(normalise, "normalise"),
            _switch(chores, "chores") or burdens is not None,
            None if burdens is None else one_of(burdens, SIGNS, option("burdens")),
            _switch(cash, "cash"),
            to_amount(unit, option("unit")),
        )
        if terms.unit <= 0:
            raise bad_input(
                "{option.unit} is {unit:quoted}; enter an amount above 0.", unit=unit, field="unit"
            )
        if terms.cash and terms.normalise:
            raise bad_input(
                "{option.cash} needs values that are money, and {option.normalise} would turn "
                "them into points; leave one of them out.",
                field="normalise",
            )
        return terms

    def recorded(self, table: ShareTable) -> ShareOptions:
        """What ``verify`` needs to ask the same question."""
        dues = dict(zip(table.people, map(format_amount, table.dues), strict=True))
        options: ShareOptions = {
            "time_limit": self.time_limit,
            "seed": self.seed,
            "objective": self.objective,
            "entitlements": dues if table.entitlements else None,
            "normalise": self.normalise,
            "chores": self.chores,
            "cash": self.cash,
            "unit": format_amount(self.unit),
        }
        if self.burdens:
            options["burdens"] = self.burdens
        return options

    def review(self, table: ShareTable, entitlements_given: bool) -> None:
        """Note what the user may not expect."""
        if entitlements_given and len(set(table.dues)) == 1:
            note_no_effect("entitlements", "they are all equal")
        if max(table.dues) < 1 and abs(table.all_entitlements - 1) > _ROUNDED:
            note(
                "The entitlements add up to {whole:.1%}, and not to 100%. Everything is shared "
                "out, in proportion to them.",
                whole=float(table.all_entitlements),
            )
        if self.cash:
            self._review_cash(table)
            return
        if self.unit != Fraction(DEFAULT_UNIT):
            note_no_effect("unit", "there are no payments without {option.cash}")
        sizes = [size for size in table.sizes if size] or [1]
        if self.normalise and min(sizes) == max(sizes):
            note_no_effect("normalise", "everyone's values already add up to the same size")
        elif self.objective == "nash":
            if self.normalise and (table.values > 0).sum(axis=0).min() >= len(table.people):
                note_no_effect("normalise", "the largest product does not depend on anyone's scale")
        elif not self.normalise and max(sizes) >= _WIDE * min(sizes):
            _note_scales(table, min(sizes), max(sizes))

    def _review_cash(self, table: ShareTable) -> None:
        if self.objective != "leximin":
            note_no_effect("objective", "with cash, one division is the best by every objective")
        budget = table.amount(table.sizes[0])
        if (
            len(set(table.sizes)) == 1
            and table.values.min() >= 0
            and budget in _BUDGETS
            and (table.values != table.values[:, :1]).any()
        ):
            note(
                "Everyone's values add up to {budget}, as points would. {option.cash} takes them "
                "as money, so the payments are in the same unit.",
                budget=budget,
            )


def _note_scales(table: ShareTable, least: int, most: int) -> None:
    low, high = (
        f"{table.people[table.sizes.index(size)]}'s add up to {float(table.amount(size)):.10g}"
        for size in (least, most)
    )
    signs = ", ignoring signs" if table.values.min() < 0 else ""
    note(
        "People's values are on different scales: {low} and {high}{signs}. Totals are compared as "
        "written, so that changes who gets what; use {normalise} to put everyone on the same "
        "scale.",
        low=low,
        high=high,
        signs=signs,
        normalise=option("normalise", True),
    )


def _switch(value: object, keyword: str) -> bool:
    if value not in (True, False):
        raise bad_input(
            "{option} is {value:quoted}; use True or False.",
            option=option(keyword),
            value=value,
            field=keyword,
        )
    return bool(value)
