"""``divide_rent``: from bids and a rule to a division."""

import random
from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction

from evenhand.base.amounts import Amount
from evenhand.base.deadline import Deadline
from evenhand.base.documents import HEADER
from evenhand.base.messages import Message, bad_input, listed, sentences
from evenhand.base.options import note_no_effect, one_of, option, positive_number, whole_number
from evenhand.base.results import Status
from evenhand.base.seeds import derived_seed
from evenhand.errors import ImpossibleError
from evenhand.rent.assignment import best_assignments
from evenhand.rent.beds import Candidate, assignment_certificate, choose_beds
from evenhand.rent.describe import describe
from evenhand.rent.layouts import Layout
from evenhand.rent.options import NEGATIVE, TIME_LIMIT, Negative, RentOptions, RuleName, Unbalanced
from evenhand.rent.problem import Beds, Budgets, RentProblem, build_problem
from evenhand.rent.ranges import rent_range
from evenhand.rent.result import Division
from evenhand.rent.rules import RULES
from evenhand.rent.rules.rule import EnvyFreeRule, OwnBidRule, Pricing
from evenhand.rent.thesis_steps import min_gap_steps
from evenhand.rent.ties import drawn_beds


def divide_rent(
    bids: object,
    total: Amount | None = None,
    rule: RuleName = "fairest",
    budgets: Budgets | None = None,
    *,
    negative: Negative = "if-needed",
    unbalanced: Unbalanced = "refuse",
    beds: Beds | None = None,
    unit: Amount = "0.01",
    time_limit: float = TIME_LIMIT,
    seed: int | None = None,
    explain: bool = False,
    couples: Iterable[str] | None = None,
    whole_rooms: bool = False,
) -> Division:
    """Give each person a room and a rent, in exact arithmetic.

    Every rule but ``robust`` and ``equitable`` takes O(n²) time after the assignment.

    Parameters
    ----------
    bids
        People × rooms: nested lists, an array, a dict of dicts or a DataFrame.
    total
        The rent. By default, what every person's bids add up to.
    rule
        ``fairest``, ``min-gap``, ``envy-free`` and ``robust`` are envy-free. ``gap`` and
        ``proportional`` charge nobody more than their bid. ``equitable`` makes surpluses equal.
    budgets
        The most each person can pay, in order or by name. None is no limit.
    negative
        ``if-needed`` allows a negative rent when no envy-free division avoids it; or ``never``.
    unbalanced
        For bids that miss the rent: ``refuse`` them, ``shift`` them equally, ``scale`` them in
        proportion, or ``keep`` them.
    beds
        How many people a room sleeps, in order or by name.
    unit
        Rents are paid in multiples of this.
    time_limit
        Seconds for the ``equitable`` search, or for the search among spare rooms.
    seed
        Draws among tied assignments. By default it comes from the bids, and is recorded.
    explain
        Adds each person's explanation to ``to_dict()``, and the thesis's steps for ``min-gap``.
    couples
        The names of the rows that stand for a couple, who get a room to themselves. This implies
        ``whole_rooms``.
    whole_rooms
        ``beds`` is the most that a room sleeps: nobody shares while a room is empty, and a room is
        split among those who do sleep in it. Otherwise a bed is always priced as one of ``beds``.

    Returns
    -------
    Division
        Each person's room and rent, with the evidence that ``verify`` checks.

    Raises
    ------
    InputError
        For bad input, or input that the rule cannot honour.
    ImpossibleError
        When no envy-free division fits the budgets, or avoids a negative rent under ``never``.

    Examples
    --------
    >>> from evenhand import divide_rent
    >>> bids = {"Ann": {"Attic": 600, "Box": 400}, "Bo": {"Attic": 525, "Box": 475}}
    >>> [(person.room, float(person.rent)) for person in divide_rent(bids).people]
    [('Attic', 562.5), ('Box', 437.5)]

    References
    ----------
    Mika Asano, ハウスメイト問題における平等性に関する研究, master's thesis, JAIST, 2002.
    Budgets are after Procaccia, Velez and Yu 2018, and ``robust`` is from Peters, Procaccia and
    Zhu 2022.
    """
    problem = build_problem(
        bids,
        total,
        budgets,
        beds=beds,
        unit=unit,
        unbalanced=unbalanced,
        couples=couples,
        whole_rooms=whole_rooms,
    )
    options = rule_options(problem, rule, negative, time_limit, seed, explain)
    division = (_divide_in_best_layout if len(problem.layouts) > 1 else divide)(problem, options)
    note_idle_options(problem, options, [division], seed is not None)
    return division


