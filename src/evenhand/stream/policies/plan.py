"""``plan``: for a stream whose length is roughly known. It is a heuristic, and claims no theorem.

It keeps a sample of the items so far, and of any history. From that, ``planner`` finds the weights
under which the items still to come would leave the agents level. Each item goes to the largest
weight × value. A gain then moves all the weights through the planner's last Hessian, which takes
O(n) time, and the plan is made again once the past or the future has changed by a fraction.
``pacing`` keeps everyone supplied on the way.

The constants here and in the modules that it uses were fitted on the kinds of stream in
``benchmarks/streams.py``, with other seeds. A ledger's audit replays its decisions, so a different
constant, or even a different order of arithmetic, needs a policy with a different name.
"""

import math
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple, Self

import numpy as np

from evenhand.base.arrays import Bools, Floats, Ints, frozen
from evenhand.base.documents import Document
from evenhand.base.feedback import note
from evenhand.solvers.compiled import kernel
from evenhand.stream.policies.adaptive import Adaptive
from evenhand.stream.policies.kernels import OPEN, CompiledPolicy, guarded
from evenhand.stream.policies.pacing import LARGEST, URGENCY, boost, urgency
from evenhand.stream.policies.planner import Outlook, growth, softened, solve, squarings_for
from evenhand.stream.policies.sample import (
    KNOWN,
    OFFERED,
    PAST,
    PAST_OFFERED,
    SAMPLE_SIZE,
    history_misleads,
    learn,
    relearn,
)

# The rows of ``table``, which has a column for each agent. Gains are per unit of entitlement.
_PLANNED = 0  # Their weight when the plan was made.
_CHANGE = 1  # Its relative change since then.
_DRIFT = 2  # What each item adds to that, since the gains that were planned for it are past.
_WEIGHT = 3  # Their weight for the latest item.
_LATE_GAINS, _LATE_WEIGHTS = 4, 5  # Sums over the items decided since the sample was full.

# The entries of ``clock``, which count items.
_LATE = 0  # Those decided since the sample was full.
_NEXT_PLAN = 1  # How many will have been decided when the plan is next made.

_MATRICES = "sample", "response"

#: The count may be too high, so the first item's horizon is the count ÷ (1 + this).
_CAUTION = 1.5
#: Past the count, the horizon is this fraction of the excess.
_OVERRUN = 0.2
#: The last item's horizon, which keeps a trace of a future.
_LEAST_HORIZON = 0.1

# A plan lasts for a 20th of the past or the horizon, whichever is shorter. It costs more with more
# agents, so its life grows with their number, up to a most.
_SHORTEST_LIFE, _LIFE_PER_AGENT, _LONGEST_LIFE = 0.05, 0.004, 0.4
#: It also ends when a gain has changed a weight by this fraction.
_STALE = 0.3
#: A gain lowers the winner's own weight, so a large item counts for less, by this much.
_DIMINISHING = 0.3
#: So many items of the sample are enough to show how alike the values are.
_URGENCY_SAMPLE = 128


class _Pacer(NamedTuple):
    """The pacer's owner for each item of a block, and its totals per unit of entitlement."""

    owners: Ints
    levels: Floats
    is_followed: bool


