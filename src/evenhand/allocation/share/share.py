"""``share_items``: from a table and its terms to a result with its evidence."""

from dataclasses import replace
from fractions import Fraction
from typing import Literal, cast

import numpy as np

from evenhand.allocation.entitlements import Entitlements, entitlements_of
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import Request, Solution
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.reorder import reordered
from evenhand.allocation.share import cash as settling
from evenhand.allocation.share.documents import Evidence
from evenhand.allocation.share.draw import drawn_order, own_seed
from evenhand.allocation.share.evidence import (
    common_step,
    geometric_mean,
    geometric_mean_bound,
    minimum_bound,
)
from evenhand.allocation.share.reasons import Views
from evenhand.allocation.share.result import ShareResult
from evenhand.allocation.share.scaled import owners_of
from evenhand.allocation.share.table import SHAPE, ShareObjective, ShareTable
from evenhand.allocation.share.terms import DEFAULT_UNIT, ShareTerms
from evenhand.base.amounts import Amount
from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.deadline import Deadline
from evenhand.base.grid import as_grid

#: Modules of ``allocation.methods``, the most specialised first.
METHODS = ("share_portfolio", "share_branching")
#: A common step finer than this fraction of the bound is not worth stating.
_FINEST_STEP = 2.0**-50


def share_items(
    values: object,
    time_limit: float = 10,
    *,
    objective: ShareObjective = "leximin",
    entitlements: Entitlements | None = None,
    normalise: bool = False,
    chores: bool = False,
    cash: bool = False,
    unit: Amount = DEFAULT_UNIT,
    seed: int | None = None,
    burdens: Literal["positive", "negative"] | None = None,
) -> ShareResult:
    """Give out every item fairly, as in an estate, a divorce or a list of chores.

    Parameters
    ----------
    values
        Items × people: nested lists, an array, a dict of dicts or a DataFrame. A negative value
        is a burden, and someone must still take the item. Typed amounts are compared exactly.
    time_limit
        Seconds to search for. The problem is NP-hard, so a large table may end with the best
        allocation found and a bound.
    objective
        ``"leximin"`` does the best for the worst-off, then for the next, and so on. ``"maximin"``
        does the best for the worst-off, and then takes the best sum. ``"nash"`` gives something
        to the most people, and then takes the largest product of their totals; it refuses chores.
    entitlements
        Unequal shares: a dict by name, one number for each person, or ``"Ann=2,Bo=1"``. A row
        named ``entitlement`` or ``weight`` gives them too. Leximin and maximin divide each total
        by its entitlement, and Nash raises it to that power.
    normalise
        Scale each person's values to add up to 100, so that larger numbers gain nothing.
    chores
        The values say how large a burden each item is, so that less is better. The result gives
        burdens as negative numbers.
    cash
        Give each item to whoever values it most, and settle with payments that add up to 0 and
        leave no envy beyond one ``unit``. The values must be money.
    unit
        Payments are multiples of this.
    seed
        Steers the search, and so may choose among allocations that are equally good.

    Returns
    -------
    ShareResult
        Who gets what, how much of that is proven best, and which kinds of fairness it has.

    Raises
    ------
    InputError
        When a value or an option cannot be used. The message says which, and what to do.

    Examples
    --------
    >>> from evenhand import share_items
    >>> estate = {
    ...     "piano": {"Ann": 900, "Bo": 600},
    ...     "clock": {"Ann": 200, "Bo": 300},
    ...     "desk": {"Ann": 400, "Bo": 400},
    ... }
    >>> share_items(estate).bundles
    {'Ann': ('piano',), 'Bo': ('clock', 'desk')}
    >>> share_items(estate, cash=True).payments
    {'Ann': Fraction(100, 1), 'Bo': Fraction(-100, 1)}

    References
    ----------
    Caragiannis, Kurokawa, Moulin, Procaccia, Shah and Wang, "The unreasonable fairness of maximum
    Nash welfare", EC 2016. Halpern and Shah, "Fair division with subsidy", SAGT 2019.
    """
    terms = ShareTerms.read(time_limit, seed, objective, normalise, chores, burdens, cash, unit)
    deadline = Deadline(terms.time_limit)
    grid, dues = entitlements_of(as_grid(values, SHAPE), entitlements)
    table = ShareTable.of(
        grid, dues, terms.normalise, (terms.burdens or "either") if terms.chores else None
    )
    method = choose(table.problem, OBJECTIVES[terms.objective], METHODS)
    terms.review(table, entitlements is not None)
    own = own_seed(table, {**terms.recorded(table), "seed": None, "time_limit": None})
    seed = own if terms.seed is None else terms.seed
    # Any other seed keeps the table's order, and so the answer that it has always given.
    people, items = np.arange(len(table.people)), np.arange(len(table.items))
    if seed == own:
        people, items = drawn_order(table, seed)
    problem, pairs = reordered(table.problem, people, items)
    terms = replace(terms, seed=seed)
    if terms.cash:
        owners = settling.to_highest_bidders(problem, deadline, seed)
        return _settled(table, terms, people[owners[np.argsort(items)]])
    solution = method.solve(Request(problem, OBJECTIVES[terms.objective], deadline, seed))
    evidence = {
        key: part[np.argsort(people)] if isinstance(part, np.ndarray) else part
        for key, part in solution.evidence.items()
    }
    return _searched(
        table, terms, replace(solution, chosen=np.sort(pairs[solution.chosen]), evidence=evidence)
    )


