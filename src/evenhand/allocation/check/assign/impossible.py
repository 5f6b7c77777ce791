"""Whether no assignment exists: by a shortage, by trying every way, or against one found."""

from contextlib import suppress
from copy import copy

import numpy as np

from evenhand.allocation.check.assign.enumeration import every_assignment, feasible
from evenhand.allocation.check.assign.instance import SIDES, Instance
from evenhand.allocation.check.assign.optimum import Aids
from evenhand.allocation.check.assign.rows import Rows
from evenhand.allocation.check.assign.violations import is_feasible
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.effort import ExhaustedError
from evenhand.base.messages import Message
from evenhand.base.text import counted
from evenhand.base.verdict import Audit, require

_MOST_PLACES = 1_000_000


def check_impossible(whole: Instance, document: Document, audit: Audit, aids: Aids) -> None:
    """The claim is that the limits, with only the rules of ``conflict``, cannot be kept."""
    numbers, instance = set(document["conflict"]), copy(whole)
    instance.rules = [rule for rule in whole.rules if rule.numbers[0] in numbers]
    instance.conditions = [rule for rule in whole.conditions if rule.numbers[0] in numbers]
    known = numbers == {rule.numbers[0] for rule in (*instance.rules, *instance.conditions)}
    require(known, "Its conflict names a rule that does not exist.")
    claim = (
        Message("No assignment keeps the limits and the rules that it names.")
        if numbers
        else Message("No assignment keeps the limits.")
    )
    rows = Rows(instance)
    for shortage in document["shortages"]:
        _check_shortage(rows, shortage)
        audit.proved(
            "{claim} {pairs} must be made, and only {available:,} can be.",
            claim=claim,
            pairs=counted(shortage["needed"], "pair"),
            available=shortage["available"],
        )
    if document["shortages"]:
        return None
    if instance.may_close and not _open_items_can_fit(instance):
        return audit.proved(
            "{claim} No set of open items holds as many as the people take.", claim=claim
        )
    for part in (instance, *_parts(instance)):
        with suppress(ExhaustedError):
            found = every_assignment(Rows(part))
            if next(feasible(part, found) if part.conditions else iter(found), None) is None:
                return audit.proved("{claim} Every way was tried.", claim=claim)
            require(part is not instance, "This is false: {claim}", claim=claim)
    closing = instance.may_close and (instance.least["items"] > 1).any()
    require(numbers or closing, "It shows no shortage, though one would have to exist.")
    for other in aids.candidates(instance, "total", None):
        require(not is_feasible(instance, other), "This is false: {claim}", claim=claim)
    return audit.unproved("{claim} This rests on a search, which leaves no proof.", claim=claim)


def _check_shortage(rows: Rows, shortage: Document) -> None:
    """Some rows need more pairs than other rows, and the pairs outside those, can offer."""
    signs = np.sign(rows.prices(shortage["potentials"]))
    outside = -rows.priced(signs, np.arange(len(rows.instance.value)))
    pairs = int(outside[outside > 0].sum())
    needed, offered = int(rows.least[signs < 0].sum()), int(rows.most[signs > 0].sum())
    parties = {"needing": (signs < 0) & (rows.least > 0), "offering": signs > 0}
    require(
        needed > offered + pairs
        and [shortage[key] for key in ("needed", "available", "pairs")]
        == [needed, offered + pairs, pairs]
        and all(
            sorted(shortage[party][part]) == sorted(names)
            for party, own in parties.items()
            for part, names in _party(rows, np.flatnonzero(own)).items()
        ),
        "The arithmetic of a shortage does not hold on this input.",
    )


def _party(rows: Rows, some: Ints) -> Document:
    party: Document = {"people": set(), "items": set(), "rules": set()}
    for part, name in (rows.names[row] for row in some.tolist()):
        party[part].update(
            rows.rules[int(name.split()[0]) - 1].numbers if part == "rules" else [name]
        )
    return party


def _open_items_can_fit(instance: Instance) -> bool:
    """Whether some of the items can hold, between them, a number of pairs that the people take."""
    if instance.most["items"].sum() > _MOST_PLACES:
        return True
    sums = 1  # Bit k is set if the items so far can hold exactly k.
    for least, most in zip(instance.least["items"], instance.most["items"], strict=True):
        with_it, reach = sums << int(least), int(least)
        while step := int(min(reach - least + 1, most - reach)):
            with_it, reach = with_it | with_it << step, reach + step
        sums |= with_it
    fewest, most = (int(ends["people"].sum()) for ends in (instance.least, instance.most))
    enough = sums >> fewest
    return 0 < (enough & -enough).bit_length() <= most - fewest + 1


def _parts(instance: Instance) -> list[Instance]:
    """Only those whom the rules name on one side. If they cannot be served, nor can all."""
    parts = []
    for side in SIDES:
        named = np.zeros(len(instance.names(side)), bool)
        for rule in (*instance.rules, *instance.conditions):
            named[getattr(rule, side)] = True
        parts.append(instance.only(side, named))
    return parts
