"""With a fault inside a solver, no wrong answer is proved. The fault stays while it is checked."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from evenhand import ImpossibleError, assign_items, clear_market, divide_rent, verify
from evenhand.allocation.assign import solving
from evenhand.allocation.check.assign import optimum
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.problem import Problem
from evenhand.allocation.restricted import Floors, RestrictedProblem
from evenhand.market import solving as clearing
from evenhand.market import vcg
from evenhand.rent import divide
from evenhand.rent.rules import spread
from tests.assign.reference import Case, pairs_of
from tests.market.markets import SUBSTITUTES, random_market
from tests.verify import rent_truth


def after(patch, owner, name, spoil):
    """Let ``spoil`` have what a function gives and its arguments, and give something else."""
    sound = getattr(owner, name)
    patch.setattr(owner, name, lambda *given, **named: spoil(sound(*given, **named), *given))


def drop_minimums(_, matrix, *__):
    matrix.lower[matrix.first_rule_row :] = 0


def loosen_maximums(_, matrix, *__):
    matrix.upper[matrix.rows("items")] += 1


def lower_the_ceiling(_, floors, *__):
    floors.ceiling -= 1


def lose_pairs(narrowed, *_):
    return narrowed.fixed(narrowed.free % 3 == 0)


def lose_a_rule(problem, *_):
    return replace(problem, rules=problem.rules[1:])


ASSIGN_FAULTS = {
    "a minimum is dropped": lambda patch: after(patch, ConstraintMatrix, "__init__", drop_minimums),
    "a maximum is loose": lambda patch: after(patch, ConstraintMatrix, "__init__", loosen_maximums),
    "the ceiling is low": lambda patch: after(patch, Floors, "__init__", lower_the_ceiling),
    "narrowing loses pairs": lambda patch: after(patch, RestrictedProblem, "narrowed", lose_pairs),
    "merging loses a rule": lambda patch: after(patch, solving, "with_cliques", lose_a_rule),
    "everyone is judged": lambda patch: patch.setattr(
        Problem, "judged", property(lambda own: own.ranges(own.fair_to).upper >= 0)
    ),
    "the goals are another's": lambda patch: patch.setitem(
        OBJECTIVES, "leximin", replace(OBJECTIVES["leximin"], goals=OBJECTIVES["maximin"].goals)
    ),
}


def answer(solve, *arguments, **options):
    """None if the fault stops the solver, which harms nobody."""
    try:
        return solve(*arguments, **options).to_dict()
    except ImpossibleError as error:
        return error.to_dict()
    except Exception:
        return None


def wrong_answers(cases, wanted=3):
    """Each case is an input, an answer, and a test of its truth. Some must be wrong."""
    found = 0
    for data, document, is_true in cases:
        if document and not is_true(document):
            yield data, document
            if (found := found + 1) == wanted:
                return
    assert found, "the fault changed nothing"


def one_item_each(seed):
    """Small enough to enumerate, and of a kind that flows solve."""
    draw, people, items = random.Random(seed), ["Ann", "Bo", "Cy", "Di"], ["Art", "Chess", "Judo"]
    table = {person: {item: draw.randint(1, 9) for item in items} for person in people}
    rule = {"people": [], "items": ["Art"], "each": None, "min": 2, "max": None}
    options = {
        "per_person": dict.fromkeys(people, (1, 1)) | draw.choice([{}, {"Di": (0, 0)}]),
        "per_item": {"Art": (0, 2), "Chess": (0, 1), "Judo": (0, 1)},
        "rules": draw.choice([None, [rule]]),
    }
    return Case(table, options)


def is_the_best(case, objective, document):
    if document["status"] == "impossible":
        return not case.assignments
    pairs = pairs_of(document["bundles"])
    return pairs in case.assignments and case.full_key(pairs, objective) == case.best(objective)


@pytest.mark.parametrize("fault", ASSIGN_FAULTS)
def test_assign(fault, monkeypatch):
    def cases():
        for seed in range(100):
            case, objective = one_item_each(seed), ("maximin", "leximin")[seed % 2]
            document = answer(assign_items, case.table, objective=objective, **case.options)
            if document and document.get("fully_proven", True):
                yield case.table, document, partial(is_the_best, case, objective)

    ASSIGN_FAULTS[fault](monkeypatch)
    for table, document in wrong_answers(cases()):
        assert not verify(table, document).accepted
        with monkeypatch.context() as as_if_large:
            as_if_large.setattr(optimum, "best_assignment", lambda *_: None)
            assert not verify(table, document).complete


RENT_FAULTS = {
    "the floor is low": (spread, "_highest_bottom", lambda floor, *_: floor - Fraction(50)),
    "budgets are lost": (divide, "rent_range", lambda allowed, *_: replace(allowed, upper=None)),
    "the range is narrow": (
        divide,
        "rent_range",
        lambda own, *_: replace(own, upper=own.upper and [rent - 100 for rent in own.upper]),
    ),
}


@pytest.mark.parametrize("fault", RENT_FAULTS)
def test_rent(fault, monkeypatch):
    def cases():
        for draw in map(random.Random, range(100)):
            cuts = [sorted(draw.sample(range(13), 2)) for _ in range(3)]
            bids = [[low, high - low, 12 - high] for low, high in cuts]
            document = answer(divide_rent, bids, budgets=[draw.randint(3, 9) for _ in bids])
            yield bids, document, partial(rent_truth.is_true, bids)

    after(monkeypatch, *RENT_FAULTS[fault])
    for bids, document in wrong_answers(cases()):
        assert not verify(bids, document).accepted


def lose_an_item(patch):
    def spoilt(problem, name, solution):
        held = solution.held.copy()
        held[:, 0] = False
        prices = solution.pricing or partial(sound_prices, problem, solution.held)
        return sound(problem, name, replace(solution, held=held, pricing=prices))

    sound, sound_prices = clearing.Clearing.of, clearing.exchange_prices
    patch.setattr(clearing.Clearing, "of", spoilt)


def overcharge(patch):
    after(patch, vcg, "solve", lambda own, *_: replace(own, values=[x + 1 for x in own.values]))


@pytest.mark.parametrize("fault", [lose_an_item, overcharge])
def test_market(fault, monkeypatch):
    def cases():
        for seed, market in enumerate(markets):
            document = answer(clear_market, market, vcg=fault is overcharge)
            yield market, document, partial(is_as_sound, seed)

    def is_as_sound(seed, document):
        return all(document.get(key) == sound[seed].get(key) for key in ("welfare", "payments"))

    markets = [random_market(seed, SUBSTITUTES, bidders=3, size=3) for seed in range(12)]
    sound = [answer(clear_market, market, vcg=fault is overcharge) for market in markets]
    fault(monkeypatch)
    for market, document in wrong_answers(cases()):
        assert not verify(market, document).accepted
