"""From a set-up, or from changes to one, to terms in which everyone keeps their identity."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from itertools import count

from evenhand.base.documents import Document
from evenhand.web.divisions.terms import Setup, Terms, require_known
from evenhand.web.refusals import RefusalError

_TABLES = ("people", "items")


def first_terms(kind: type[Terms], setup: Setup) -> Terms:
    """The ``id`` of each row is its position."""
    _require_fields(kind, setup)
    rows = {table: _identified(setup.get(table, ()), (), count()) for table in _TABLES}
    return kind.of({**setup, **rows, "seed": secrets.randbits(31)})


def changed_terms(terms: Terms, changes: Setup, new_ids: Iterator[int]) -> Terms:
    """A row is an earlier one if it has its ``id``, or else its name."""
    _require_fields(type(terms), changes)
    old = asdict(terms)
    rows = {key: _identified(changes.get(key, old[key]), old[key], new_ids) for key in _TABLES}
    changed = terms.of({**old, **changes, **rows, "seed": terms.seed})
    with suppress(RefusalError):  # Stored terms may lack a default that has been added since.
        return terms if changed == terms.of(old) else changed
    return changed


def _require_fields(kind: type[Terms], setup: Setup) -> None:
    require_known(setup, [field.name for field in fields(kind)], "terms")


def _identified(
    given: Sequence[Document | str], earlier: Sequence[Document], new_ids: Iterator[int]
) -> list[Document]:
    rows = [{"name": row} if isinstance(row, str) else dict(row) for row in given]
    free = {row["id"]: row for row in earlier}
    found = [free.pop(row.get("id"), None) for row in rows]
    by_name = {row["name"]: row for row in free.values()}
    for k, row in enumerate(rows):
        old = found[k] or by_name.pop(row.get("name"), None)
        rows[k] = (old or {}) | row | {"id": old["id"] if old else next(new_ids)}
    return rows
