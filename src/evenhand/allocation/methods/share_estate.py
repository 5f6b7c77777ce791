"""Sharing an estate, with money, bequests and rules: branch and bound over the lots."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import count
from typing import TypeAlias

import numpy as np

from evenhand.allocation.methods.method import InfeasibleError, Method, Request, Solution
from evenhand.allocation.model.constraints.same_owner import SameOwner
from evenhand.allocation.model.objectives.goals import AboveZero, Floor, LogSum, SortedTotals, Sum
from evenhand.allocation.model.problem import Feature
from evenhand.allocation.share.beam import search
from evenhand.allocation.share.estate_cutoffs import ReachFloors, ReachProduct, ReachTotal
from evenhand.allocation.share.lots import Case, Division, Lots
from evenhand.allocation.share.money import Money
from evenhand.allocation.share.narrowing import Multipliers, SearchRound
from evenhand.allocation.share.table import POT
from evenhand.base.arrays import Floats, Ints
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import Task, note, progress
from evenhand.base.messages import bad_input
from evenhand.base.options import option

#: For each person, the proven score at which they are among the worst-off, or None.
Profile: TypeAlias = tuple[Fraction | None, ...]
Cutoffs: TypeAlias = Callable[[Case], ReachFloors]

#: The most allocations for which one search splits the pot exactly.
_MOST_LEAVES = 2048


def _solve(request: Request) -> Solution:
    lots = Lots(request.problem)
    with progress("Searching", request.deadline.seconds) as task:
        climb = _EstateClimb(
            Division(lots, request.objective, _first(lots, request)), request, task
        )
        goals = request.objective.goals(request.problem)
        evidence = {"weights": _as_shares(np.ones(lots.people)), "cap": None}
        try:
            evidence["weights"] = climb.weights()
            if LogSum() in goals:
                climb.raise_product()
            else:
                climb.raise_levels(lots.people if SortedTotals() in goals else 1)
                if SortedTotals() not in goals:
                    climb.raise_total()
        except KeyboardInterrupt:
            note("Interrupted; this is the best found so far.")
        best = climb.best
        if LogSum() in goals:
            evidence["nash_weights"] = climb.product_weights()
    evidence["money"] = np.array(best.finals, object) - best.totals[:POT].tolist()
    return Solution(lots.chosen(best.owners), climb.proven, None, evidence)


def _first(lots: Lots, request: Request) -> Ints:
    """Each lot with its highest bidder or, if that breaks a rule, any allocation that does not."""
    problem = lots.problem
    if not lots.allowed.any(axis=1).all():
        raise InfeasibleError
    takers = np.where(lots.allowed, lots.values, lots.values.min() - 1).argmax(axis=1)
    if not problem.violations(lots.chosen(takers)):
        return np.asarray(takers)
    from evenhand.solvers.cpsat import IntegerProgram

    program = IntegerProgram()
    program.variables(len(problem.person))
    for item, least in enumerate(problem.per_item.lower.tolist()):
        program.add_sum(np.flatnonzero(problem.item == item), low=least, high=1)
    for rows in (each.rows(problem) for each in (*problem.rules, *problem.constraints)):
        for row, ends in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
            program.add_row(rows.column[rows.row == row], rows.weight[rows.row == row], *ends)
    # With no allocation there is no answer at all, so this may outlast a short time limit.
    answer = program.solve(Deadline(max(request.deadline.remaining, 5)), request.seed)
    if answer.values is not None:
        return lots.takers(np.flatnonzero(answer.values))
    if answer.finished:
        raise InfeasibleError
    raise bad_input(
        "No division that keeps the rules was found in time; give a larger {option.time_limit}.",
        field="time_limit",
    )


class _EstateClimb:
    """Improves a division, and counts the leading levels of its key that are proven."""

    def __init__(self, best: Division, request: Request, task: Task) -> None:
        self.best, self.proven = best, 0
        self._lots, self._deadline, self._task = best.lots, request.deadline, task
        self._people, self._multipliers = range(best.lots.people), Multipliers()
        self._rise = 0.0

    def raise_levels(self, levels: int) -> None:
        """Prove the lowest scores in turn, for each choice of who has those already proven."""
        profiles: list[Profile] = [(None,) * len(self._people)]
        for level in range(levels):
            waiting, effort = profiles, SearchRound(0)
            for effort in self._rounds():
                if self.best.is_ideal():
                    self.proven = levels
                    return
                if not (waiting := [own for own in waiting if not self._raise(own, level, effort)]):
                    break
            if waiting:
                return
            self.proven = level + 1
            if self.proven < levels:
                narrower = (each for own in profiles for each in self._ties(own, level, effort))
                profiles = list(dict.fromkeys(narrower))

    def raise_total(self) -> None:
        floors = [self._lots.needs(k, self.best.levels[0]) for k in self._people]
        if self.proven and self._persist(partial(ReachTotal, self.best, floors)):
            self.proven = 2

    def raise_product(self) -> None:
        """First bring everyone above 0 if that is possible, or else to 0."""
        for floors in (self._lots.steps, [0] * len(self._people)):
            if min(self.best.finals) < min(*floors, 1):
                self._persist(partial(ReachFloors, self.best, floors), min(*floors, 1))
        if min(self.best.finals) < 0:
            raise bad_input(
                "{named} cannot be used, because the debts leave someone below 0, where a product "
                "has no meaning; use {other}.",
                named=option("objective", "nash"),
                other=option("objective", "leximin"),
                field="objective",
            )
        self._weighed(self._product)
        if self._persist(self._product):
            self.proven = 2

    def weights(self) -> Floats:
        """For each person's score. They bound the minimum."""
        floors = [self._lots.needs(k, self.best.levels[0]) for k in self._people]
        weights = self._weighed(partial(ReachFloors, self.best, floors))
        return _as_shares(weights * np.array(self._lots.entitlements, np.float64))

    def product_weights(self) -> Floats:
        return _as_shares(np.maximum(_as_shares(self._weighed(self._product)), 1e-9))

    def _product(self, case: Case) -> ReachFloors:
        floors = [step * (min(self.best.finals) > 0) for step in self._lots.steps]
        return ReachProduct(self.best, floors, case)

    def _weighed(self, cutoffs: Cutoffs) -> Floats:
        """Solve the linear program, offer its rounding, and return the people's weights."""
        tried = list(map(cutoffs, self._lots.cases()))
        for cutoff in tried:
            cutoff.weigh(Deadline(max(self._deadline.remaining, 1)))
            if not self._lots.problem.violations(self._lots.chosen(cutoff.rounded)):
                self.best.offer(cutoff.rounded)
        return max(tried, key=lambda cutoff: cutoff.slack).weights[:POT]

    def _persist(self, cutoffs: Cutoffs, enough: float = math.inf) -> bool:
        """Search until nothing better meets the cutoff, or everyone has enough."""
        for effort in self._rounds():
            before = None
            while before != (before := self.best.key):
                if self.best.is_ideal() or self._exhaust(cutoffs, effort):
                    return True
                if min(self.best.finals) >= enough:
                    return False
        return False

    def _raise(self, profile: Profile, level: int, effort: SearchRound) -> bool:
        """Try the least improvement, which may end in a proof, and a bold one, by turns."""
        hope, before = None, None
        while before != (before := self.best.levels[level]):
            if self._exhaust(self._cutoffs(profile, before, True), effort):
                return True
            most = before + Fraction(self._rise)
            hope = most if hope is None else min(hope, most)
            if (bold := (self.best.levels[level] + hope) / 2) > self.best.levels[level]:
                self._exhaust(self._cutoffs(profile, bold, False), effort)
                hope = hope if self.best.levels[level] >= bold else bold
        return False

    def _ties(self, profile: Profile, level: int, effort: SearchRound) -> Iterator[Profile]:
        """Compare all that tie at this level or, if they are too many, name who may be at it."""
        lots, score = self._lots, self.best.levels[level]
        if self._exhaust(self._cutoffs(profile, score, False), effort):
            return
        later = {k for own in lots.twins for k in [k for k in own if profile[k] is None][1:]}
        for k in self._people:
            can_have = lots.needs(k, score) == score * lots.entitlements[k]
            if can_have and profile[k] is None and k not in later:
                yield (*profile[:k], score, *profile[k + 1 :])

    def _cutoffs(self, profile: Profile, score: Fraction, beyond: bool) -> Cutoffs:
        floors = [
            self._lots.needs(k, score, beyond) if held is None else self._lots.needs(k, held)
            for k, held in enumerate(profile)
        ]
        return partial(ReachFloors, self.best, floors, raised=[held is None for held in profile])

    def _exhaust(self, cutoffs: Cutoffs, effort: SearchRound) -> bool:
        """Search, and say whether nothing that meets the cutoff beats the best division now."""
        self._task.update(self._deadline.elapsed)
        self._rise, complete = 0.0, True
        for cutoff in map(cutoffs, self._lots.cases(min(effort.round // 2, 2))):
            if self._deadline.expired:
                return False
            cutoff.most_leaves = min(effort.width // 2, _MOST_LEAVES)
            complete &= search(cutoff, self.best, effort, self._multipliers, self._deadline)
            complete &= not cutoff.overflowed
            self._rise = max(self._rise, cutoff.rise)
        return complete

    def _rounds(self) -> Iterator[SearchRound]:
        for number in count():
            if self._deadline.expired:
                return
            yield SearchRound(number)


def _as_shares(weights: Floats) -> Floats:
    return weights / weights.sum() if weights.sum() > 0 else np.full(len(weights), 1 / len(weights))


METHOD = Method(
    "estate",
    (Floor, SortedTotals, Sum, AboveZero, LogSum),
    (
        *(Money, SameOwner, Feature.FORBIDDEN_PAIRS, Feature.ITEM_LIMITS, Feature.RULES),
        *(Feature.START, Feature.ENTITLEMENTS, Feature.NEGATIVE_VALUES, Feature.HUGE_VALUES),
    ),
    _solve,
)