def rule_options(
    problem: RentProblem,
    rule: str,
    negative: Negative,
    time_limit: float,
    seed: int | None,
    explain: bool = False,
) -> RentOptions:
    """All the options, validated, as a result records them."""
    return {
        **problem.options,
        "rule": one_of(rule, RULES, option("rule")),
        "negative": one_of(negative, NEGATIVE, option("negative")),
        "time_limit": positive_number(time_limit, option("time_limit")),
        "seed": _own_seed(problem) if seed is None else whole_number(seed, option("seed")),
        "explain": bool(explain),
    }


def _own_seed(problem: RentProblem) -> int:
    values = problem.values if problem.whole_values is None else problem.whole_values
    budgets = dict(zip(problem.people, problem.budgets, strict=True))
    return derived_seed(problem.people, problem.rooms, values, terms=[problem.total, budgets])


def note_idle_options(
    problem: RentProblem, options: RentOptions, divisions: Collection[Division], is_seeded: bool
) -> None:
    """Name each option that was given and could not have changed these divisions."""
    rules = {division.rule for division in divisions}
    if options["unbalanced"] != "refuse" and problem.given_balanced:
        note_no_effect("unbalanced", "everyone's bids add up to the rent already")
    if (
        problem.has_spare_beds or len(problem.layouts) > 1 or not divisions
    ):  # The choice of beds may use any of the rest.
        return
    if is_seeded and not any(division.ties for division in divisions):
        note_no_effect("seed", "no other assignment is tied with this one")
    if options["time_limit"] != TIME_LIMIT and "equitable" not in rules:
        note_no_effect("time_limit", "this rule needs no search")
    if options["negative"] == "never" and all(isinstance(RULES[r], OwnBidRule) for r in rules):
        note_no_effect("negative", "this rule never gives a negative rent")


def divide(problem: RentProblem, options: RentOptions) -> Division:
    """Apply the rule that the options name."""
    rule = RULES[options["rule"]]
    if isinstance(rule, EnvyFreeRule):
        return _divide_without_envy(problem, rule, options)
    return _divide_by_own_bids(problem, rule, options)


def _divide_in_best_layout(problem: RentProblem, options: RentOptions) -> Division:
    """The largest sum of bids that fits, then no negative rent, and then the best worst-off."""
    outcomes: dict[Layout, Division | ImpossibleError] = {}
    by_name = sorted(range(len(problem.rooms)), key=problem.rooms.__getitem__)
    layouts = sorted(problem.layouts, key=lambda layout: [layout[room] for room in by_name])
    for layout in random.Random(options["seed"]).sample(layouts, len(layouts)):
        try:
            outcomes[layout] = divide(problem.in_layout(layout), options)
        except ImpossibleError as error:
            outcomes[layout] = error
    layout = max(outcomes, key=lambda each: _merit(outcomes[each]))
    best = outcomes.pop(layout)
    others = [
        {key: part for key, part in other.to_dict().items() if key not in HEADER}
        | {"layout": list(beds)}
        for beds, other in outcomes.items()
    ]
    if isinstance(best, Division):
        return replace(best, _other_layouts=others)
    reason = sentences([best.reason, Message("No other way of sharing the rooms does better.")])
    raise ImpossibleError(
        reason, best.to_dict() | {"layout": list(layout), "other_layouts": others}
    )


