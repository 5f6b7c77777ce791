"""A table as a problem of the common model, in which each part of an estate is a rule."""

from dataclasses import replace

import numpy as np

from evenhand.allocation.model.constraints import Constraint, Rule
from evenhand.allocation.model.constraints.same_owner import SameOwner
from evenhand.allocation.model.problem import Problem, Ranges
from evenhand.allocation.reorder import reordered
from evenhand.allocation.share.money import Money
from evenhand.allocation.share.table import POT, ShareTable
from evenhand.base.arrays import Ints


def build_problem(table: ShareTable) -> Problem:
    """Bequests and ``x`` forbid pairs, and an item that may be sold need go to nobody."""
    table = table.judged
    estate, values = table.estate, table.values
    extras = sum(map(abs, (*estate.start, *estate.prices[estate.allowed[:, POT]])))
    if sum(table.sizes) + extras >= 2**63:
        values = values.astype(object)  # Everyone's totals are added up too.
    entitlements = table.entitlements if set(table.entitlements) != {1} else None
    if estate.is_plain:
        return Problem.of_sharing(table.people, table.items, values.T, table.scale, entitlements)
    # The first item of a lot stands for its net value, so that a mortgage is not a chore.
    net = np.zeros_like(values)
    np.add.at(net, estate.lots, values)
    person, item = np.nonzero(estate.allowed[:, :POT].T)
    constraints: list[Constraint] = [
        SameOwner(np.flatnonzero(estate.lots == lot))
        for lot in np.flatnonzero(np.bincount(estate.lots) > 1)
    ]
    if estate.cash or estate.has_pot:
        constraints.append(Money(estate.prices, estate.cash, estate.budgets, estate.unit))
    needed = 1 - estate.allowed[:, POT].astype(np.int64)
    return Problem(
        table.people,
        table.items,
        person,
        item,
        net[item, person],
        table.scale,
        Ranges.alike(len(table.people), 0, len(table.items) + 1),
        Ranges(needed, np.ones_like(needed)),
        rules=tuple(
            Rule(*_arrays(count.people, count.items), None, count.lower, count.upper, (count.rule,))
            for count in estate.counts
        ),
        entitlements=entitlements,
        constraints=tuple(constraints),
        start=np.array(estate.start, values.dtype),
    )


def in_order(problem: Problem, people: Ints, items: Ints) -> Problem:
    """The same problem with its members in these orders. A plain table needs no sorting."""
    if problem.start is not None:
        return reordered(problem, people, items)[0]
    values = problem.value.reshape(len(people), -1)[people][:, items]
    entitlements = problem.entitlements and tuple(problem.entitlements[k] for k in people.tolist())
    return replace(problem, value=values.ravel(), entitlements=entitlements)


def owners_of(problem: Problem, chosen: Ints) -> Ints:
    owners = np.full(len(problem.items), POT)
    owners[problem.item[chosen]] = problem.person[chosen]
    return owners


def of_totals(problem: Problem, totals: list[int]) -> tuple[Problem, Ints]:
    """A problem and an allocation in which people end with these totals, for an objective's key."""
    people = np.arange(len(totals))
    value = np.array(totals, object)
    return replace(problem, person=people, item=0 * people, value=value, start=None), people


def _arrays(people: tuple[int, ...], items: tuple[int, ...]) -> tuple[Ints, Ints]:
    return np.array(people, np.int64), np.array(items, np.int64)
