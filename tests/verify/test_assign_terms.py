"""Attributes, sums, periods, wishes and starts: the checker's definitions against the model's."""

import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from evenhand import ImpossibleError, assign_items, verify
from evenhand.allocation.assign.solving import result_of
from evenhand.allocation.methods.method import Solution
from evenhand.base.preferences import as_preferences
from tests.verify.mutation import assert_mutants_are_caught

PEOPLE, ITEMS = ["Ann", "Bo", "Cy", "Di"], ["Art", "Chess", "Judo"]
RULES = [
    {"each": "item;year", "max": 1},
    {"each": "teacher", "max": 2},
    {"each": "person;item", "people": "year=9", "items": "Art", "min": 1},
    {"each": "person", "sum": "credits", "min": "1.5", "max": 4},
    {"each": "item", "sum": "grade", "max": 9},
    {"people": "year=9", "items": "teacher=Ito", "min": 1, "max": 1},
]


def mixture(seed):
    draw = random.Random(seed)
    table = {p: {i: draw.choice([0, 0, 1, 1, 2, 5, None]) for i in ITEMS} for p in PEOPLE}
    people = [
        {"name": p, "year": draw.choice(["9", "10", ""]), "grade": draw.randint(1, 6)}
        for p in PEOPLE
    ]
    people[0]["year"] = "9"
    items = [
        {"name": i, "teacher": t, "credits": draw.choice([1, "1.5", 3])}
        for i, t in zip(ITEMS, ["Ito", "ito", "Roy"], strict=True)
    ]
    rules = [
        rule | {"soft": draw.random() < 0.4} for rule in draw.sample(RULES, draw.randint(1, 2))
    ]
    extras = {
        "rules": rules,
        "fix": ["Ann=Chess"],
        "forbid": ["Bo=Art"],
        "apart": ["Ann;Bo;Di"],
        "together": ["Bo;Cy"],
        "spread": draw.choice([["year"], ["grade"], ["year", "grade"]]),
        "wishes": "last",
        "add": [{"ann": {"Art": "0.5", "Judo": "x"}, "Cy": {"Chess": 2}}],
        "carry": {"Ann": 3, "Bo": "0.5", "Cy": 0},
    }
    options = {key: value for key, value in extras.items() if draw.random() < 0.3}
    for column, cells in (
        ("with", ["Bo", "Cy;Di", "", "Ann"]),
        ("entitlement", [1, 2, "0.5"]),
        ("start", [0, 2, ""]),
    ):
        for row in people if draw.random() < 0.25 else ():
            row[column] = draw.choice(cells)
    if draw.random() < 0.3:
        options |= {"periods": ["Mon", "Tue"], "repeats": draw.random() < 0.3}
        items[2]["period"] = draw.choice(["", "Tue"])
    else:
        options["per_person"] = draw.choice([1, (0, 1), (1, 2)])
    objective = draw.choice(["total", "maximin", "leximin", "nash", "first-choices"])
    return table, options | {
        "people": people,
        "items": items,
        "per_item": (0, 3),
        "objective": objective,
    }


def as_json(result):
    return json.loads(json.dumps(result.to_dict()))


def passed_off(result, chosen):
    """Another set of pairs, with every fact told truly, and with the result's claims."""
    problem, objective = result._question.problem, result._objective
    solution = Solution(chosen, len(objective.key(problem, chosen)), wishes_proven=True)
    return as_json(result_of(result._question, objective, result._options, solution))


def is_best(result, chosen):
    problem, key = result._question.problem, result._objective.full_key
    fits = all(
        ((own.lower <= loads) & (loads <= own.upper)).all()
        for side in ("people", "items")
        for own, loads in [(problem.ranges(side), problem.loads(chosen, side))]
    )
    return (
        fits
        and not problem.violations(chosen)
        and key(problem, chosen) == key(problem, result._chosen)
    )


def test_a_mixture_is_proved_and_a_neighbour_passes_only_if_it_is_as_good():
    outcomes = Counter()
    for seed in range(50):
        table, options = mixture(seed)
        try:
            result = assign_items(table, **options)
        except ImpossibleError as error:
            assert verify(table, as_json(error)).complete, seed
            outcomes["impossible"] += 1
            continue
        verdict = verify(table, as_json(result))
        assert verdict.complete, (seed, verdict)
        problem = result._question.problem
        moves = [
            np.sort(np.append(result._chosen[result._chosen != old], new))
            for old, new in product(result._chosen, range(len(problem.person)))
            if problem.person[old] == problem.person[new] and new not in result._chosen
        ]
        for chosen in random.Random(seed).sample(moves, min(len(moves), 3)):
            verdict = verify(table, passed_off(result, chosen))
            assert verdict.accepted == is_best(result, chosen), (seed, chosen, verdict)
            outcomes[verdict.accepted] += 1
    assert min(outcomes[key] for key in (True, False, "impossible")) >= 5, outcomes


