"""One objective's assignment in a result of ``assign``, with all that is claimed of it."""

from collections.abc import Collection
from copy import copy
from dataclasses import replace

import numpy as np

from evenhand.allocation.assign.table import preferences_of
from evenhand.allocation.check.assign.facts import check_facts, chosen_of
from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.optimum import Aids, check_optimum
from evenhand.allocation.check.assign.violations import violations
from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.verdict import Audit, RejectionError, require


def instance_of(data: object, options: Document, without: Collection[str] = ()) -> Instance:
    """``without`` names columns of the table to leave out."""
    # The notes are for whoever solved it. The verdict shows the terms.
    with listening(NoteCollector()):
        table = preferences_of(
            data, options["scores"], options["ranks"], options["minimise"], options.get("teams")
        )
    kept = {heading: own for heading, own in table.attributes.items() if heading not in without}
    return Instance(replace(table, attributes=kept), options)


def check_claims(instance: Instance, claims: Document, audit: Audit, aids: Aids) -> None:
    """One objective's assignment, with all that is said of it."""
    if "running" not in claims and len(instance.judged) < len(instance.names(instance.fair_to)):
        return _check_early_claims(instance, claims, audit, aids)
    return check_optimum(instance, check_assignment(instance, claims, audit), claims, audit, aids)


def check_assignment(instance: Instance, claims: Document, audit: Audit) -> Ints:
    """The assignment, once its limits, rules and facts are confirmed."""
    require(claims["measure"] == instance.measure, "It misstates what the cells are.")
    chosen = chosen_of(instance, claims["bundles"])
    for violation in violations(instance, chosen):
        raise RejectionError(violation.text)
    if instance.rules or instance.conditions:
        audit.proved("The assignment uses only allowed pairs, and keeps every limit and rule.")
    else:
        audit.proved("The assignment uses only allowed pairs, and keeps every limit.")
    check_facts(instance, chosen, claims)
    audit.proved("The totals, the profile and the lists of names are right.")
    if instance.has_wishes:
        audit.proved("The wishes that are broken are exactly those that it lists.")
    return chosen


def _check_early_claims(instance: Instance, claims: Document, audit: Audit, aids: Aids) -> None:
    """Early results have no ``running``, and judged even a member whose maximum is 0.

    That changes only what ``maximin`` chooses, and only if such a member is the worst-off.
    """
    early = copy(instance)
    early.judged = np.arange(len(instance.names(instance.fair_to)))
    chosen = check_assignment(early, claims, audit)
    audit.proved("As an early result, it counts those whose maximum is 0 among the worst-off.")
    least = min(instance.standings(instance.totals(chosen)))
    if claims["objective"] == "maximin" and claims["status"] == "optimal" and least >= 0:
        own = {"bound": format_amount(instance.amount(least)), "fully_proven": False}
        check_optimum(instance, chosen, claims | own, audit, aids)
    check_optimum(early, chosen, claims, audit, aids)
