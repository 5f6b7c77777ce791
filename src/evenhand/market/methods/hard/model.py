"""What a solver gives back for a market's integer program."""

from typing import NamedTuple

from evenhand.base.arrays import Ints
from evenhand.solvers.cpsat import FAR, LinearRow
from evenhand.solvers.cpsat import IntegerProgram as IntegerModel

__all__ = ["FAR", "Attempt", "IntegerModel", "LinearRow"]


class Attempt(NamedTuple):
    """A solution that beats the given value, if one was found; and a bound, if one was reached."""

    values: Ints | None
    bound: int | None
