"""Periods, attributes, wishes and starts, alone and mixed, against enumeration."""

import json
import math
import random
from collections import Counter, defaultdict
from fractions import Fraction
from functools import partial
from itertools import combinations, product

import pytest

from evenhand import ImpossibleError, InputError, assign_items, verify
from evenhand.allocation.assign import solving
from evenhand.allocation.methods import choose, dynamic

PEOPLE, ITEMS = ["Ann", "Bo", "Cy", "Di"], ["Art", "Chess", "Judo"]
FEATURES = ["periods", "split", "sum", "soft", "fix", "together", "friends", "categories", "mean"]
FEATURES += ["add", "carry"]


class Mixture:
    """A tiny case. An assignment is a set of (person, item, period), judged by plain loops."""

    def __init__(self, seed, features):
        draw, self.features = random.Random(seed), features
        self.table = {p: {i: draw.choice([0, 0, 1, 1, 2, 5]) for i in ITEMS} for p in PEOPLE}
        self.bids = {p: {draw.choice(ITEMS): draw.choice([1, 3, "x"])} for p in PEOPLE[:2]}
        self.year = {p: draw.choice("AAB") for p in PEOPLE} | {"Ann": "A"}
        self.grade = {p: draw.choice([1, 2, 2, 5, 7]) for p in PEOPLE}
        self.named = {
            p: draw.sample([q for q in PEOPLE if q != p], draw.randint(0, 2)) for p in PEOPLE
        }
        self.credits = {i: draw.choice([1, Fraction(3, 2), 3]) for i in ITEMS}
        self.start = {p: draw.choice([0, 0, 2, 3]) * ("carry" in features) for p in PEOPLE}
        self.due = {p: draw.choice([1, 1, 2]) if "carry" in features else 1 for p in PEOPLE}
        self.periods = ["Mon", "Tue"] if "periods" in features else [None]
        self.load = (1, 1) if "periods" in features else draw.choice([(1, 1), (0, 1), (1, 2)])
        self.places = draw.choice([(0, 2), (0, 3), (1, 2)])
        self.repeats, self.last = draw.random() < 0.3, draw.random() < 0.4
        self.objective = draw.choice(["total", "total", "maximin", "leximin", "nash"])

    def options(self):
        has, extra = self.features.__contains__, {}
        people = [
            {"name": p, "year": self.year[p], "grade": self.grade[p], "entitlement": self.due[p]}
            | ({"with": self.named[p]} if has("friends") else {})
            for p in PEOPLE
        ]
        rules = [{"each": "item;year", "max": 1}] * has("split")
        rules += [{"each": "person", "sum": "credits", "min": 1.5, "max": 4}] * has("sum")
        rules += [{"people": "year=A", "each": "item", "min": 1, "soft": "yes"}] * has("soft")
        for feature, terms in {
            "periods": {"periods": self.periods, "repeats": self.repeats},
            "fix": {"fix": "Ann=Chess", "forbid": [("Bo", "Art")], "apart": "Cy;Di"},
            "together": {"together": "Bo, Cy"},
            "add": {"add": [self.bids], "weights": "1,0.5"},
            "carry": {"carry": self.start},
        }.items():
            extra |= terms if has(feature) else {}
        return extra | {
            "people": people,
            "items": [{"name": i, "credits": str(float(self.credits[i]))} for i in ITEMS],
            "rules": rules,
            "spread": ["year"] * has("categories") + ["grade"] * has("mean"),
            "wishes": "last" if self.last else "first",
            "per_person": self.load,
            "per_item": self.places,
            "objective": self.objective,
        }

    def assignments(self):
        sets = [
            own for n in range(self.load[0], self.load[1] + 1) for own in combinations(ITEMS, n)
        ]
        weeks = [
            [(item, when) for own, when in zip(week, self.periods, strict=True) for item in own]
            for week in product(sets, repeat=len(self.periods))
        ]
        if not self.repeats:
            weeks = [week for week in weeks if len(dict(week)) == len(week)]
        for own in product(weeks, repeat=len(PEOPLE)):
            has = dict(zip(PEOPLE, map(set, own), strict=True))
            if self.keeps(has):
                yield has

    def groups(self, has):
        return [[p for p in PEOPLE if slot in has[p]] for slot in product(ITEMS, self.periods)]

    def keeps(self, has):
        groups, items = self.groups(has), {p: [item for item, _ in has[p]] for p in PEOPLE}
        checks = {
            "split": lambda: all(len({self.year[p] for p in own}) == len(own) for own in groups),
            "sum": lambda: all(1.5 <= sum(map(self.credits.get, items[p])) <= 4 for p in PEOPLE),
            "fix": lambda: (
                "Chess" in items["Ann"] and "Art" not in items["Bo"] and not has["Cy"] & has["Di"]
            ),
            "together": lambda: has["Bo"] == has["Cy"],
            "add": lambda: all(self.bids[p].get(i) != "x" for p in self.bids for i in items[p]),
        }
        fits = all(self.places[0] <= len(own) <= self.places[1] for own in groups)
        return fits and all(check() for name, check in checks.items() if name in self.features)

    def broken(self, has):
        kinds = Counter()
        for own in self.groups(has):
            years = Counter(map(self.year.get, own))
            kinds["rule"] += "soft" in self.features and not years["A"]
            for year, count in Counter(self.year.values()).items():
                part = Fraction(count * len(own), len(PEOPLE))
                within = math.floor(part) <= years[year] <= math.ceil(part)
                kinds["spread"] += "categories" in self.features and not within
        for person, named in self.named.items():
            alone = bool(named) and not any(has[person] & has[friend] for friend in named)
            kinds["friend"] += "friends" in self.features and alone
        return +kinds

    def totals(self, has):
        bids = defaultdict(dict, self.bids if "add" in self.features else {})
        return {
            p: sum(self.table[p][i] + Fraction(bids[p].get(i, 0), 2) for i, _ in has[p])
            for p in PEOPLE
        }

    def key(self, has):
        groups, totals = self.groups(has), self.totals(has)
        means = [Fraction(sum(map(self.grade.get, own)), len(own)) for own in groups if own]
        gap = max(means) - min(means) if means and "mean" in self.features else 0
        running = {p: self.start[p] + totals[p] for p in PEOPLE}
        standings = sorted(running[p] / self.due[p] for p in PEOPLE)
        above = [running[p] ** self.due[p] for p in PEOPLE if running[p] > 0]
        own = {
            "total": sum(totals.values()),
            "maximin": (standings[0], sum(totals.values())),
            "leximin": standings,
            "nash": (len(above), math.prod(above)),
        }[self.objective]
        wishes = (-self.broken(has).total(), -gap)
        return (own, wishes) if self.last else (wishes, own)


