"""Each agent's total over time, as the points and ticks of an SVG drawing."""

import math
from dataclasses import dataclass

import numpy as np

from evenhand.stream.history import History


@dataclass(frozen=True)
class Chart:
    """Positions are percentages from the top left. A tick is a position and its value."""

    lines: list[str]
    across: list[tuple[float, float]]
    up: list[tuple[float, float]]


def chart_of(history: History) -> Chart:
    counts, totals = history.series()
    across, up = _ticks(counts[-1], least=1), _ticks(float(totals.max()), least=1e-100)
    xs, ys = 100 * np.array(counts) / across[-1], 100 - 100 * totals / up[-1]
    lines = [" ".join(f"{x:.2f},{y:.2f}" for x, y in zip(xs, own, strict=True)) for own in ys.T]
    return Chart(
        lines,
        [(100 * tick / across[-1], tick) for tick in across],
        [(100 - 100 * tick / up[-1], tick) for tick in up],
    )


def _ticks(top: float, least: float) -> list[float]:
    """Round numbers from 0 to just past the top."""
    rough = max(top / 5, least) if top else 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * count for count in range(max(1, math.ceil(top / step)) + 1)]
