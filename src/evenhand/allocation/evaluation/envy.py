"""Who envies whom. An agent values a lot by as many of its best goods as they may have."""

from collections.abc import Iterator

import numpy as np

from evenhand.allocation.check.fairness import Views
from evenhand.allocation.evaluation.subject import Subject


def envious(subject: Subject) -> Iterator[dict[str, list[str]]]:
    """For each judged agent in turn, and each property that they break: them and whom they envy."""
    problem, dues, names = subject.problem, subject.entitlements, subject.agents
    start = subject.start
    # Equal lots are looked at once, under the name of one who has them.
    lots = {agent: (subject.bundles[agent], dues[agent], start[agent]) for agent in subject.judged}
    holder = {lot: agent for agent, lot in reversed(lots.items())}
    holders = np.array(sorted(holder.values()))
    goods = np.full((len(holders), max(map(len, subject.bundles)) or 1), -1)
    for row, agent in zip(goods, holders, strict=True):
        row[: len(subject.bundles[agent])] = subject.bundles[agent]
    for agent, lot in lots.items():
        values, most = subject.row(agent)[0], problem.ranges(problem.fair_to).upper[agent]
        own = values[list(subject.bundles[agent])]
        ranked = np.sort(np.where(goods < 0, values.min(), values[goods]))[:, ::-1]
        seen = (ranked * (goods >= 0))[:, :most]
        worth = seen.sum(axis=1) + start[holders]
        views = Views(
            np.array([own.sum() + start[agent]], values.dtype),
            dues[[agent]],
            worth[None],
            dues[holders],
        )
        best_good = seen.max(axis=1, initial=0)
        least_good = np.where(seen > 0, seen, best_good[:, None]).min(
            axis=1, initial=best_good.max()
        )
        worst_chore = own.min(initial=0)
        chores = np.array([[worst_chore], [own[own < 0].max(initial=worst_chore)]], values.dtype)
        wronged = {
            "envy_free": views.envy(),
            "ef1": views.envy_beyond_one(best_good, chores[0]),
            "efx": views.envy_beyond_any(least_good, chores[1]),
        }
        envied = {
            key: np.flatnonzero(by[0] & (holders != holder[lot])) for key, by in wronged.items()
        }
        yield {
            key: [names[agent], names[holders[some[worth[some].argmax()]]]]
            for key, some in envied.items()
            if len(some)
        }
