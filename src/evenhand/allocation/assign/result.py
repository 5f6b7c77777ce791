"""An assignment, with what is proven about it."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import cast

from evenhand.allocation.assign.adding import recorded_options
from evenhand.allocation.assign.causes import Causes
from evenhand.allocation.assign.documents import AssignDocument, ClaimsDocument, Measure
from evenhand.allocation.assign.facts import Facts, Pair, written
from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.reasons import Reason, Reasons
from evenhand.allocation.assign.wording import Explainer
from evenhand.allocation.model.objectives.objective import Evidence, Objective
from evenhand.allocation.model.problem import Side
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Ints
from evenhand.base.documents import FORMAT
from evenhand.base.frames import Labels
from evenhand.base.messages import bad_input
from evenhand.base.results import Result, Status, some_names
from evenhand.base.text import counted, suggestion

__all__ = ["AssignResult", "Pair"]


@dataclass(frozen=True, eq=False, repr=False)
class AssignResult(Facts, Result):
    """People assigned to items. Amounts are exact, and ranks and costs are positive.

    Attributes
    ----------
    status
        ``"optimal"`` when the objective is proven to be at its best, and else ``"feasible"``. For
        ``maximin`` and ``leximin`` it speaks of the worst-off.
    bundles, holders
        Each person's items, and each item's people.
    total, minimum, worst_off
        The sum over all pairs, the standing of the worst-off on the side that is judged, and who
        has it. With ranks or costs, that is the largest. A standing is (start + total) ÷
        entitlement, and a member whose maximum is 0 has none.
    running
        Each person's start and total, from which ``carry`` starts the next run.
    timetable
        With periods, each person's item in each period. The other fields then name an item with
        its period, as in ``"Judo (Mon)"``.
    wishes_broken, gaps
        Each soft rule, friend or category of a spread that is not met, and for each number that
        is spread, the highest of the items' means less the lowest.
    wishes_proven
        Whether no assignment does better by the wishes, at their place among the goals.
    profile
        The number of first choices, of second choices, and so on.
    bound
        No assignment does better in the objective's first level: the total, the worst-off's
        total, the number above 0 for ``nash``, or the number of first choices.
    second_bound
        Where it is not proven and a bound is known: for ``maximin``, on the total when the
        worst-off does as well, and for ``nash``, on the geometric mean of the totals above 0.
    proven_levels
        How many levels are proven. For ``maximin`` and ``leximin``, they are the sorted totals.
    fully_proven
        Whether every level is proven, and what breaks the ties too.
    unlisted
        The items that each person got without listing them, for those who did.
    unanswered, unassigned, closed
        The people who listed nothing, those who got nothing, and the items that closed.
    removed, added
        Each person's changes from the previous assignment, or None if none was given.
    comparison
        A result for each objective that applies, if they were asked for.
    """

    status: Status
    bound: Fraction
    second_bound: Fraction | None
    proven_levels: int
    fully_proven: bool
    wishes_proven: bool
    comparison: tuple["AssignResult", ...] | None
    _question: Question
    _objective: Objective
    _chosen: Ints
    _options: Mapping[str, object]
    _evidence: Evidence
    _fewest_broken: int | None
    _labels: Labels

    @property
    def objective(self) -> str:
        """The name of the objective."""
        return self._objective.name

    @property
    def measure(self) -> Measure:
        """Whether the cells are ``"scores"``, ``"ranks"`` or ``"costs"``."""
        return self._question.measure

    @property
    def fair_to(self) -> Side:
        """The side that ``minimum`` and the fair objectives judge."""
        return self._question.problem.fair_to

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """Every pair, person by person."""
        problem, chosen = self._question.problem, self._chosen
        person, item, value = (
            part[chosen].tolist() for part in (problem.person, problem.item, problem.value)
        )
        amounts = {own: self._question.amount(own) for own in set(value)}
        return tuple(
            Pair(problem.people[i], problem.items[j], amounts[own] if choice else None, choice)
            for i, j, own, choice in zip(
                person, item, value, problem.choices(chosen).tolist(), strict=True
            )
        )

    @cached_property
    def person_totals(self) -> dict[str, Fraction]:
        """Each person's total."""
        return self._totals("people")

    @cached_property
    def item_totals(self) -> dict[str, Fraction]:
        """Each item's total, over the people that it has."""
        return self._totals("items")

    def reasons(self, person: str) -> tuple[Reason, ...]:
        """What stands in the way of each item, up to five, that the person would rather have."""
        return tuple(each.reason for each in self._reasons.of(self._position(person)))

    def explain(self, person: str) -> str:
        """What the person has and why, in words for them, with nobody else's preferences."""
        obstacles = self._reasons.of(self._position(person))
        return self._explainer.explain(person, self._pairs_by_person[person], obstacles)

    def to_dict(self) -> AssignDocument:
        """The JSON form, which ``verify`` checks."""
        document = {
            "format": FORMAT,
            "problem": "assign",
            "options": recorded_options(self._options),
            **self._claims(),
            "comparison": [each._claims() for each in self.comparison or ()] or None,
        }
        if self._options["explain"]:
            document["explanations"] = {person: self.explain(person) for person in self.bundles}
        return cast(AssignDocument, document)

    def _claims(self) -> ClaimsDocument:
        claims: dict[str, object] = {
            "status": self.status,
            "objective": self.objective,
            "measure": self.measure,
            "bound": format_amount(self.bound),
            "proven_levels": self.proven_levels,
            "fully_proven": self.fully_proven,
            **written(self, self._question),
            "potentials": deepcopy(self._evidence.get("potentials", [])),
        }
        if "wishes_broken" in claims:
            claims["wishes_proven"] = self.wishes_proven
        if self.second_bound is not None:
            claims["second_bound"] = format_amount(self.second_bound)
        return cast(ClaimsDocument, claims)

    def _totals(self, side: Side) -> dict[str, Fraction]:
        problem = self._question.problem
        totals = map(self._question.amount, problem.totals(self._chosen, side).tolist())
        return dict(zip(problem.names(side), totals, strict=True))

    def _position(self, person: str) -> int:
        if person not in self._positions:
            hint = suggestion(str(person), self.bundles)
            raise bad_input(
                "{person:quoted}{hint} is not one of the people.",
                person=person,
                hint=hint,
                field="person",
            )
        return self._positions[person]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.bundles)}

    @cached_property
    def _pairs_by_person(self) -> dict[str, list[Pair]]:
        own: dict[str, list[Pair]] = {name: [] for name in self.bundles}
        for pair in self.pairs:
            own[pair.person].append(pair)
        return own

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._question, self._chosen)

    @cached_property
    def _explainer(self) -> Explainer:
        seconds = cast(float, self._options["time_limit"])
        is_best = self.fully_proven and self.wishes_proven
        causes = Causes(self._question.problem, self._objective, self._chosen, seconds)
        return Explainer(self._question, self._objective, self, causes if is_best else None)

    def _frame_columns(self) -> tuple[str, ...]:
        return Pair._fields

    def _frame_rows(self) -> Iterable[tuple[object, ...]]:
        for person, item, value, choice in self.pairs:
            yield person, item, None if value is None else float(value), choice

    def _headline(self) -> str:
        people, items = (
            counted(len(self.bundles), "person", "people"),
            counted(len(self.holders), "item"),
        )
        names = some_names(self._question.problem.people)
        return f"{people} ({names}), {items}, total {format_amount(self.total)}"

    def _report_function(self) -> str:
        return "assign.assignment_report"