CAMP = {
    "periods": ["Mon", "Tue"],
    "per_item": (0, 2),
    "people": [
        {"name": "Ann", "with": "Bo", "grade": 1, "year": 9, "start": 2, "entitlement": 2},
        {"name": "Bo", "grade": 4, "year": 9},
        {"name": "Cy", "with": "Bo", "grade": 6, "year": 10},
    ],
    "spread": ["grade", "year"],
    "objective": "maximin",
}
TABLE = {"Ann": {"Art": 2, "Judo": 1}, "Bo": {"Art": 1, "Judo": 3}, "Cy": {"Art": 1, "Judo": 1}}


def test_no_change_to_the_new_fields_goes_unnoticed():
    genuine = as_json(assign_items(TABLE, **CAMP))
    facts = ("running", "timetable", "wishes_broken", "gaps", "minimum", "worst_off")
    assert all(genuine[key] for key in facts)

    def still_true(document):
        """A result may leave ``running`` out, as early ones do."""
        said = {"running": genuine["running"]} | document
        derived = ("friends", "start", "entitlements")
        return all(said["options"].get(key) == genuine["options"][key] for key in derived) and all(
            sorted(map(str, said.get(key, ()))) == sorted(map(str, genuine[key]))
            if isinstance(genuine[key], list)
            else said.get(key) == genuine[key]
            for key in facts
        )

    assert_mutants_are_caught(TABLE, genuine, still_true, share=0.4)


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"periods": ["Mon", "Tue", "Wed"], "repeats": True}, "total"),
        ({"rules": [{"each": "item;year", "max": 2}], "per_item": (0, 6)}, "total"),
        ({"add": [np.arange(360).reshape(30, 12) % 7 / 4], "weights": [1, 2]}, "leximin"),
    ],
)
def test_potentials_prove_what_is_too_large_to_list(options, kind):
    values = np.random.default_rng(0).integers(0, 20, (30, 12))
    people = [{"name": str(k + 1), "year": k % 3} for k in range(30)]
    result = assign_items(values, people=people, objective=kind, **options)
    assert verify(values, as_json(result)).complete


def test_an_early_result_is_rejected_only_if_a_drop_out_made_it_wrong():
    table = {"Ann": {"Art": 7, "Judo": 12}, "Bo": {"Art": 12, "Judo": 20}, "Cy": {"Art": 1}}
    options = {"per_person": {"Cy": 0}, "per_item": 1}
    early = {"minimum": "0", "worst_off": ["Cy"]}
    for avoided, accepted in ("Judo", False), ("Art", True):
        result = assign_items(table, conflicts=[("Ann", avoided)], **options)
        document = as_json(result) | early | {"bound": "0", "objective": "maximin"}
        document |= {"proven_levels": 1, "fully_proven": not accepted, "potentials": []}
        document["options"] |= {"objective": "maximin", "conflicts": None}
        del document["running"]
        assert verify(table, document).accepted == accepted
    document = as_json(assign_items(table, **options)) | early
    assert not verify(table, document).accepted
    del document["running"]
    assert verify(table, document).complete


@pytest.mark.parametrize("objective", ["maximin", "nash"])
def test_weights_prove_a_second_bound_and_no_tighter_one(objective):
    values = np.random.default_rng(1).integers(1, 10_000, (60, 80))
    options = {"objective": objective, "fair_to": "items", "time_limit": 1}
    document = as_json(assign_items(values, (2, 5), 3, **options))
    verdict = verify(values, document)
    assert verdict.accepted
    if "second_bound" in document:  # A fast machine may have closed the gap.
        assert any("the bound on the" in claim for claim in verdict.proved), verdict
        tighter = document | {"second_bound": str(Fraction(document["second_bound"]) - 1)}
        assert not any("the bound on the" in claim for claim in verify(values, tighter).proved)
        assert not verify(values, document | {"second_bound": "1"}).accepted


@pytest.mark.parametrize("column", ["with", "start", "entitlement", "priority"])
def test_a_column_of_the_table_cannot_be_passed_over(column):
    cells = ["Bo", "Cy", ""] if column == "with" else ["1", "2", "3"]
    table = replace(as_preferences(TABLE), attributes={column: cells})
    assert verify(table, as_json(assign_items(table))).complete
    heedless = as_json(assign_items(TABLE))
    assert not verify(table, heedless).accepted
    del heedless["running"]
    verdict = verify(table, heedless)
    assert (verdict.accepted, verdict.complete) == (True, False)
