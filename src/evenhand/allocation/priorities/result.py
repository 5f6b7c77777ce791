"""An assignment that priorities, lots or chances had a part in."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.solving import result_of, solve
from evenhand.allocation.priorities.contest import least
from evenhand.allocation.priorities.documents import PriorityClaims, PriorityDocument
from evenhand.allocation.priorities.letters import Letters
from evenhand.allocation.priorities.setting import Setting
from evenhand.allocation.priorities.waiting import alternates, queue
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.messages import sentences

if TYPE_CHECKING:
    from evenhand.allocation.priorities.mechanisms import Outcome

#: With more pairs, the best of all assignments takes many times as long as a mechanism does.
_MOST_PAIRS_COMPARED = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class PriorityResult(AssignResult):
    """An ``AssignResult`` with priorities, lots, waiting lists or chances.

    With priorities, ``status`` and ``bound`` speak of the stable assignments. With ``max_chance``
    they speak of the expected total. The other mechanisms aim at no objective, and are
    ``"feasible"``.

    Attributes
    ----------
    mechanism
        What decided: a mechanism's name, ``"max-chance"`` or ``"promote"``.
    stable, blocking
        Whether nobody would rather have an item that has a free place or that holds someone of
        lower priority, and each (person, item) for which that fails. ``stable`` is None where
        there are no priorities, except under deferred acceptance.
    nearest_proven
        Whether it is proven that no assignment leaves fewer people in a blocking pair.
    mechanisms
        With ``compare``, the result of each mechanism that can honour the limits and rules.
    """

    mechanism: str
    stable: bool | None
    blocking: tuple[tuple[str, str], ...]
    nearest_proven: bool
    mechanisms: Mapping[str, "PriorityResult"] | None
    _refusals: tuple[str, ...]
    _setting: Setting
    _outcome: "Outcome"

    @cached_property
    def lots(self) -> tuple[str, ...]:
        """The people in the order of their lots, the SHA-256 of ``SEED:NAME``, from the lowest."""
        contest = self._setting.contest
        return tuple(map(contest.problem.people.__getitem__, contest.by_lot.tolist()))

    @cached_property
    def cutoffs(self) -> dict[str, Fraction | None] | None:
        """The lowest priority in each item. None: it has room, or holds someone unranked."""
        if not self._setting.has_priorities:
            return None
        problem, ranking, chosen = self._question.problem, self._setting.ranking, self._chosen
        lowest = least(problem.item[chosen], ranking.level[chosen], len(problem.items))
        loads = problem.loads(chosen, "items")
        lowest[(loads < problem.per_item.upper) | (loads == 0)] = 0
        return {
            item: Fraction(ranking.numbers[level - 1]) if level else None
            for item, level in zip(problem.items, lowest.tolist(), strict=True)
        }

    @cached_property
    def waiting(self) -> dict[str, tuple[str, ...]] | None:
        """Each item's waiting list, or its alternates, if they were asked for."""
        if (length := self._setting.options["waiting_list"]) is None:
            return None
        problem, pairs = self._question.problem, self._waiting_pairs
        pairs = pairs[np.argsort(problem.item[pairs], kind="stable")]
        lists = np.split(problem.person[pairs], problem.loads(pairs, "items").cumsum()[:-1])
        return {
            item: tuple(map(problem.people.__getitem__, own[:length].tolist()))
            for item, own in zip(problem.items, lists, strict=True)
        }

    @cached_property
    def chances(self) -> dict[str, dict[str, Fraction]] | None:
        """In a lottery, each person's chance of each item, where it is above 0."""
        if (lottery := self._outcome.lottery) is None:
            return None
        problem = self._question.problem
        chance = cache(lambda share: Fraction(share, lottery.denominator))
        chances: dict[str, dict[str, Fraction]] = {name: {} for name in problem.people}
        ends = problem.person[lottery.pairs].tolist(), problem.item[lottery.pairs].tolist()
        for person, item, share in zip(*ends, lottery.shares, strict=True):
            chances[problem.people[person]][problem.items[item]] = chance(share)
        return chances

    @cached_property
    def expected_total(self) -> Fraction | None:
        """In a lottery, the total on average."""
        if (lottery := self._outcome.lottery) is None:
            return None
        values = self._question.problem.value[lottery.pairs].tolist()
        total = sum(value * share for value, share in zip(values, lottery.shares, strict=True))
        return self._question.amount(Fraction(total, lottery.denominator))

    @cached_property
    def ignoring_priorities(self) -> AssignResult | None:
        """The best assignment if priorities and lots had no part.

        For a mechanism it is found when it is first asked for, and for a very large problem only
        with ``compare``.
        """
        options, question = self._setting.options, self._question
        large = len(question.problem.person) > _MOST_PAIRS_COMPARED and not options["compare"]
        idle = large or self._objective.objection(question.problem) is not None
        if idle or self.mechanism not in ("deferred-acceptance", "draft"):
            return self._outcome.free
        return solve(question, self._objective, options, Deadline(options["time_limit"]).part(0.4))

    def explain(self, person: str) -> str:
        """What the person has and why, in words for them, with nobody else's preferences."""
        position = self._position(person)
        if self.mechanism == "optimise" and not self._setting.has_priorities:
            return sentences([super().explain(person), *self._letters.queues(position)])
        return self._letters.to(position)

    def to_dict(self) -> PriorityDocument:  # type: ignore[override]
        """The JSON form, which ``verify`` checks."""
        document: Any = super().to_dict()
        document["options"]["priorities"] = _copied(self._setting.options["priorities"])
        document["lots"], document["waiting"] = list(self.lots), _copied(self.waiting)
        compared: Any = self.mechanisms
        document["mechanisms"] = compared and {name: compared[name]._claims() for name in compared}
        return cast(PriorityDocument, document)

    def _claims(self) -> PriorityClaims:
        written, free, chances = cache(format_amount), self.ignoring_priorities, self.chances

        def texts(amounts: Mapping[str, Any] | None) -> Any:
            return amounts and {
                name: None if x is None else written(x) for name, x in amounts.items()
            }

        return {
            **super()._claims(),
            "stable": self.stable,
            "blocking": [list(pair) for pair in self.blocking],
            "nearest_proven": self.nearest_proven,
            "cutoffs": texts(self.cutoffs),
            "chances": {name: texts(own) for name, own in chances.items()} if chances else None,
            "expected_total": None if self.chances is None else written(self.expected_total),
            "ignoring_priorities": free._claims() if free else None,
        }

    @cached_property
    def _waiting_pairs(self) -> Ints:
        return (alternates if self._setting.has_alternates else queue)(
            self._setting.contest, self._chosen
        )

    @cached_property
    def _letters(self) -> Letters:
        return Letters(self)

    def _report_function(self) -> str:
        return "priorities.priority_report"


