"""``Ledger``: one SQLite file with the agents, the policy, and everything that has happened."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Self, Unpack

from evenhand.allocation.entitlements import read_entitlement
from evenhand.base.database import Database
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option, whole_number
from evenhand.base.verdict import Verdict
from evenhand.ledger import corrections
from evenhand.ledger.audit import audit_ledger
from evenhand.ledger.explain import Explanation, explain_item
from evenhand.ledger.intake import Intake, Marks, without_entitlements
from evenhand.ledger.lookup import live_item, sought_item
from evenhand.ledger.offer import offer_one, remark_on
from evenhand.ledger.period import Date, Period, checked_date
from evenhand.ledger.records import (
    Batch,
    Decision,
    Event,
    Member,
    Receipt,
    checked_agents,
    checked_labels,
    checked_name,
    checked_tags,
    item_name,
)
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
from evenhand.ledger.values import Values, read_values
from evenhand.ledger.writer import Writer, tags_text
from evenhand.stream.policies import PolicyKeywords, PolicyOptions
from evenhand.stream.policy import Policy
from evenhand.stream.problem import LARGEST_VALUE, as_stream, valid_blocks

_PAGE = 1000
_AGENT_NAME = Message("the agent's name")


class Ledger:
    """Opens a ledger, at the same cost however long it is. Threads and processes may share one.

    History is only ever added to, and a method returns once its change is on disk. A method that
    takes an ``item`` to find takes its name or its number. Its ``date`` and ``key`` are needed only
    if several items have the name.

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
        *,
        name: str | None = None,
        unit: str | None = None,
        **options: Unpack[PolicyKeywords],
    ) -> Self:
        """Make a new ledger for these agents. See ``describe`` and ``allocate_stream``."""
        recipe = recipe_for(agents, policy, options)
        labels = checked_labels(name, unit)
        with closing(Database(Path(path), FORMAT, create=True)) as database, database.writing():
            if add_ledger(database, recipe) != 1:
                raise bad_input(
                    "{path} is a ledger already; choose another name.", path=path, field="path"
                )
            LedgerStore(database, 1).describe(*labels)
        return cls(path, recipe.own)

    def _attach(self, store: LedgerStore) -> None:
        first = store.first_policy()
        self._store, self._writer, self._policy = store, Writer(store), first.name
        self._cap = min(first.value_cap, LARGEST_VALUE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        """How many items there are, without the voided ones."""
        return self._store.now()[1].items

    @property
    def name(self) -> str | None:
        """What its reports are headed, if it has been named."""
        return self._store.columns("name")[0] or None

    @property
    def unit(self) -> str | None:
        """What its values count, such as ``"kg"``, if that has been said."""
        return self._store.columns("unit")[0] or None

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

    def describe(self, name: str | None = None, unit: str | None = None) -> None:
        """Set the ledger's name or its unit. An empty one takes it away. No value changes."""
        self._store.describe(*checked_labels(name, unit))

    def offer(
        self,
        item: str,
        values: Values,
        to: str | None = None,
        date: Date | None = None,
        *,
        key: str | None = None,
        tags: str | Iterable[str] = (),
    ) -> str | None:
        """Decide one item. Offering it again repeats the decision, and adds nothing.

        Parameters
        ----------
        item, date
            Together they identify the item. The same item with other values is refused.
        values
            One for each agent, in order or by name, with ``"x"`` for one who cannot take it. Or one
            amount for everybody, such as ``"40 kg"``, which under the name ``""`` is for the rest.
        to
            The agent whom a person has chosen, in place of the policy.
        key
            An identity of its own, for an item that may share its name and date with another.
        tags
            Such as ``"chilled"``. An agent whose standing rule names one of them cannot take it.

        Returns
        -------
        str or None
            The agent who gets it. None if nobody can take it, which is recorded too.
        """
        stored, names, is_new = offer_one(
            self._writer, self._cap, item, values, date, Marks.of(to, key, tags)
        )
        if is_new and (outlier := stored.outlier(names)):
            remark_on([outlier])
        return stored.agent(names)

    def submit(
        self,
        item: str,
        values: Values,
        to: str | None = None,
        date: Date | None = None,
        *,
        key: str | None = None,
        tags: str | Iterable[str] = (),
    ) -> Receipt:
        """``offer``, with the whole decision, and with an outlier as data rather than a note."""
        stored, names, is_new = offer_one(
            self._writer, self._cap, item, values, date, Marks.of(to, key, tags)
        )
        return Receipt(stored.decision(names), is_new, stored.outlier(names))

    def offer_many(self, table: object) -> list[str | None]:
        """``offer`` for a table of named items × agents, in one commit.

        At a bad row the rows before it are stored, so it is safe to offer the table again. A row
        that repeats a voided item stays void, and gets None.
        """
        agents: list[str | None] = []
        for batch in self.feed([table]):
            remark_on(batch.outliers)
            agents += batch.agents
        return agents

    def feed(self, tables: Iterable[object]) -> Iterator[Batch]:
        """``offer_many`` for each table as it comes, giving its rows once they are stored."""
        entitled = without_entitlements(map(as_stream, tables), self._store)
        for table in valid_blocks(entitled, self._cap):
            with self._writer.changing() as state:
                intake = Intake(self._writer, state, table)
            yield intake.batch()
            if intake.fault:
                raise intake.fault

    def amend(
        self, item: str | int, values: Values, date: Date | None = None, *, key: str | None = None
    ) -> Decision:
        """Correct an item's values. It keeps its agent and its date. Returns its decision.

        ``values`` are as for ``offer``, for the agents of its time. Those whom a mapping leaves out
        keep theirs, and one amount for everybody leaves each ``"x"`` as it is.
        """
        with self._writer.changing() as state:
            found = live_item(self._store, item, date, key)
            given = read_values(self._store, found.name, values, self._cap)
            found = corrections.amend(self._writer, state.roster, found, given.table, given.rest)
            return found.decision(state.roster.names)

    def decline(
        self,
        item: str | int,
        date: Date | None = None,
        *,
        key: str | None = None,
        by: str | None = None,
    ) -> str | None:
        """Record that an item's agent turned it down, and return the next fairest who has not.

        The policy chooses as things stand now, and None means that nobody is left. With ``by``,
        the agent who turned it down, it is safe to repeat.
        """
        with self._writer.changing() as state:
            found = live_item(self._store, item, date, key)
            return corrections.decline(self._writer, state.roster, found, by).agent(
                state.roster.names
            )

    def move(
        self, item: str | int, to: str, date: Date | None = None, *, key: str | None = None
    ) -> Decision:
        """Record that a person gave an item to another agent. Returns its decision."""
        with self._writer.changing() as state:
            found = live_item(self._store, item, date, key)
            return corrections.move(self._writer, state.roster, found, to).decision(
                state.roster.names
            )

    def void(
        self, item: str | int, date: Date | None = None, *, key: str | None = None
    ) -> Decision:
        """Take an item out of the totals, so that the policy goes on as if it had never come.

        Other items stay where they went, and it can be offered again. Returns its decision.
        """
        with self._writer.changing() as state:
            found = live_item(self._store, item, date, key)
            return corrections.void(self._writer, found).decision(state.roster.names)

    def join(self, agent: str, entitlement: float | str | None = None) -> Member:
        """Add an agent, or take one back, level with the others. Returns them as a member.

        Their ``entitlement`` is 1 by default, or what it was before they left.
        """
        name, amount = checked_name(agent, _AGENT_NAME, "agent"), _entitlement(entitlement)
        with self._writer.changing() as state:
            member = state.roster.member(state.join(name, amount))
            self._writer.add_change("join", agent=member.name, entitlement=member.entitlement)
            self._writer.save(state)
        return member

    def leave(self, agent: str) -> Member:
        """Give an agent nothing more. They keep their history. Returns them as a member."""
        with self._writer.changing() as state:
            member = state.roster.member(state.leave(agent))
            self._writer.add_change("leave", agent=member.name)
            self._writer.save(state)
        return member

    def update(
        self,
        agent: str,
        entitlement: float | str | None = None,
        name: str | None = None,
        cannot_take: str | Iterable[str] | None = None,
    ) -> Member:
        """Change an agent from now on. Returns them as a member.

        Parameters
        ----------
        entitlement
            For the items to come. Everyone stays as far ahead of their share as they were.
        name
            They keep their items, and a log may go on using the old name.
        cannot_take
            A standing rule, in place of any before it: the tags of the items that they never get.
        """
        amount = _entitlement(entitlement)
        name = None if name is None else checked_name(name, _AGENT_NAME, "name")
        tags = None if cannot_take is None else checked_tags(cannot_take, "cannot_take")
        with self._writer.changing() as state:
            old = state.roster.member(state.roster.place_of(agent, "agent"))
            amount = None if amount == old.entitlement else amount
            name = None if name == old.name else name
            tags = None if tags == list(old.cannot_take) else tags
            if (amount, name, tags) == (None, None, None):
                return old
            member = state.roster.member(state.update(old.name, amount, name, tags))
            rule = None if tags is None else tags_text(tags)
            self._writer.add_change(
                "set", agent=old.name, entitlement=amount, name=name, cannot_take=rule
            )
            self._writer.save(state)
        return member

    def decisions(self, since: Date | None = None, until: Date | None = None) -> Iterator[Decision]:
        """Every item that has not been voided, in order. A period is as for ``result``."""
        moment, roster = self._store.now()
        for block in live_blocks(self._store, moment, len(roster.names), Period.of(since, until)):
            yield from (item.decision(roster.names) for item in block.items)

    def decision(self, number: int) -> Decision | None:
        """The item with this number, voided or not, if there is one."""
        moment, roster = self._store.now()
        return (
            self._store.item(number).decision(roster.names) if 0 < number <= moment.items else None
        )

    def find(
        self, item: str, date: Date | None = None, *, key: str | None = None
    ) -> Decision | None:
        """The last item with just this name and date, or this key, that has not been voided."""
        store = self._store
        with store.database.reading():
            found = store.keyed(key) if key else store.named([item_name(item)], checked_date(date))
            names = store.now()[1].names
        return next((one.decision(names) for one in reversed(found) if not one.void), None)

    def events(self, latest: int | None = None) -> list[Event]:
        """Every offer, correction and change of the agents in order, or the ``latest`` so many."""
        store, (moment, roster) = self._store, self._store.now()
        most = sum(moment) if latest is None else whole_number(latest, option("latest"))
        pages = store.pages(max(moment.items - most, 0), moment, _PAGE)
        changes = store.changes(moment.changes)[max(moment.changes - most, 0) :]
        events = in_order(store, roster.names, [item for page in pages for item in page], changes)
        return events[max(len(events) - most, 0) :]

    def explain(
        self, item: str | int, date: Date | None = None, *, key: str | None = None
    ) -> Explanation:
        """Why an item went where it did. It reads the history."""
        return explain_item(self._store, sought_item(self._store, item, date, key))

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
        self._writer.close()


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


def _entitlement(given: float | str | None) -> float | None:
    if given is None:
        return None
    return float(read_entitlement(given, option("entitlement"), "entitlement"))
