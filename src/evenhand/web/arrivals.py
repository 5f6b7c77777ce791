"""Ledgers kept in the app's database, each behind one link, and this server's checks on them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message, message_of
from evenhand.base.scores import forbids
from evenhand.errors import InputError
from evenhand.ledger import Decision, Ledger, LedgerError, Member, Receipt
from evenhand.ledger.hosting import create_hosted, open_hosted
from evenhand.ledger.records import checked_tags
from evenhand.ledger.values import split_unit
from evenhand.web import limits
from evenhand.web.fields import is_blank, name_of, names_of, number_of, share_of
from evenhand.web.refusals import RefusalError, not_found, refusing
from evenhand.web.store import Store, hashed, new_token

#: The kinds of ``LedgerError`` that are faults of the request, and not of the ledger's state.
_BAD_REQUESTS = ("no-such-agent", "cannot-take", "one-each")


class Arrivals:
    def __init__(self, store: Store) -> None:
        self._store = store

    def create(
        self,
        agents: Sequence[str],
        policy: str,
        options: Mapping[str, Any],
        name: str | None = None,
        unit: str | None = None,
        rules: Mapping[str, Iterable[str]] | None = None,
    ) -> str:
        """``rules`` has the tags that each agent cannot take."""
        names, token = names_of(agents, "agents", limits.AGENTS), new_token()
        with self._store.turn, self._store.database() as database, database.writing() as connection:
            with refusing("policy", options), listening(NoteCollector()):
                number = create_hosted(database, names, policy, **options)
            connection.execute("INSERT INTO ledger_links VALUES (?, ?)", (hashed(token), number))
            describe(ledger := open_hosted(database, number), name, unit)
            with refusing("cannot_take"):
                for agent, tags in (rules or {}).items():
                    update(ledger, agent, cannot_take=tags)
        return token

    def delete(self, token: str) -> None:
        statement = (
            "DELETE FROM ledgers WHERE id IN (SELECT ledger FROM ledger_links WHERE link = ?)"
        )
        if not self._store.erase(statement, hashed(token)):
            raise not_found()

    @contextmanager
    def reading(self, token: str, writing: bool = False) -> Iterator[Ledger]:
        """All that is done with it is one transaction."""
        with (
            self._store.database() as database,
            database.writing() if writing else database.reading() as connection,
            listening(NoteCollector()),
        ):
            query = "SELECT ledger FROM ledger_links WHERE link = ?"
            if (row := connection.execute(query, [hashed(token)]).fetchone()) is None:
                raise not_found()
            with _refusing():
                yield open_hosted(database, row[0])

    @contextmanager
    def changing(self, token: str) -> Iterator[Ledger]:
        """A refusal undoes everything that was done with it."""
        with self._store.turn, self.reading(token, writing=True) as ledger:
            yield ledger


def offer(
    ledger: Ledger,
    item: str,
    values: object,
    to: str | None = None,
    date: str | None = None,
    key: str | None = None,
    tags: Iterable[str] = (),
) -> Receipt:
    """A blank value is the amount for everybody, or 0 if there is none."""
    name, key = name_of(item, "item"), key and name_of(key, "key")
    given = _checked(values, ledger, agents := ledger.agents)
    is_plain = given.keys() <= set(agents)  # A list is the faster to offer.
    checked = [given.get(agent, 0.0) for agent in agents] if is_plain else {"": 0.0} | given
    receipt = ledger.submit(name, checked, to, date, key=key or None, tags=_tags(tags, "tags"))
    if receipt.is_new and receipt.decision.number > limits.LEDGER_ITEMS:
        full = Message(
            "This ledger has reached its limit of {most} items. Start a new one.",
            most=limits.LEDGER_ITEMS,
        )
        raise RefusalError("item", full, 409)
    return receipt


def amend(ledger: Ledger, number: int, values: object) -> Decision:
    """A blank value is the amount for everybody, or stays as it was if there is none."""
    agents = (
        [one.agent for one in ledger.explain(number).candidates] if isinstance(values, list) else ()
    )
    if checked := _checked(values, ledger, agents):
        return ledger.amend(number, checked)
    raise RefusalError("values", Message("Please fill this in."))


def join(ledger: Ledger, agent: str, entitlement: object) -> Member:
    member = ledger.join(name_of(agent, "agent"), _share(entitlement))
    if len(ledger.members) > limits.AGENTS:
        full = Message(
            "A ledger here can have {most} receivers, counting those who left.", most=limits.AGENTS
        )
        raise RefusalError("agent", full)
    return member


def update(
    ledger: Ledger,
    agent: str,
    entitlement: object = None,
    name: str | None = None,
    cannot_take: Iterable[str] | None = None,
) -> Member:
    tags = None if cannot_take is None else _tags(cannot_take, "cannot_take")
    return ledger.update(agent, _share(entitlement), name and name_of(name, "name"), tags)


def describe(ledger: Ledger, name: str | None, unit: str | None) -> None:
    texts = {"name": name, "unit": unit}
    ledger.describe(*(text and text.strip() and name_of(text, key) for key, text in texts.items()))


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        is_conflict = isinstance(error, LedgerError) and error.kind not in _BAD_REQUESTS
        status = 409 if is_conflict else 422
        raise RefusalError(error.field or "values", message_of(error), status) from error


def _share(given: object) -> float | None:
    return None if is_blank(given) else float(share_of(given, "entitlement"))


def _tags(given: Iterable[str], field: str) -> list[str]:
    tags = checked_tags(given, field)
    name_of(", ".join(tags) or "-", field)  # Together they may be as long as a name.
    return tags


def _checked(values: object, ledger: Ledger, agents: Sequence[str]) -> dict[str, float | str]:
    """The values that are not blank, by name. A list has one for each of ``agents``.

    A refused field has the agent's place among all members, which never changes.
    """
    if isinstance(values, list) and len(values) != len(agents):
        one_each = Message("Please give exactly {count}: one for each.", count=len(agents))
        raise RefusalError("values", one_each)
    if isinstance(values, list):
        values = dict(zip(agents, values, strict=True))
    fields = {member.name: f"values.{k}" for k, member in enumerate(ledger.members)}
    given = values if isinstance(values, Mapping) else {"": values}
    return {
        name: _value(value, fields.get(name, "values"), ledger.value_cap, not name)
        for name, value in given.items()
        if not is_blank(value)
    }


def _value(given: Any, field: str, cap: float, may_have_unit: bool) -> float | str:
    if isinstance(given, str) and (forbids(given) or given.strip() in ("×", "ｘ")):
        return "x"
    given, unit = split_unit(given) if may_have_unit else (given, None)
    number = number_of(given, field)
    if number < 0:
        raise RefusalError(field, Message("Please enter 0 or more."))
    if number > cap:
        above = Message("No item in this ledger can be worth more than {most}.", most=f"{cap:g}")
        raise RefusalError(field, above)
    value = given if isinstance(given, float) else float(number)
    return f"{value!r} {name_of(unit, field)}" if unit else value
