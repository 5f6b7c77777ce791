"""Kawase and Sumita's hard inputs. Those of Theorems 5.1, 5.2 and 5.4 and of Appendix A are
derived from the prose of the proofs.
"""

import math
from itertools import pairwise

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import bad_input
from evenhand.base.options import option, positive_number
from evenhand.simulation.game import Game, Input, Proven, Random
from evenhand.stream.policies.baselines import Greedy
from evenhand.stream.policies.baselines import Random as RandomPolicy
from evenhand.stream.policies.floor import unfloored
from evenhand.stream.policy import Policy


def _all_but(agent: int, agents: int, items: int) -> Floats:
    return np.tile(1 - np.eye(agents)[agent], (items, 1))


def _draws_lots(policy: Policy) -> bool:
    """A user's own policy may draw from anywhere, so only ours are known not to."""
    return isinstance(policy, RandomPolicy) or not type(policy).__module__.startswith("evenhand.")


class _AgainstDeterministic(Input):
    """Watches the decisions. Its theorem is about policies that draw no lots."""

    def _covers(self, policy: Policy) -> bool:
        return not _draws_lots(unfloored(policy))


class LeftOut(Input):
    """Items that all want, then items that all but one random agent want (Theorem 5.1)."""

    name = "left-out"

    def __init__(self, agents: int = 3) -> None:
        super().__init__(agents)
        self.ceiling = Proven("≤", 1 / agents, "Theorem 5.1")

    def send(self, game: Game, items: int, random: Random) -> float:
        each = max(1, items // self.agents)
        game.offer(np.ones((each, self.agents)))
        left_out = int(random.integers(self.agents))
        game.offer(_all_but(left_out, self.agents, (self.agents - 1) * each))
        return each


class Deficiency(_AgainstDeterministic):
    """Makes an item worth less to whoever has been passed over, until one agent is ``deficit``
    short of their share; then leaves that agent out (Theorem 5.2).

    By default the deficit is about the largest that it can force within the number of items.
    """

    name = "deficiency"

    def __init__(self, agents: int = 3, deficit: float | None = None) -> None:
        super().__init__(agents)
        self.deficit = None if deficit is None else positive_number(deficit, option("deficit"))
        self.ceiling = Proven("≤", 1 / agents, "Theorem 5.2")

    def send(self, game: Game, items: int, random: Random) -> float:
        agents = self.agents
        deficit = self.deficit or math.sqrt(items / agents**3)
        depth = math.ceil(2 * agents * deficit)
        states, received, offered = np.zeros((3, agents))
        while (surplus := received - offered / agents).min() > -deficit:
            values = np.clip(1 - states / depth, 0, 1)
            (owner,) = game.offer(values)
            offered += values
            received[owner] += values[owner]
            states += 1
            states[owner] -= agents
        victim = int(surplus.argmin())
        game.offer(_all_but(victim, agents, (agents - 1) * math.ceil(offered[victim])))
        return float(offered[victim])


class WrongFirstItem(_AgainstDeterministic):
    """One item for all, then one each for all but an agent who missed it (Theorem 5.3)."""

    name = "wrong-first-item"
    ceiling = Proven("≤", 0, "Theorem 5.3")
    has_length = False

    def send(self, game: Game, items: int, random: Random) -> float:
        (owner,) = game.offer(np.ones(self.agents))
        game.offer(np.delete(np.eye(self.agents), (owner + 1) % self.agents, axis=0))
        return 1


class HiddenOrder(Input):
    """Each item is wanted by one agent fewer, in a random order (Theorem 5.4)."""

    name = "hidden-order"
    has_length = False

    def __init__(self, agents: int = 3) -> None:
        super().__init__(agents)
        self.ceiling = Proven("≤", math.exp(-math.lgamma(agents + 1)), "Theorem 5.4")

    def send(self, game: Game, items: int, random: Random) -> float:
        game.offer(np.triu(np.ones((self.agents, self.agents)))[:, random.permutation(self.agents)])
        return 1


class Pairs(Input):
    """n independent items, each wanted by one agent or by both of a pair (Theorem 6.1).

    Of the seven ways in which two items can serve a pair, a policy must miss one.
    """

    name = "pairs"
    has_length = False

    def __init__(self, agents: int = 4) -> None:
        super().__init__(agents)
        if agents % 2:
            raise bad_input(
                "the pairs input cannot pair {agents} agents; use an even number.",
                agents=agents,
                field="agents",
            )
        self.ceiling = Proven("≤", (6 / 7) ** (agents // 2), "Theorem 6.1")

    def send(self, game: Game, items: int, random: Random) -> float:
        singles = np.eye(self.agents)
        kinds = np.vstack([singles, singles[::2] + singles[1::2]])
        values = kinds[random.integers(len(kinds), size=self.agents)]
        game.offer(values)
        per_pair = np.maximum(values[:, ::2], values[:, 1::2]).sum(axis=0)
        return float((per_pair == 2).all() and values.any(axis=0).all())


class GreedyTrap(Input):
    """Holds a greedy-type policy with strictly concave φ below 1/n (after Appendix A).

    Send N items worth 1 to the first agent and almost nothing to the other m = n − 1. If one of
    those gets at most aN of them, leave that agent out of all that follows: the ratio is a.
    Otherwise the first agent has at most bN, where b = 1 − ma. Send mbN items worth 1 to all,
    which a concave φ gives to the poorer agents, and then leave the first agent out. They keep bN,
    and could have had (1 + mb)N. The two ratios are equal when m²a² − (2m + 1)a + 1 = 0, so

        a = (2n − 1 − √(4n − 3)) / (2 (n − 1)²),

    which is the paper's (3 − √5)/2 for two agents, and 1/4 for three.
    """

    name = "greedy-trap"
    ceiling: Proven

    def __init__(self, agents: int = 2) -> None:
        super().__init__(agents)
        others = self.agents - 1
        ratio = (2 * others + 1 - math.sqrt(4 * others + 1)) / (2 * others**2)
        source = "Appendix A" if others == 1 else "after Appendix A"
        self.ceiling = Proven("≤", ratio, f"{source}, for greedy types in the limit")

    def send(self, game: Game, items: int, random: Random) -> float:
        agents, ratio = self.agents, self.ceiling.ratio
        levelling = (agents - 1) * (1 - (agents - 1) * ratio)
        root = max(2, math.isqrt(items // round(agents * (1 + levelling))))
        first = root**2
        owners = game.offer(np.tile([1] + [1 / root] * (agents - 1), (first, 1)))
        counts = np.bincount(owners, minlength=agents)
        if counts[victim := 1 + int(counts[1:].argmin())] <= ratio * first:
            game.offer(_all_but(victim, agents, (agents - 1) * root))
            return root
        second = math.ceil(levelling * first)
        game.offer(np.ones((second, agents)))
        game.offer(_all_but(0, agents, (agents - 1) * (first + second)))
        return first + second

    def _covers(self, policy: Policy) -> bool:
        """φ is a black box, so its concavity is tested where this input needs it."""
        if not isinstance(policy, Greedy):
            return False
        gains = [policy.phi(u + 1) - policy.phi(u) for u in (1.0, 2.0, 4.0, 8.0, 16.0)]
        return all(a > b > 0 for a, b in pairwise(gains))


class BlindUnits(Input):
    """Each item is wanted by one random agent, which shows only after the choice (section 7)."""

    name = "blind-units"

    def __init__(self, agents: int = 3) -> None:
        super().__init__(agents)
        self.ceiling = Proven("≤", 1 / agents, "section 7, in the limit")

    def send(self, game: Game, items: int, random: Random) -> float:
        wanted_by = random.integers(self.agents, size=items)
        rows = iter(np.eye(self.agents)[wanted_by])
        for _ in range(items):
            game.offer_blind(lambda _owner: next(rows))
        return float(np.bincount(wanted_by, minlength=self.agents).min())


class BlindAdversary(Input):
    """Each item turns out to be worth ε to its owner and 1 to the others (section 7)."""

    name = "blind-adversary"

    def __init__(self, agents: int = 3, epsilon: float = 0.1) -> None:
        super().__init__(agents)
        self.epsilon = min(positive_number(epsilon, option("epsilon")), 1)
        self.ceiling = Proven("≤", self.epsilon, "section 7")

    def send(self, game: Game, items: int, random: Random) -> None:
        rows = np.where(np.eye(self.agents), self.epsilon, 1.0)
        for _ in range(items):
            game.offer_blind(rows.__getitem__)
