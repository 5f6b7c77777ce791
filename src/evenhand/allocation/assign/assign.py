"""``assign_items``: from preferences and terms to a result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from evenhand.allocation.assign.adding import added_up, read_added, read_weights, sharing_scores
from evenhand.allocation.assign.documents import Unlisted
from evenhand.allocation.assign.draw import read_seed, seed_of
from evenhand.allocation.assign.idle import note_idle_options
from evenhand.allocation.assign.question import pose
from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.solving import compared, solve
from evenhand.allocation.assign.table import preferences_of
from evenhand.allocation.assign.terms import read_terms, recorded_scores
from evenhand.allocation.methods.method import InfeasibleError
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.problem import SIDES, Side
from evenhand.base.amounts import Amount
from evenhand.base.deadline import Deadline
from evenhand.base.frames import Labels, oriented
from evenhand.base.options import one_of, option, positive_number
from evenhand.base.preferences import Preferences
from evenhand.base.scores import Scores

ObjectiveName: TypeAlias = Literal["total", "maximin", "leximin", "nash", "first-choices"]
Count: TypeAlias = int | tuple[int, int | None] | str
Rows: TypeAlias = Iterable[Mapping[str, object]]
Pairs: TypeAlias = str | Iterable[str | tuple[str, str]] | Mapping[str, str | Iterable[str]]
Groups: TypeAlias = str | Iterable[str | Iterable[str]]

DEFAULT_TIME_LIMIT = 10
#: The keywords of ``allocation.priorities``, which takes over if any differs from its default.
_BY_PRIORITY = (
    *("priorities", "priority_ranks", "unranked", "mechanism"),
    *("max_chance", "waiting_list", "promote"),
)


def assign_items(
    values: object,
    per_person: Count | Mapping[str, Count] | None = None,
    per_item: Count | Mapping[str, Count] | None = None,
    *,
    people: Rows | Iterable[str] | None = None,
    items: Rows | Iterable[str] | None = None,
    may_close: bool = False,
    fill: bool | None = None,
    ranks: bool | None = None,
    minimise: bool = False,
    unlisted: Unlisted = "allowed",
    objective: ObjectiveName = "total",
    fair_to: Side = "people",
    rules: Rows | None = None,
    conflicts: Iterable[tuple[str, str]] | Mapping[str, Iterable[str]] | None = None,
    previous: AssignResult | Mapping[str, object] | None = None,
    scores: Scores = None,
    seed: int | str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    explain: bool = False,
    compare: bool = False,
    fix: Pairs | None = None,
    forbid: Pairs | None = None,
    together: Groups | None = None,
    apart: Groups | None = None,
    spread: str | Iterable[str] | None = None,
    wishes: Literal["first", "last"] = "first",
    teams: int | None = None,
    periods: int | str | Iterable[str] | None = None,
    repeats: bool = False,
    add: object = None,
    weights: str | Iterable[Amount] | None = None,
    carry: AssignResult | Mapping[str, object] | None = None,
    priorities: object = None,
    priority_ranks: bool = False,
    unranked: Literal["last", "forbidden"] = "last",
    mechanism: str = "optimise",
    max_chance: Amount | None = None,
    waiting_list: int | None = None,
    promote: bool = False,
    rows: Side | None = None,
) -> AssignResult:
    """Assign people to items, within limits on both sides and with no money.

    Parameters
    ----------
    values
        People × items: lists, an array, dicts by name, a DataFrame (wide or long) or a SciPy
        sparse array. None or a missing key leaves a pair unlisted. NaN in an array, ``"x"`` and
        -inf (inf with ``minimise``) forbid it. A ``capacity`` column is each person's maximum,
        and a ``copies`` row is each item's.
    per_person
        How many items each gets: ``n``, ``(least, most)``, or a dict of those by name. The
        default is 1, widened as evenly as can be if the items' minimums need more.
    per_item
        How many people each item takes, in the same forms. The default is from 0 to the least
        number that fits everyone.
    people, items
        Names, or dicts with ``name`` and optional ``min``, ``max`` and ``group``. They add those
        who are not in the table, and their limits overrule all others. Any other key is an
        attribute. A person's ``with`` names their friends, and ``start`` and ``entitlement`` have
        the fair objectives judge (start + total) ÷ entitlement. An item's ``period`` says when it
        runs.
    may_close
        An item may take nobody, instead of its minimum.
    fill
        Make as many pairs as the limits allow, and only then look at the objective. With ranks or
        costs, only listed pairs count. It is the default for ranks where someone may get nothing.
    ranks
        The cells are ranks, and 1 is best. ``values`` may then also be a dict of each person's
        choices in order, as in ``{"Ann": ["Art", "Chess"]}``.
    minimise
        The cells are costs.
    unlisted
        ``"allowed"`` or ``"forbidden"``. An allowed pair with no entry is worth 0. With ranks or
        costs, as few of them are used as can be.
    objective
        ``"total"``: the best total, and then the most even loads. ``"maximin"``: the best for the
        worst-off, and then the best total. ``"leximin"``: the best for the worst-off, then for
        the next, and so on. ``"nash"``: the most above 0, and then the largest product of their
        totals. ``"first-choices"``: the most first choices, then second choices, and so on.
    fair_to
        ``"people"`` or ``"items"``: whose totals ``maximin``, ``leximin`` and ``nash`` judge.
    rules
        Dicts with ``people``, ``items``, ``each``, ``min``, ``max``, ``sum`` and ``soft``. A rule
        bounds the number of pairs among some people and some items: names, groups or attributes
        such as ``"year=9"``, in a list or separated by ``;``, and all if left out. ``each`` gives a
        count to each ``"person"``, ``"item"``, value of an attribute, or several of those, as in
        ``"item;institution"``. ``sum`` adds up an attribute instead, and ``soft`` makes it a wish.
    conflicts
        More pairs to forbid, as ``(person, item)``, or as each person's list of items.
    previous
        An earlier result, or its ``to_dict()``. As few of its pairs as possible are taken away,
        and the objective comes after that.
    scores
        Points for words, as in ``{"yes": 3, "maybe": 2}``, or for ranks, as in ``[5, 3, 1]``.
    seed
        Draws among equally good assignments. The default is that of ``previous``, or else one
        derived from the whole input. The order of the rows has no part in either.
    time_limit
        Seconds of search, for each objective. Then, or at Ctrl-C, the best so far is returned.
    explain
        Put each person's reasons in the report and in ``to_dict()``.
    compare
        Also solve for each of the other objectives, in ``comparison``.
    fix, forbid
        Pairs that must be made, or must not: ``(person, item)``, or ``"Ann=Drama"``.
    together, apart
        Sets of people, such as ``"Ann;Bo"``, who get the same items, or of whom no two share one.
    spread
        Attributes of the people. It is a wish that each item has its proportional part of each
        category, or for numbers, that the items' means are as close as can be.
    wishes
        Whether as few wishes as possible are broken ``"first"``, or after the objective.
    teams
        Make so many teams, as even in size as can be. ``values`` is then a list like ``people``.
    periods, repeats
        Names, or a number. The limits hold in each period, and nobody has the same item twice
        unless ``repeats`` is set. In the table, ``"Judo (Mon)"`` is an item in one period only.
    add, weights
        Further tables of scores, in a list, and the weights by which all are added up.
    carry
        An earlier result. Each person starts at their ``running`` total in it.
    priorities, priority_ranks, unranked
        How the items order the people: a table, a dict by person, or an attribute. More is better
        unless they are ranks. Anyone left out comes ``"last"``, or is ``"forbidden"``.
    mechanism
        ``"optimise"``, which with priorities finds the best stable assignment, or else
        ``"deferred-acceptance"``, ``"draft"`` or ``"probabilistic-serial"``.
    max_chance
        Draw from the best lottery in which no pair has a greater chance than this.
    waiting_list, promote
        How many wait for each item; and with ``previous``, give free places to those who wait.
    rows
        ``"items"`` if the tables are items × people. By default the rows are people, unless a
        DataFrame's axes are named otherwise.

    Returns
    -------
    AssignResult
        Each person's items and each item's people, the totals, and what is proven.

    Raises
    ------
    ImpossibleError
        When no assignment keeps the limits and rules. It says which, and ``verify`` checks it.
    InputError
        When the table or an option cannot be read.

    Examples
    --------
    >>> choices = {
    ...     "Ann": {"Pottery": 1, "Chess": 2},
    ...     "Bo": {"Pottery": 1, "Drama": 3},
    ...     "Cy": {"Drama": 1},
    ... }
    >>> result = assign_items(choices, ranks=True, objective="leximin")
    >>> result.bundles
    {'Ann': ('Chess',), 'Bo': ('Pottery',), 'Cy': ('Drama',)}
    >>> result.status, result.profile
    ('optimal', (2, 1))

    References
    ----------
    Garg, Kavitha, Kumar, Mehlhorn and Mestre, "Assigning papers to referees", Algorithmica, 2010.
    Michail, "Reducing rank-maximal to maximum weight matching", Theoretical Computer Science 389,
    2007, for ``first-choices``.
    """
    given = locals().copy()
    terms = read_terms(given)
    aim = OBJECTIVES[one_of(objective, OBJECTIVES, option("objective"))]
    seconds = positive_number(time_limit, option("time_limit"))
    preferences, recorded = _scored(given, terms.get("teams"))
    question = pose(preferences, terms, rules)
    labels = Labels() if teams else Labels.of(values, rows, "people")
    options: dict[str, object] = {**question.terms, "objective": aim.name, **recorded}
    by_priority = {key: given[key] for key in _BY_PRIORITY}
    if priorities is None and "priority" in preferences.attributes:
        by_priority["priorities"] = "priority"
    defaults = assign_items.__kwdefaults__ or {}
    is_plain = all(_is_default(value, defaults[key]) for key, value in by_priority.items())
    seed = read_seed(seed, any_text=not is_plain)
    options["seed"] = seed_of(question, previous, blind=not is_plain) if seed is None else seed
    options |= {"time_limit": seconds, "explain": bool(explain), "compare": bool(compare)}
    note_idle_options(question, aim, compare)
    try:
        if not is_plain:
            from evenhand.allocation.priorities import assign_by_priority

            by_priority |= {"preferences": preferences, "previous": previous}
            return replace(assign_by_priority(question, aim, options, by_priority), _labels=labels)
        result = solve(question, aim, options, deadline := Deadline(seconds))
    except InfeasibleError:
        from evenhand.allocation.assign.impossible import impossibility

        raise impossibility(question, options, seconds) from None
    comparison = compared(result, deadline) if compare else None
    return replace(result, comparison=comparison, _labels=labels)


def _scored(given: Mapping[str, Any], teams: int | None) -> tuple[Preferences, dict[str, object]]:
    """The main table with any others added, and the options that say how it was scored."""
    scores, ranks, minimise = given["scores"], given["ranks"], bool(given["minimise"])
    recorded: dict[str, object] = {"scores": recorded_scores(scores)}
    if ranks is not None:
        recorded["ranks"] = bool(ranks)
    values, rows = given["values"], given["rows"]
    if rows is not None:
        recorded["rows"] = one_of(rows, SIDES, option("rows"))
    with sharing_scores(given["add"] is not None):
        values = values if teams else oriented(values, rows, "people")
        table = preferences_of(values, scores, ranks, minimise, teams)
        added = read_added(given["add"], scores, minimise, rows)
    if added:
        recorded["add"] = added
    if weights := read_weights(given["weights"]):
        recorded["weights"] = weights
    return added_up([table, *added], weights) if added or weights else table, recorded


def _is_default(value: object, default: object) -> bool:
    return value is default or (isinstance(value, str) and value == default)
