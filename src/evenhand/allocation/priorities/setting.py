"""A question with its priorities and lots, and the words for what a mechanism cannot honour."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.wording import rule_named
from evenhand.allocation.matrix import ConstraintMatrix, grouped
from evenhand.allocation.model.constraints import Rule
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.priorities.contest import Contest
from evenhand.allocation.priorities.rankings import Ranking
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option
from evenhand.base.text import counted
from evenhand.errors import InputError


@dataclass(frozen=True, eq=False)
class Setting:
    """``options`` are as a result records them, those of ``PriorityTerms`` included."""

    question: Question
    objective: Objective
    options: Mapping[str, Any]
    ranking: Ranking

    @cached_property
    def contest(self) -> Contest:
        """The pairs that items refuse are ruled out by rules, which have no number."""
        problem, level = self.question.problem, self.ranking.level
        if len(refused := np.flatnonzero(level < 0)):
            starts, order = grouped(problem.item[refused], len(problem.items))
            by_item = enumerate(np.split(problem.person[refused[order]], starts[1:-1]))
            bans = (Rule(own, np.array([j]), None, 0, 0, ()) for j, own in by_item if len(own))
            problem, level = replace(problem, rules=(*problem.rules, *bans)), np.maximum(level, 0)
        return Contest(problem, level, self.question.measure == "scores", self.options["seed"])

    @property
    def has_priorities(self) -> bool:
        return self.options["priorities"] is not None

    @property
    def has_alternates(self) -> bool:
        """Whether the waiting lists are of the best who have room, and not of those who envy."""
        limits = self.question.problem.per_person
        by_scores = self.question.measure == "scores" and not self.has_priorities
        optimised = self.options["mechanism"] == "optimise"
        return by_scores and optimised and bool((limits.lower < limits.upper).any())

    def rule_in(self, matrix: ConstraintMatrix, row: int) -> Message:
        """The words for the rule that a row belongs to."""
        number = matrix.rule[row - matrix.first_rule_row]
        return rule_named(self.question, matrix.problem.rules[number])

    def require_only_counts(self, asked: Message) -> None:
        """Refuse whatever is not a limit or a rule on the number of pairs."""
        question, problem = self.question, self.question.problem
        for each in (*problem.constraints, *problem.wishes):
            raise _refusal(asked, rule_named(question, each))
        if problem.spreads:
            raise _refusal(asked, option("spread"))
        if not problem.level_start:
            raise _refusal(asked, Message("starting totals or entitlements"))

    def require_nesting(self, asked: Message, matrix: ConstraintMatrix, row: int | None) -> None:
        if row is not None:
            rule = self.rule_in(matrix, row)
            raise _refusal(asked, Message("the rule {rule}, which overlaps another", rule=rule))

    def unmet(
        self, asked: Message, matrix: ConstraintMatrix, row: int, reached: object
    ) -> InputError:
        """The error for an outcome in which a row counts too few pairs, or too many."""
        rule, side, name = matrix.describe(row)
        if rule:
            return _refusal(asked, Message("the rule {rule}", rule=self.rule_in(matrix, row)))
        limits = matrix.problem.ranges(side or "people")
        member = row - matrix.rows(side or "people").start
        least, most = int(limits.lower[member]), int(limits.upper[member])
        if isinstance(reached, int) and reached > most:
            return bad_input(
                "{asked} takes no place away, but {name:quoted} had {had:,} and may now have "
                "{most:,}; raise that maximum, or leave out {asked}.",
                asked=asked,
                name=name,
                had=reached,
                most=most,
                field="promote",
            )
        keyword = "per_person" if side == "people" else "per_item"
        return bad_input(
            "{asked} cannot honour the minimum of {least} for {name:quoted}, and reaches only "
            "{reached}; lower it, as with {limits}, or leave out {asked}.",
            asked=asked,
            least=counted(least, "item")
            if side == "people"
            else counted(least, "person", "people"),
            name=name,
            reached=str(reached),
            limits=option(keyword, f"0-{most}"),
            field=keyword,
        )


def _refusal(asked: Message, what: Message) -> InputError:
    return bad_input(
        "{asked} cannot honour {what}; leave out one of the two.",
        asked=asked,
        what=what,
        field=asked.template,
    )
