"""``share_items``: from a table and its terms to a result with its evidence."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

import numpy as np

from evenhand.allocation.check.share_instance import ShareInstance
from evenhand.allocation.entitlements import Entitlements
from evenhand.allocation.methods import choose
from evenhand.allocation.methods.method import InfeasibleError, Request, Solution
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.share import cash as settling
from evenhand.allocation.share.build import build_problem, in_order, owners_of
from evenhand.allocation.share.cells import read_table
from evenhand.allocation.share.draw import drawn_order, own_seed
from evenhand.allocation.share.notes import note_surprises, why_impossible
from evenhand.allocation.share.result import ShareResult
from evenhand.allocation.share.settlement import Settlement
from evenhand.allocation.share.table import ShareTable
from evenhand.allocation.share.terms import DEFAULT_UNIT, Bequests, ShareObjective, ShareTerms, Sign
from evenhand.base.amounts import Amount, format_amount
from evenhand.base.arrays import Floats, Ints, frozen
from evenhand.base.deadline import Deadline
from evenhand.base.documents import Document, header
from evenhand.base.frames import Labels, Rows
from evenhand.base.options import option, positive_number, whole_number
from evenhand.errors import ImpossibleError

#: Modules of ``allocation.methods``, the most specialised first.
METHODS = ("share_portfolio", "share_branching", "share_reduction", "share_estate")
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
    burdens: Sign | None = None,
    cash: bool = False,
    unit: Amount = DEFAULT_UNIT,
    bequests: Bequests = "count",
    per_person: object = None,
    rules: Iterable[Mapping[str, object]] | None = None,
    carry: object = None,
    rows: Rows | None = None,
    seed: int | None = None,
) -> ShareResult:
    """Give out every item fairly, as in an estate, a divorce or a list of chores.

    Parameters
    ----------
    values
        Items × people: nested lists, an array, a dict of dicts or a DataFrame. A negative value
        is a burden, and someone must still take the item. ``"x"`` means that they cannot take it.
        Typed amounts are compared exactly. An estate may have the columns ``divisible`` (money),
        ``to`` (a bequest), ``with`` (another item, which it follows) and ``price`` (it may be
        sold), and the rows ``start`` (gifts already had) and ``budget`` (the most one can pay).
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
    burdens
        Whether a burden is ``"positive"`` or ``"negative"``, where a table of chores has both
        signs and does not make that plain.
    cash
        People may pay each other, within their budgets. With no budgets and no other terms, each
        item goes to whoever values it most, and no envy is left beyond one ``unit``. The values
        must be money.
    unit
        Money is split and paid in multiples of this.
    bequests
        A bequest counts in its heir's total, unless this is ``"extra"``.
    per_person, rules
        Limits on how many items people get, as ``assign_items`` takes them.
    carry
        An earlier result, or a dict by name. Each person starts at their ``running`` total.
    rows
        ``"people"`` if the table is people × items. By default the rows are items, unless a
        DataFrame's axes are named otherwise.
    seed
        Chooses among divisions that are equally good. By default it comes from the input.

    Returns
    -------
    ShareResult
        Who gets what, how much of that is proven best, and which kinds of fairness it has.

    Raises
    ------
    InputError
        When a value or an option cannot be used. The message says which, and what to do.
    ImpossibleError
        When no division keeps the bequests, budgets, limits and rules.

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
    terms = ShareTerms.read(locals())
    deadline = Deadline(positive_number(time_limit, option("time_limit")))
    seed = None if seed is None else whole_number(seed, option("seed"))
    table = read_table(values, terms)
    problem = build_problem(table)
    method = choose(problem, OBJECTIVES[terms.objective], METHODS)
    note_surprises(table, terms)
    options = _recorded(table, terms)
    own = own_seed(table, options)
    seed = own if seed is None else seed
    options |= {"time_limit": deadline.seconds, "seed": seed}
    # On a plain table, any other seed keeps the order, and so the answer that it always gave.
    people, items = np.arange(len(table.people)), np.arange(len(table.items))
    if seed == own or not table.estate.is_plain:
        people, items = drawn_order(table, seed)
        problem = in_order(problem, people, items)
    request = Request(problem, OBJECTIVES[terms.objective], deadline, seed)
    in_cash = terms.cash and table.estate.is_plain
    try:
        solution = settling.solve(request, table.estate.unit) if in_cash else method.solve(request)
    except InfeasibleError:
        raise ImpossibleError(why_impossible(table), header("share", options)) from None
    owners = np.append(people, -1)[owners_of(problem, solution.chosen)][np.argsort(items)]
    evidence = {
        key: part[np.argsort(people)] if isinstance(part, np.ndarray) else part
        for key, part in solution.evidence.items()
    }
    money = evidence.get("money", np.zeros_like(people))
    return ShareResult(
        objective=terms.objective,
        owners=frozen(owners),
        _table=table,
        _settlement=Settlement.of(list(map(table.amount, money))),
        _options=options,
        _labels=Labels.of(values, terms.rows, "items"),
        **_proof(table, terms, owners, money, replace(solution, evidence=evidence), in_cash),
    )


