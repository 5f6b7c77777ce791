"""The best stable assignment, or the nearest to stable if the minimums and rules allow none.

With ties this is NP-hard. It is settled at once if the best of all assignments is stable, or if no
tie has a part in deferred acceptance. Otherwise the cutoffs are searched, and a problem that is not
too large then goes to the general methods, with stability as one more constraint.
"""

from dataclasses import replace

import numpy as np

from evenhand.allocation.assign.draw import as_number, shuffled
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import InfeasibleError, Request, Solution
from evenhand.allocation.model.objectives.goals import Goal, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective, levels_reached
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.priorities.contest import Contest
from evenhand.allocation.priorities.cutoffs import Cutoffs
from evenhand.allocation.priorities.deferred import deferred_acceptance, is_best_for_all
from evenhand.allocation.priorities.stability import Stability
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import note, progress
from evenhand.base.messages import Message
from evenhand.errors import InputError

#: With more pairs than this, the search makes better use of the time than a proof would.
_MOST_PAIRS_TO_PROVE = 6_000
#: With more, proving what only breaks ties would take longer than all the rest.
_MOST_PAIRS_TO_BREAK_TIES = 100
#: For each item, the steps without gain after which the search gives way to a proof, or gives up.
_PATIENCE_BEFORE_PROOF, _PATIENCE = 5, 200
#: The objectives that cannot fall when everyone likes what they have at least as well.
_MONOTONE = ("total", "maximin", "leximin", "nash", "first-choices")


def best_stable(
    contest: Contest, objective: Objective, free: Solution, deadline: Deadline
) -> tuple[Solution, bool]:
    """The solution, and whether no assignment leaves fewer people in a blocking pair.

    ``free`` is the best assignment that ignores stability.
    """
    if not len(contest.blocking(free.chosen)):
        return replace(free, evidence={}, second_bound=None), True
    problem, pairs = shuffled(contest.problem, as_number(contest.seed))
    free = replace(free, chosen=np.sort(np.argsort(pairs)[free.chosen]))
    search = _Search(contest.reordered(problem, pairs), objective, free, deadline)
    try:
        search.run()
    except KeyboardInterrupt:
        deadline.end()
        note("Interrupted; this is the best found so far.")
    return replace(search.solution(), chosen=np.sort(pairs[search.best])), search.is_nearest


