"""Finding the item that a person means by a name, a key or a number."""

from evenhand.base.messages import Message, listed
from evenhand.base.text import suggestion
from evenhand.ledger.period import Date, date_text
from evenhand.ledger.records import LedgerError, item_name, named
from evenhand.ledger.rows import Item, Moment
from evenhand.ledger.store import LedgerStore

#: How many of the latest items a misspelt name is compared with.
_RECENT = 200
#: As a date, this means the item that has none.
_UNDATED = "none"


def live_item(store: LedgerStore, item: str | int, date: Date | None, key: str | None) -> Item:
    """``sought_item``, if it has not been voided."""
    found = sought_item(store, item, date, key)
    if found.void:
        message = Message(
            "{item} has been voided already; to bring it back, offer it again.",
            item=named(found.name, found.date),
        )
        raise LedgerError(message, "no-such-item", "item")
    return found


def sought_item(store: LedgerStore, item: str | int, date: Date | None, key: str | None) -> Item:
    """The one item that fits and has not been voided, or else the last that has."""
    if isinstance(item, int):
        if not 0 < item <= store.moment().items:
            message = Message("no item has the number {number}; check it.", number=item)
            raise LedgerError(message, "no-such-item", "item")
        return store.item(item)
    found = _dated(_named(store, item_name(item), key), date)
    live = [one for one in found if not one.void]
    if len(live) > 1:
        raise _which_of(live)
    return (live or found)[-1]


def _named(store: LedgerStore, name: str, key: str | None) -> list[Item]:
    """A key also stands for its item's name."""
    found = sorted(store.named([name]) or store.keyed(name))
    if not found:
        count = store.moment().items
        pages = store.pages(max(count - _RECENT, 0), Moment(count, 0), _RECENT)
        guess = suggestion(name, {one.name for page in pages for one in page})
        message = Message(
            "the ledger has no item {name:quoted}{guess}; check the name.", name=name, guess=guess
        )
        raise LedgerError(message, "no-such-item", "item")
    if key is not None and not (found := [one for one in found if one.key == str(key).strip()]):
        message = Message(
            "no item {name:quoted} has the key {key:quoted}; check it.", name=name, key=key
        )
        raise LedgerError(message, "no-such-item", "key")
    return found


def _dated(found: list[Item], date: Date | None) -> list[Item]:
    if date is None:
        return found
    text = "" if date == _UNDATED else date_text(date)
    exact = [one for one in found if text in (one.date, one.written)]
    if dated := exact or [one for one in found if text and one.date.startswith(f"{text} ")]:
        return dated
    message = Message(
        "the ledger has no item {item}; choose {dates}.",
        item=named(found[0].name, str(date)),
        dates=_dates(found),
    )
    raise LedgerError(message, "no-such-item", "date")


def _which_of(found: list[Item]) -> LedgerError:
    parts = {"count": len(found), "name": found[0].name}
    if len({one.date for one in found}) > 1:
        message = Message(
            "{count:,} items are called {name:quoted}; say which with {option.date}: {dates}.",
            dates=_dates(found),
            **parts,
        )
        return LedgerError(message, "several-items", "date")
    message = Message(
        "{count:,} items are called {name:quoted}; say which with {option.key}, or by its number: "
        "{numbers}.",
        numbers=listed([one.number for one in found], "or", 5),
        **parts,
    )
    return LedgerError(message, "several-items", "key")


def _dates(found: list[Item]) -> str:
    return listed(dict.fromkeys(one.date or _UNDATED for one in reversed(found)), "or", 5)
