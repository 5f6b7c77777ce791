"""The sentences of ``explain`` against enumeration."""

import re
from collections import Counter

import pytest

from evenhand import assign_items
from evenhand.allocation.assign import causes
from tests.assign.reference import pairs_of, random_case
from tests.support import seeds

#: Each sentence on what decided, with the items that it speaks of.
SENTENCES = {
    "lot": r"would have given you ([^.]*), and that was decided by lot",
    "limits": r"No assignment within the limits and rules gives you ([^.]*)\.",
    "previous": r"to change as little as possible, and giving you ([^.]*) would",
    "unlisted": r"that they did not list, and giving you ([^.]*) would",
    "fill": r"as many places as possible, and giving you ([^.]*) would",
    "objective": r"any assignment that gives you ([^.]*) does worse",
    "loads": r"Giving you ([^.]*) would have been as good otherwise, but people's loads",
    "sizes": r"Giving you ([^.]*) would have been as good otherwise, but the sizes",
}


def what_decided(case, objective, pair):
    keys = [case.full_key(pairs, objective) for pairs in case.assignments if pair in pairs]
    if not keys:
        return "limits"
    own = ["objective", "loads", "sizes"] if objective == "total" else ["objective"] * 5
    levels = zip(
        ["previous", "unlisted", "fill", *own], max(keys), case.best(objective), strict=False
    )
    return next((name for name, got, best in levels if got != best), "lot")


@pytest.mark.parametrize("way", ["solving again", "residual graphs"])
def test_a_reason_names_what_decided(way, monkeypatch):
    if way == "residual graphs":
        monkeypatch.setattr(causes, "_SMALL", 0)
    told = Counter()
    for seed in seeds(150):
        case = random_case(seed, with_rules=seed % 3 == 0)
        if not case.assignments:
            continue
        objective = case.objectives[seed % 2 * seed % len(case.objectives)]
        result = assign_items(case.table, objective=objective, **case.options)
        for person in case.people:
            text = result.explain(person)
            assert text.count(" lot") == len(re.findall(SENTENCES["lot"], text))
            for cause, pattern in SENTENCES.items():
                for item in re.findall(r"[A-Z]\w+", " ".join(re.findall(pattern, text))):
                    assert (person, item) not in pairs_of(result.bundles)
                    assert what_decided(case, objective, (person, item)) == cause, (case, text)
                    told[cause] += 1
    assert told.keys() >= {"lot", "limits", "previous", "objective", "loads"}, told


@pytest.mark.parametrize("others", [3, 120])
def test_someone_who_had_no_chance_is_not_told_of_a_lot(others):
    """With Pat in Art, Band would be empty, and even sizes come before the lot."""
    choices = {"Pat": ["Art", "Band"]} | {f"Q{k}": ["Art", "Chess"] for k in range(others)}
    places = {"Art": (0, 1), "Band": (0, 200), "Chess": (0, 200)}
    result = assign_items(choices, per_item=places, ranks=True)
    assert "the sizes of the groups would have been less even" in result.explain("Pat")
    assert " lot" not in result.explain("Pat")
    assert "decided by lot" in result.explain(result.holders["Chess"][0])


def test_a_rule_is_named_in_words_with_the_value_of_its_attribute():
    items = [{"name": name, "supervisor": name[0]} for name in ("Ice", "Ink", "Oak")]
    choices = {"Ann": ["Ice"], "Bo": ["Ink", "Oak"]}
    result = assign_items(
        choices, ranks=True, items=items, rules=[{"each": "supervisor", "max": 1}]
    )
    assert (
        'Ink has room, but the rule "at most 1 in all for each supervisor" (supervisor: I)'
        in result.explain("Bo")
    )
