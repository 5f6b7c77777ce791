"""What a solver gives back for a market's integer program."""

from typing import NamedTuple

from evenhand.base.arrays import Ints


class Attempt(NamedTuple):
    """A solution that beats the given value, if one was found; and a bound, if one was reached."""

    values: Ints | None
    bound: int | None
