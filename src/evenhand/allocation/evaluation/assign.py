"""An allocation of ``assign``, read with the checker's definitions."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np

from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.result import instance_of
from evenhand.allocation.check.assign.violations import Holdings, Violation, violations_of
from evenhand.allocation.check.assign.wishes import broken_wishes
from evenhand.allocation.check.priorities.stability import blocking_pairs
from evenhand.allocation.checking import AIDS, problem_of
from evenhand.allocation.evaluation.given import pairs_of
from evenhand.allocation.evaluation.judging import Case, Figures, geometric_mean
from evenhand.allocation.evaluation.subject import Pairs, Subject
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.frames import oriented
from evenhand.base.messages import Message


def case_of(data: object, allocation: object, answer: Document) -> Case:
    """``answer`` is the job's own, whose options say what all the terms came to."""
    options = answer["options"]
    with listening(NoteCollector()):  # The job has given its notes on the table.
        data = data if options["teams"] else oriented(data, options["rows"], "people")
    instance = instance_of(data, options)
    pairs = pairs_of(allocation, instance.people, instance.items)
    value, outside = _utilities(instance)
    problem = replace(problem_of(instance), value=value, start=None, ranked=False)
    objective, wishes, blocking = options["objective"], None, None
    figures, best = partial(_figures, instance, objective), None
    if answer["status"] != "impossible":
        best = figures(pairs_of(answer, instance.people, instance.items)).value
    if instance.has_wishes:
        wishes = tuple(broken_wishes(instance, Holdings(instance, pairs)))
    subject = Subject(problem, pairs, outside, partial(_violations, instance))
    proven, by_choices = answer["status"] == "optimal", instance.measure == "ranks"
    if options["priorities"] is not None:
        blocking = list(map(list, blocking_pairs(instance, _chosen(instance, pairs))))
    unlisted = int((~instance.listed[_chosen(instance, pairs)]).sum()) * (instance.sign < 0)
    return Case(
        "assign", subject, objective, figures, best, proven, by_choices, unlisted, wishes, blocking
    )


def _utilities(instance: Instance) -> tuple[Ints, int]:
    """What each pair is worth beside having nothing, and what a forbidden one is.

    The last rank is worth 1, the one before it 2, and so on, and an unlisted item nothing. Among
    costs, an unlisted item is worse than any other.
    """
    if instance.measure == "scores":
        return instance.value, 0
    below_all = int(instance.value.min(initial=0)) - 1
    value = np.where(instance.listed, instance.value, below_all)
    return (value - below_all, 0) if instance.measure == "ranks" else (value, below_all)


def _found(instance: Instance, pairs: Pairs) -> Ints:
    return instance.find(*np.array(pairs, np.int64).reshape(-1, 2).T)


def _chosen(instance: Instance, pairs: Pairs) -> Ints:
    """Without the forbidden ones."""
    found = _found(instance, pairs)
    return found[found >= 0]


def _violations(instance: Instance, pairs: Pairs) -> list[Violation]:
    found = list(violations_of(instance, Holdings(instance, pairs)))
    if instance.slots:  # Each period's own limits say the same, and more plainly.
        found = [each for each in found if not (each.kind == "limit" and each.person)]
    for place in np.flatnonzero(_found(instance, pairs) < 0).tolist():
        person, item = instance.people[pairs[place][0]], instance.items[pairs[place][1]]
        text = Message("{whom} has {what}, which is forbidden.", whom=person, what=item)
        found.append(Violation("forbidden", person, item, text))
    return found


def _figures(instance: Instance, objective: str, pairs: Pairs) -> Figures:
    """A forbidden pair adds nothing."""
    chosen = _chosen(instance, pairs)
    totals, amount = instance.totals(chosen), cache(instance.amount)
    if objective == "nash":
        running = list(map(amount, instance.running(totals)[instance.judged].tolist()))
        dues = [instance.entitlements[k] if instance.entitlements else 1 for k in instance.judged]
        value = Fraction(str(geometric_mean(running, dues)))
    else:
        criterion = AIDS.criterion(instance, objective)
        value = (amount if criterion.in_amounts else Fraction)(criterion.key(chosen)[0])
    names, least = instance.names(instance.fair_to), min(instance.standings(totals))
    utilities = dict(zip(names, map(amount, totals.tolist()), strict=True))
    return Figures(utilities, amount(int(totals.sum())), amount(least), value)