def _searched(table: ShareTable, terms: ShareTerms, solution: Solution) -> ShareResult:
    problem, objective = table.problem, OBJECTIVES[terms.objective]
    owners, totals = owners_of(solution.chosen), problem.totals(solution.chosen)
    minimum = Fraction(min(problem.per_entitlement(totals)))
    nash = terms.objective == "nash"
    optimal = solution.proven >= objective.decisive(2)
    weights, cap = solution.evidence["weights"], solution.evidence["cap"]
    by_weights = cast(Fraction, minimum_bound(problem, weights, cap))
    bound = by_weights if nash else minimum if optimal else cast(Fraction, solution.bound)
    evidence = _evidence(table, weights, cap, bound / problem.scale, bound >= by_weights)
    result = ShareResult(
        "optimal" if optimal else "feasible",
        terms.objective,
        frozen(owners),
        float(minimum / problem.scale),
        float(bound / problem.scale),
        0 if nash else solution.proven if terms.objective == "leximin" else int(optimal),
        table,
        Views(table, owners, None, terms.unit),
        terms.recorded(table),
        evidence,
        total_proven=solution.proven == 2 if terms.objective == "maximin" else None,
    )
    if not nash:
        return result
    weights, mean = solution.evidence["nash_weights"], geometric_mean(problem, totals)
    evidence["nash_weights"] = dict(zip(table.people, weights.tolist(), strict=True))
    most = mean if optimal else geometric_mean_bound(problem, weights)
    return replace(result, nash_welfare=mean, nash_bound=most)


def _settled(table: ShareTable, terms: ShareTerms, owners: Ints) -> ShareResult:
    dues = table.dues
    totals = Views(table, owners, None, terms.unit).totals
    payments = settling.payments_for(totals, dues, terms.unit)
    lots = zip(totals, payments, dues, strict=True)
    bound = sum(totals) / table.all_entitlements
    weights = np.array([float(due / table.all_entitlements) for due in dues])
    return ShareResult(
        "optimal",
        terms.objective,
        frozen(owners),
        float(min((total - payment) / due for total, payment, due in lots)),
        float(bound),
        len(dues),
        table,
        Views(table, owners, payments, terms.unit),
        terms.recorded(table),
        {**_evidence(table, weights, None, bound, True), "step": 0.0},
        payments=dict(zip(table.people, payments, strict=True)),
    )


def _evidence(
    table: ShareTable, weights: Floats, cap: float | None, bound: Fraction, by_weights: bool
) -> Evidence:
    step = float(common_step(table.problem) / table.problem.scale)
    return {
        "bound_source": "weights" if by_weights else "search",
        "weights": dict(zip(table.people, weights.tolist(), strict=True)),
        "step": step if step >= abs(bound) * _FINEST_STEP else 0.0,
        "cap": cap,
    }
