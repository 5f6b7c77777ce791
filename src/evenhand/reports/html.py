"""A report as one HTML file that loads nothing else."""

from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from evenhand.base.messages import Message, worded
from evenhand.reports.model import Bar, BarChart, Figure, Report, Table


@dataclass(frozen=True)
class _PlacedBar:
    """A bar's left edge and width, in percent of the chart."""

    bar: Bar
    left: float
    width: float


def to_html(report: Report) -> bytes:
    """The whole report, with its charts."""
    page = _environment().get_template("report.html").render(report=report)
    return page.encode(errors="backslashreplace")


def to_notebook(report: Report) -> str:
    """The report as a fragment, which takes its style from the notebook and cuts long tables."""
    return _environment().get_template("notebook.html").render(report=report)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("evenhand.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: worded(value) if isinstance(value, Message) else value,
    )
    environment.filters.update(
        kind=lambda block: type(block).__name__, placed=_placed, numeric_columns=_numeric_columns
    )
    return environment


def _numeric_columns(table: Table) -> list[bool]:
    columns = range(len(table.columns))
    return [any(isinstance(row[index], Figure) for row in table.rows) for index in columns]


def _placed(chart: BarChart) -> list[_PlacedBar]:
    values = [0.0, *(bar.value for bar in chart.bars)]
    low, span = min(values), (max(values) - min(values)) or 1.0
    return [
        _PlacedBar(bar, 100 * (min(bar.value, 0) - low) / span, 100 * abs(bar.value) / span)
        for bar in chart.bars
    ]
