"""Walrasian prices for an optimal allocation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from evenhand.base.arrays import Ints
from evenhand.base.messages import Message
from evenhand.market.documents import Certificate
from evenhand.market.documents import PriceSide as PriceSide

NO_LOWEST = Message(
    "There are no lowest prices: everything must be allocated, and some prices can fall without "
    "limit. Ask for the highest instead."
)


@dataclass(frozen=True)
class Pricing:
    """Prices in the problem's scale, or None; and what the reader and the checker should know."""

    prices: Ints | Sequence[Fraction] | None
    note: str | None = None
    evidence: Certificate = field(default_factory=lambda: Certificate())
