"""The options of a rent division, as they are asked for and as a result records them."""

from typing import Literal, NotRequired, TypeAlias, TypedDict, get_args

RuleName: TypeAlias = Literal[
    "fairest", "min-gap", "envy-free", "robust", "gap", "proportional", "equitable"
]
Negative: TypeAlias = Literal["if-needed", "never"]
Unbalanced: TypeAlias = Literal["refuse", "shift", "scale", "keep"]

NEGATIVE: tuple[Negative, ...] = get_args(Negative)
UNBALANCED: tuple[Unbalanced, ...] = get_args(Unbalanced)
TIME_LIMIT = 10


class HouseholdOptions(TypedDict):
    """What rebuilds the same problem from the same table."""

    total: str
    unit: str
    unbalanced: Unbalanced
    beds: dict[str, int]
    budgets: NotRequired[list[str | None]]
    couples: NotRequired[list[str]]
    whole_rooms: NotRequired[bool]


class RentOptions(HouseholdOptions):
    """A comparison has every rule, and so names none."""

    rule: NotRequired[str]
    negative: Negative
    time_limit: float
    seed: int | None
    explain: bool
