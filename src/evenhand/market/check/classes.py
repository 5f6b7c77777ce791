"""The stated classes, and each violation of gross substitutes, from the values themselves."""

from itertools import combinations

import numpy as np

from evenhand.base.documents import Document
from evenhand.base.verdict import Audit, require
from evenhand.market.check.claims import bundle_row, in_order
from evenhand.market.problem import Problem


def check_classes(problem: Problem, document: Document, audit: Audit) -> None:
    require(document["class"] == problem.kind, "The market's class is wrong.")
    index = {item: number for number, item in enumerate(problem.items)}
    classes = in_order(
        document["bidder_classes"], [b.name for b in problem.bidders], "bidder_classes"
    )
    for number, (bidder, stated) in enumerate(zip(problem.bidders, classes, strict=True)):
        found = [stated[key] for key in ("class", "monotone", "gross_substitutes", "basis")]
        actual = [bidder.kind, bidder.monotone, bidder.substitutes.holds, bidder.substitutes.basis]
        require(found == actual, "The class of {name:quoted} is wrong.", name=bidder.name)
        if violation := stated["violation"]:
            bundle, items = (
                [index[item] for item in violation[key]] for key in ("bundle", "items")
            )
            require(_violates(problem, number, bundle, items), "A stated violation is not one.")
            audit.proved("Each stated violation of gross substitutes is one.")


def _violates(problem: Problem, number: int, bundle: list[int], items: list[int]) -> bool:
    def value(*added: int) -> int:
        row = bundle_row(problem, number, [*bundle, *added])
        return problem.bidders[number].value(np.flatnonzero(row))

    gains = sorted(value(a, b) - value(a) - value(b) + value() for a, b in combinations(items, 2))
    return 2 <= len(items) <= 3 and gains[-1] > (gains[-2] if len(items) == 3 else 0)
