"""Judges an allocation that anyone made, on a job's own terms."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from evenhand.base.messages import bad_input
from evenhand.base.options import one_of, option
from evenhand.base.text import suggestion
from evenhand.errors import ImpossibleError
from evenhand.jobs import job_named
from evenhand.jobs.option import Option

if TYPE_CHECKING:
    from evenhand.allocation.evaluation.result import Evaluation

#: Each has a module of its name in ``allocation/evaluation/``.
JOBS = ("assign", "share")
#: These change how a job answers, and not what a list of people and items is worth.
_NO_TERMS = (
    "explain",
    "compare",
    "waiting_list",
    "mechanism",
    "max_chance",
    "promote",
    "cash",
    "unit",
)


def evaluate(job: str, values: object, allocation: object, **terms: Any) -> "Evaluation":
    """Judge an allocation: what it breaks, how fair it is, and whether it could be better.

    Parameters
    ----------
    job
        ``"assign"`` or ``"share"``.
    values
        The table, as ``assign_items`` or ``share_items`` takes it.
    allocation
        Each person's items in a dict, rows of a person and an item, a DataFrame, or a result.
    **terms
        The keywords of that function, such as ``per_item``, ``entitlements`` or ``rows``.
        ``time_limit`` holds for each of four searches.

    Returns
    -------
    Evaluation
        What is broken, the totals, each property with those whom it fails, and the best value.

    Raises
    ------
    InputError
        When the table or a term cannot be read, or the allocation has a name that the table lacks.

    Examples
    --------
    >>> choices = {"Ann": ["Art", "Chess"], "Bo": ["Chess", "Art"]}
    >>> found = evaluate("assign", choices, {"Ann": ["Chess"], "Bo": ["Art"]}, ranks=True)
    >>> print(found.summary)
    This keeps every limit and rule. Ann and Bo could each have a better choice, and nobody a ...
    >>> found.properties["envy_free"], found.witnesses["pareto_optimal"]
    (False, {'Ann': ['Art'], 'Bo': ['Chess']})

    References
    ----------
    Budish, "The combinatorial assignment problem", Journal of Political Economy 119(6), 2011, for
    EF1 and the maximin share. Caragiannis and others, "The unreasonable fairness of maximum Nash
    welfare", ACM Transactions on Economics and Computation 7(3), 2019, for EFX.
    """
    described = job_named(one_of(job, JOBS, option("job")))
    known = [each.name for each in terms_of(job)]
    for keyword in terms.keys() - known:
        raise bad_input(
            "{option}{guess} is not a term of {job}; leave it out.",
            option=option(keyword),
            guess=suggestion(keyword, known),
            job=job,
            field=keyword,
        )
    try:
        answer = described.solve(values, **terms).to_dict()
    except ImpossibleError as error:
        answer = error.to_dict()
    defaults = {keyword: own.default for keyword, own in described.recorded.items()}
    answer["options"] = defaults | answer["options"]
    from evenhand.allocation.evaluation.judging import judged

    case_of = import_module(f"evenhand.allocation.evaluation.{job}").case_of
    return judged(case_of(values, allocation, answer), answer["options"]["time_limit"])


def terms_of(job: str) -> list[Option]:
    """The options of a job that ``evaluate`` takes."""
    options = job_named(job).options
    return [each for each in options if each.use == "keyword" and each.name not in _NO_TERMS]
