"""Why an item went where it did, from the state that the ledger was in when it came."""

from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

import numpy as np

from evenhand.base.arrays import frozen
from evenhand.base.documents import Document
from evenhand.base.messages import Message, listed, sentences
from evenhand.ledger.records import Decision, Outlier, named
from evenhand.ledger.replay import rebuilt
from evenhand.ledger.rows import Block, Item, Moment
from evenhand.ledger.store import LedgerStore
from evenhand.stream.policies.floor import unfloored
from evenhand.stream.problem import CANNOT_TAKE, worth_of

Reason: TypeAlias = Literal[
    "by-hand",
    "nobody",
    "only-taker",
    "turn",
    "lottery",
    "unwanted",
    "floor",
    "rule",
    "values-most-and-behind",
    "values-most",
    "furthest-behind",
    "balance",
    "outlook",
    "declined",
]

_BECAUSE: dict[Reason, Message] = {
    "by-hand": Message("a person decided so"),
    "nobody": Message("no agent could take it"),
    "only-taker": Message("nobody else could take it"),
    "turn": Message("it was their turn"),
    "lottery": Message("they were drawn by lot"),
    "unwanted": Message("it was worth nothing to anyone, so it made no difference"),
    "floor": Message("the floor overruled the policy, to keep everyone's promised share"),
    "values-most-and-behind": Message(
        "it did the most for them, and nobody who wanted it was further behind"
    ),
    "values-most": Message(
        "it did the most for them, which outweighed others' being further behind"
    ),
    "furthest-behind": Message(
        "they were furthest behind, which outweighed its doing more for others"
    ),
    "balance": Message("it was worth more to them than to anyone who was further behind"),
    "outlook": Message("the policy counts on later items for those who were further behind"),
}
_BY_NEED = ("values-most-and-behind", "values-most", "furthest-behind", "balance")
#: Policies whose weights also rest on what they expect to come.
_FORECASTING = ("adaptive", "plan")
#: Policies that do not weigh value against need.
_BY_RULE: dict[str, Reason] = {"round-robin": "turn", "random": "lottery", "give-way": "rule"}


@dataclass(frozen=True)
class Candidate:
    """An agent as they were just before an item was placed.

    Attributes
    ----------
    value
        What the item was worth to them, or None if they could not take it.
    standing
        Their total ÷ entitlement, with any head start.
    score
        What the policy compared, with the best at 1, if it is one that picks the best score.
    """

    agent: str
    value: float | None
    total: float
    entitlement: float
    standing: float
    score: float | None


@dataclass(frozen=True)
class Explanation:
    """Why an item went where it did. ``str()`` gives it as a sentence.

    Attributes
    ----------
    reason
        ``"by-hand"``, ``"nobody"``, ``"only-taker"``, ``"turn"``, ``"lottery"``, ``"unwanted"``,
        ``"floor"``, ``"rule"`` or ``"declined"``; or how the agent compared with the others who
        wanted the item: ``"values-most-and-behind"``, ``"values-most"``, ``"furthest-behind"`` or
        ``"balance"``; or ``"outlook"``, if someone further behind valued it as much.
    suggested
        Whom the policy chose, which differs from the agent if a person or the floor overruled it.
    candidates
        Everyone who was present.
    amended
        Whether its values have been corrected since it was placed.
    outlier
        A value of it that looks like a slip.
    """

    decision: Decision
    policy: str
    reason: Reason
    suggested: str | None
    candidates: tuple[Candidate, ...]
    amended: bool = False
    outlier: Outlier | None = None

    @property
    def message(self) -> Message:
        """The sentences that ``str()`` gives."""
        decision, because = self.decision, _BECAUSE.get(self.reason)
        if self.reason == "declined":
            refusers = listed(decision.declined)
            because = Message(
                "{agents} turned it down, and they were the next fairest", agents=refusers
            )
            if decision.agent is None:
                because = Message(
                    "{agents} turned it down, and nobody else could take it", agents=refusers
                )
        if self.reason in _BY_NEED and len({one.entitlement for one in self.candidates}) > 1:
            because = Message("{reason}, counting per unit of entitlement", reason=because)
        said = [
            Message(
                "{item} went to {agent}, because {reason}.",
                item=named(decision.item, decision.date),
                agent=decision.agent or Message("nobody"),
                reason=because
                or Message("the {policy} policy chose them by its own rule", policy=self.policy),
            )
        ]
        if self.suggested not in (None, decision.agent):
            said.append(Message("The policy would have chosen {agent}.", agent=self.suggested))
        if self.amended:
            said.append(Message("Its values have since been amended."))
        if decision.voided:
            said.append(Message("It has since been voided."))
        return sentences(said)

    def __str__(self) -> str:
        return str(self.message)

    def to_dict(self) -> Document:
        """The JSON form, with the sentence as ``"text"``."""
        return {**asdict(self), "text": str(self)}