def _merit(outcome: Division | ImpossibleError) -> tuple[int | Fraction, ...]:
    if isinstance(outcome, Division):
        surpluses = [person.surplus for person in outcome.people]
        return (1, sum(surpluses), outcome.properties.non_negative, min(surpluses))
    needed = outcome.to_dict().get("budget_raise")
    return (-1,) if needed is None else (0, -Fraction(needed))


def _divide_without_envy(
    problem: RentProblem, rule: EnvyFreeRule, options: RentOptions
) -> Division:
    choice = choose_beds(problem, options)
    fitting, allow_negative = choice.fitting, choice.allow_negative
    seed = options["seed"] or 0
    if len(fitting) > 1:
        fitting = _shuffled(fitting, seed)
    priced = [
        (c, rule.rents(c.assignment, rent_range(c.assignment, allow_negative))) for c in fitting
    ]
    chosen, rents = priced[0]
    if len(priced) > 1:
        chosen, rents = max(priced, key=lambda pair: list(rule.merit(pair[0].assignment, pair[1])))
    assignment = chosen.assignment
    beds = drawn_beds(assignment, seed, rents)
    pricing = Pricing(assignment.room_of[beds], [rents[bed] for bed in beds])

    passed_over = choice.passed_over(assignment)
    notes = choice.notes(assignment)
    wants_steps = options["explain"] and options["rule"] == "min-gap"
    has_steps = wants_steps and not allow_negative and not problem.has_budgets
    if wants_steps and not has_steps:
        notes.append(
            Message(
                "The thesis's steps cover neither budgets nor negative rents, so none are shown."
            )
        )
    return describe(
        assignment,
        pricing,
        options,
        chosen.certificate(rule.chains(assignment)),
        status="optimal" if choice.complete and rule.optimises else "feasible",
        envy_free=True,
        notes=notes,
        steps=min_gap_steps(assignment) if has_steps else (),
        passed_over=passed_over,
    )


def _shuffled(candidates: list[Candidate], seed: int) -> list[Candidate]:
    rooms = candidates[0].assignment.problem.rooms
    ordered = sorted(candidates, key=lambda c: sorted(rooms[room] for room in c.assignment.room_of))
    return random.Random(seed).sample(ordered, len(ordered))


def own_bid_refusal(problem: RentProblem) -> str | None:
    """What a rule that prices rooms by their tenants' bids cannot do for this household."""
    if problem.has_budgets:
        return Message("cannot honour budgets")
    if max(problem.beds) > 1:
        return Message("cannot make room-mates pay the same")
    if problem.has_spare_beds:
        return Message("loses its guarantee when rooms stay empty")
    if not problem.balanced:
        return Message("loses its guarantee when bids do not add up to the rent")
    if problem.values.min() < 0:
        return Message("loses its guarantee when a bid is negative")
    return None


def _divide_by_own_bids(problem: RentProblem, rule: OwnBidRule, options: RentOptions) -> Division:
    if refusal := own_bid_refusal(problem):
        able = [name for name, other in RULES.items() if isinstance(other, EnvyFreeRule)]
        raise bad_input(
            "the {rule} rule {refusal}; choose {able}.",
            rule=options["rule"],
            refusal=refusal,
            able=listed(able, "or"),
            field="rule",
        )
    deadline = Deadline(options["time_limit"])
    assignment = next(best_assignments(problem))
    assignment = assignment.moved(drawn_beds(assignment, options["seed"] or 0))
    pricing = rule.divide(assignment, deadline)
    notes: list[str] = []
    if not pricing.proven and pricing.surplus_bound is not None:
        notes.append(
            Message(
                "Time ran out, so a larger equal surplus may exist, though none above {bound}.",
                bound=problem.format(pricing.surplus_bound),
            )
        )
    status: Status = "optimal" if pricing.proven else "feasible"
    certificate = assignment_certificate(assignment)
    return describe(
        assignment, pricing, options, certificate, status=status, envy_free=False, notes=notes
    )
