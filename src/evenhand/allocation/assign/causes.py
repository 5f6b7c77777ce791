"""What really decided that someone did not get an item.

Assignments are compared by their goals in turn. The cause is the first goal by which every
assignment that holds the pair does worse than the best. If there is no such goal, it was the lot.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import InfeasibleError, Request
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives.goals import EvenLoads, Goal
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.network import Network
from evenhand.allocation.restricted import RestrictedProblem
from evenhand.base.arrays import Bools, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import NoteCollector, listening
from evenhand.errors import InputError

#: Up to so many pairs, the problem is solved again for each pair that is asked about.
_SMALL = 200
_SECONDS = 3


class Causes:
    """For an assignment that is proven best.

    A cause is ``"limits"``, a priority's name, ``"wishes"``, ``"objective"``, the side whose loads
    would be less even, or ``"lot"``. It is None where finding it would take too long.
    """

    def __init__(
        self, problem: Problem, objective: Objective, chosen: Ints, seconds: float
    ) -> None:
        self._problem, self._objective, self._chosen = problem, objective, chosen
        self._seconds = min(seconds, _SECONDS)
        self._known: dict[int, str | None] = {}

    def of(self, pair: int) -> str | None:
        if pair not in self._known:
            with listening(NoteCollector()):
                if len(self._problem.person) <= _SMALL:
                    self._known[pair] = self._by_solving(pair)
                else:
                    barring = (cause for cause, usable in self._by_flows if not usable[pair])
                    self._known[pair] = next(barring, "lot") if self._by_flows else None
        return self._known[pair]

    def _by_solving(self, pair: int) -> str | None:
        problem, objective = self._problem, self._objective
        if self._seconds <= 0:
            return None
        fixed = Rule(problem.person[[pair]], problem.item[[pair]], None, 1, None, ())
        forced, deadline = replace(problem, rules=(*problem.rules, fixed)), Deadline(self._seconds)
        try:
            found = choose(forced, objective).solve(Request(forced, objective, deadline, 0))
        except InfeasibleError:
            return "limits"
        except InputError:  # Neither found nor ruled out in time.
            return None
        finally:
            self._seconds -= deadline.elapsed
        levels = zip(self._levels(self._chosen), self._levels(found.chosen), strict=True)
        cause = next((name for (name, best), (_, own) in levels if own != best), "lot")
        is_best = found.proven == len(objective.key(problem, found.chosen))
        is_best &= found.wishes_proven or not any(problem.wish_key(found.chosen))
        return cause if is_best or cause == "lot" else None

    def _levels(self, chosen: Ints) -> Iterator[tuple[str, object]]:
        problem, objective = self._problem, self._objective
        yield from ((each.name, each.gains[chosen].sum()) for each in problem.priorities)
        key, goals = objective.key(problem, chosen), objective.goals(problem)
        ties = objective.tie_breaks
        own = [("wishes", problem.wish_key(chosen)), ("objective", key[: len(key) - ties])]
        yield from own if problem.wishes_first else own[::-1]
        yield from ((_cause(goals[k]), key[k]) for k in range(-ties, 0))

    @cached_property
    def _by_flows(self) -> list[tuple[str, Bools]]:
        """After each goal, which pairs are in some assignment that is best so far."""
        from evenhand.allocation.methods.stages import Stages

        problem, objective = with_cliques(self._problem), self._objective
        if choose(problem, objective).name != "flow":
            return []
        stages = Stages(Request(problem, objective, Deadline(np.inf), 0))
        goals, steps = objective.all_goals(problem), [("limits", stages.restricted)]
        names = [each.name for each in problem.priorities]
        for cause, goal in zip([*names, *map(_cause, goals[len(names) :])], goals, strict=True):
            if not stages.meet(goal, True):
                return []
            steps.append((cause, stages.restricted))
        return [
            (name, _usable(stages.network, restricted, self._chosen))
            for name, restricted in dict(steps).items()
        ]


def _cause(goal: Goal) -> str:
    return goal.side if isinstance(goal, EvenLoads) else "objective"


def _usable(network: Network, restricted: RestrictedProblem, chosen: Ints) -> Bools:
    """A free pair can enter a flow just if it lies on a cycle of the residual graph."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    held, rows = restricted.held(chosen), network.rows
    tally = restricted.matrix.tally(restricted.free[held])[rows]
    tail = np.append(network.ends["people"][restricted.free], network.tail)
    head = np.append(network.ends["items"][restricted.free], network.head)
    forward = np.append(~held, tally < restricted.upper[rows])
    backward = np.append(held, tally > restricted.lower[rows])
    ends = np.append(tail[forward], head[backward]), np.append(head[forward], tail[backward])
    graph = coo_array((np.ones(len(ends[0]), bool), ends), (network.nodes,) * 2)
    component = connected_components(graph, connection="strong")[1]
    usable = np.zeros(len(restricted.matrix.problem.person), bool)
    usable[restricted.free] = (component[tail] == component[head])[: len(restricted.free)]
    return usable
