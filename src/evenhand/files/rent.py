"""A household's bids from a file."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from evenhand.base.amounts import Amount, to_amount
from evenhand.base.feedback import progress
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option
from evenhand.files.options import ReadOptions
from evenhand.files.purpose import Purpose
from evenhand.files.source import Source
from evenhand.files.table import understand


@progress("Reading")
def read_bids(
    source: Source, options: ReadOptions, total: Amount | None, beds: Mapping[str, int]
) -> Grid:
    """The rent settles what the file leaves open: the right reading is the one that adds up."""
    rent = None if total is None else to_amount(total, option("total"))
    job = Purpose("rent", rent=rent, beds=beds)

    def fits(bids: Grid) -> bool:
        sums = _sums(bids)
        return job.houses(len(bids.rows), bids.columns) and len(sums) == 1 and rent in (None, *sums)

    found = understand(source, options, job, fits)
    bids = found.as_grid(options, job)
    if found.parsed.percentages and rent is None:
        raise bad_input(
            "{name} gives percentages, which do not show the rent; give it with {option.total}.",
            name=source.name,
            field="total",
        )
    if rent is not None and rent != 1 and (found.parsed.percentages or _sums(bids) == {1}):
        cells = [Fraction(c) * rent if isinstance(c, Decimal | int) else c for c in bids.cells.flat]
        bids = found.parsed.data = replace(
            bids, cells=np.array(cells, object).reshape(bids.cells.shape)
        )
        found.parsed.remarks.append(Message("took the percentages as shares of the rent"))
    found.announce(options, job)
    return bids


def _sums(bids: Grid) -> set[Decimal]:
    """What people's bids add up to, or nothing if any is not a number."""
    numeric = bids.cells.dtype == object and set(map(type, bids.cells.flat)) == {Decimal}
    try:
        return set(bids.cells.sum(axis=1)) if numeric else set()
    except ArithmeticError:
        return set()
