"""Checks a stream's result from the values and its weights alone. It imports no policy."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evenhand.allocation.entitlements import entitlements_of, read_entitlements
from evenhand.base.arrays import Floats, Ints
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.forms import form_of
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message
from evenhand.base.verdict import Audit, RejectionError, require
from evenhand.errors import InputError
from evenhand.stream.document import StreamDocument
from evenhand.stream.problem import CANNOT_TAKE, NOBODY, checked_stream

#: Long sums of floats may differ by this much with their order.
_TOLERANCE = 1e-9

#: The owners are checked apart, in one pass.
_FORM = form_of(StreamDocument) | {"owners": object}

#: The kind of guarantee that each of our policies can have without a floor.
_KINDS = {
    **dict.fromkeys(("adaptive", "plan", "round-robin", "highest", "poorest", "pace"), "none"),
    **dict.fromkeys(("discount", "random"), "expected"),
    **dict.fromkeys(("give-way", "proportional"), "worst-case"),
}


def check(data: object, document: Document, audit: Audit) -> None:
    stream = _Stream(data, document["options"], audit)
    audit.form(document, _FORM)
    require(document["policy"] == document["options"]["policy"], "It names two policies.")
    owners = _check_owners(stream, document, audit)
    # worth[i, k] is agent i's value for agent k's bundle, and the last bundle is nobody's.
    count = len(stream.agents)
    sums = [np.bincount(owners % (count + 1), own, count + 1) for own in stream.values.T]
    worth = np.array(sums, dtype=float)
    utilities = worth.diagonal()
    require(
        _close(stream.by_agent(document, "utilities"), utilities),
        "An agent's total is not that of their items.",
    )
    minimum = float((utilities / stream.entitlements + stream.head_starts)[stream.present].min())
    require(_close(document["minimum"], minimum), "The minimum is not the least total.")
    audit.proved("The totals and their minimum are as stated.")
    _check_bound(stream, document, owners, minimum, audit)
    _check_shares(stream, document, worth[:, :count], audit)
    _check_guarantee(document, utilities, audit)
    audit.unproved("That the named policy made these decisions, which only running it shows.")


class _Stream:
    """The input, on the terms that the result records. A ledger gives its own beside its items."""

    def __init__(self, data: object, options: Mapping[str, Any], audit: Audit) -> None:
        self.table, self._entitled = entitlements_of(checked_stream(data))
        self.agents, self.values = list(self.table.columns), np.maximum(self.table.cells, 0)
        self.is_ledger = "present" in (self.table.side_rows or ())
        audit.interpret(
            entitlements=self._entitlements, head_starts=self._head_starts, departed=self._departed
        )
        named = [*(options["head_starts"] or ()), *(options["departed"] or ())]
        require(set(named) <= set(self.agents), "Its options name an agent who does not exist.")
        try:
            amounts = self._entitlements(options["entitlements"])
        except InputError:
            audit.interpret(entitlements=lambda given: given)
            raise RejectionError(
                Message("Its entitlements are not one for each agent, above 0.")
            ) from None
        starts, departed = self._head_starts(options["head_starts"]), options["departed"]
        self.entitlements = np.array(list(amounts.values()))
        self.head_starts = np.array([starts.get(agent, 0.0) for agent in self.agents])
        self.present = np.isin(self.agents, self._departed(departed), invert=True)
        require(self.present.any(), "It says that every agent has left.")

    def by_agent(self, document: Document, key: str) -> Floats:
        require(
            set(document[key]) == set(self.agents),
            "The agents in {key} are not the input's.",
            key=key,
        )
        return np.array([float(document[key][agent]) for agent in self.agents])

    def _entitlements(self, given: object) -> dict[str, float]:
        with listening(NoteCollector()):
            amounts = self._entitled if given is None else read_entitlements(given, self.agents)
        return dict(zip(self.agents, map(float, amounts or [1] * len(self.agents)), strict=True))

    def _head_starts(self, given: Mapping[str, float] | None) -> dict[str, float]:
        starts = self._side("head start", 0) if given is None else given
        return {agent: start for agent, start in starts.items() if start}

    def _departed(self, given: Sequence[str] | None) -> list[str]:
        gone = [agent for agent, present in self._side("present", 1).items() if not present]
        return sorted(set(gone if given is None else given))

    def _side(self, name: str, default: float) -> dict[str, float]:
        row: Grid | None = (self.table.side_rows or {}).get(name)
        amounts = row.cells[0].tolist() if row else [default] * len(self.agents)
        return dict(zip(self.agents, amounts, strict=True))


def _check_owners(stream: _Stream, document: Document, audit: Audit) -> Ints:
    table, named = stream.table, document["owners"]
    index = {agent: number for number, agent in enumerate(stream.agents)} | {None: NOBODY}
    require(
        isinstance(named, list | tuple) and len(named) == len(table.rows),
        "The owners do not match the items one to one.",
    )
    require(set(named) <= set(index), "An item goes to an agent who does not exist.")
    owners = np.array([index[owner] for owner in named])
    items = document.get("items", table.rows)
    if "items" in document and isinstance(table.rows, Counting) and len(items) == len(owners):
        audit.unproved("The items' names, which the input does not give.")
    elif "items" in document:
        require(items == [name.strip() for name in table.rows], "The items are not the input's.")
    if "dates" in document and stream.is_ledger:
        dates = [date or None for date in table.dates or ()]
        require(document["dates"] == dates, "The dates are not the ledger's.")
    elif "dates" in document:
        audit.unproved("The items' dates, which only the ledger itself confirms.")

    barred, unplaced = table.cells == CANNOT_TAKE, owners == NOBODY
    wrong = np.where(unplaced, ~barred.all(axis=1), barred[np.arange(len(owners)), owners])
    if wrong.any():
        row = int(wrong.argmax())
        parts = {"row": row + 1, "item": items[row]}
        raise RejectionError(
            Message(
                "Item {row:,}, {item:quoted}, goes to nobody, though someone can take it.", **parts
            )
            if unplaced[row]
            else Message(
                "Item {row:,}, {item:quoted}, goes to an agent who cannot take it.", **parts
            )
        )
    require(
        document.get("unallocated", []) == [items[k] for k in np.flatnonzero(unplaced).tolist()],
        "The unallocated items are not those that nobody can take.",
    )
    audit.proved("Every item that someone can take has one owner, who can take it.")
    return owners


def _check_bound(
    stream: _Stream, document: Document, owners: Ints, minimum: float, audit: Audit
) -> None:
    """The minimum is at most any weighted mean, to which an item adds its best weighted value."""
    parts = [document[key] is not None for key in ("bound", "ratio", "weights")]
    require(
        parts == [document["options"]["bound"]] * 3,
        "It must have a bound, a ratio and weights, or say that it has none of them.",
    )
    if not parts[0]:
        return
    weights = stream.by_agent(document, "weights")
    sound = (weights >= 0).all() and _close(weights.sum(), 1) and not weights[~stream.present].any()
    require(sound, "The weights are not shares that add up to 1.")
    weights /= weights.sum()
    values = stream.values
    if not stream.present.all():
        values = values[(owners == NOBODY) | stream.present[owners]]
    blocks, scales = np.array_split(values, values.size // 2**20 + 1), weights / stream.entitlements
    proven = math.fsum((block * scales).max(axis=1).sum() for block in blocks)
    proven += math.fsum(weights * stream.head_starts)
    require(_close(document["bound"], proven), "The bound is not the one its weights give.")
    require(_close(document["ratio"], minimum / proven if proven else 1), "The ratio is wrong.")
    if stream.present.all():
        audit.proved("No allocation, even in hindsight, has a minimum above the bound.")
    else:
        audit.proved(
            "No allocation that leaves those who have left their items, even in hindsight, has a "
            "minimum above the bound."
        )


def _check_shares(stream: _Stream, document: Document, worth: Floats, audit: Audit) -> None:
    entitlements = stream.entitlements
    if document["proportional_shares"] is not None:
        shares = worth.sum(axis=1) * entitlements / entitlements.sum()
        stated = stream.by_agent(document, "proportional_shares")
        require(_close(stated, shares), "A proportional share is wrong.")
        audit.proved("The proportional shares are as stated.")
    if document["max_envy"] is not None:
        worth = worth / entitlements
        envy = float((worth - worth.diagonal()[:, None]).max())
        near = abs(document["max_envy"] - envy) <= _TOLERANCE * worth.max()
        require(near, "The largest envy is wrong.")
        audit.proved("The largest envy is as stated.")


def _check_guarantee(document: Document, utilities: Floats, audit: Audit) -> None:
    kind, vacuous, floors = (document["guarantee"][key] for key in ("kind", "vacuous", "floors"))
    if floors is not None:
        require(len(floors) == len(utilities), "The guarantee is not for these agents.")
        met = utilities * (1 + _TOLERANCE) >= np.array(floors, dtype=float)
        require(met.all(), "An agent has less than is guaranteed.")
        audit.proved("Every agent has at least the total that the guarantee states.")
    if document["policy"] in _KINDS:
        due = "worst-case" if document["options"]["floor"] else _KINDS[document["policy"]]
        require(kind in ("none", due), "The policy has no guarantee of that kind.")
        require(
            (floors is not None) == (kind == "worst-case")
            and (kind == "expected" or vacuous == (floors is not None and not any(floors))),
            "The parts of the guarantee contradict each other.",
        )
    if kind != "none":
        audit.unproved("That the guarantee holds on other arrivals, which rests on its theorem.")


def _close(stated: float | Floats, actual: float | Floats) -> bool:
    return bool(np.allclose(np.asarray(stated, dtype=float), actual, rtol=_TOLERANCE, atol=0))
