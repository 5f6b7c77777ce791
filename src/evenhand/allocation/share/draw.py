"""The draw among ties: the searches see the people and items in an order that the seed decides."""

import zlib
from collections.abc import Mapping

import numpy as np

from evenhand.allocation.share.table import ShareTable
from evenhand.base.arrays import Ints
from evenhand.base.grid import Counting
from evenhand.base.seeds import derived_seed


def own_seed(table: ShareTable, terms: Mapping[str, object]) -> int:
    """The seed that the table and its terms give, whatever the order of the rows and columns."""
    estate = table.estate
    people = zip(table.people, estate.start, estate.budgets, strict=True)
    prices = [
        f"{table.items[k]}={estate.prices[k]}"
        for k in np.flatnonzero(estate.allowed[:, -1]).tolist()
    ]
    whole = {**terms, "rows": None, "people": list(map(str, people)), "prices": prices}
    if isinstance(table.items, Counting) and table.values.dtype != object:
        # Rows with no names have only their order, so each column can be summed up at once.
        columns = [[zlib.crc32(column.tobytes()) for column in table.values.T]]
        return derived_seed([""], table.people, np.array(columns), terms=whole)
    return derived_seed(table.items, table.people, table.values, terms=whole)


def drawn_order(table: ShareTable, seed: int) -> tuple[Ints, Ints]:
    """The people and the items, sorted by name and then shuffled."""
    people = sorted(range(len(table.people)), key=table.people.__getitem__)
    random = np.random.default_rng([seed, 2**32])  # Apart from the searches' own streams.
    if isinstance(table.items, Counting):
        return random.permutation(people), np.arange(len(table.items))
    items = list(range(len(table.items)))
    if len(set(table.items)) < len(items):
        items.sort(key=table.values[:, people].tolist().__getitem__)
    items.sort(key=table.items.__getitem__)
    return random.permutation(people), random.permutation(items)
