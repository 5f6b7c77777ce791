"""The JSON form of a result of ``share``. Money is exact text, and the rest are floats."""

from typing import Literal, NotRequired, TypedDict

from evenhand.allocation.share.terms import ShareObjective
from evenhand.base.documents import Document
from evenhand.base.results import Status

#: A minimum that is called optimal on a table of more cells than ``EXACT_CELLS`` may be this
#: fraction short, since the integer program rounds values with many digits.
TOLERANCE, EXACT_CELLS = 1e-9, 100
#: Among so many who pay or receive, the transfers are the fewest possible.
MOST_PARTIES = 14


class FairnessProperties(TypedDict):
    """Each holds by people's own values, in proportion to their entitlements."""

    envy_free: bool
    ef1: bool
    proportional: bool


class Transfer(TypedDict):
    """One payment. None stands for the estate."""

    payer: str | None
    payee: str | None
    amount: str


class FirstShareDocument(TypedDict):
    """All that a result of version 0.1 has. It claims nothing beyond its minimum.

    Attributes
    ----------
    owners
        Each item's person, or None for money and for what is sold.
    bound_source
        Whether the weights alone prove ``bound``.
    weights, cap
        They bound the minimum, with each score cut down to the cap if there is one.
    step
        Every score is a multiple of it, or it is 0.
    """

    format: int
    problem: Literal["share"]
    options: Document
    status: Status
    utilities: dict[str, float]
    minimum: float
    bound: float
    bound_source: Literal["weights", "search"]
    weights: dict[str, float]
    step: float
    cap: float | None
    owners: list[str | None]


class ShareDocument(FirstShareDocument):
    """``nash_weights`` bound the product. Earlier results lack the last four fields."""

    objective: ShareObjective
    bundles: dict[str, list[str]]
    proven_levels: int
    properties: FairnessProperties
    payments: NotRequired[dict[str, str]]
    total_proven: NotRequired[bool]
    nash_welfare: NotRequired[float]
    nash_bound: NotRequired[float]
    nash_weights: NotRequired[dict[str, float]]
    money: NotRequired[dict[str, str]]
    sold: NotRequired[list[str]]
    transfers: NotRequired[list[Transfer]]
    running: NotRequired[dict[str, float]]
