"""A result with priorities, lots or chances, field by field."""

from fractions import Fraction

import numpy as np

from evenhand.allocation.check.assign.facts import chosen_of
from evenhand.allocation.check.assign.instance import Instance
from evenhand.allocation.check.assign.objectives import CRITERIA
from evenhand.allocation.check.assign.optimum import Aids, check_optimum, claimed
from evenhand.allocation.check.assign.result import check_assignment, check_claims
from evenhand.allocation.check.priorities import lottery, mechanisms
from evenhand.allocation.check.priorities.optimum import check_best_stable
from evenhand.allocation.check.priorities.stability import Holders, Rivalry, named
from evenhand.allocation.priorities.documents import PriorityDocument
from evenhand.allocation.priorities.terms import MECHANISM_NAMES, way_of
from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.forms import form_of
from evenhand.base.messages import Message, listed
from evenhand.base.verdict import Audit, require


def check(instance: Instance, document: Document, audit: Audit, aids: Aids) -> None:
    audit.form(document, form_of(PriorityDocument))
    options, rivalry = instance.options, Rivalry(instance)
    require(document["objective"] == options["objective"], "It names two different objectives.")
    require(options["seed"] is not None, "It does not record the seed of its lots.")
    in_order = document["lots"] == [instance.people[person] for person in rivalry.by_lot]
    require(in_order, "Its lots do not follow from its seed.")
    audit.proved('The lots follow from the seed "{seed}".', seed=str(options["seed"]))
    chosen = _check_claims(rivalry, way_of(options), document, audit, aids)
    _check_waiting(rivalry, chosen, document, audit)
    objectives, others = document["comparison"] or (), document["mechanisms"] or {}
    compared = [claims["objective"] for claims in objectives]
    require(
        bool(compared) == options["compare"] == (document["mechanisms"] is not None)
        and len(set(compared)) == len(compared)
        and others.keys() <= set(MECHANISM_NAMES[1:]),
        "Its comparison does not match its options, or has an objective twice.",
    )
    for way, claims in [*(("optimise", each) for each in objectives), *others.items()]:
        name = claims["objective"] if way == "optimise" else way
        _check_claims(
            rivalry,
            way,
            claims,
            audit.about(Message("Compared, {objective}", objective=name)),
            aids,
        )
    left_out = [name for name in CRITERIA if compared and name not in compared]
    if missing := [name for name in left_out if CRITERIA[name](instance).has_meaning]:
        audit.unproved("The comparison is whole. It leaves out {names}.", names=listed(missing))


def _check_claims(rivalry: Rivalry, way: str, claims: Document, audit: Audit, aids: Aids) -> Ints:
    """One assignment, which came about in this way, with all that is said of it."""
    instance = rivalry.instance
    chosen, ranked = (
        check_assignment(instance, claims, audit),
        instance.options["priorities"] is not None,
    )
    accepted = all(rivalry.level[pair] >= 0 for pair in chosen.tolist())
    require(accepted, "Someone has an item that refuses them.")
    _check_stability(rivalry, chosen, claims, ranked or way == "deferred-acceptance", audit)
    require(_cutoffs(rivalry, chosen) == _amounts(claims["cutoffs"]), "Its cutoffs are wrong.")
    free = _check_free(instance, claims, audit, aids)
    is_lottery = way in ("probabilistic-serial", "max-chance")
    told = claims["chances"] is not None, claims["expected_total"] is not None
    require(told == (is_lottery, is_lottery), "It has chances without a lottery, or the reverse.")
    if way == "optimise" and not ranked:
        check_optimum(instance, chosen, claims, audit, aids)
        return chosen
    idle = "second_bound" in claims or (claims["potentials"] and way != "max-chance")
    require(not idle, "It has potentials that prove nothing.")
    criterion = aids.criterion(instance, claims["objective"])
    if way == "optimise":
        check_best_stable(rivalry, criterion, chosen, claims, free, audit)
        return chosen
    if way != "max-chance":
        levels, bound = claimed(instance, criterion, criterion.key(chosen), claims)
        modest = not levels and claims["nearest_proven"] == bool(claims["stable"])
        require(modest and bound >= criterion.ceiling()[0], "It claims more than a mechanism can.")
    require(
        not (instance.conditions or instance.has_wishes or (is_lottery and ranked))
        and (instance.options["previous"] is not None) == (way == "promote"),
        "Its options ask for something that its mechanism cannot honour.",
    )
    if is_lottery:
        _check_lottery(rivalry, way, chosen, claims, audit)
    else:
        _check_mechanism(rivalry, way, chosen, audit)
    return chosen


