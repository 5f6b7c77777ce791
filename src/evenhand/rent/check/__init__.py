"""Checks a rent result from the bids and its certificate alone. It imports no solver."""

from collections.abc import Mapping

from evenhand.base.documents import Document
from evenhand.base.terms import Meaning, as_amount
from evenhand.base.verdict import Audit
from evenhand.rent.check.comparison import check_comparison
from evenhand.rent.check.layouts import check_layouts
from evenhand.rent.problem import RentProblem, rebuild_problem

__all__ = ["check"]


def check(bids: object, document: Document, audit: Audit) -> None:
    options = document["options"]
    problem = rebuild_problem(bids, options)
    audit.interpret(**_meanings(bids, options, problem))
    (check_comparison if options["compare"] else check_layouts)(problem, document, audit)


def _meanings(bids: object, options: Document, problem: RentProblem) -> Mapping[str, Meaning]:
    """The table itself may give the rent, the beds and the budgets."""

    def solved_with(keyword: str, value: object) -> RentProblem:
        same = type(value) is type(options[keyword]) and value == options[keyword]
        return problem if same else rebuild_problem(bids, {**options, keyword: value})

    def total(value: object) -> str | None:
        is_shown = problem.given_balanced and len(problem.rooms) <= len(problem.people)
        return problem.options["total"] if value is None and is_shown else as_amount(value)

    def budgets(value: object) -> dict[str, str | None]:
        own = solved_with("budgets", value)
        limits = zip(own.people, own.budgets, strict=True)
        return {name: as_amount(own.money(limit)) for name, limit in limits if limit is not None}

    return {
        "total": total,
        "budgets": budgets,
        "couples": lambda value: solved_with("couples", value).options.get("couples"),
        "beds": lambda value: solved_with("beds", value).options["beds"],
    }
