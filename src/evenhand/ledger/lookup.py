"""Finding the item that a person means by a name."""

from evenhand.base.messages import listed, quoted
from evenhand.base.options import option
from evenhand.base.text import counted, suggestion
from evenhand.ledger.period import Date, date_text
from evenhand.ledger.records import LedgerError, checked_name, named
from evenhand.ledger.store import Item, LedgerStore

#: How many of the latest items a misspelt name is compared with.
_RECENT = 200
#: As a date, this means the item that has none.
_UNDATED = "none"


def live_item(store: LedgerStore, item: str, date: Date | None) -> Item:
    """The one item of this name, and of this date if one is given, that has not been voided."""
    found = _matching(store, item, date)
    if live := [one for one in found if not one.void]:
        return _only(live)
    raise LedgerError(
        f"{named(found[-1].name, found[-1].date)} has been voided already; to bring it back, "
        "offer it again.",
        "no-such-item",
        "item",
    )


def sought_item(store: LedgerStore, item: str | int, date: Date | None) -> Item:
    """``live_item``, or the item with a number, or else the last of the name to be voided."""
    if isinstance(item, int):
        if not 0 < item <= store.now()[0].items:
            raise LedgerError(f"no item has the number {item}; check it.", "no-such-item", "item")
        return store.item(item)
    found = _matching(store, item, date)
    return _only([one for one in found if not one.void] or found[-1:])


def _matching(store: LedgerStore, item: str, date: Date | None) -> list[Item]:
    name = checked_name(item, "the item's name", "item")
    found = sorted(store.named([name]))
    if not found:
        count = store.now()[0].items
        pages = store.pages(max(count - _RECENT, 0), count, _RECENT)
        recent = {one.name for page in pages for one in page}
        raise LedgerError(
            f"the ledger has no item {quoted(name)}{suggestion(name, recent)}; check the name.",
            "no-such-item",
            "item",
        )
    if date is None:
        return found
    text = "" if date == _UNDATED else date_text(date)
    exact = [one for one in found if text in (one.date, one.written)]
    if dated := exact or [one for one in found if text and one.date.startswith(f"{text} ")]:
        return dated
    raise LedgerError(
        f"the ledger has no item {named(name, str(date))}; choose {_dates(found)}.",
        "no-such-item",
        "date",
    )


def _only(found: list[Item]) -> Item:
    if len(found) > 1:
        raise LedgerError(
            f"{counted(len(found), 'item')} are called {quoted(found[0].name)}; say which with "
            f"{option('date')}: {_dates(found)}.",
            "several-items",
            "date",
        )
    return found[0]


def _dates(found: list[Item]) -> str:
    return listed(dict.fromkeys(one.date or _UNDATED for one in reversed(found)), "or", 5)