def _recorded(table: ShareTable, terms: ShareTerms) -> Document:
    """What ``verify`` needs to ask the same question. The later options appear only if given."""
    entitlements = dict(zip(table.people, map(format_amount, table.entitlements), strict=True))
    stated = terms.entitlements is not None or set(table.entitlements) != {1}
    always = ("objective", "entitlements", "normalise", "chores", "cash", "unit")
    options = vars(terms) | {
        "entitlements": entitlements if stated else None,
        "unit": format_amount(terms.unit),
        "bequests": "extra" if terms.bequests == "extra" else None,
    }
    return {key: value for key, value in options.items() if key in always or value is not None}


def _proof(
    table: ShareTable,
    terms: ShareTerms,
    owners: Ints,
    money: Ints,
    solution: Solution,
    in_cash: bool,
) -> dict[str, Any]:
    """The fields that say how good the division is. Bounds are stated as ``verify`` finds them."""
    instance, judged, evidence = ShareInstance(table), table.judged, solution.evidence
    held = (int(judged.values[owners == k, k].sum()) for k in range(instance.people))
    totals = np.fromiter(held, object) + judged.estate.start + money.tolist()
    minimum, scale = min(totals / table.entitlements), judged.scale
    nash = terms.objective == "nash" and not in_cash
    optimal = in_cash or solution.proven >= OBJECTIVES[terms.objective].decisive(2)
    if in_cash:
        bound = by_weights = totals.sum() / sum(table.entitlements)
    else:
        by_weights = cast(Fraction, instance.minimum_bound(evidence["weights"], evidence["cap"]))
        searched = by_weights if solution.bound is None else solution.bound
        bound = by_weights if nash else minimum if optimal else searched

    def by_name(weights: Floats) -> dict[str, float]:
        return dict(zip(table.people, weights.tolist(), strict=True))

    step = 0.0 if in_cash else float(instance.common_step)
    fields: dict[str, Any] = {
        "status": "optimal" if optimal else "feasible",
        "minimum": float(minimum / scale),
        "bound": float(bound / scale),
        "proven_levels": 0 if nash else solution.proven,
        "_evidence": {
            "bound_source": "weights" if bound >= by_weights else "search",
            "weights": by_name(evidence["weights"]),
            "step": step if step >= abs(bound / scale) * _FINEST_STEP else 0.0,
            "cap": evidence["cap"],
        },
    }
    if nash:
        weights, mean = evidence["nash_weights"], instance.geometric_mean(totals)
        most = mean if optimal else instance.geometric_mean_bound(weights)
        fields["_evidence"]["nash_weights"] = by_name(weights)
        fields |= {"nash_welfare": mean, "nash_bound": most}
    elif terms.objective == "maximin" and not in_cash:
        fields |= {"proven_levels": int(optimal), "total_proven": solution.proven == 2}
    return fields