def _check_stability(
    rivalry: Rivalry, chosen: Ints, claims: Document, is_judged: bool, audit: Audit
) -> None:
    blocking = named(rivalry.instance, Holders(rivalry, chosen).blocking()) if is_judged else []
    stable = not blocking if is_judged else None
    for person, item in blocking[: 1 if claims["stable"] else 0]:
        require(False, "It is not stable: {name} has a claim to {item}.", name=person, item=item)
    require(
        claims["stable"] is stable
        and sorted(map(tuple, claims["blocking"])) == sorted(blocking)
        and (bool(blocking) or claims["nearest_proven"] == is_judged),
        "What it says of stability and of the blocking pairs is wrong.",
    )
    if stable:
        audit.proved(
            "It is stable: nobody would rather have an item that has a free place, or that holds "
            "someone of lower priority."
        )
    elif blocking:
        audit.proved("It is not stable, and its list of blocking pairs is right.")


def _cutoffs(rivalry: Rivalry, chosen: Ints) -> Document | None:
    """The lowest priority in each item that is full, unless it holds someone unranked."""
    instance = rivalry.instance
    if instance.options["priorities"] is None:
        return None
    held, cutoffs = Holders(rivalry, chosen), {}
    for row, name in enumerate(instance.items, len(instance.people)):
        lowest = rivalry.level[held.of[row][0]] if held.of[row] and held.is_full(row) else 0
        cutoffs[name] = Fraction(rivalry.priorities[lowest - 1]) if lowest else None
    return cutoffs


def _amounts(texts: Document | None) -> Document | None:
    return texts and {name: text and lottery.exact(text) for name, text in texts.items()}


def _check_free(instance: Instance, claims: Document, audit: Audit, aids: Aids) -> Ints | None:
    """The best assignment that ignores priorities, if there is one and its claims are proved."""
    if (free := claims["ignoring_priorities"]) is None:
        return None
    require(free["objective"] == claims["objective"], "It names two different objectives.")
    doubts, about = audit.doubts, audit.about(Message("Ignoring priorities"))
    check_claims(instance, free, about.quietly(), aids)
    if audit.doubts > doubts:
        return None
    audit.proved("What it says of the best assignment that ignores priorities is right.")
    return chosen_of(instance, free["bundles"])


def _check_mechanism(rivalry: Rivalry, way: str, chosen: Ints, audit: Audit) -> None:
    instance = rivalry.instance
    if way == "promote":
        found = instance.find(*np.array(sorted(instance.previous), np.int64).reshape(-1, 2).T)
        kept = [
            pair
            for pair in found[found >= 0].tolist()
            if rivalry.level[pair] >= 0 and all(rivalry.most[row] for row in rivalry.rows_of(pair))
        ]
        before = Holders(rivalry, np.array(kept, np.int64))
        mechanisms.check_promotion(rivalry, before, Holders(rivalry, chosen))
        return audit.proved("Nobody is worse off than before, and no free place is still wanted.")
    is_draft = way == "draft"
    replayed = mechanisms.draft(rivalry) if is_draft else mechanisms.deferred_acceptance(rivalry)
    require(
        replayed == set(chosen.tolist()), "The mechanism gives another assignment with these lots."
    )
    if is_draft:
        return audit.proved("It is what a draft gives, in the order of priorities and lots.")
    return audit.proved("It is what deferred acceptance gives, with ties broken by those lots.")


def _check_lottery(
    rivalry: Rivalry, way: str, chosen: Ints, claims: Document, audit: Audit
) -> None:
    instance, rows = rivalry.instance, rivalry.rows
    chances, expected = (
        lottery.Chances(rows, claims["chances"]),
        lottery.exact(claims["expected_total"]),
    )
    require(chances.expected_total(instance) == expected, "Its expected total is wrong.")
    lottery.check_draw(rows, chances, chosen)
    audit.proved("The chances keep every limit, and the assignment lies within them.")
    if way == "probabilistic-serial":
        lottery.check_eating(rivalry, chances)
        return audit.proved("The chances are those of probabilistic serial.")
    said = claims["objective"], claims["status"], claims["proven_levels"], claims["fully_proven"]
    meets = lottery.exact(claims["bound"]) == expected and said == ("total", "optimal", 1, False)
    require(meets, "Its status and its bound are not those of the best lottery.")
    cap = lottery.exact(instance.options["max_chance"])
    lottery.check_best_lottery(rows, chances, cap, claims["potentials"])
    return audit.proved("No chance is above the cap, and no such lottery does better on average.")


def _check_waiting(rivalry: Rivalry, chosen: Ints, document: Document, audit: Audit) -> None:
    instance, length, true = rivalry.instance, rivalry.instance.options["waiting_list"], None
    if length is not None:
        lists = mechanisms.waiting(rivalry, Holders(rivalry, chosen))
        true = {
            name: [instance.people[rivalry.person[pair]] for pair in lists.get(item, [])[:length]]
            for item, name in enumerate(instance.items)
        }
    require(document["waiting"] == true, "Its waiting lists are wrong.")
    if true:
        audit.proved("The waiting lists are right.")