def assert_agrees(case):
    keys = list(map(case.key, assignments := list(case.assignments())))
    try:
        result = assign_items(case.table, **case.options())
    except ImpossibleError as error:
        assert not assignments
        assert verify(case.table, json.loads(json.dumps(error.to_dict()))).accepted
        return
    if result.timetable:
        has = {p: {(i, when) for when, i in own.items()} for p, own in result.timetable.items()}
    else:
        has = {p: {(i, None) for i in own} for p, own in result.bundles.items()}
    assert has in assignments
    assert case.key(has) == max(keys)
    assert (result.status, result.fully_proven, result.wishes_proven) == ("optimal", True, True)
    assert Counter(wish["kind"] for wish in result.wishes_broken) == case.broken(has)
    assert result.running == {p: case.start[p] + x for p, x in case.totals(has).items()}
    assert verify(case.table, json.loads(json.dumps(result.to_dict()))).accepted
    assert str(result) and all(map(result.explain, PEOPLE))


@pytest.fixture(params=["shortcuts", "no shortcuts"])
def seeds(request, monkeypatch):
    """Tiny cases would otherwise be enumerated, and never reach the integer program."""
    if request.param == "shortcuts":
        return range(3)
    monkeypatch.setattr(dynamic, "_PAIRS", 0)
    monkeypatch.setattr(solving, "choose", partial(choose, prefer=["program"]))
    return range(3, 5)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature(feature, seeds):
    for seed in seeds:
        assert_agrees(Mixture(f"{feature} {seed}", [feature]))


def test_mixtures(seeds):
    for seed in range(7 * seeds.start, 7 * seeds.stop):
        assert_agrees(Mixture(seed, random.Random(seed).sample(FEATURES, 3)))


def test_a_year_of_rotas_comes_out_even():
    people, earlier = ["Ann", "Bo", "Cy", "Di", "Ed"], None
    for month in range(12):
        people += ["Flo"] * (month == 6)
        duties = {p: {f"{month}-{day}": 1 for day in range(7)} for p in people}
        earlier = assign_items(duties, (0, 7), 1, minimise=True, objective="leximin", carry=earlier)
        assert max(earlier.running.values()) - min(earlier.running.values()) <= 1
    # Five people had 42 duties, so the newcomer started at 8.
    assert sum(earlier.running.values()) == 12 * 7 + 8


