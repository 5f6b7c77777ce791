"""A stream's result as JSON, which the summary writes and the checker reads."""

from typing import Literal, NotRequired, TypedDict

from evenhand.base.forms import Sentence


class GuaranteeDocument(TypedDict):
    statement: Sentence
    kind: Literal["worst-case", "expected", "none"]
    vacuous: bool
    floors: list[float] | None


class StreamDocument(TypedDict):
    """The last two keys come from a ledger. An online policy never proves an optimum."""

    format: int
    problem: Literal["stream"]
    options: dict[str, object]
    status: Literal["feasible"]
    policy: str
    utilities: dict[str, float]
    minimum: float
    bound: float | None
    ratio: float | None
    weights: dict[str, float] | None
    proportional_shares: dict[str, float] | None
    max_envy: float | None
    guarantee: GuaranteeDocument
    unallocated: NotRequired[list[str]]
    owners: list[str | None]
    items: NotRequired[list[str]]
    dates: NotRequired[list[str | None]]
