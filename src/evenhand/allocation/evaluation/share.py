"""An allocation of ``share``, read with the checker's definitions."""

from collections import Counter
from fractions import Fraction
from functools import partial

from evenhand.allocation.check.assign.violations import Violation
from evenhand.allocation.check.share import _table as table_of
from evenhand.allocation.evaluation.given import pairs_of
from evenhand.allocation.evaluation.judging import Case, Figures, geometric_mean
from evenhand.allocation.evaluation.subject import Pairs, Subject
from evenhand.allocation.share.table import ShareTable
from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.base.verdict import Audit


def case_of(data: object, allocation: object, answer: Document) -> Case:
    """``answer`` is the job's own, whose options say what all the terms came to."""
    table, objective = table_of(data, answer["options"], Audit()), answer["options"]["objective"]
    pairs = pairs_of(allocation, table.people, table.items)
    subject = Subject(table.problem, pairs, 0, partial(_violations, table))
    figures = partial(_figures, table, subject, objective)
    best = answer.get("nash_welfare" if objective == "nash" else "minimum")
    return Case("share", subject, objective, figures, best, answer["status"] == "optimal")


def _violations(table: ShareTable, pairs: Pairs) -> list[Violation]:
    owners, found = Counter(item for _, item in pairs), []
    for item, name in enumerate(table.items):
        if owners[item] != 1:
            text = (
                Message("{item} goes to {count} people.", item=name, count=owners[item])
                if owners[item]
                else Message("{item} goes to nobody.", item=name)
            )
            found.append(Violation("rule", None, name, text))
    return found


def _figures(table: ShareTable, subject: Subject, objective: str, pairs: Pairs) -> Figures:
    problem, totals = subject.problem, subject.totals(pairs)
    amounts = [Fraction(0)] * len(table.people)
    for person, item in pairs:
        amounts[person] += table.amount(table.values[item, person])
    value = minimum = float(Fraction(min(problem.standings(totals))) / problem.scale)
    if objective == "nash":
        running = [Fraction(own, problem.scale) for own in problem.running(totals).tolist()]
        value = geometric_mean(running, subject.entitlements.tolist())
    utilities = dict(zip(table.people, map(float, amounts), strict=True))
    return Figures(utilities, float(sum(amounts)), minimum, value)
