"""A ledger's file as the input of a result, for ``verify``."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from evenhand.base.database import Database
from evenhand.base.feedback import progress
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input
from evenhand.ledger.period import Period
from evenhand.ledger.result import as_table, live_blocks, period_scaling, stacked
from evenhand.ledger.store import LedgerStore
from evenhand.ledger.tables import FORMAT


@progress("Reading")
def stored_items(path: Path, options: Mapping[str, object] | None = None) -> Grid:
    """The items that count, without their decisions, and beside them the agents' scaling."""
    ends = ((options or {}).get(end) for end in ("since", "until"))
    period = Period.of(*(None if end is None else str(end) for end in ends))
    with closing(Database(path, FORMAT, create=False, read_only=True)) as database:
        store = LedgerStore(database, 1)
        moment, roster = store.now()
        blocks = list(live_blocks(store, moment, len(roster.names), period))
    if not blocks:
        raise bad_input(
            "{path} has no items{period}; offer some first.",
            path=path,
            period=period.words or Message(" yet"),
        )
    names, scaling = roster.names, roster.scaling
    if period:
        there = [(~np.isnan(block.cells)).any(axis=0) for block in blocks]
        scaling = period_scaling(scaling, np.logical_or.reduce(there))
    sides = {"head start": scaling.head_starts, "present": scaling.present}
    if (scaling.entitlements != 1).any():
        sides["entitlement"] = scaling.entitlements
    rows = {name: Grid(np.array([row], dtype=float), [name], names) for name, row in sides.items()}
    return replace(stacked([as_table(block, names) for block in blocks], names), side_rows=rows)
