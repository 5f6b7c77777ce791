"""A search for good stable assignments, over the cutoffs of the shared limits.

Fix a cutoff for each full limit. Only those who reach it may be counted in it, it must stay full,
and whoever strictly beats every cutoff on an item must have that item or do as well elsewhere.
Each assignment within these bounds is stable, and a flow finds the best. Its own cutoffs can often
be lowered, which admits more. When they cannot, a few are moved, and what is no worse is kept.
When that stalls too, the search starts again from the best so far, with some ties broken anew.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from evenhand.allocation.matrix import grouped
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives.goals import LogSum, Profile, Sum
from evenhand.allocation.model.objectives.objective import Key, Objective
from evenhand.allocation.model.problem import SIDES, Problem, Ranges
from evenhand.allocation.network import Network
from evenhand.allocation.priorities.contest import TOP, Contest, least
from evenhand.allocation.priorities.deferred import deferred_acceptance
from evenhand.base.arrays import Bools, Ints
from evenhand.solvers.flow import Graph, cheapest_flow

#: The cutoff of a row that keeps nobody out.
_NONE = -TOP
#: The least step in a flow's gains, and the most noise that is added to break its ties.
_STEP, _NOISE = 64, 8
#: The steps without gain after which the ties of this share of the people are broken anew.
_STALL, _SHAKEN = 15, 0.15
#: How often a step only breaks the flow's ties anew, and how often a cutoff that moves goes down.
_STAYING, _DOWN = 0.15, 0.7


@dataclass(frozen=True)
class _Bounds:
    """Each pair is ``allowed`` or not and ``needed`` or not, and each row is ``full`` or not."""

    allowed: Bools
    needed: Bools
    full: Bools


class Cutoffs:
    """A cutoff is a level for a shared row, and a liking for a personal one."""

    def __init__(self, contest: Contest, objective: Objective, seed: int) -> None:
        self._contest, self._random = contest, np.random.default_rng(seed)
        problem, matrix = contest.problem, contest.matrix
        self._network = Network(matrix)
        self._gains, self._tie_breaks = _linear_gains(problem, objective), objective.tie_breaks
        self._item_row = len(problem.people) + problem.item
        # The entries of every row but the people's own: first the items', and then the rules'.
        self._pair = np.append(np.arange(len(problem.person)), matrix.pair)
        self._row = np.append(self._item_row, matrix.row)
        self._personal = contest.personal[self._row]
        self._claim = np.where(
            self._personal, contest.liking[self._pair], contest.level[self._pair]
        )
        self._by_row = grouped(self._row, len(matrix))

    @property
    def flows_suffice(self) -> bool:
        """Whether a flow keeps every rule, and sees all that the objective looks at."""
        problem, rows = self._contest.problem, len(self._contest.matrix)
        others = problem.constraints or problem.wishes or problem.spreads
        return len(self._network.rows) == rows and not others

    def walk(self, start: Ints, offer: Callable[[Ints | None], Key | None]) -> Iterator[None]:
        """Steps without end. ``offer`` gives the key of what each finds, or None if it fails."""
        key, chosen = best = offer(start) or (), start
        cutoffs, idle, levels = self._lowest(start), 0, len(key) - self._tie_breaks
        while True:
            yield
            if afresh := idle > _STALL:
                found = self._shaken(best[1])
            else:
                stay = not idle or self._random.random() < _STAYING
                tried = cutoffs if stay else self._moved(cutoffs, chosen)
                found = self._best_flow(tried, chosen, lenient=key[0] < 0)
            reached, idle = offer(found), 0 if afresh else idle + 1
            if found is not None and reached and (afresh or reached >= key):
                idle = idle if reached[:levels] == key[:levels] else 0
                key, chosen, cutoffs = reached, found, self._lowest(found)
                best = (key, chosen) if key >= best[0] else best

    def _shaken(self, chosen: Ints) -> Ints | None:
        """Deferred acceptance, with the ties of most people broken in favour of what they have."""
        contest, problem, random = self._contest, self._contest.problem, self._random
        kept = contest.held(chosen) & (random.random(len(problem.people)) > _SHAKEN)[problem.person]
        luck = np.argsort(np.argsort(random.random(len(kept)) - kept))
        closed = np.flatnonzero(contest.closed(problem.loads(chosen, "items")))
        found = deferred_acceptance(contest, closed, luck)
        return self.mended(found) if len(contest.matrix.broken(found)) else found

    def mended(self, chosen: Ints) -> Ints | None:
        """An assignment with the same cutoffs as this one that also keeps the minimums."""
        return self._best_flow(self._lowest(chosen), chosen, lenient=True)

    def _lowest(self, chosen: Ints) -> Ints:
        """The lowest cutoffs that keep out what an assignment keeps out."""
        contest, matrix, held = self._contest, self._contest.matrix, self._contest.held(chosen)
        pair, row, claim = self._pair, self._row, self._claim
        highest = least(row[held[pair]], claim[held[pair]], len(matrix))
        highest[matrix.tally(chosen) < matrix.upper] = _NONE
        barring = claim <= highest[row]
        barring[len(held) :] &= ~contest.likes_own_less(held)
        barring &= np.where(self._personal, ~held[pair], contest.wanted(chosen)[pair])
        # One row is enough for each pair, and the first is an item's own if that will do.
        entries = np.flatnonzero(barring)
        if len(matrix.row):
            entries = entries[np.unique(pair[entries], return_index=True)[1]]
        return -least(row[entries], -claim[entries], len(matrix))

    def _moved(self, cutoffs: Ints, chosen: Ints) -> Ints:
        """The cutoffs with one or two moved past a few people, mostly down."""
        cutoffs, random, (starts, order) = cutoffs.copy(), self._random, self._by_row
        rows = np.flatnonzero((cutoffs > _NONE) & ~self._contest.personal)
        wanted, held = self._contest.wanted(chosen), self._contest.held(chosen)
        for row in random.choice(rows, random.integers(1, 3)) if len(rows) else ():
            entries = order[starts[row] : starts[row + 1]]
            claims, steps = self._claim[entries], random.geometric(0.5)
            if random.random() < _DOWN:
                below = np.unique(claims[wanted[self._pair[entries]] & (claims < cutoffs[row])])
                cutoffs[row] = below[-steps] if steps <= len(below) else _NONE
            else:
                above = np.unique(claims[held[self._pair[entries]] & (claims > cutoffs[row])])
                cutoffs[row] = above[min(steps, len(above) - 1)] if len(above) else cutoffs[row]
        return cutoffs

    def _bounds(self, cutoffs: Ints, chosen: Ints) -> _Bounds:
        """What the cutoffs ask. Of people with several items, they ask for one like ``chosen``."""
        contest, problem = self._contest, self._contest.problem
        pair, liking, person = self._pair, contest.liking, problem.person
        allowed, is_open = np.ones((2, len(person)), bool)
        allowed[pair[self._claim < cutoffs[self._row]]] = False
        is_open[pair[self._claim <= cutoffs[self._row]]] = False
        if len(contest.matrix.row):
            allowed &= ~self._would_move_up(cutoffs, chosen)
        if problem.may_close:
            running = ~contest.closed(problem.loads(chosen, "items"))[problem.item]
            allowed, is_open = allowed & running, is_open & running
        is_open &= contest.welcome
        most = problem.per_person.upper[person]
        # A person's floor: the last open pair that they have room for, or one that they do without.
        at_floor = is_open & (self._place(is_open) == most - 1)
        if most.max(initial=0) > 1:
            at_floor |= is_open & (self._place(is_open | contest.held(chosen)) >= most)
        floor = -least(person[at_floor], -liking[at_floor], len(problem.people))
        full = cutoffs > _NONE
        full[: len(floor)] = floor > _NONE
        needed = is_open & (liking > floor[person]) & (most > 0)
        return _Bounds(allowed & (liking >= floor[person]), needed, full)

    def _best_flow(self, cutoffs: Ints, chosen: Ints, lenient: bool) -> Ints | None:
        """A good assignment within the cutoffs. ``lenient``: a few people may miss their floors."""
        bounds = self._bounds(cutoffs, chosen)
        contest, network, problem = self._contest, self._network, self._contest.problem
        matrix, rows, people = contest.matrix, network.rows, len(problem.people)
        lower, upper = np.where(bounds.full, matrix.upper, matrix.lower), matrix.upper.copy()
        if problem.may_close:
            closed, own = contest.closed(problem.loads(chosen, "items")), matrix.rows("items")
            lower[own] = np.maximum(
                lower[own], problem.per_item.lower * (problem.per_item.lower > 1)
            )
            lower[own][closed] = upper[own][closed] = 0
        pairs = np.flatnonzero(bounds.allowed)
        gains, needed = self._gains[pairs], bounds.needed[pairs]
        if lenient:
            pairs, lower[:people] = np.arange(len(problem.person)), matrix.lower[:people]
            cut = np.zeros(len(pairs), bool)
            cut[self._pair[self._claim < cutoffs[self._row]]] = True
            pairs = pairs[bounds.allowed | ~cut]
            asked = bounds.full[problem.person] | bounds.needed
            met = (bounds.allowed & asked)[pairs]
            gains = self._gains[pairs] + met * 16 * (int(np.ptp(self._gains)) + _STEP)
            needed = np.zeros(len(pairs), bool)
        gains = gains + self._random.integers(_NOISE, size=len(pairs))
        flow = cheapest_flow(
            Graph(
                network.nodes,
                np.append(network.ends["people"][pairs], network.tail),
                np.append(network.ends["items"][pairs], network.head),
                np.append(needed, lower[rows]),
                np.append(np.ones_like(pairs), upper[rows]),
                np.append(-gains, np.zeros_like(rows)),
            )
        )
        return None if flow is None else pairs[flow[: len(pairs)] > 0]

    def restricted(self, chosen: Ints) -> tuple[Problem, Ints]:
        """The problem within an assignment's lowest cutoffs, and the pairs that it keeps."""
        contest, problem, matrix = self._contest, self._contest.problem, self._contest.matrix
        bounds = self._bounds(self._lowest(chosen), chosen)
        pairs = np.flatnonzero(bounds.allowed | contest.held(chosen))
        full = bounds.full & (matrix.tally(chosen) == matrix.upper)
        rules = list(problem.rules)
        for pair in np.flatnonzero(bounds.needed & contest.held(chosen)).tolist():
            ends = problem.person[pair : pair + 1], problem.item[pair : pair + 1]
            rules.append(Rule(*ends, None, 1, None, ()))
        for place in np.flatnonzero(full[matrix.first_rule_row :]).tolist():
            rule = problem.rules[matrix.rule[place]]
            one = {rule.each: matrix.member[place : place + 1]} if rule.each else {}
            rules.append(replace(rule, lower=rule.upper or 0, **one))
        people, items = (
            Ranges(np.where(full[matrix.rows(side)], own.upper, own.lower), own.upper)
            for side, own in zip(SIDES, map(problem.ranges, SIDES), strict=True)
        )
        within = replace(problem, per_person=people, per_item=items, rules=tuple(rules))
        return _only(within, pairs), pairs

    def _place(self, among: Bools) -> Ints:
        """For each pair, how many of these pairs its person has before it, from the best down."""
        contest, before = self._contest, np.zeros(len(among) + 1, np.int64)
        np.cumsum(among[contest.by_liking], out=before[1:])
        place = np.empty(len(among), np.int64)
        place[contest.by_liking] = before[:-1] - before[contest.starts[contest.problem.person]]
        return place

    def _would_move_up(self, cutoffs: Ints, chosen: Ints) -> Bools:
        """The pairs whose holder could take a better item that only the same rule's row bars."""
        contest, matrix = self._contest, self._contest.matrix
        pair, cell, size = matrix.pair, contest.cells, len(contest.level)
        at_cutoff = (self._claim == cutoffs[self._row])[size:] & ~self._personal[size:]
        rule_only = at_cutoff & (contest.level > cutoffs[self._item_row])[pair]
        best = -least(cell[rule_only], -contest.liking[pair[rule_only]], len(cell))
        barred = np.zeros(size, bool)
        barred[pair[contest.liking[pair] < best[cell]]] = True
        return barred & ~contest.held(chosen)


