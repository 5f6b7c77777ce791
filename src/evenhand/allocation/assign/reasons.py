"""Why a person did not get what they liked more. No reason tells of anyone else's preferences."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evenhand.allocation.assign.question import Question
from evenhand.allocation.counts import Counts
from evenhand.base.arrays import Ints

Kind: TypeAlias = Literal["full", "closed", "rule", "needed", "kept", "objective"]

_MOST_REASONS = 5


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


class Reasons:
    def __init__(self, question: Question, chosen: Ints) -> None:
        self._question, self._problem = question, question.problem
        self._counts = Counts(question.problem)
        self._tally = self._counts.tally(chosen)
        self._held, self._before = np.zeros((2, len(self._problem.person) + 1), bool)
        self._held[chosen] = self._before[self._problem.find(*question.previous)] = True

    def of(self, person: int) -> tuple[Reason, ...]:
        """For the listed items that they would rather have, from the best down."""
        problem = self._problem
        own = np.arange(*np.searchsorted(problem.person, [person, person + 1]))
        listed = np.ones(len(own), bool) if problem.listed is None else problem.listed[own]
        scores = self._question.measure == "scores"
        liking = problem.value[own] if scores else np.where(listed, problem.value[own], -(2**62))
        order = np.argsort(-liking, kind="stable")
        held = order[self._held[own[order]]]
        room = len(held) < problem.per_person.upper[person]
        reasons = []
        for place in order[listed[order] & ~self._held[own[order]]][:_MOST_REASONS].tolist():
            if len(held) and liking[place] > liking[held[-1]]:
                reasons.append(self._obstacle(own[place], own[held[-1]]))
            elif room and (liking[place] > 0 if scores else not len(held)):
                reasons.append(self._obstacle(own[place], None))
        return tuple(reasons)

    def _obstacle(self, wanted: int, given_up: int | None) -> Reason:
        problem, counts, tally = self._problem, self._counts, self._tally
        item, rows = problem.item[wanted], counts.rows("items")
        name, load, limits = problem.items[item], tally[rows][item], problem.per_item
        if load >= limits.upper[item]:
            return Reason("full", name, int(load))
        if load + 1 < limits.lower[item]:
            return Reason("closed", name, int(limits.lower[item]))
        entered = counts.rule_rows_of(wanted)
        left = entered[:0] if given_up is None else counts.rule_rows_of(given_up)
        for changed, step in ((np.setdiff1d(entered, left), 1), (np.setdiff1d(left, entered), -1)):
            for row in changed[counts.outside(tally[changed] + step, changed)].tolist():
                return Reason("rule", name, int(counts.rule[row - counts.first_rule_row]) + 1)
        if given_up is not None:
            row = rows.start + problem.item[given_up : given_up + 1]
            if counts.outside(tally[row] - 1, row).any():
                return Reason("needed", name, int(limits.lower[problem.item[given_up]]))
            if self._before[given_up]:
                return Reason("kept", name)
        return Reason("objective", name)
