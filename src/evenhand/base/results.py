"""What the results of every job have in common, for people who work in Python."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Literal, TypeAlias

if TYPE_CHECKING:
    from pandas import DataFrame

    from evenhand.reports.model import Report

Status: TypeAlias = Literal["optimal", "feasible"]
#: Each person's name, with the names of their items.
Bundles: TypeAlias = Mapping[str, tuple[str, ...]]


def some_names(names: Sequence[str]) -> str:
    """The first few, short enough for a ``repr``, so that a table read sideways is noticed."""
    shown = [name if len(name) <= 12 else f"{name[:11]}…" for name in names[:3]]
    return ", ".join(shown + ["…"] * (len(names) > 3))


class Printable(ABC):
    """Has a short ``repr``, prints as the command would, and shows itself in a notebook.

    A dataclass that derives from this sets ``repr=False``, to keep the short ``repr``.
    """

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def __str__(self) -> str:
        return str(import_module("evenhand.reports.terminal").as_text(self._report()))

    def _repr_html_(self) -> str:
        return str(import_module("evenhand.reports.html").to_notebook(self._report()))

    def _report(self) -> "Report":
        # Reports lie above results, so they are found by name, and only when one is asked for.
        module, _, function = self._report_function().rpartition(".")
        report: Report = getattr(import_module(f"evenhand.reports.{module}"), function)(self)
        return report

    @abstractmethod
    def _headline(self) -> str:
        """A few figures for the ``repr``, whatever the size: ``"3 people, rent 3000"``."""

    @abstractmethod
    def _report_function(self) -> str:
        """The function in ``reports/`` that takes this object alone: ``"rent.division_report"``."""


class Result(Printable):
    """An allocation. It also has ``status`` and ``bundles``, as fields or as properties."""

    if TYPE_CHECKING:

        @property
        def status(self) -> Status: ...
        @property
        def bundles(self) -> Bundles: ...

    def to_frame(self, labels: bool = False) -> "DataFrame":
        """A pandas DataFrame with one row for each person and item that they got.

        Its columns start with ``person``, ``item`` and ``value``. pandas is optional, so without
        it this raises an ``ImportError`` that says how to install it.

        With ``labels``, a result of ``assign_items`` or ``share_items`` has the labels of the table
        that it was given, in their own types, in place of names as text. An unlabelled axis then
        counts from 0, as pandas does, so that the frame can be merged with the table.
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError(
                "to_frame() needs pandas; install it with `pip install pandas`, or use to_dict()."
            ) from error
        rows = self._frame_rows()
        if labels and (own := getattr(self, "_labels", None)):
            rows = ((own.own("people", who), own.own("items", what), *x) for who, what, *x in rows)
        return pandas.DataFrame(list(rows), columns=list(self._frame_columns()))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.status}, {self._headline()}>"

    def _frame_columns(self) -> tuple[str, ...]:
        return ("person", "item", "value")

    @abstractmethod
    def _frame_rows(self) -> Iterable[tuple[object, ...]]:
        """The rows of ``to_frame()``."""
