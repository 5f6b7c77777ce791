"""Making amounts add up to a total, with none below 0."""

from collections.abc import Sequence
from fractions import Fraction


def shifted(amounts: Sequence[Fraction], total: Fraction, unit: Fraction) -> list[Fraction]:
    """Move all alike, which keeps their differences. One that would go below 0 stops there."""
    moving = sorted(range(len(amounts)), key=amounts.__getitem__)
    while True:
        missing = total - sum(amounts[k] for k in moving)
        each = missing / len(moving) // unit * unit
        if amounts[moving[0]] + each >= 0 or len(moving) == 1:
            break
        del moving[0]
    units, rest = divmod(missing - each * len(moving), unit)
    moved = [Fraction()] * len(amounts)
    for turn, k in enumerate(sorted(moving)):
        moved[k] = amounts[k] + each + unit * (turn < units) + rest * (turn == units)
    return moved


def scaled(amounts: Sequence[Fraction], total: int) -> list[int]:
    """Whole numbers in the same proportions, by largest remainders. All zeros share equally."""
    weights = list(amounts) if any(amounts) else [Fraction(1)] * len(amounts)
    factor = total / sum(weights, Fraction())
    whole, rests = zip(*(divmod(weight * factor, 1) for weight in weights), strict=True)
    raised = set(sorted(range(len(whole)), key=lambda k: -rests[k])[: total - sum(whole)])
    return [amount + (k in raised) for k, amount in enumerate(whole)]
