"""Many ledgers in one database that someone else owns, as the web app has them.

The database's format must include each of ``tables.STEPS``. Deleting a ledger's row from the
table ``ledgers`` deletes all of it.
"""

from collections.abc import Callable, Sequence
from typing import Unpack

from evenhand.base.database import Database
from evenhand.ledger.ledger import Ledger, recipe_for
from evenhand.ledger.store import LedgerStore, add_ledger
from evenhand.stream.policies import PolicyKeywords
from evenhand.stream.policy import Policy


def create_hosted(
    database: Database,
    agents: Sequence[str],
    policy: str | Callable[..., Policy] = "adaptive",
    **options: Unpack[PolicyKeywords],
) -> int:
    """Start a ledger, inside the caller's transaction if there is one, and return its number."""
    return add_ledger(database, recipe_for(agents, policy, options))


def months_of(ledger: Ledger) -> list[str]:
    """The months in which it has items. A hosted ledger's dates are all in ISO 8601."""
    query = (
        "SELECT DISTINCT substr(coalesce(nullif(date, ''), time), 1, 7) FROM items WHERE ledger = ?"
    )
    store = ledger._store
    return [month for (month,) in store.database.rows(query, [store.number]) if month]


def open_hosted(database: Database, number: int) -> Ledger:
    """The ledger with this number. Closing it would close the database."""
    ledger = Ledger.__new__(Ledger)
    ledger._attach(LedgerStore(database, number))
    return ledger
