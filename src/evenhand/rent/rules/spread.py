"""``fairest`` and ``min-gap``: the two ends of the envy-free divisions with the least gap.

With every surplus at most s, the least rents are ``max(lower, no_surplus - s)``. With every
surplus at least t, the greatest are ``min(upper, no_loss - t)``. A division between the two
exists when s, t and s - t each clear a threshold of their own, so nothing needs to be searched.
This closed form is the project's; ``thesis_steps`` has Asano's procedure for ``min-gap``.
"""

from fractions import Fraction

from evenhand.rent.house import Bound, House
from evenhand.rent.limits import Limits, Rents, blend, level


def fairest(house: House, limits: Limits) -> Rents:
    """The largest least surplus and, given that, the smallest largest surplus."""
    bottom = _highest_bottom(house, limits)
    top = max(_lowest_top(house, limits), bottom + _forced_gap(house))
    return _between(house, limits, bottom, top)


def min_gap(house: House, limits: Limits) -> Rents:
    """The smallest largest surplus and, given that, the largest least surplus."""
    top = _lowest_top(house, limits)
    bottom = min(_highest_bottom(house, limits), top - _forced_gap(house))
    return _between(house, limits, bottom, top)


def by_worst_off(house: House, rents: Rents) -> tuple[Fraction, Fraction]:
    surpluses = [bid - rent for bid, rent in zip(house.bids.tolist(), rents, strict=True)]
    return min(surpluses), -max(surpluses)


def by_gap(house: House, rents: Rents) -> tuple[Fraction, Fraction]:
    bottom, negated_top = by_worst_off(house, rents)
    return bottom + negated_top, negated_top


def chains(house: House) -> dict[str, Bound]:
    return {"no_surplus": house.no_surplus, "no_loss": house.no_loss}


def _forced_gap(house: House) -> int:
    return int((house.no_surplus.rents - house.no_loss.rents).max())


def _highest_bottom(house: House, limits: Limits) -> Fraction:
    return -_least_shift(
        house.no_loss.rents.tolist(), limits.lower, limits.upper, house.problem.total
    )


def _lowest_top(house: House, limits: Limits) -> Fraction:
    """The mirror image of the highest bottom."""
    lower, upper = (side and [-rent for rent in side] for side in (limits.upper, limits.lower))
    return _least_shift((-house.no_surplus.rents).tolist(), lower, upper, -house.problem.total)


def _least_shift(
    base: list[int], lower: list[int] | None, upper: list[int] | None, total: int
) -> Fraction:
    """The least x at which ``min(base + x, upper)`` is above ``lower`` and reaches ``total``."""
    shift = level(base, upper, total)
    if lower is None:
        return shift
    return max(shift, Fraction(max(low - start for low, start in zip(lower, base, strict=True))))


def _between(house: House, limits: Limits, bottom: Fraction, top: Fraction) -> Rents:
    high = [rent - bottom for rent in house.no_loss.rents.tolist()]
    low = [rent - top for rent in house.no_surplus.rents.tolist()]
    if limits.upper is not None:
        high = [min(a, Fraction(b)) for a, b in zip(high, limits.upper, strict=True)]
    if limits.lower is not None:
        low = [max(a, Fraction(b)) for a, b in zip(low, limits.lower, strict=True)]
    return blend(low, high, house.problem.total)
