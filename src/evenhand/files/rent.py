"""A household's bids from a file."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from evenhand.base.amounts import Amount, to_amount
from evenhand.base.feedback import progress
from evenhand.base.grid import Grid
from evenhand.base.messages import bad_input
from evenhand.base.options import option
from evenhand.base.reading import Remark
from evenhand.files.job import Job
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.files.table import finished, understand


@progress("Reading")
def read_bids(
    source: Source, options: ReadOptions, total: Amount | None, beds: Mapping[str, int]
) -> Grid:
    """The rent settles what the file leaves open: the right reading is the one that adds up."""
    rent = None if total is None else to_amount(total, option("total"))
    job = Job("rent", rent=rent, beds=beds)

    def fits(bids: Grid) -> bool:
        sums = _sums(bids)
        return job.houses(len(bids.rows), bids.columns) and len(sums) == 1 and rent in (None, *sums)

    reading = understand(source, options, job, fits).as_grid(options, job)
    bids = reading.data
    assert isinstance(bids, Grid)
    if reading.percentages and rent is None:
        raise bad_input(
            "{name} gives percentages, which do not show the rent; give it with {option.total}.",
            name=source.name,
            field="total",
        )
    if rent is not None and rent != 1 and (reading.percentages or _sums(bids) == {1}):
        cells = [Fraction(c) * rent if isinstance(c, Decimal | int) else c for c in bids.cells.flat]
        bids = replace(bids, cells=np.array(cells, dtype=object).reshape(bids.cells.shape))
        reading = replace(reading, data=bids, remarks=[*reading.remarks, Remark("shares")])
    return finished(reading, options, job)


def _sums(bids: Grid) -> set[Decimal]:
    """What people's bids add up to, or nothing if any is not a number."""
    numeric = bids.cells.dtype == object and set(map(type, bids.cells.flat)) == {Decimal}
    try:
        return set(bids.cells.sum(axis=1)) if numeric else set()
    except ArithmeticError:
        return set()


def read_again(path: str, options: Mapping[str, Any]) -> Grid:
    """The input of a result, read with the options that it records."""
    reading = ReadOptions.from_recorded(options)
    beds = options.get("beds")
    known = beds if isinstance(beds, Mapping) and all(type(k) is int for k in beds.values()) else {}
    return read_bids(Source.open(path), reading, options.get("total"), known)