class _Search:
    """``key`` ranks ``best``: the fewest people in a blocking pair, and then the objective."""

    def __init__(
        self, contest: Contest, objective: Objective, free: Solution, deadline: Deadline
    ) -> None:
        self._contest, self._problem, self._objective = contest, contest.problem, objective
        self._free, self._deadline, self._seed = free, deadline, as_number(contest.seed)
        self.best, self.key = free.chosen, self._key_of(free.chosen)
        self._ceiling = (0, *self.key[1 : len(self.key) - objective.tie_breaks])
        self._proof: Solution | None = None
        self._none_is_nearer = False

    @property
    def is_nearest(self) -> bool:
        return self.key[0] == 0 or self._none_is_nearer

    def run(self) -> None:
        contest, problem, deadline = self._contest, self._problem, self._deadline
        proposed = deferred_acceptance(contest)
        if self._offer(proposed) and self._settles(proposed):
            return
        if problem.may_close:
            self._offer(self._after_closing(proposed))
        cutoffs = Cutoffs(contest, self._objective, self._seed)
        if self.key[0]:  # The minimums are mended from both ends, since either may be nearer.
            self._offer(cutoffs.mended(proposed))
        provable = len(problem.person) <= _MOST_PAIRS_TO_PROVE
        patience = len(problem.items) * (_PATIENCE_BEFORE_PROOF if provable else _PATIENCE)
        self._move_cutoffs(cutoffs, deadline.part(0.5 if provable else 0.95), patience)
        self._polish(cutoffs, deadline.part(0.4 if provable else 1))
        if provable and not deadline.expired and self._levels_met() < len(self._own_key()):
            before = self.key
            self._prove(deadline)
            if self.key > before:
                self._polish(cutoffs, deadline)

    def solution(self) -> Solution:
        free, problem, proof = self._free, self._problem, self._proof
        wished = problem.wish_key(self.best) == problem.wish_key(free.chosen)
        return Solution(
            self.best,
            max(self._levels_met(), proof.proven if proof else 0),
            free.bound if self._starts_like_free() else None,
            wishes_proven=bool(proof and proof.wishes_proven)
            or (free.wishes_proven and wished and self.key[: len(self._ceiling)] == self._ceiling),
        )

    def _settles(self, proposed: Ints) -> bool:
        """Whether deferred acceptance is best for everyone at once, and so by the objective."""
        contest, problem, objective = self._contest, self._problem, self._objective
        plain = not (problem.wishes or problem.spreads or problem.may_close)
        rewarded = any(
            each.name == "previous" or (each.gains[~contest.welcome] > 0).any()
            for each in problem.priorities
        )
        monotone = objective.name in _MONOTONE and problem.fair_to == "people"
        if not (plain and monotone and not rewarded and contest.crossing_row() is None):
            return False
        if self.key[0] or not is_best_for_all(contest, proposed):
            return False
        # An unwelcome item could be added, as a first choice or to even out the loads.
        room = problem.loads(proposed, "people") < problem.per_person.upper
        idle = contest.scored and bool((room[problem.person] & ~contest.welcome).any())
        if idle and objective.name == "first-choices":
            return False
        self._proof = Solution(proposed, len(self._own_key()) - objective.tie_breaks * idle)
        return True

    def _after_closing(self, proposed: Ints) -> Ints:
        """Deferred acceptance again, after closing the item that is furthest below its minimum."""
        closed, lower = np.zeros(0, np.int64), self._problem.per_item.lower
        while True:
            loads = self._problem.loads(proposed, "items")
            short = np.flatnonzero((loads > 0) & (loads < lower))
            if not len(short):
                return proposed
            closed = np.append(closed, short[np.argmin(loads[short] / lower[short])])
            proposed = deferred_acceptance(self._contest, closed)

    def _move_cutoffs(self, cutoffs: Cutoffs, deadline: Deadline, patience: int) -> None:
        if not cutoffs.flows_suffice:
            patience = min(patience, 10)
        idle, key = 0, self.key
        with progress(Message("Looking for a better stable assignment"), deadline.seconds) as task:
            for _ in cutoffs.walk(self.best, self._offer):
                idle, key = 0 if self.key > key else idle + 1, self.key
                if idle > patience or deadline.expired or key >= self._ceiling:
                    break
                task.update(deadline.elapsed)

    def _polish(self, cutoffs: Cutoffs, deadline: Deadline) -> None:
        """The objective itself, with every constraint, within the lowest cutoffs."""
        before: Key = ()
        while before < self.key and not deadline.expired:
            before, (within, pairs) = self.key, cutoffs.restricted(self.best)
            start = np.searchsorted(pairs, self.best)
            if found := self._solve(within, self._objective, deadline.part(0.5), start):
                self._offer(pairs[found.chosen])

    def _prove(self, deadline: Deadline) -> None:
        problem = self._problem
        if self.key[0]:
            wishes = (Stability(self._contest),)
            alone = replace(problem, wishes=wishes, wishes_first=True, spreads=(), priorities=())
            if found := self._solve(alone, _INDIFFERENT, deadline.part(0.6), self.best):
                self._offer(found.chosen)
                self._none_is_nearer = found.wishes_proven
        stability = Stability(self._contest, excused=-self.key[0])
        stable = replace(problem, constraints=(*problem.constraints, stability))
        objective = self._objective
        if objective.tie_breaks and len(problem.person) > _MOST_PAIRS_TO_BREAK_TIES:
            objective = _without_tie_breaks(objective)
        if found := self._solve(stable, objective, deadline, self.best):
            self._offer(found.chosen)
            self._proof = found if self.is_nearest else None

    def _solve(
        self, problem: Problem, objective: Objective, deadline: Deadline, start: Ints
    ) -> Solution | None:
        request = Request(problem, objective, deadline, self._seed, start=start)
        try:
            return choose(problem, objective).solve(request)
        except (InfeasibleError, InputError):  # The start stands if nothing is found.
            return None
        finally:
            if deadline.expired and deadline.elapsed < deadline.seconds:  # By Ctrl-C.
                self._deadline.end()

    def _offer(self, chosen: Ints | None) -> Key | None:
        """Keep an assignment if it is no worse. Gives its key, or None if it breaks something."""
        if chosen is None or len(self._contest.matrix.broken(chosen)):
            return None
        if any(each.violations(self._problem, chosen) for each in self._problem.constraints):
            return None
        if (key := self._key_of(chosen)) >= self.key:
            self.best, self.key = chosen, key
        return key

    def _key_of(self, chosen: Ints) -> Key:
        blocked = len(self._contest.blocked(chosen))
        return (-blocked, *self._objective.full_key(self._problem, chosen))

    def _own_key(self) -> Key:
        return self._objective.key(self._problem, self.best)

    def _starts_like_free(self) -> bool:
        """Whether it does as well as the best of all assignments in what precedes the objective."""
        first = slice(1, 1 + self._problem.levels_before)
        return self.key[first] == self._key_of(self._free.chosen)[first]

    def _levels_met(self) -> int:
        """How many levels are proven because the best of all assignments does no better."""
        free, problem, objective = self._free, self._problem, self._objective
        if not (self.is_nearest and self._starts_like_free()):
            return 0
        key = self._own_key()
        wished = problem.wish_key(self.best) == problem.wish_key(free.chosen)
        most = free.proven if wished else min(free.proven, len(key) - objective.tie_breaks)
        return min(levels_reached(key, objective.key(problem, free.chosen)), most)


def _without_tie_breaks(objective: Objective) -> Objective:
    end = -objective.tie_breaks
    return replace(
        objective,
        key=lambda problem, chosen: objective.key(problem, chosen)[:end],
        goals=lambda problem: objective.goals(problem)[:end],
        tie_breaks=0,
    )


def _no_key(*_: object) -> Key:
    return (0,)


def _no_gains(problem: Problem) -> list[Goal]:
    return [Sum(0 * problem.value)]


_INDIFFERENT = Objective("indifferent", _no_key, _no_key, goals=_no_gains)