class Plan(CompiledPolicy):
    """O(n) time for most items, and memory for a fixed sample and an n × n matrix.

    With no ``expected_items`` it expects as many as the history has.

    Attributes
    ----------
    paced
        False to decide as it did before it had a pacer, for the audit of a ledger from then.
    """

    label = "plan"
    state_fields = ("expected_items", "table", "clock", "sums", "counts", "pacer", "pacing")
    paced = True

    def __init__(
        self,
        agents: int,
        expected_items: int | None = None,
        history: Floats | None = None,
        entitlements: Floats | None = None,
    ) -> None:
        super().__init__(agents, entitlements)
        self.expected_items = expected_items or (0 if history is None else len(history))
        self.table, self.clock = np.zeros((6, agents)), np.zeros(2)
        self.sums, self.counts = np.zeros((4, agents)), np.zeros(2)
        self.sample, self.response = np.zeros((0, agents)), np.zeros((agents, agents))
        self.pacer, self.pacing = Adaptive(agents, entitlements), np.zeros(2)
        if history is not None:
            self._start_from(history)
            self.sums[PAST_OFFERED:], self.counts[PAST] = self.sums[:PAST_OFFERED], len(history)

    def state(self) -> Document:
        """The two matrices are packed, since a ledger saves them with every item."""
        packed = {key: getattr(self, key).astype("<f8").tobytes() for key in _MATRICES}
        return super().state() | {key: b64encode(data).decode() for key, data in packed.items()}

    def restore(self, state: Mapping[str, Any]) -> None:
        matrices = {
            key: np.frombuffer(b64decode(state[key]), "<f8").reshape(-1, state["agents"])
            for key in _MATRICES
        }
        super().restore({**state, **matrices})

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        """The sample says nothing of a newcomer's values, so with one it starts again."""
        super().take_over(previous, places, utilities)
        self.expected_items, self.pacing = previous.expected_items, previous.pacing.copy()
        self.pacer.take_over(previous.pacer, places, utilities)
        if None not in places:
            past = previous.sample[: int(previous.counts[KNOWN])] * previous.entitlements
            self._start_from(past[:, np.array(places)])

    def _run(self, values: Floats, allowed: Bools | None, owners: Ints, potential: Floats) -> None:
        self._make_room(len(values))
        trusted = self.counts[PAST] and (owners == OPEN).any()  # A replay says nothing.
        pacer_levels = self.pacer.utilities / self.entitlements
        pacer = _Pacer(self.pacer._assign(values, None, None), pacer_levels, self.paced)
        _run(
            values,
            owners,
            potential,
            self.utilities,
            self.entitlements,
            self.sample,
            self.sums,
            self.counts,
            self.response,
            self.table,
            self.clock,
            pacer,
            self.pacing,
            self.seen,
            self.expected_items,
        )
        if trusted and not self.counts[PAST]:
            note("These items are clearly unlike the history's, so plan goes on without it.")

    def _scores(self, values: Floats) -> Floats | None:
        trial = deepcopy(self)
        trial._assign(frozen(values[None]), None, None)
        row, levels = values / self.entitlements, self.utilities / self.entitlements
        parts = trial.table[_WEIGHT], row, trial.response.diagonal()
        scores = np.array([_score(*map(float, own)) for own in zip(*parts, strict=True)])
        if self.paced and trial.pacing[URGENCY]:
            par = _least_wanting(trial.pacer.utilities / self.entitlements, row)
            scores *= [boost(par - level, trial.pacing) for level in levels.tolist()]
        return scores

    def _start_from(self, past: Floats) -> None:
        self._make_room(len(past))
        relearn(np.ascontiguousarray(past / self.entitlements), self.sample, self.sums, self.counts)

    def _make_room(self, items: int) -> None:
        if room := min(items, SAMPLE_SIZE - len(self.sample)):
            self.sample = np.vstack([self.sample, np.zeros((room, self.agents))])


