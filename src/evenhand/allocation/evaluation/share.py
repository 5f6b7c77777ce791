"""An allocation of ``share``, read with the checker's definitions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import truediv

import numpy as np

from evenhand.allocation.check.assign.violations import Violation
from evenhand.allocation.check.share import read_question
from evenhand.allocation.check.share_rules import violations
from evenhand.allocation.evaluation.given import pairs_of
from evenhand.allocation.evaluation.judging import Case, Figures, geometric_mean
from evenhand.allocation.evaluation.subject import Pairs, Subject
from evenhand.allocation.model.constraints import Rule, SumRule
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.share.build import build_problem
from evenhand.allocation.share.table import POT, ShareTable
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import Message, bad_input
from evenhand.base.verdict import Audit


def case_of(data: object, allocation: object, answer: Document) -> Case:
    """``answer`` is the job's own, whose options say what all the terms came to."""
    with listening(NoteCollector()):  # The job has given its notes on the table.
        terms, table = read_question(data, answer["options"], Audit())
    if table.estate.has_pot:
        raise bad_input(
            "A list of people and items does not say who gets how much money, and {items:and} can "
            "be split or sold; leave out the money and the prices, and give what each has had as "
            "a start.",
            items=[table.items[k] for k in np.flatnonzero(table.estate.allowed[:, POT]).tolist()],
        )
    pairs = pairs_of(allocation, table.people, table.items)
    # No property depends on the scale of someone's values.
    problem = _with_every_pair(replace(table, normalise=False))
    subject = Subject(problem, pairs, 0, partial(_violations, table))
    figures = partial(_figures, table, terms.objective)
    best = answer.get("nash_welfare" if terms.objective == "nash" else "minimum")
    return Case("share", subject, terms.objective, figures, best, answer["status"] == "optimal")


def _with_every_pair(table: ShareTable) -> Problem:
    """A bequest can be envied too, so rules take the place of forbidden pairs."""
    problem, barred = build_problem(table), ~table.estate.allowed[:, :POT].T
    person, item = np.divmod(np.arange(barred.size), len(table.items))
    rules = [
        Rule(np.array([k]), np.flatnonzero(own), None, 0, 0, ())
        for k, own in enumerate(barred)
        if own.any()
    ]
    value = table.values[item, person].astype(problem.value.dtype)
    # Each person has as many of an item as of the first of its lot.
    items = np.arange(len(table.items))
    lots = tuple(
        SumRule(None, None, "people", 0, 0, (), "items", 1 * (items == own) - (items == first))
        for own, first in enumerate(table.estate.lots)
        if own != first
    )
    rules += problem.rules
    return replace(
        problem, person=person, item=item, value=value, rules=tuple(rules), constraints=lots
    )


def _violations(table: ShareTable, pairs: Pairs) -> list[Violation]:
    owners, takers = np.full(len(table.items), POT), Counter(item for _, item in pairs)
    for person, item in pairs:
        owners[item] = person
    shared = [
        Message("{item} goes to {count} people.", item=table.items[item], count=count)
        for item, count in takers.items()
        if count > 1
    ]
    return [Violation("rule", None, None, text) for text in (*shared, *violations(table, owners))]


def _figures(table: ShareTable, objective: str, pairs: Pairs) -> Figures:
    def totals(own: ShareTable, start: Sequence[int]) -> list[Fraction]:
        sums = list(start)
        for person, item in pairs:
            sums[person] += int(own.values[item, person])
        return list(map(own.amount, sums))

    amounts = totals(table, [0] * len(table.people))
    running = totals(table.judged, table.judged.estate.start)
    minimum = float(min(map(truediv, running, table.entitlements)))
    value = geometric_mean(running, table.entitlements) if objective == "nash" else minimum
    utilities = dict(zip(table.people, map(float, amounts), strict=True))
    return Figures(utilities, float(sum(amounts)), minimum, value)
