"""A ledger's state at any point of its history, worked out from the history alone."""

import json
from collections.abc import MutableMapping

import numpy as np

from evenhand.base.feedback import progress
from evenhand.base.messages import Message
from evenhand.ledger.rows import Block, Change, Item, Moment
from evenhand.ledger.state import State
from evenhand.ledger.store import LedgerStore
from evenhand.stream.problem import CANNOT_TAKE, NOBODY


def resumed(store: LedgerStore) -> State:
    """Inside a transaction: the saved state, carried on through the few items since."""
    moment, (seen, text) = store.moment(), store.columns("seen, state")
    if (saved := json.loads(text)) is None:
        return rebuilt(store, moment)
    roster = store.roster(seen)
    state = State(store.recipe, roster, store.recipe.policy_for(roster, store.counters))
    state.policy.restore(saved)
    for block in store.blocks(seen, moment, len(roster.names)):
        state.take(block.cells, block.owners)
    return state


def rebuilt(
    store: LedgerStore,
    moment: Moment,
    counters: MutableMapping[str, int] | None = None,
    without: Item | None = None,
) -> State:
    """The state at a moment, as if each item had come as it has since been corrected.

    Every item stays with its agent, whatever the policy would now have done. Voided items never
    came, and nor did ``without``.
    """

    def counts(item: Item) -> bool:
        return not (item.void or (without and item.number == without.number))

    if counters is not None:
        counters.clear()
    state, done = store.recipe.start(counters), 0
    with progress("Replaying", moment.items) as task:
        for change in [*(one for one in store.changes(moment.changes) if not one.item), None]:
            stop = Moment(change.seen, moment.changes) if change else moment
            for block in store.blocks(done, stop, len(state.roster.names), counts):
                require_possible(store, state, block)
                state.take(block.cells, block.owners)
                task.update(block.items[-1].number)
            if change:
                regroup(state, change)
            done = stop.items
    return state


def regroup(state: State, change: Change) -> None:
    """Apply an event that changes the agents."""
    if change.kind == "join":
        state.join(str(change.agent), change.entitlement)
    elif change.kind == "leave":
        state.leave(str(change.agent))
    else:
        state.update(str(change.agent), change.entitlement, change.name, change.tags)


def next_fairest(state: State, item: Item) -> int:
    """Whom the policy chooses for an item that its owner turns down, in a state without it.

    An agent who joined after the item came has no value for it. The state is of no further use.
    """
    cells = np.full(len(state.roster.names), CANNOT_TAKE)
    cells[: len(item.values)] = np.fmax(item.values, CANNOT_TAKE)
    cells[[*item.declined, item.owner]] = CANNOT_TAKE
    return state.take(cells[None])[0]


def require_possible(store: LedgerStore, state: State, block: Block) -> None:
    """Each item has values for those present alone, and went to one who could take it, if any."""
    cells, owners = block.cells, block.owners
    takers = (cells >= 0) & np.isfinite(cells)
    sound = ((takers | (cells == CANNOT_TAKE)) == state.roster.present).all(axis=1)
    sound &= np.where(owners == NOBODY, ~takers.any(axis=1), takers[np.arange(len(owners)), owners])
    if not sound.all():
        number = block.items[int(sound.argmin())].number
        raise store.damaged(
            Message("item {number} does not fit the agents of its time", number=number)
        )
