"""Products of many large factors, compared exactly."""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal, localcontext
from functools import total_ordering

#: Products of more bits than this are compared by logarithms of many digits, and not multiplied.
_MOST_BITS = 1_000_000


@total_ordering
class Product:
    """A product of whole powers of positive integers. Floats decide only what is far from a tie."""

    def __init__(self, factors: Iterable[tuple[int, int]]) -> None:
        self.powers: Counter[int] = Counter()
        for base, power in factors:
            self.powers[base] += power
        terms = [power * math.log(base) for base, power in self.powers.items()]
        self.log = math.fsum(terms)
        self._error = 1e-14 * math.fsum(map(abs, terms))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Product) and self._compare(other) == 0

    def __lt__(self, other: "Product") -> bool:
        return self._compare(other) < 0

    def _compare(self, other: "Product") -> int:
        if abs(self.log - other.log) > self._error + other._error:
            return 1 if self.log > other.log else -1
        ratio = self.powers.copy()
        ratio.subtract(other.powers)
        common = math.gcd(*ratio.values()) or 1
        powers = [(base, power // common) for base, power in ratio.items() if power]
        if sum(abs(power) * base.bit_length() for base, power in powers) > _MOST_BITS:
            with localcontext(Context(prec=200)):
                gap = sum(power * Decimal(base).ln() for base, power in powers)
            return (gap > Decimal("1e-150")) - (gap < Decimal("-1e-150"))
        above: int = math.prod(base**power for base, power in powers if power > 0)
        below: int = math.prod(base**-power for base, power in powers if power < 0)
        return (above > below) - (above < below)
