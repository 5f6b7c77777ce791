"""``give-way``: Kawase and Sumita's Algorithm 1."""

import math
from collections.abc import MutableMapping, Sequence
from typing import Self

from evenhand.base.arrays import Floats
from evenhand.base.documents import Document
from evenhand.base.messages import Message, bad_input
from evenhand.stream.policies.floor import share_guarantee
from evenhand.stream.policy import Guarantee, Policy
from evenhand.stream.tally import Tally

#: A counter takes about 130 bytes, and an item adds at most one for each agent.
MOST_COUNTERS = 10_000_000


class GiveWay(Policy):
    """Offer the item to its lowest bidder first; the agent ranked k takes every kth such offer.

    Offers are counted by the item's type: the agents' order, and the values of the first k
    rounded to powers of 1 − ε. Every agent gets (1 − ε)/n of everything, less (n!)²/εⁿ times the
    largest value (Theorem 3.3), and no cap on values is needed.

    Attributes
    ----------
    trie
        Maps a node's parent and label to ``number × agents + offers passed``. A ledger replaces
        it with a table on disk.
    """

    state_fields = ("epsilon", "nodes")

    def __init__(self, agents: int, epsilon: float = 0.1) -> None:
        super().__init__(agents)
        self.epsilon = epsilon
        self.nodes = 0
        self.trie: MutableMapping[str, int] = {}

    @property
    def name(self) -> str:
        return "give-way"

    def index(self, value: float) -> float:
        """⌊log(value) to the base 1 − ε⌋, which is infinite for 0."""
        if value == 0:
            return math.inf
        # An exact power of 1 − ε must not slip under its own index by rounding.
        return math.floor(math.log(value) / math.log1p(-self.epsilon) + 1e-9)

    def choose(self, values: Floats) -> int:
        if isinstance(self.trie, dict) and self.nodes + self.agents > MOST_COUNTERS:
            raise bad_input(
                "give-way has reached its limit of {most:,} counters after {seen:,} "
                "items; use proportional, whose guarantee is stronger and whose memory is fixed.",
                most=MOST_COUNTERS,
                seen=self.seen,
            )
        row, trie, agents = values.tolist(), self.trie, self.agents
        order = sorted(range(agents), key=row.__getitem__, reverse=True)
        parent: object = ",".join(map(str, order))
        path = []
        for agent in order:
            key = f"{parent}/{self.index(row[agent])}"
            if (entry := trie.get(key)) is None:
                entry = trie[key] = self.nodes * agents
                self.nodes += 1
            path.append((key, entry))
            parent = f"#{entry // agents}"
        for rank in range(agents - 1, 0, -1):
            key, entry = path[rank]
            if entry % agents == rank:
                trie[key] = entry - rank
                return order[rank]
            trie[key] = entry + 1
        return order[0]

    def guarantee(self, tally: Tally, best: float) -> Guarantee:
        exponent = 2 * math.lgamma(self.agents + 1) - self.agents * math.log(self.epsilon)
        loss = math.exp(exponent) * tally.largest if exponent < 700 else math.inf
        return share_guarantee(tally, 1 - self.epsilon, loss, Message(" (Theorem 3.3)"))

    def state(self) -> Document:
        state = super().state()
        return state | {"trie": dict(self.trie)} if isinstance(self.trie, dict) else state

    def take_over(self, previous: Self, places: Sequence[int | None], utilities: Floats) -> None:
        super().take_over(previous, places, utilities)
        self.trie, self.nodes = previous.trie, previous.nodes
