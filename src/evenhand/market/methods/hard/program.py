"""The integer program for any market."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from evenhand.base.arrays import Bools, Ints
from evenhand.base.deadline import Deadline
from evenhand.market.methods.hard import small_solver
from evenhand.market.methods.hard.clashes import ReducedTerms
from evenhand.market.methods.hard.model import Attempt
from evenhand.market.problem import Problem
from evenhand.market.valuations.bidder import Bidder, Network, subsets
from evenhand.solvers.cpsat import IntegerProgram
from evenhand.solvers.portfolio import Candidate, Progress

if TYPE_CHECKING:
    from evenhand.market.methods.hard.large_solver import LargeSolver

#: The most variables that branch and bound is tried on.
SMALL = 1000
#: A bidder's Boolean variables, by item.
_Holds = dict[int, int]


class _OutOfTimeError(Exception):
    pass


class WelfareProgram:
    """Built when it is first needed, and asked each time to beat the best allocation so far."""

    def __init__(self, problem: Problem, seed: int, is_timetable: bool) -> None:
        self._problem, self._seed, self._is_timetable = problem, seed, is_timetable
        self._model = IntegerProgram()
        self._holds: list[_Holds] = []
        #: Bidders known only by their oracle, each with the variable that bounds their value.
        self._bounded: list[tuple[int, int]] = []
        self._solver: LargeSolver | None = None

    def settle_if_small(self, best: Candidate, _: float, deadline: Deadline) -> Progress:
        """A short try by branch and bound, which loads nothing large."""
        if not self._is_built(deadline) or self._bounded or len(self._model.gains) > SMALL:
            return Progress()
        return self._progress(best, small_solver.beat(self._model, best.value, deadline))

    def prove(self, best: Candidate, effort: float, deadline: Deadline) -> Progress:
        """A round of CP-SAT, or several while they tighten the bounds on oracles' values."""
        from evenhand.market.methods.hard.large_solver import LargeSolver

        if not self._is_built(deadline):
            return Progress()
        self._solver = self._solver or LargeSolver(self._model, self._seed, self._is_timetable)
        for _ in range(1 + int(min(effort * 20, 1e6))):
            attempt = self._solver.beat(best.value, effort, deadline)
            found = self._progress(best, attempt)
            best = found.candidate or best
            if attempt.values is None:
                break
            held, claimed = self._allocation(attempt.values), attempt.values @ self._model.gains
            for number, value in self._bounded:
                self._add_cut(number, value, np.flatnonzero(held[number]))
            if claimed != attempt.bound or claimed <= best.value:
                break
        return found

    def _progress(self, best: Candidate, attempt: Attempt) -> Progress:
        if attempt.values is not None:
            held = self._allocation(attempt.values)
            if (welfare := self._problem.welfare(held)) > best.value:
                best = Candidate(welfare, held)
        return Progress(best, None if attempt.bound is None else max(attempt.bound, best.value))

    def _is_built(self, deadline: Deadline) -> bool:
        if not self._holds:
            self._deadline = deadline
            try:
                self._build()
            except _OutOfTimeError:
                self._model, self._holds, self._bounded = IntegerProgram(), [], []
        return bool(self._holds)

    def _allocation(self, values: Ints) -> Bools:
        held = np.zeros(self._problem.allowed.shape, dtype=bool)
        for row, holds in zip(held, self._holds, strict=True):
            row[list(holds)] = values[list(holds.values())]
        return held

    def _build(self) -> None:
        problem = self._problem
        for bidder in problem.bidders:
            self._add_bidder(bidder)
        takers: list[list[int]] = [[] for _ in problem.items]
        for holds in self._holds:
            for item, variable in holds.items():
                takers[item].append(variable)
        for variables, copies in zip(takers, problem.supply.tolist(), strict=True):
            self._model.add_sum(variables, low=copies * problem.allocate_all, high=copies)

    def _add_bidder(self, bidder: Bidder) -> None:
        may_stay_unsold = not self._problem.allocate_all
        if terms := bidder.pair_terms():
            self._add_pairs(bidder, ReducedTerms.of(terms, bidder.allowed, may_stay_unsold))
            return
        items = bidder.relevant if may_stay_unsold else np.flatnonzero(bidder.allowed)
        holds = self._add_holds(bidder, items, np.zeros_like(items))
        if (bids := bidder.bids()) is not None:
            self._add_choice(bids, holds, exactly=may_stay_unsold)
        elif bidder.network:
            self._add_network(bidder.network, holds)
        elif bidder.table is not None:
            bundles = (bidder.relevant[row] for row in subsets(len(bidder.relevant)))
            choices = list(zip(bundles, bidder.table.tolist(), strict=True))
            self._add_choice(choices, holds, exactly=True)
        else:
            self._bounded.append((len(self._holds) - 1, self._variable(1, -(2**55), 2**55)))
            self._add_cut(*self._bounded[-1], bidder.relevant[:0])

    def _add_holds(self, bidder: Bidder, items: Ints, gains: Ints) -> _Holds:
        holds = dict(zip(items.tolist(), map(self._variable, gains.tolist()), strict=True))
        self._holds.append(holds)
        if bidder.capacity < len(holds):
            self._model.add_sum(list(holds.values()), high=bidder.capacity)
        return holds

    def _add_pairs(self, bidder: Bidder, reduced: ReducedTerms) -> None:
        terms, items = reduced.terms, np.flatnonzero(reduced.useful)
        holds = self._add_holds(bidder, items, terms.values[items])
        for clique in reduced.cliques():
            self._model.add_sum([holds[item] for item in clique], high=1)
        pairs = np.column_stack([terms.first, terms.second, terms.amounts])[~reduced.is_clash]
        for one, other, amount in pairs.tolist():
            both = self._variable(amount)
            if amount > 0:
                self._model.add_sum([both], [holds[one]], high=0)
                self._model.add_sum([both], [holds[other]], high=0)
            else:
                self._model.add_sum([holds[one], holds[other]], [both], high=1)

    def _add_choice(self, bids: Sequence[tuple[Ints, int]], holds: _Holds, exactly: bool) -> None:
        """One bid wins at most, and the bidder holds at least, or ``exactly``, its items."""
        wins = [self._variable(amount) for _, amount in bids]
        self._model.add_sum(wins, high=1)
        needing: dict[int, list[int]] = {item: [] for item in holds}
        for win, (items, _) in zip(wins, bids, strict=True):
            for item in items.tolist():
                needing[item].append(win)
        for item, variable in holds.items():
            self._model.add_sum([variable], needing[item], low=0, high=1 - exactly)

    def _add_network(self, network: Network, holds: _Holds) -> None:
        inflows: list[list[int]] = [[] for _ in range(network.nodes)]
        outflows: list[list[int]] = [[] for _ in range(network.nodes)]
        routes: dict[int, list[int]] = {item: [] for item in holds}
        entries = np.column_stack([network.items, network.entries, network.entry_gains])
        for item, node, gain in entries.tolist():
            routes[item].append(used := self._variable(gain))
            inflows[node].append(used)
        arcs = np.column_stack([network.tails, network.heads, network.capacities, network.gains])
        for tail, head, capacity, gain in arcs.tolist():
            outflows[tail].append(flow := self._variable(gain, 0, capacity))
            inflows[head].append(flow)
        for item, variable in holds.items():
            self._model.add_sum(routes[item], [variable], low=0, high=0)
        for node in range(1, network.nodes):
            self._model.add_sum(inflows[node], outflows[node], low=0, high=0)

    def _add_cut(self, number: int, value: int, bundle: Ints) -> None:
        """A bound on any submodular value that is exact at the bundle (Nemhauser and Wolsey)."""
        bidder, holds = self._problem.bidders[number], self._holds[number]
        everything, outside = bidder.relevant, np.setdiff1d(bidder.relevant, bundle)
        whole = bidder.value(everything)
        least = [whole - bidder.value(everything[everything != item]) for item in bundle]
        variables = [holds[item] for item in [*outside.tolist(), *bundle.tolist()]]
        slopes = [*bidder.additions(bundle, outside).tolist(), *least]
        weights, high = [1, *(-slope for slope in slopes)], bidder.value(bundle) - sum(least)
        self._model.add_row([value, *variables], weights, high=high)

    def _variable(self, gain: int, low: int = 0, high: int = 1) -> int:
        if self._deadline.expired:
            raise _OutOfTimeError
        return self._model.variable(gain, low, high)
