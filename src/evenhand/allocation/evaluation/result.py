"""What ``evaluate`` finds."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from evenhand.allocation.check.assign.violations import Violation
from evenhand.base.amounts import format_amount
from evenhand.base.documents import FORMAT
from evenhand.base.messages import Message, listed, plural, sentences
from evenhand.base.results import Printable

#: Exact for ``assign`` and a float for ``share``, as in their results.
Value: TypeAlias = Fraction | float
#: A summary names so many faults or people.
_SHOWN = 3


class EvaluationDocument(TypedDict):
    format: int
    problem: Literal["evaluate"]
    job: Literal["assign", "share"]
    summary: str
    broken: list[str]
    utilities: dict[str, str | float]
    total: str | float
    minimum: str | float
    properties: dict[str, bool | None]
    witnesses: dict[str, list[str] | list[list[str]] | dict[str, list[str]]]
    objective: str
    value: str | float
    best: str | float | None
    best_proven: bool
    wishes_broken: NotRequired[list[dict[str, Any]]]


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Printable):
    """An allocation, judged.

    Attributes
    ----------
    bundles
        Each person's items, as they were understood.
    utilities, total, minimum
        The total of each member of the side that is judged, their sum, and the worst-off's.
    properties
        ``envy_free``, ``ef1``, ``efx``, ``proportional``, ``mms``, ``pareto_optimal`` and, with
        priorities, ``stable``. Each is True, False, or None if it was not settled in time.
    witnesses
        For each that is False. Envy gives each envious person with one whom they envy, a share
        gives those below it, ``stable`` gives pairs of a person and an item, and
        ``pareto_optimal`` gives bundles that are better for someone and worse for nobody.
    helped
        Those for whom these bundles are better.
    value, best, best_proven
        The objective's value here and in the job's own answer, and whether that is proven to be
        the best. ``best`` is None if no allocation keeps the limits and rules.
    wishes_broken
        As in a result of ``assign``, or None if there are no wishes.
    """

    job: Literal["assign", "share"]
    bundles: Mapping[str, tuple[str, ...]]
    utilities: Mapping[str, Value]
    total: Value
    minimum: Value
    properties: Mapping[str, bool | None]
    witnesses: Mapping[str, Any]
    helped: tuple[str, ...]
    objective: str
    value: Value
    best: Value | None
    best_proven: bool
    wishes_broken: tuple[dict[str, Any], ...] | None
    _violations: tuple[Violation, ...]
    _count_helped: Message
    _by_choices: bool
    _unlisted: int
    _everyone_judged: bool

    @property
    def broken(self) -> tuple[Message, ...]:
        """A sentence for each limit and rule that it breaks."""
        return tuple(violation.text for violation in self._violations)

    @property
    def summary(self) -> Message:
        """What it breaks and whether it could be better, in a few plain sentences."""
        return sentences(
            [
                self._what_it_breaks(),
                self._whether_it_is_stable(),
                self._whether_it_could_be_better(),
            ]
        )

    def to_dict(self) -> EvaluationDocument:
        """The JSON form."""
        document: EvaluationDocument = {
            "format": FORMAT,
            "problem": "evaluate",
            "job": self.job,
            "summary": str(self.summary),
            "broken": list(map(str, self.broken)),
            "utilities": {name: _written(own) for name, own in self.utilities.items()},
            "total": _written(self.total),
            "minimum": _written(self.minimum),
            "properties": dict(self.properties),
            "witnesses": deepcopy(dict(self.witnesses)),
            "objective": self.objective,
            "value": _written(self.value),
            "best": None if self.best is None else _written(self.best),
            "best_proven": self.best_proven,
        }
        if self.wishes_broken is not None:
            document["wishes_broken"] = deepcopy(list(self.wishes_broken))
        return document

    def _what_it_breaks(self) -> Message:
        count = len(self._violations)
        if not count:
            return Message("This keeps every limit and rule.")
        more = (
            Message("There are {count:,} more.", count=count - _SHOWN) if count > _SHOWN + 1 else ""
        )
        faults = sentences([*self.broken[: _SHOWN if more else None], more])
        if all(violation.kind == "limit" for violation in self._violations):
            return plural(
                "This breaks one limit: {faults}",
                "This breaks {count:,} limits: {faults}",
                count,
                faults=faults,
            )
        return plural(
            "This breaks one rule: {faults}",
            "This breaks {count:,} limits or rules: {faults}",
            count,
            faults=faults,
        )

    def _whether_it_is_stable(self) -> str:
        if self.properties.get("stable", True):
            return ""
        person, item = self.witnesses["stable"][0]
        return Message(
            "It is not stable: {person} would rather have {item}, which has a free place or holds "
            "someone of lower priority.",
            person=person,
            item=item,
        )

    def _whether_it_could_be_better(self) -> Message:
        if self.best is None:
            return Message("No allocation keeps them all.")
        if self.properties["pareto_optimal"] is None:
            return Message("No way to help someone without harming another was found in time.")
        if not self.helped:
            return Message(
                "Within the limits and rules, nobody can do better unless another does worse."
            )
        who = listed(self.helped) if len(self.helped) <= _SHOWN else self._count_helped
        if self._by_choices:
            return plural(
                "{who} could have a better choice, and nobody a worse one.",
                "{who} could each have a better choice, and nobody a worse one.",
                len(self.helped),
                who=who,
            )
        return plural(
            "{who} could do better, and nobody worse.",
            "{who} could each do better, and nobody worse.",
            len(self.helped),
            who=who,
        )

    def _headline(self) -> str:
        held = [name for name, holds in self.properties.items() if holds]
        return ", ".join([f"{len(self.broken)} broken", f"total {_written(self.total)}", *held])

    def _report_function(self) -> str:
        return "evaluation.evaluation_report"


def _written(value: Value) -> str | float:
    return value if isinstance(value, float) else format_amount(value)