def _only(problem: Problem, pairs: Ints) -> Problem:
    """The problem in which all other pairs are forbidden."""
    return replace(
        problem,
        person=problem.person[pairs],
        item=problem.item[pairs],
        value=problem.value[pairs],
        listed=None if problem.listed is None else problem.listed[pairs],
        priorities=tuple(replace(each, gains=each.gains[pairs]) for each in problem.priorities),
    )


def _linear_gains(problem: Problem, objective: Objective) -> Ints:
    """One gain for each pair that roughly follows the first goals, each far above the next."""
    gains = np.zeros(len(problem.person))
    for layer in _layers(problem, objective)[:5]:
        gains = gains * 32 + layer / np.abs(layer).max()
    steps = np.diff(np.unique(np.append(gains, 0)))
    step = max(steps.min(initial=1), np.abs(gains).max(initial=0) / 2**24)
    return np.array(np.rint(gains * _STEP / step), np.int64)


def _layers(problem: Problem, objective: Objective) -> list[Ints]:
    layers = []
    for goal in objective.all_goals(problem):
        if isinstance(goal, Sum):
            layers.append(goal.gains)
        elif isinstance(goal, Profile):
            levels = np.unique(goal.level[goal.level > 0])
            if len(levels) > 8:  # Too many to tell apart, so each counts less than the one before.
                layers.append(goal.sign * (goal.level > 0) * 0.5 ** (8 * goal.level / levels[-1]))
            else:
                layers += [goal.sign * (goal.level == level) for level in levels.tolist()]
        elif isinstance(goal, LogSum):
            layers.append(np.log(np.maximum(problem.value, 1)))
    if not any(layer is problem.value for layer in layers):
        layers.append(problem.value)
    return [layer for layer in layers if layer.any()]
