"""``assign_items``: from preferences and terms to a result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, TypeAlias

from evenhand.allocation.assign.draw import seed_of
from evenhand.allocation.assign.question import Question, pose, preferences_of
from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.solving import compared, solve
from evenhand.allocation.assign.terms import Unlisted, read_terms, recorded_scores
from evenhand.allocation.methods.method import InfeasibleError
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Side
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import note
from evenhand.base.options import note_no_effect, one_of, option, positive_number, whole_number
from evenhand.base.scores import Scores

ObjectiveName: TypeAlias = Literal["total", "maximin", "leximin", "nash", "first-choices"]
Count: TypeAlias = int | tuple[int, int | None] | str
Rows: TypeAlias = Iterable[Mapping[str, object]]

DEFAULT_TIME_LIMIT = 10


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
    seed: int | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    explain: bool = False,
    compare: bool = False,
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
        who are not in the table, and their limits overrule all others.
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
        Dicts with ``people``, ``items``, ``each``, ``min`` and ``max``. A rule bounds the number
        of pairs among some people and some items: names or groups, in a list or separated by
        ``;``, and all if left out. ``each`` is ``"person"``, ``"item"``, or None for one count.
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
    terms = read_terms(
        {"per_person": per_person, "per_item": per_item, "people": people, "items": items}
        | {"may_close": may_close, "fill": fill, "minimise": minimise, "unlisted": unlisted}
        | {"fair_to": fair_to, "rules": rules, "conflicts": conflicts, "previous": previous}
    )
    aim = OBJECTIVES[one_of(objective, OBJECTIVES, option("objective"))]
    seed = None if seed is None else whole_number(seed, option("seed"))
    seconds = positive_number(time_limit, option("time_limit"))
    options: dict[str, object] = {**terms, "objective": aim.name, "scores": recorded_scores(scores)}
    options |= {
        "seed": seed,
        "time_limit": seconds,
        "explain": bool(explain),
        "compare": bool(compare),
    }
    if ranks is not None:
        options["ranks"] = bool(ranks)
    preferences = preferences_of(values, scores, ranks, minimise)
    question = pose(preferences, terms, rules)
    _note_idle_options(question, aim, seconds != DEFAULT_TIME_LIMIT, compare)
    options["seed"] = seed_of(question, previous) if seed is None else seed
    try:
        result = solve(question, aim, options, deadline := Deadline(seconds))
    except InfeasibleError:
        from evenhand.allocation.assign.impossible import impossibility

        raise impossibility(question, options, seconds) from None
    return replace(result, comparison=compared(result, deadline)) if compare else result


def _note_idle_options(
    question: Question, objective: Objective, timed: bool, compare: bool
) -> None:
    problem, terms = question.problem, question.terms
    if terms["may_close"] and not problem.per_item.lower.any():
        note_no_effect("may_close", "no item has a minimum; give one with {option.per_item}")
    if terms["minimise"] and question.measure == "ranks":
        note_no_effect("minimise", "the cells are ranks, of which the lowest is best already")
    if terms["unlisted"] == "forbidden" and not question.has_blanks:
        note_no_effect("unlisted", "every pair has an entry")
    if terms["fair_to"] == "items" and objective.name in ("total", "first-choices") and not compare:
        note(
            "{option.fair_to} has no effect on the assignment, because {name} judges no one's own "
            "total; add {objective}.",
            name=objective.name,
            objective=option("objective", "maximin"),
        )
    if terms["fill"] is not None and not problem.has_optional_pairs:
        note_no_effect("fill", "the limits fix the number of pairs")
    unfilled = terms["fill"] is None and all(each.name != "fill" for each in problem.priorities)
    shrinks = question.measure != "scores" and objective.name != "first-choices"
    if (
        problem.has_optional_pairs
        and unfilled
        and shrinks
        and not len(question.defaulted["people"])
    ):
        note(
            "Every item adds to a sum of {measure}, so people get no more than the minimums need; "
            "add {fill} to give them as many as fit.",
            measure=question.measure,
            fill=option("fill", True),
        )