def priority_result(setting: Setting, mechanism: str, outcome: "Outcome") -> PriorityResult:
    question, problem = setting.question, setting.question.problem
    # A table of priorities can be long, and ``to_dict`` has a quicker way to copy it.
    options = {**setting.options, "priorities": None}
    plain = result_of(question, setting.objective, options, outcome.solution)
    is_judged = setting.has_priorities or mechanism == "deferred-acceptance"
    pairs = setting.contest.blocking(plain._chosen) if is_judged else plain._chosen[:0]
    ends = zip(problem.person[pairs].tolist(), problem.item[pairs].tolist(), strict=True)
    result = PriorityResult(
        **vars(plain),
        mechanism=mechanism,
        stable=not len(pairs) if is_judged else None,
        blocking=tuple((problem.people[person], problem.items[item]) for person, item in ends),
        nearest_proven=is_judged and (outcome.nearest_proven or not len(pairs)),
        mechanisms=None,
        _refusals=(),
        _setting=setting,
        _outcome=outcome,
    )
    if mechanism != "max-chance" or result.expected_total is None:
        return result
    return replace(result, status="optimal", bound=result.expected_total, proven_levels=1)


def _copied(value: Any) -> Any:
    """As JSON has it."""
    if isinstance(value, dict):
        return {name: own if isinstance(own, str) else _copied(own) for name, own in value.items()}
    if isinstance(value, list | tuple):
        return [own if isinstance(own, str) else _copied(own) for own in value]
    return value
