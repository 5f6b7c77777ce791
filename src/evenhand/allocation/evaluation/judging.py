"""From a subject to its evaluation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from evenhand.allocation.evaluation.envy import envious
from evenhand.allocation.evaluation.result import Evaluation, Value
from evenhand.allocation.evaluation.searches import pareto
from evenhand.allocation.evaluation.shares import Shares
from evenhand.allocation.evaluation.subject import Pairs, Subject
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import progress
from evenhand.base.text import counted

_ENVY = ("envy_free", "ef1", "efx")


@dataclass(frozen=True)
class Figures:
    """An allocation's totals as its job reports them, and its objective's value."""

    utilities: Mapping[str, Value]
    total: Value
    minimum: Value
    value: Value


@dataclass(frozen=True)
class Case:
    """What a job hands over. ``best`` is its own answer, or None if it has none."""

    job: Literal["assign", "share"]
    subject: Subject
    objective: str
    figures: Callable[[Pairs], Figures]
    best: Value | None
    best_proven: bool
    by_choices: bool = False
    unlisted: int = 0
    wishes_broken: tuple[dict[str, Any], ...] | None = None
    blocking: list[list[str]] | None = None


def judged(case: Case, seconds: float) -> Evaluation:
    """Envy, the shares and the search for a better allocation each have so many seconds."""
    subject, problem = case.subject, case.subject.problem
    with progress("Judging", 3) as task:
        wronged, all_seen = _envy(subject, Deadline(seconds))
        settled = dict.fromkeys(_ENVY, all_seen)
        task.update(1)
        for key, (below, sure) in _shares(subject, Deadline(seconds)).items():
            wronged[key], settled[key] = below, sure
        task.update(2)
        optimal, better = (True, None) if case.best is None else pareto(subject, Deadline(seconds))
    properties = {key: False if wronged[key] else settled[key] or None for key in wronged}
    properties["pareto_optimal"] = optimal
    witnesses: dict[str, Any] = {key: who for key, who in wronged.items() if who}
    helped = []
    if better is not None:
        witnesses["pareto_optimal"] = _bundles(subject, better)
        gains = subject.totals(better) - subject.totals(subject.pairs)
        helped = [subject.agents[agent] for agent in subject.judged if gains[agent] > 0]
    if case.blocking is not None:
        properties["stable"] = not case.blocking
        witnesses |= {"stable": case.blocking} if case.blocking else {}
    of_people = problem.fair_to == "people"
    return Evaluation(
        job=case.job,
        bundles={name: tuple(own) for name, own in _bundles(subject, subject.pairs).items()},
        **vars(case.figures(subject.pairs)),
        properties=properties,
        witnesses=witnesses,
        helped=tuple(helped),
        objective=case.objective,
        best=case.best,
        best_proven=case.best_proven,
        wishes_broken=case.wishes_broken,
        _violations=tuple(subject.violations(subject.pairs)),
        _count_helped=counted(len(helped), "person", "people")
        if of_people
        else counted(len(helped), "item"),
        _by_choices=case.by_choices and of_people,
        _unlisted=case.unlisted,
        _everyone_judged=all(settled.values()),
    )


def geometric_mean(amounts: Sequence[Fraction], weights: Sequence[Fraction | int]) -> float:
    if min(amounts) <= 0:
        return 0.0
    logs = (math.log(own) * weight for own, weight in zip(amounts, weights, strict=True))
    return float(f"{math.exp(math.fsum(logs) / sum(weights)):.12g}")


def _envy(subject: Subject, deadline: Deadline) -> tuple[dict[str, list[Any]], bool]:
    wronged: dict[str, list[Any]] = {key: [] for key in _ENVY}
    for count, found in enumerate(envious(subject), 1):
        for key, pair in found.items():
            wronged[key].append(pair)
        if deadline.expired and count < len(subject.judged):
            return wronged, False
    return wronged, True


def _shares(subject: Subject, deadline: Deadline) -> dict[str, tuple[list[str], bool]]:
    """Who is below each share, and whether that is known of everyone."""
    below: dict[str, Shares] = {}
    whole = True
    for agent in subject.judged:
        if not (whole := not deadline.expired):
            break
        if not (shares := Shares(subject, agent)).has_proportional():
            below[subject.agents[agent]] = shares
    maximin = {
        name: shares.has_maximin(deadline.part(1 / min(len(below) - k, 10)))
        for k, (name, shares) in enumerate(below.items())
    }
    short = [name for name, has in maximin.items() if has is False]
    return {
        "proportional": (list(below), whole),
        "mms": (short, whole and None not in maximin.values()),
    }


def _bundles(subject: Subject, pairs: Pairs) -> dict[str, list[str]]:
    problem = subject.problem
    bundles: dict[str, list[str]] = {name: [] for name in problem.people}
    for person, item in pairs:
        bundles[problem.people[person]].append(problem.items[item])
    return bundles
