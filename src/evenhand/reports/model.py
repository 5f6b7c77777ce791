"""A report's content, apart from how it is shown. Every string in it is plain text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias, overload

from evenhand.base.amounts import decimal_places, format_amount


class Figure(str):
    """Text that evenhand made from a number: aligned right, and a number in a spreadsheet."""

    __slots__ = ()


def amount_figure(amount: Fraction | int, places: int = 0) -> Figure:
    """An exact amount, or one whose decimals never end rounded to at least two places."""
    if decimal_places(amount) is None:
        places = max(places, 2)
        while not round(amount, places):
            places += 1
        amount = round(Fraction(amount), places)
    return Figure(format_amount(amount, places))


def float_figure(value: float) -> Figure:
    """A float to ten significant digits, which hides the noise of long sums."""
    return Figure(f"{value:.10g}")


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "good", "warning"] = "plain"


class LazyRows(Sequence[Sequence[str]]):
    """Rows that are made when they are read, for a long table that few formats show."""

    def __init__(self, count: int, row: Callable[[int], Sequence[str]]) -> None:
        self._indexes, self._row = range(count), row

    def __len__(self) -> int:
        return len(self._indexes)

    @overload
    def __getitem__(self, index: int) -> Sequence[str]: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Sequence[str]]: ...
    def __getitem__(self, index: int | slice) -> Sequence[str] | Sequence[Sequence[str]]:
        picked = self._indexes[index]
        return list(map(self._row, picked)) if isinstance(picked, range) else self._row(picked)


@dataclass(frozen=True)
class Table:
    """Rows of text. A cell that is not a ``Figure`` stays text in every format."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: False for a table that only belongs in a file, such as one row for every item.
    on_screen: bool = True
    #: How many of the columns a terminal shows, if not all.
    screen_columns: int | None = None


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    caption: str
    highlighted: bool = False


@dataclass(frozen=True)
class BarChart:
    """Shown in HTML only, so it must repeat what the text says."""

    title: str
    bars: Sequence[Bar]


Block: TypeAlias = Heading | Paragraph | Table | BarChart


@dataclass(frozen=True)
class Report:
    """Blocks in reading order. ``sheet`` is the table a CSV file holds; by default the first."""

    title: str
    blocks: Sequence[Block]
    sheet: Table | None = None
    #: False if a workbook should open on the tables that people read, and end with ``sheet``.
    sheet_first: bool = True
    #: What a file gets in place of all this, when it is for another system to import.
    export: bytes | None = None

    @property
    def tables(self) -> list[Table]:
        """Every table, starting with the one that a CSV file holds."""
        others = [b for b in self.blocks if isinstance(b, Table) and b is not self.sheet]
        return [self.sheet, *others] if self.sheet else others
