"""Ledgers kept in the app's database, each behind one link."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.errors import InputError
from evenhand.ledger import Decision, Event, Explanation, Ledger, LedgerError, Member, Receipt
from evenhand.ledger.hosting import create_hosted, open_hosted
from evenhand.ledger.result import Statement
from evenhand.reports.ledger import export_rows
from evenhand.reports.spreadsheets import BYTE_ORDER_MARK, csv_lines
from evenhand.web import limits
from evenhand.web.fields import is_blank, name_of, names_of, number_of, share_of
from evenhand.web.refusals import RefusalError, not_found, refusing
from evenhand.web.store import Store, hashed, new_token

_LATEST = 10
#: The field, the sentence and the status for each kind of ``LedgerError``. A field of None is
#: the one that names the agent.
_REFUSALS: dict[str | None, tuple[str | None, str, int]] = {
    "name-taken": ("item", "item_taken", 409),
    "no-such-item": ("item", "no_such_item", 409),
    "several-items": ("date", "several_items", 409),
    "no-such-agent": (None, "no_such_agent", 422),
    "agent-present": (None, "agent_present", 409),
    "agent-gone": (None, "agent_gone", 409),
    "last-agent": (None, "last_agent", 409),
    "cannot-take": (None, "cannot_take", 422),
}


@dataclass(frozen=True)
class Progress:
    """A ledger as its page shows it. ``events`` are the latest, or those that a search found."""

    members: Sequence[Member]
    statement: Statement
    events: Sequence[Event]
    explanation: Explanation | None


class Arrivals:
    def __init__(self, store: Store) -> None:
        self._store = store

    def create(self, agents: Sequence[str], policy: str, options: Mapping[str, Any]) -> str:
        names, token = names_of(agents, "agents", limits.AGENTS), new_token()
        with self._store.turn, self._store.database() as database, database.writing() as connection:
            with refusing("policy", options), listening(NoteCollector()):
                number = create_hosted(database, names, policy, **options)
            connection.execute("INSERT INTO ledger_links VALUES (?, ?)", (hashed(token), number))
        return token

    def members(self, token: str) -> Sequence[Member]:
        with self._ledger(token) as ledger:
            return ledger.members

    def offer(
        self,
        token: str,
        item: str,
        values: Sequence[object] | Mapping[str, object],
        to: str | None = None,
        date: str | None = None,
    ) -> Receipt:
        """A blank value is 0, and ``"x"`` says that the agent cannot take the item."""
        with self._changing(token) as ledger, _refusing(item, to, "to"):
            name, numbers = name_of(item, "item"), _checked(values, ledger)
            if ledger.decision(limits.LEDGER_ITEMS) and not ledger.find(name, date):
                raise RefusalError("item", "ledger_full", 409, most=limits.LEDGER_ITEMS)
            return ledger.submit(name, numbers, to, date)

    def void(self, token: str, item: str, date: str | None) -> Decision:
        with self._changing(token) as ledger, _refusing(item):
            return ledger.void(name_of(item, "item"), date)

    def revise(self, token: str, number: int, to: str | None) -> Decision:
        """Undo a decision and, with ``to``, give its item to that agent. It is safe to repeat."""
        with self._changing(token) as ledger:
            if (old := ledger.decision(number)) is None:
                raise RefusalError("number", "no_such_item", 409, name=number)
            with _refusing(old.item, to, "other"):
                if old.voided:
                    return (to and ledger.find(old.item, old.date)) or old
                ledger.void(old.item, old.date)
                if to is None:
                    return old
                values = [
                    x for x, one in zip(old.values, ledger.members, strict=True) if one.present
                ]
                return ledger.submit(old.item, values, to, old.date).decision

    def join(self, token: str, agent: str, entitlement: object) -> Member:
        with self._changing(token) as ledger, _refusing(agent=agent):
            name, known = name_of(agent, "agent"), [member.name for member in ledger.members]
            if name not in known and len(known) >= limits.AGENTS:
                raise RefusalError("agent", "too_many", most=limits.AGENTS)
            share = None if is_blank(entitlement) else float(share_of(entitlement, "entitlement"))
            return ledger.join(name, share)

    def leave(self, token: str, agent: str, field: str = "agent") -> Member:
        with self._changing(token) as ledger, _refusing(agent=agent, field=field):
            return ledger.leave(name_of(agent, field))

    def progress(self, token: str, number: int, month: str | None, everything: bool) -> Progress:
        """``number`` is the item to explain, and ``month`` the one to total, if any."""
        with self._ledger(token) as ledger, refusing("month"), listening(NoteCollector()):
            explanation = ledger.explain(number) if ledger.decision(number) else None
            statement = ledger.statement(bound=False, since=month, until=month)
            events = ledger.events(None if everything else _LATEST)
            return Progress(ledger.members, statement, events[::-1], explanation)

    def result(self, token: str, bound: bool, since: str | None, until: str | None) -> Document:
        with (
            self._ledger(token) as ledger,
            refusing("since", ["until"]),
            listening(NoteCollector()),
        ):
            return dict(ledger.result(bound, since, until).to_dict())

    def export(self, token: str) -> bytes:
        with self._ledger(token) as ledger:
            return (BYTE_ORDER_MARK + csv_lines(export_rows(ledger.result(False)))).encode()

    def delete(self, token: str) -> None:
        statement = (
            "DELETE FROM ledgers WHERE id IN (SELECT ledger FROM ledger_links WHERE link = ?)"
        )
        if not self._store.erase(statement, hashed(token)):
            raise not_found()

    @contextmanager
    def _ledger(self, token: str, writing: bool = False) -> Iterator[Ledger]:
        """All that is done with it is one transaction."""
        with (
            self._store.database() as database,
            database.writing() if writing else database.reading() as connection,
        ):
            query = "SELECT ledger FROM ledger_links WHERE link = ?"
            if (row := connection.execute(query, [hashed(token)]).fetchone()) is None:
                raise not_found()
            yield open_hosted(database, row[0])

    @contextmanager
    def _changing(self, token: str) -> Iterator[Ledger]:
        with self._store.turn, self._ledger(token, writing=True) as ledger:
            yield ledger


@contextmanager
def _refusing(item: str = "", agent: str | None = None, field: str = "agent") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        kind = error.kind if isinstance(error, LedgerError) else None
        if kind in _REFUSALS:
            own, key, status = _REFUSALS[kind]
            raise RefusalError(own or field, key, status, name=item if own else agent) from None
        if error.field == "date":
            raise RefusalError("date", "not_a_date") from None
        if error.field in ("entitlement", "entitlements"):
            raise RefusalError("entitlement", "no_shares") from None
        raise RefusalError(field, "library", message=str(error)) from None


def _value(given: object, field: str) -> float | str:
    """What an item is worth to one agent, or ``"x"``."""
    if isinstance(given, str) and given.strip().casefold() in ("x", "×", "ｘ"):
        return "x"
    number = 0 if is_blank(given) else number_of(given, field)
    if number < 0:
        raise RefusalError(field, "negative")
    return given if isinstance(given, float) else float(number)


def _checked(values: Sequence[object] | Mapping[str, object], ledger: Ledger) -> list[float | str]:
    """A refused field has the agent's place among all members, which never changes."""
    agents = ledger.agents
    if isinstance(values, Mapping):
        for name in values.keys() - set(agents):
            raise RefusalError("values", "no_such_agent", name=name)
        values = [values.get(agent) for agent in agents]
    if len(values) != len(agents):
        raise RefusalError("values", "one_each", count=len(agents))
    fields = [f"values.{k}" for k, member in enumerate(ledger.members) if member.present]
    numbers = list(map(_value, values, fields))
    for field, number in zip(fields, numbers, strict=True):
        if isinstance(number, float) and number > ledger.value_cap:
            raise RefusalError(field, "above_cap", most=f"{ledger.value_cap:g}")
    return numbers
