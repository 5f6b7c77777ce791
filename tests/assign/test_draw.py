"""The draw among equally good assignments."""

import random
from collections import Counter

from evenhand import assign_items


def winner(names, **options):
    table = {name: {"Art": 1} for name in names}
    return assign_items(table, (0, 1), (0, 1), **options).holders["Art"][0]


def test_no_place_in_the_alphabet_wins_the_default_draw():
    draw, places = random.Random(1), Counter()
    for _ in range(90):
        names = sorted("".join(draw.choices("abcdefghij", k=6)) for _ in range(3))
        places[names.index(winner(names))] += 1
    assert min(places[place] for place in range(3)) >= 18


def test_the_order_of_the_rows_has_no_part_and_the_recorded_seed_repeats_the_draw():
    table = {name: {"Art": 1, "Band": 1} for name in ("Ann", "Bo", "Cy", "Di", "Ed", "Flo")}
    result = assign_items(table)
    seed = result.to_dict()["options"]["seed"]
    assert assign_items(dict(reversed(table.items()))).bundles == result.bundles
    assert assign_items(table, seed=seed).bundles == result.bundles


def test_a_given_seed_draws_as_it_always_has():
    assert [winner(["Ann", "Bo", "Cy"], seed=seed) for seed in range(4)] == [
        "Cy",
        "Ann",
        "Cy",
        "Cy",
    ]


def test_previous_hands_on_its_seed():
    first = assign_items({"Ann": {"Art": 1}, "Bo": {"Band": 1}}, seed=77)
    later = {"Ann": {"Art": 1}, "Bo": {"Band": 1}, "Cy": {"Art": 1}}
    for previous in (first, first.to_dict()):
        assert assign_items(later, previous=previous).to_dict()["options"]["seed"] == 77
    assert assign_items(later, previous=first, seed=0).to_dict()["options"]["seed"] == 0
