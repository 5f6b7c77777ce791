"""The JSON form of a result of ``share``. Payments are exact text, and the rest are floats."""

from typing import Literal, NotRequired, TypedDict

from evenhand.allocation.share.table import ShareObjective
from evenhand.base.results import Status


class ShareOptions(TypedDict):
    time_limit: float
    seed: int | None
    objective: ShareObjective
    entitlements: dict[str, str] | None
    normalise: bool
    chores: bool
    cash: bool
    unit: str
    burdens: NotRequired[str]


class FairnessProperties(TypedDict):
    """Each holds by people's own values, in proportion to their entitlements."""

    envy_free: bool
    ef1: bool
    proportional: bool


class Evidence(TypedDict):
    """What supports the bounds.

    Attributes
    ----------
    bound_source
        Whether the weights alone prove ``bound``.
    weights, cap
        They bound the minimum, with each score cut down to the cap if there is one.
    step
        Every score is a multiple of it, or it is 0.
    nash_weights
        They bound the product.
    """

    bound_source: Literal["weights", "search"]
    weights: dict[str, float]
    step: float
    cap: float | None
    nash_weights: NotRequired[dict[str, float]]


class ShareDocument(Evidence):
    format: int
    problem: Literal["share"]
    options: ShareOptions
    status: Status
    objective: ShareObjective
    bundles: dict[str, list[str]]
    utilities: dict[str, float]
    minimum: float
    bound: float
    proven_levels: int
    properties: FairnessProperties
    payments: NotRequired[dict[str, str]]
    total_proven: NotRequired[bool]
    nash_welfare: NotRequired[float]
    nash_bound: NotRequired[float]
    owners: list[str]
