"""The JSON form of an assignment with priorities or lots. Every amount in it is exact text."""

from typing import Literal, NotRequired

from evenhand.allocation.assign.documents import ClaimsDocument
from evenhand.base.forms import Sentence


class PriorityClaims(ClaimsDocument):
    """One assignment. The keys are those of ``PriorityResult``."""

    stable: bool | None
    blocking: list[list[str]]
    nearest_proven: bool
    cutoffs: dict[str, str | None] | None
    chances: dict[str, dict[str, str]] | None
    expected_total: str | None
    ignoring_priorities: ClaimsDocument | None


class PriorityDocument(PriorityClaims):
    format: int
    problem: Literal["assign"]
    options: dict[str, object]
    lots: list[str]
    waiting: dict[str, list[str]] | None
    comparison: list[PriorityClaims] | None
    mechanisms: dict[str, PriorityClaims] | None
    explanations: NotRequired[dict[str, Sentence]]
