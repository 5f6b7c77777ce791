"""What stands between a person and an item that they like more, with everyone else left alone."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evenhand.allocation.assign.question import Question
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.model.constraints import Constraint
from evenhand.base.arrays import Ints

Kind: TypeAlias = Literal["full", "closed", "rule", "needed", "kept", "objective"]

_MOST_REASONS, _MOST_IN_A_PERIOD = 5, 3


class Reason(NamedTuple):
    """What stands in the way of giving a person one item, with everyone else left as they are.

    Attributes
    ----------
    kind, number
        ``"full"``, with its places; ``"closed"``, with its minimum; ``"rule"``, with the rule's
        number; ``"needed"``, with the minimum that the person's own item would fall below;
        ``"kept"``, when they keep what they had before; or ``"objective"``, when it has room.
    """

    kind: Kind
    item: str
    number: int = 0


class Obstacle(NamedTuple):
    """A reason, with the pair that is wanted, the one to give up, and a constraint in the way."""

    reason: Reason
    wanted: int
    given_up: int | None
    constraint: Constraint | None = None


class Reasons:
    def __init__(self, question: Question, chosen: Ints) -> None:
        self._question, self._problem, self._chosen = question, question.problem, chosen
        self._matrix = ConstraintMatrix(question.problem)
        self._tally = self._matrix.tally(chosen)
        self._held, self._before = np.zeros((2, len(self._problem.person) + 1), bool)
        self._held[chosen] = self._before[self._problem.find(*question.previous)] = True

    def of(self, person: int) -> list[Obstacle]:
        """For the listed items that they would rather have, from the best down in each period."""
        problem, slots = self._problem, self._question.slots
        own = np.arange(*np.searchsorted(problem.person, [person, person + 1]))
        most = problem.per_person.upper[person]
        if slots is None:
            return list(self._among(own, most, _MOST_REASONS))
        had = {slots.item[j] for j in problem.item[own[self._held[own]]].tolist()}
        periods = defaultdict(list)
        for pair, j in zip(own.tolist(), problem.item[own].tolist(), strict=True):
            if self._held[pair] or slots.item[j] not in had or "repeats" in self._question.terms:
                periods[slots.period[j]].append(pair)
        return [
            obstacle
            for pairs in periods.values()
            for obstacle in self._among(
                np.array(pairs), most // len(slots.periods), _MOST_IN_A_PERIOD
            )
        ]

    def _among(self, own: Ints, most_held: int, most: int) -> Iterator[Obstacle]:
        problem = self._problem
        listed = np.ones(len(own), bool) if problem.listed is None else problem.listed[own]
        scores = self._question.measure == "scores"
        liking = problem.value[own] if scores else np.where(listed, problem.value[own], -(2**62))
        order = np.argsort(-liking, kind="stable")
        held = order[self._held[own[order]]]
        for place in order[listed[order] & ~self._held[own[order]]][:most].tolist():
            if len(held) and liking[place] > liking[held[-1]]:
                yield self._obstacle(int(own[place]), int(own[held[-1]]))
            elif len(held) < most_held and (liking[place] > 0 if scores else not len(held)):
                yield self._obstacle(int(own[place]), None)

    def _obstacle(self, wanted: int, given_up: int | None) -> Obstacle:
        problem, matrix, tally = self._problem, self._matrix, self._tally
        item, rows = problem.item[wanted], matrix.rows("items")
        load, limits = tally[rows][item], problem.per_item

        def found(kind: Kind, number: int = 0, broken: Constraint | None = None) -> Obstacle:
            return Obstacle(
                Reason(kind, problem.items[item], int(number)), wanted, given_up, broken
            )

        if load >= limits.upper[item]:
            return found("full", load)
        if load + 1 < limits.lower[item]:
            return found("closed", limits.lower[item])
        for broken in self._broken(wanted, given_up):
            return found("rule", broken.numbers[0], broken)
        if given_up is not None:
            row = rows.start + problem.item[given_up : given_up + 1]
            if matrix.outside(tally[row] - 1, row).any():
                return found("needed", limits.lower[problem.item[given_up]])
            if self._before[given_up] and not self._before[wanted]:
                return found("kept")
        return found("objective")

    def _broken(self, wanted: int, given_up: int | None) -> Iterator[Constraint]:
        """The hard constraints that the change would break."""
        problem, matrix = self._problem, self._matrix
        entered = matrix.rule_rows_of(wanted)
        left = entered[:0] if given_up is None else matrix.rule_rows_of(given_up)
        for changed, step in ((np.setdiff1d(entered, left), 1), (np.setdiff1d(left, entered), -1)):
            for row in changed[matrix.outside(self._tally[changed] + step, changed)].tolist():
                yield problem.rules[matrix.rule[row - matrix.first_rule_row]]
        if problem.constraints:
            moved = np.sort(np.append(self._chosen[self._chosen != given_up], wanted))
            yield from (each for each in problem.constraints if each.violations(problem, moved))
