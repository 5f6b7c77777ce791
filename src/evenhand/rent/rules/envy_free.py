"""``envy-free``: Sung and Vlach's rule, by Tokushige's longest paths (thesis, 2.2.2)."""

from fractions import Fraction

from evenhand.rent.house import House
from evenhand.rent.limits import Limits, Rents, level


def rents(house: House, limits: Limits) -> Rents:
    """The least non-negative envy-free rents, plus an equal share of the rest up to any budget."""
    least: list[int] = house.floor.rents.tolist()
    share = level(least, limits.upper, house.problem.total)
    if limits.upper is None:
        return [rent + share for rent in least]
    return [min(rent + share, Fraction(cap)) for rent, cap in zip(least, limits.upper, strict=True)]
