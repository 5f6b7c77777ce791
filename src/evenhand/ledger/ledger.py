"""``Ledger``: one SQLite file with the agents, the policy, and everything that has happened."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Self, TypeAlias, Unpack

import numpy as np

from evenhand.allocation.entitlements import read_entitlement
from evenhand.base.database import Database
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import bad_input
from evenhand.base.options import by_label, option, whole_number
from evenhand.base.verdict import Verdict
from evenhand.ledger.audit import audit_ledger
from evenhand.ledger.explain import Explanation, explain_item
from evenhand.ledger.lookup import live_item, sought_item
from evenhand.ledger.offers import Intake, without_entitlements
from evenhand.ledger.period import Date, Period, checked_date
from evenhand.ledger.records import (
    Batch,
    Decision,
    Event,
    Member,
    Outlier,
    Receipt,
    checked_agents,
    checked_name,
)
from evenhand.ledger.replay import rebuilt
from evenhand.ledger.result import (
    LedgerResult,
    Statement,
    Visitor,
    in_order,
    live_blocks,
    result_of,
    statement_of,
)
from evenhand.ledger.state import OWN, Recipe
from evenhand.ledger.store import LedgerStore, add_ledger
from evenhand.ledger.tables import FORMAT
from evenhand.stream.policies import PolicyKeywords, PolicyOptions
from evenhand.stream.policy import Policy
from evenhand.stream.problem import LARGEST_VALUE, as_stream, checked_stream, valid_blocks

#: One for each agent, in order or by name. ``"x"`` says that the agent cannot take the item.
Values: TypeAlias = Sequence[float | str] | Mapping[str, float | str]

_PAGE = 1000


class Ledger:
    """Opens a ledger, at the same cost however long it is. Threads and processes may share one.

    History is only ever added to, and a method returns once its change is on disk.

    Parameters
    ----------
    path
        The file, which ``Ledger.create`` made. One that may not be written can still be read.
    policy
        Your own ``Policy`` class, if the ledger was made with one.
    read_only
        Refuse every change, and leave a file of an older format as it is.

    Examples
    --------
    >>> with Ledger.create("example.db", ["Ann", "Bo"]) as ledger:
    ...     ledger.offer("rice", [6, 2]), ledger.offer("milk", {"Ann": "x", "Bo": 9})
    ('Ann', 'Bo')
    >>> with Ledger("example.db") as ledger:
    ...     ledger.void("rice").agent, ledger.utilities, ledger.audit().accepted
    ('Ann', {'Ann': 0.0, 'Bo': 9.0}, True)

    References
    ----------
    The policies are those of ``allocate_stream``. The ledger itself is this project's.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        policy: Callable[..., Policy] | None = None,
        *,
        read_only: bool = False,
    ) -> None:
        if not Path(path).exists():
            raise bad_input(
                "{path} does not exist; check the name, or make it with `ledger init`.",
                path=path,
                field="path",
            )
        database = Database(Path(path), FORMAT, create=False, read_only=read_only)
        try:
            self._attach(LedgerStore(database, 1, policy))
        except BaseException:
            database.close()
            raise

    @classmethod
    def create(
        cls,
        path: str | PathLike[str],
        agents: Sequence[str],
        policy: str | Callable[..., Policy] = "adaptive",
        **options: Unpack[PolicyKeywords],
    ) -> Self:
        """Make a new ledger for these agents. The rest is as for ``allocate_stream``."""
        recipe = recipe_for(agents, policy, options)
        with closing(Database(Path(path), FORMAT, create=True)) as database, database.writing():
            if add_ledger(database, recipe) != 1:
                raise bad_input(
                    "{path} is a ledger already; choose another name.", path=path, field="path"
                )
        return cls(path, recipe.own)

    def _attach(self, store: LedgerStore) -> None:
        first = store.first_policy()
        self._store, self._policy = store, first.name
        self._cap = min(first.value_cap, LARGEST_VALUE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        """How many items there are, without the voided ones."""
        return self._store.now()[1].items

    @property
    def policy(self) -> str:
        """The policy's name."""
        return self._policy

    @property
    def value_cap(self) -> float:
        """A value above this is refused."""
        return self._cap

    @property
    def agents(self) -> tuple[str, ...]:
        """Those who are present, in the order in which ``offer`` takes their values."""
        return self._store.now()[1].agents

    @property
    def members(self) -> tuple[Member, ...]:
        """Everyone who has been an agent, in the order in which they first came."""
        roster = self._store.now()[1]
        return tuple(map(roster.member, range(len(roster.names))))

    @property
    def utilities(self) -> dict[str, float]:
        """What each member has received so far."""
        return {member.name: member.total for member in self.members}

    @property
    def has_dates(self) -> bool:
        """Whether any item has come with a date."""
        return self._store.has_dates()

    def offer(
        self, item: str, values: Values, to: str | None = None, date: Date | None = None
    ) -> str | None:
        """Decide one item. Offering it again repeats the decision, and adds nothing.

        Parameters
        ----------
        item, date
            Together they are the item's key. The same key with other values is refused.
        values
            One for each agent, in order or by name, with ``"x"`` for one who cannot take it.
        to
            The agent whom a person has chosen, in place of the policy.

        Returns
        -------
        str or None
            The agent who gets it. None if nobody can take it, which is recorded too.
        """
        intake = self._offer(item, values, to, date)
        _remark_on(intake.outliers)
        return intake.items[0].agent(intake.names)

    def submit(
        self, item: str, values: Values, to: str | None = None, date: Date | None = None
    ) -> Receipt:
        """``offer``, with the whole decision, and with any remark as data rather than a note."""
        intake = self._offer(item, values, to, date)
        decision = intake.items[0].decision(intake.names)
        return Receipt(decision, bool(intake.new), next(iter(intake.outliers), None))

    def offer_many(self, table: object) -> list[str | None]:
        """``offer`` for a table of named items × agents, in one commit.

        At a bad row the rows before it are stored, so it is safe to offer the table again. A row
        that repeats a voided item stays void, and gets None.
        """
        agents: list[str | None] = []
        for batch in self.feed([table]):
            _remark_on(batch.outliers)
            agents += batch.agents
        return agents

    def feed(self, tables: Iterable[object]) -> Iterator[Batch]:
        """``offer_many`` for each table as it comes, giving its rows once they are stored."""
        entitled = without_entitlements(map(as_stream, tables), self._store)
        for table in valid_blocks(entitled, self._cap):
            with self._store.changing() as state:
                intake = Intake(self._store, state, table)
            yield intake.batch()
            if intake.fault:
                raise intake.fault

    def void(self, item: str, date: Date | None = None) -> Decision:
        """Take an item out of the totals, so that the policy goes on as if it had never come.

        Other items stay where they went, and the name can be offered again. ``date`` is needed
        only if several items have the name. Returns the item's decision.
        """
        store = self._store
        with store.changing():
            found = live_item(store, item, date)
            change = store.next_change("void", item=found.number)
            changes = [*store.changes(change.number - 1), change]
            state = rebuilt(store, change.seen, changes, store.counters)
            store.add_change(state, change)
        return replace(found.decision(state.roster.names), voided=True)

    def join(self, agent: str, entitlement: float | str | None = None) -> Member:
        """Add an agent, or take one back, level with the others. Returns them as a member.

        Their ``entitlement`` is 1 by default, or what it was before they left.
        """
        name, amount = checked_name(agent, "the agent's name", "agent"), None
        if entitlement is not None:
            amount = float(read_entitlement(entitlement, option("entitlement"), "entitlement"))
        with self._store.changing() as state:
            member = state.roster.member(state.join(name, amount))
            change = self._store.next_change("join", None, member.name, member.entitlement)
            self._store.add_change(state, change)
        return member

    def leave(self, agent: str) -> Member:
        """Give an agent nothing more. They keep their history. Returns them as a member."""
        with self._store.changing() as state:
            member = state.roster.member(state.leave(str(agent).strip()))
            self._store.add_change(state, self._store.next_change("leave", None, member.name))
        return member

    def decisions(self) -> Iterator[Decision]:
        """Every item so far that has not been voided, in order."""
        moment, roster = self._store.now()
        for block in live_blocks(self._store, moment, len(roster.names), Period()):
            yield from (item.decision(roster.names) for item in block.items)

    def decision(self, number: int) -> Decision | None:
        """The item with this number, voided or not, if there is one."""
        moment, roster = self._store.now()
        return (
            self._store.item(number).decision(roster.names) if 0 < number <= moment.items else None
        )

    def find(self, item: str, date: Date | None = None) -> Decision | None:
        """The item with just this name and date, if there is one that has not been voided."""
        with self._store.database.reading():
            found = self._store.named([checked_name(item, "the item's name")], checked_date(date))
            names = self._store.now()[1].names
        return next((one.decision(names) for one in found if not one.void), None)

    def events(self, latest: int | None = None) -> list[Event]:
        """Every offer, void, join and leave in order, or only the ``latest`` so many."""
        store, (moment, roster) = self._store, self._store.now()
        most = sum(moment) if latest is None else whole_number(latest, option("latest"))
        pages = store.pages(max(moment.items - most, 0), moment.items, _PAGE)
        changes = store.changes(moment.changes)[max(moment.changes - most, 0) :]
        events = in_order(store, roster.names, [item for page in pages for item in page], changes)
        return events[max(len(events) - most, 0) :]

    def explain(self, item: str | int, date: Date | None = None) -> Explanation:
        """Why an item, given by name or by number, went where it did. It reads the history."""
        return explain_item(self._store, sought_item(self._store, item, date))

    def explanations(
        self, latest: int = 20, since: Date | None = None, until: Date | None = None
    ) -> list[Explanation]:
        """``explain`` for the ``latest`` so many items. A period is as for ``result``."""
        store, (moment, roster) = self._store, self._store.now()
        blocks = live_blocks(store, moment, len(roster.names), Period.of(since, until))
        items = (item for block in blocks for item in block.items)
        last = deque(items, whole_number(latest, option("latest")))
        return [explain_item(store, item) for item in last]

    def result(
        self, bound: bool = True, since: Date | None = None, until: Date | None = None
    ) -> LedgerResult:
        """Read the whole history.

        Parameters
        ----------
        bound
            False leaves out the hindsight bound.
        since, until
            Keep to a period, such as ``"2026-03"`` for both. Each is a year, a month or a day, and
            is included. An item counts by its date, or without one by when it was stored.
        """
        return result_of(self._store, bound, Period.of(since, until))

    def statement(
        self,
        bound: bool = True,
        since: Date | None = None,
        until: Date | None = None,
        visit: Visitor | None = None,
    ) -> Statement:
        """``result`` for a report on a long ledger: items are passed to ``visit``, and not kept."""
        return statement_of(self._store, bound, Period.of(since, until), visit)

    def audit(self) -> Verdict:
        """Replay the history from the start, and report any difference."""
        return audit_ledger(self._store)

    def close(self) -> None:
        """Close the file. Everything is on disk already."""
        self._store.database.close()

    def _offer(self, item: str, values: Values, to: str | None, date: Date | None) -> Intake:
        name, day = checked_name(item, "the item's name", "item"), checked_date(date)
        plain = isinstance(values, list | tuple) and all(
            type(value) in (int, float) and 0 <= value <= self._cap for value in values
        )
        if plain and values:  # Checking a table would take longer than the commit.
            cells = np.array([values], dtype=float)
            table = Grid(cells, [name], Counting(len(values)), dates=[day] if day else None)
        else:
            row = by_label(values, option("values"))
            table = checked_stream({name: dict(row) if hasattr(row, "keys") else row}, self._cap)  # type: ignore[call-overload]
            table = replace(table, dates=[day])
        with self._store.changing() as state:
            intake = Intake(self._store, state, table, to and str(to).strip(), revive=True)
        if intake.fault:
            raise intake.fault
        return intake


def recipe_for(
    agents: Sequence[str], policy: str | Callable[..., Policy], options: PolicyKeywords
) -> Recipe:
    names = checked_agents(agents)
    settings = PolicyOptions(**options).for_agents(names).seeded(policy)
    if isinstance(policy, Policy):
        raise bad_input(
            "a ledger must be able to make its policy again; pass the class.", field="policy"
        )
    first = settings.build(policy, names)
    settings.remark_on(policy, first.name)
    if isinstance(policy, str):
        return Recipe(policy, settings, tuple(names))
    return Recipe(OWN + first.name, settings, tuple(names), policy)


def _remark_on(outliers: Iterable[Outlier]) -> None:
    for outlier in outliers:
        date = f", {outlier.date!r}" if outlier.date else ""
        note(
            "{outlier} If that is a slip, call void({item}{date}) and offer it again.",
            outlier=outlier,
            item=repr(outlier.item),
            date=date,
        )
