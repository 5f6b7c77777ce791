"""An assignment's charts: the choices met, the loads, and the worst-off."""

from collections import Counter
from collections.abc import Iterator

from evenhand.allocation.assign.members import count_of
from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.model.problem import SIDES
from evenhand.base.messages import Message
from evenhand.reports.model import Bar, BarChart, amount_figure

_MOST_BARS = 20


def charts(result: AssignResult) -> Iterator[BarChart]:
    if result.measure == "ranks":
        yield _profile(result)
    titles = Message("Items for each person"), Message("People on each item")
    for title, side, lists in zip(titles, SIDES, (result.bundles, result.holders), strict=True):
        loads = Counter(map(len, lists.values()))
        if len(loads) > 1 and len(lists) <= _MOST_BARS:
            yield BarChart(title, [Bar(k, len(own), str(len(own))) for k, own in lists.items()])
        elif len(loads) > 1:
            yield BarChart(
                title, [Bar(f"{k:,}", n, count_of(n, side)) for k, n in sorted(loads.items())]
            )
    if result.measure != "ranks":
        yield _worst(result)


def _profile(result: AssignResult) -> BarChart:
    profile = result.profile
    counts = {Message("Choice {place}", place=k): n for k, n in enumerate(profile[:_MOST_BARS], 1)}
    rest = {
        Message("Lower"): sum(profile[_MOST_BARS:]),
        Message("Not listed"): len(result._chosen) - sum(profile),
    }
    counts |= {label: count for label, count in rest.items() if count}
    bars = [Bar(k, n, f"{n:,}", k.parts.get("place") == 1) for k, n in counts.items()]
    return BarChart(Message("Choices met"), bars)


def _worst(result: AssignResult) -> BarChart:
    question, problem = result._question, result._question.problem
    standings, names = (
        problem.per_entitlement(problem.totals(result._chosen)),
        problem.names(result.fair_to),
    )
    worst = sorted(problem.judged.nonzero()[0].tolist(), key=standings.__getitem__)[:_MOST_BARS]
    amounts = {names[member]: question.amount(standings[member]) for member in worst}
    bars = [Bar(k, float(x), amount_figure(x), x == result.minimum) for k, x in amounts.items()]
    if result.fair_to == "people":
        return BarChart(Message("The worst-off people first"), bars)
    return BarChart(Message("The worst-served items first"), bars)