def explain_item(store: LedgerStore, item: Item) -> Explanation:
    """As things stood when it was offered, or when it was last turned down or moved."""
    now, roster = store.now()
    if moves := [change for change in item.changes if change.kind in ("decline", "move")]:
        moment = Moment(moves[-1].seen, moves[-1].number)
    else:
        earlier = sum(change.seen < item.number for change in store.changes(now.changes))
        moment = Moment(item.number - 1, earlier)
    state, placed = rebuilt(store, moment, without=item), store.item(item.number, moment.changes)
    state.pace(bool(moves) or item.number > store.unpaced)
    places, decision = state.roster.places, item.decision(roster.names)
    cells = np.fmax(Block.of([placed], len(roster.names)).cells[0, places], CANNOT_TAKE)
    values, allowed = frozen(worth_of(cells)), cells != CANNOT_TAKE
    scores = state.policy._scores(values) if values.any() else None
    scores = scores if scores is not None and scores.max() > 0 else None
    candidates = tuple(
        Candidate(
            roster.names[places[k]],
            float(values[k]) if allowed[k] else None,
            member.total,
            member.entitlement,
            member.standing,
            float(scores[k] / scores.max()) if scores is not None and values[k] else None,
        )
        for k, member in enumerate(map(state.roster.member, places))
    )
    suggested = None
    if allowed.any():
        chooser = state.policy if item.by_hand or moves else unfloored(state.policy)
        suggested = candidates[chooser._allowed_choice(values, allowed)].agent
    label = "" if store.recipe.own else store.recipe.label
    reason = _reason(decision, suggested, candidates, label)
    amended, outlier = placed.worth != item.worth, item.outlier(roster.names)
    return Explanation(decision, state.policy.name, reason, suggested, candidates, amended, outlier)


def _reason(
    decision: Decision,
    suggested: str | None,
    candidates: tuple[Candidate, ...],
    policy: str,
) -> Reason:
    """``policy`` is empty for a user's own."""
    takers = [one for one in candidates if one.value is not None]
    if decision.by_hand:
        return "by-hand"
    if decision.declined:
        return "declined"
    if len(takers) < 2:
        return "only-taker" if takers else "nobody"
    if suggested != decision.agent:
        return "floor"
    if not policy or policy in _BY_RULE:
        return _BY_RULE.get(policy, "rule")
    (winner,) = (one for one in takers if one.agent == decision.agent)
    rivals = [one for one in takers if one.value]
    if not rivals:
        return "unwanted"
    gains = {one.agent: (one.value or 0) / one.entitlement for one in takers}
    most = gains[winner.agent] == max(gains.values())
    behind = [one for one in rivals if one.standing < winner.standing]
    if not winner.value:
        return "rule"
    if not behind:
        return "values-most-and-behind" if most else "furthest-behind"
    if all((one.value or 0) < winner.value for one in behind):
        return "values-most" if most else "balance"
    if policy in _FORECASTING:
        return "outlook"
    ahead_on_gain = most and all(gains[one.agent] < gains[winner.agent] for one in behind)
    return "values-most" if ahead_on_gain else "rule"