def test_someone_who_has_dropped_out_is_not_the_worst_off():
    table = {"Ann": {"a": 9, "b": 5}, "Bo": {"a": 5, "b": 2}, "Cy": {"a": 1, "b": 1}}
    result = assign_items(table, 1, 1, people=[{"name": "Cy", "max": 0}], objective="maximin")
    assert (result.minimum, result.worst_off, result.bundles["Ann"]) == (5, ("Ann", "Bo"), ("b",))


TABLE = {p: dict.fromkeys(ITEMS, 1) for p in PEOPLE}
YEARS = [{"name": p, "year": 9 + k % 2, "school": "North"} for k, p in enumerate(PEOPLE)]


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        ({"spread": "yaer"}, "year"),
        ({"rules": [{"each": "item;shcool", "max": 1}]}, "school"),
        ({"rules": [{"each": "itme", "max": 1}]}, "item"),
        ({"rules": [{"people": "school=Nort", "max": 1}]}, "North"),
        ({"rules": [{"people": "North", "max": 1}]}, "school=North"),
        ({"rules": [{"sum": "yeer", "max": 1}]}, "year"),
        ({"fix": "Ann=Chesss", "periods": 2}, "Chess"),
        ({"together": "Anne;Bo"}, "Ann"),
        ({"people": [{"name": "Bo", "with": "Cy, Anne"}]}, "Ann"),
        ({"items": [{"name": "Art", "period": "Mno"}], "periods": "Mon,Tue"}, "Mon"),
    ],
)
def test_a_typo_gets_a_suggestion(options, meant):
    with pytest.raises(InputError, match=f'did you mean "{meant}"'):
        assign_items(TABLE, **{"people": YEARS} | options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"periods": "Mon,Tue", "per_item": (0, 1)}, "In Mon the people need 4 places"),
        ({"periods": 4}, "allow the same one twice"),
        ({"together": "Ann;Bo", "apart": "Ann;Bo"}, '"keep Ann and Bo apart" and "keep Ann and'),
        ({"rules": [{"each": "item;school", "max": 1}]}, 'on each item" (school: North)'),
        (
            {"periods": "Mon,Tue", "fix": ["Ann=Art (Mon)", "Ann=Judo (Mon)"]},
            "one item each in Mon",
        ),
    ],
)
def test_an_impossibility_speaks_by_name(options, words):
    with pytest.raises(ImpossibleError) as refusal:
        assign_items(TABLE, people=YEARS, **options)
    assert words in str(refusal.value)
    assert verify(TABLE, refusal.value).accepted


def test_a_frame_with_items_in_rows_keeps_its_own_labels():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({10: [1, 5], 20: [4, 2]})
    barred = pandas.DataFrame({"item": ["2"], "person": ["10"]})
    result = assign_items(frame, rows="items", conflicts=barred)
    assert result.to_frame(labels=True)[["person", "item"]].values.tolist() == [[10, 0], [20, 1]]
    assert "2 people (10, 20)" in str(result).splitlines()[0]
    assert verify(frame, result).complete


def test_swaps_keep_what_must_hold_and_find_planted_teams():
    """Six teams of six exist in which everyone has their friend and the grades add up alike."""
    grades = [50 + sign * (k + team) for team in range(6) for k in (1, 8, 20) for sign in (1, -1)]
    people = [
        {
            "name": f"S{k}",
            "grade": grade,
            "sex": "FM"[k % 2],
            "with": f"S{k // 6 * 6 + (k + 1) % 3}",
        }
        for k, grade in enumerate(grades)
    ]
    terms = {"teams": 6, "together": "S3;S4", "apart": "S5;S11", "spread": ["sex", "grade"]}
    result = assign_items(people, **terms)
    assert (result.wishes_broken, result.gaps, result.status) == ((), {"grade": 0}, "optimal")
    assert verify(people, result).accepted


def test_a_column_called_start_that_holds_no_number_is_only_an_attribute(cli, write):
    table = write("values.csv", "name,Art,Chess\nAnn,9,4\nBo,5,7\n")
    people = write("people.csv", "name,start\nAnn,Monday\nBo,1 Sep\n")
    result = write("result.json", cli("assign", table, "--people", people, "--json").out)
    assert cli("verify", table, result, "--people", people, "--strict").status == 0
