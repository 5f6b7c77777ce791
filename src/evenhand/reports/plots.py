"""Plots as image files. Importing this module loads Matplotlib."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message, worded
from evenhand.reports.saving import replacing
from evenhand.reports.text import printable

_JAPANESE_FONTS = ("Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", "IPAexGothic")
_MOST_IN_LEGEND = 20


@contextmanager
def drawing(path: Path, width: float = 8, height: float = 4.5) -> Iterator[Figure]:
    """A figure that is saved on leaving. A dollar sign in a name does not start a formula."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    style: dict[Any, Any] = {
        "text.parse_math": False,
        "font.family": ["DejaVu Sans", *(name for name in _JAPANESE_FONTS if name in installed)],
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
    }
    image = io.BytesIO()
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=130)
    with replacing(path) as file:
        file.write(image.getvalue())


def plot_totals(path: Path, agents: Sequence[str], counts: Sequence[int], totals: Floats) -> None:
    """Each agent's total against the number of items so far."""
    with drawing(path) as figure:
        axes = figure.subplots()
        lines = axes.plot(counts, totals)
        for number, line in enumerate(lines):
            line.set_linestyle("--" if number // 10 % 2 else "-")
        axes.set(
            xlabel=worded(Message("Items so far")),
            ylabel=worded(Message("Total received")),
            xlim=(0, None),
            ylim=(0, None),
        )
        if len(agents) <= _MOST_IN_LEGEND:
            figure.legend(
                lines, [printable(agent)[:40] for agent in agents], loc="outside right upper"
            )