@kernel
def _run(
    values: Floats,
    owners: Ints,
    potential: Floats,
    utilities: Floats,
    entitlements: Floats,
    sample: Floats,
    sums: Floats,
    counts: Floats,
    response: Floats,
    table: Floats,
    clock: Floats,
    pacer: _Pacer,
    pacing: Floats,
    seen: int,
    expected: int,
) -> None:
    """To first order, each weight is what ``solve`` would give from the sample of the last plan."""
    agents = len(utilities)
    row, scales = np.empty(agents), 1 / entitlements
    planned, weights = table[_PLANNED], table[_WEIGHT]
    change, drift, late_weights = table[_CHANGE], table[_DRIFT], table[_LATE_WEIGHTS]
    for item in range(len(values)):
        unweighted, largest = 0, pacing[LARGEST]
        for agent in range(agents):
            row[agent] = values[item, agent] * scales[agent]
            unweighted += int((row[agent] > 0) & (planned[agent] == 0))
            largest = max(largest, values[item, agent])
        pacing[LARGEST] = largest
        pacer.levels[pacer.owners[item]] += row[pacer.owners[item]]
        learn(row, sample, sums, counts)
        if counts[PAST] and history_misleads(sums, counts):
            apart = counts[KNOWN] <= SAMPLE_SIZE  # A full sample mixes the two, so all of it goes.
            kept = (
                sample[int(counts[PAST]) : int(counts[KNOWN])] if apart else row.reshape(1, agents)
            )
            relearn(kept, sample, sums, counts)
            table.fill(0)
            clock.fill(0)
        if unweighted or seen + item >= clock[_NEXT_PLAN]:
            horizon = _horizon(expected, seen + item + 1)
            outlook = Outlook(
                sample[: int(counts[KNOWN])],
                utilities * scales,
                sums[OFFERED],
                horizon,
                counts[KNOWN],
            )
            _plan(outlook, response, table, clock[_LATE])
            pacing[URGENCY] = urgency(outlook.sample[:_URGENCY_SAMPLE])
            life = min(max(_LIFE_PER_AGENT * agents, _SHORTEST_LIFE), _LONGEST_LIFE)
            clock[_NEXT_PLAN] = seen + item + 1 + int(life * min(counts[KNOWN], horizon))
        for agent in range(agents):
            weights[agent] = planned[agent] * growth(change[agent])
        owner = owners[item]
        if owner == OPEN:
            owner, best = 0, 0.0
            hurried = pacer.is_followed and pacing[URGENCY] > 0
            par = _least_wanting(pacer.levels, row) if hurried else 0.0
            for agent in range(agents):
                factor = boost(par - utilities[agent] * scales[agent], pacing) if hurried else 1.0
                if weights[agent] * row[agent] * factor > best:
                    score = _score(weights[agent], row[agent], response[agent, agent]) * factor
                    if score > best:
                        owner, best = agent, score
            if best == 0:  # Weights and values may be too small to multiply.
                owner = int(values[item].argmax())
        if len(potential):
            owner = guarded(potential, values[item], owner)
        owners[item], gain = owner, row[owner]
        utilities[owner] += values[item, owner]
        for agent in range(agents):
            change[agent] += drift[agent] - response[owner, agent] * gain
        if not abs(change[owner]) < _STALE:
            clock[_NEXT_PLAN] = 0
        if counts[KNOWN] > SAMPLE_SIZE:
            clock[_LATE] += 1
            table[_LATE_GAINS, owner] += gain
            for agent in range(agents):
                late_weights[agent] += weights[agent]


@kernel(inline="always")
def _score(weight: float, value: float, response: float) -> float:
    return weight * value / math.sqrt(1 + _DIMINISHING * max(response, 0.0) * value)


@kernel(inline="always")
def _least_wanting(levels: Floats, row: Floats) -> float:
    """The least level among the agents who value the item, and infinity if there are none."""
    least = math.inf
    for agent in range(len(row)):
        if row[agent] > 0:
            least = min(least, levels[agent])
    return least


@kernel
def _horizon(expected: int, count: int) -> float:
    """How many more items to plan for, after so many."""
    left = expected - count
    ahead = left / (1 + _CAUTION * left / expected) if left > 0 else -left * _OVERRUN
    return ahead + _LEAST_HORIZON


@kernel
def _plan(outlook: Outlook, response: Floats, table: Floats, late: float) -> None:
    """Solve from the last weights, unless an agent lacks one. Totals become leads on the way."""
    sample, levels, offered, horizon, known = outlook
    agents, weights, drift = len(levels), table[_PLANNED], table[_DRIFT]
    least, least_offered, sound = math.inf, math.inf, True
    for agent in range(agents):
        if offered[agent]:
            least, least_offered = min(least, levels[agent]), min(least_offered, offered[agent])
            weights[agent] *= growth(table[_CHANGE, agent])
            sound = sound and 0 < weights[agent] < math.inf
        table[_CHANGE, agent] = drift[agent] = 0
    if least == math.inf:
        return
    if not sound:
        for agent in range(agents):
            weights[agent] = least_offered / offered[agent] if offered[agent] else 0.0
    gains, error = np.zeros(agents), np.zeros(agents)
    if late:
        # A long stream tells more than its sample: under the mean weights, the gains that really
        # came differ from the sample's by its error, which is taken to hold for the weights nearby.
        softened(sample, table[_LATE_WEIGHTS], squarings_for(known), gains, response)
    for agent in range(agents):
        error[agent] = (table[_LATE_GAINS, agent] - late * gains[agent]) / known
        levels[agent] += horizon * error[agent] - least
    solve(outlook, weights, response, gains)
    for agent in range(agents):
        for other in range(agents):
            drift[other] += response[agent, other] * (gains[agent] + error[agent])
