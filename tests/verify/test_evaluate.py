"""Each property that ``evaluate`` reports, against its definition by enumeration."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from evenhand import InputError, assign_items, evaluate, share_items
from tests.assign.reference import Case, pairs_of, random_case
from tests.support import seeds

CHOICES = """pupil,1st choice,2nd choice,3rd choice
Ann,Art,Chess,Drama
Bo,Chess,Art,Drama
Cy,Drama,Chess,Art
Di,Drama,Art,Chess
"""


def by_definition(values, bundles, dues):
    """For each property, those whom it fails. ``values`` is by person, and then by item."""
    people, items = list(values), list(next(iter(values.values())))

    def worth(person, lot):
        return sum(values[person][item] for item in lot)

    def envies(one, other, good=None, chore=None):
        own, theirs = set(bundles[one]) - {chore}, set(bundles[other]) - {good}
        return worth(one, own) / dues[one] < worth(one, theirs) / dues[other]

    def after_one(one, other):
        yield from (envies(one, other, good=x) for x in bundles[other] if values[one][x] > 0)
        yield from (envies(one, other, chore=x) for x in bundles[one] if values[one][x] < 0)

    splits = [
        {
            name: [x for x, owner in zip(items, owners, strict=True) if owner == name]
            for name in people
        }
        for owners in product(people, repeat=len(items))
    ]
    envy = [(one, other) for one in people for other in people if envies(one, other)]
    standing = {name: worth(name, bundles[name]) / dues[name] for name in people}
    gains = ([worth(x, split[x]) - worth(x, bundles[x]) for x in people] for split in splits)
    return {
        "envy_free": {one for one, _ in envy},
        "ef1": {pair[0] for pair in envy if all(after_one(*pair))},
        "efx": {pair[0] for pair in envy if any(after_one(*pair))},
        "proportional": {x for x in people if standing[x] < worth(x, items) / sum(dues.values())},
        "mms": {
            x
            for x in people
            if any(all(worth(x, own[y]) / dues[y] > standing[x] for y in people) for own in splits)
        },
        "pareto_optimal": any(min(own) >= 0 < max(own) for own in gains),
    }


@pytest.mark.parametrize("job", ["share", "assign"])
def test_each_property_is_its_definition(job):
    seen = Counter()
    for seed in seeds(45):
        draw = random.Random(seed)
        people, items = (
            ["Ann", "Bo", "Cy"][: draw.randint(2, 3)],
            list("abcde")[: draw.randint(3, 5)],
        )
        cells = draw.choice([[0, 1, 1, 2, 5], [1, 2, 3], [-3, -1, -1, 0], [-2, 0, 1, 3]])
        values = {name: {item: draw.choice(cells) for item in items} for name in people}
        dues = {name: Fraction(draw.choice([1, 2]) if seed % 3 == 0 else 1) for name in people}
        owners = {item: draw.choice(people) for item in items}
        bundles = {name: [item for item in items if owners[item] == name] for name in people}
        if job == "share":
            table = {item: {name: values[name][item] for name in people} for item in items}
            found = evaluate(job, table, bundles, entitlements=dues)
        else:
            rows = [{"name": name, "entitlement": due} for name, due in dues.items()]
            found = evaluate(job, values, bundles, per_person="0+", per_item=1, people=rows)
        assert not found.broken
        for key, wronged in by_definition(values, bundles, dues).items():
            assert found.properties[key] is (not wronged), (seed, key)
            seen[key, not wronged] += 1
            if wronged and key != "pareto_optimal":
                named = {x if isinstance(x, str) else x[0] for x in found.witnesses[key]}
                assert named == wronged, (seed, key)
        assert found.utilities == {x: sum(values[x][item] for item in bundles[x]) for x in people}
    assert len(seen) == 12, seen


def test_within_limits_and_rules_a_better_assignment_is_found_exactly_if_there_is_one():
    seen = Counter()
    for seed in seeds(120):
        case, draw = random_case(seed, with_rules=seed % 2), random.Random(seed)
        if case.sign < 0 or not case.assignments:
            continue
        pairs = draw.choice(case.assignments)
        if seed % 4 == 0:
            pairs ^= {(draw.choice(case.people), draw.choice(case.items))}
        if any(case.table[person][item] == "x" for person, item in pairs):
            continue

        def is_better(other, case=case, pairs=pairs):
            gains = [a - b for a, b in zip(case.totals(other), case.totals(pairs), strict=True)]
            return min(gains) >= 0 < max(gains)

        found = evaluate("assign", case.table, sorted(pairs), **case.options)
        assert bool(found.broken) == (pairs not in case.assignments), seed
        assert found.properties["pareto_optimal"] is not any(map(is_better, case.assignments)), seed
        assert found.best == case.best("total")[3]
        if better := found.witnesses.get("pareto_optimal"):
            assert pairs_of(better) in case.assignments, seed
            assert is_better(pairs_of(better)), seed
        seen[bool(found.broken), bool(better)] += 1
    assert len(seen) == 4, seen


def test_within_limits_the_shares_are_what_all_could_have_with_one_persons_values():
    people, items, seen = ["Ann", "Bo", "Cy"], ["Art", "Chess", "Judo"], Counter()
    for seed in seeds(40):
        draw = random.Random(seed)
        table = {name: {item: draw.choice([-1, 0, 1, 2, 7]) for item in items} for name in people}
        limits = {
            "per_person": dict.fromkeys(people, draw.choice([(1, 1), (0, 1), (1, 2), (2, 2)])),
            "per_item": {item: draw.choice([(0, 1), (0, 2), (1, 3)]) for item in items},
        }
        if not (case := Case(table, limits)).assignments:
            continue
        pairs, short = draw.choice(case.assignments), {"proportional": [], "mms": []}
        for name, own in zip(people, case.totals(pairs), strict=True):
            alike = Case(dict.fromkeys(people, table[name]), limits)
            totals = list(map(alike.totals, case.assignments))
            short["proportional"] += [name] * (3 * own < max(map(sum, totals)))
            short["mms"] += [name] * (own < max(map(min, totals)))
        found = evaluate("assign", table, sorted(pairs), **limits)
        for key, names in short.items():
            assert (found.properties[key], found.witnesses.get(key, [])) == (not names, names), seed
            seen[key, not names] += 1
    assert len(seen) == 4, seen


def test_an_unlisted_item_or_none_is_worse_than_the_last_choice():
    choices = {"Ann": ["Art", "Chess"], "Bo": ["Art", "Chess"], "Cy": ["Judo"]}
    found = evaluate("assign", choices, {"Ann": "Judo", "Bo": "Art"}, ranks=True)
    assert found.broken == ("Cy has 0 items, and should have at least 1.",)
    assert found.witnesses["envy_free"] == [["Ann", "Bo"], ["Cy", "Ann"]]
    assert found.witnesses["pareto_optimal"] == {"Ann": ["Chess"], "Bo": ["Art"], "Cy": ["Judo"]}


@pytest.mark.parametrize(
    "text",
    [
        "Ann,Chess\nBo,Art\nCy,Drama\nDi,Drama\n",
        "Club,Pupil,Notes\nchess,ann,late\nArt,Bo,\nDrama,Cy; Di,\n",
        "Art,Chess,Drama\nBo,Ann,Cy\n,,Di\n",
        "Clubs\n\nNo.,Name,Goes to\n1,Ann,Chess\n2,Bo,Art\n3,Cy,Drama\n4,Di,Drama\nTotal,4\n",
    ],
)
def test_the_command_reads_a_list_as_people_make_it_and_writes_a_better_one(cli, write, text):
    files = write("choices.csv", CHOICES), write("mine.csv", text)
    better = files[0].with_name("better.csv")
    outcome = cli("evaluate", "assign", *files, "--per-item", "0-2", "-o", better)
    assert outcome.status == 0
    assert "Ann and Bo could each have a better choice, and nobody a worse one." in outcome.out
    again = cli("evaluate", "assign", files[0], better, "--per-item", "0-2", "--json").json
    assert (again["broken"], again["total"], again["best"]) == ([], "4", "4")
    assert all(again["properties"].values())


def test_a_broken_limit_is_said_first_and_is_no_error(cli, write):
    files = (
        write("choices.csv", CHOICES),
        write("mine.csv", "Ann,Art\nBo,Drama\nCy,Drama\nDi,Drama"),
    )
    outcome = cli("evaluate", "assign", *files, "--per-item", "0-2")
    assert outcome.status == 0
    assert "This breaks one limit: Drama has 3 of 2 places. Bo could have a better" in outcome.out


def test_a_timetable_and_a_result_are_allocations_too():
    choices, terms = {"Ann": ["Art", "Judo"], "Bo": ["Judo", "Art"]}, {"periods": ["Mon", "Tue"]}
    result = assign_items(choices, ranks=True, **terms)
    rows = [["Child", "Mon", "Tue"], *([x, *own.values()] for x, own in result.timetable.items())]
    for allocation in (result, result.to_dict(), result.timetable, rows, result.to_frame()):
        assert (
            evaluate("assign", choices, allocation, ranks=True, **terms).bundles == result.bundles
        )
    twice = evaluate("assign", choices, [rows[0], ["Ann", "Art", "Art"]], ranks=True, **terms)
    assert "Ann has Art 2 times." in twice.broken


def test_an_item_with_two_owners_or_none_is_broken():
    table = {"Car": {"Ann": 5, "Bo": 4}, "Desk": {"Ann": 1, "Bo": 2}}
    found = evaluate("share", table, {"Ann": ["Car"], "Bo": ["Car"]})
    assert found.broken == ("Car goes to 2 people.", "Desk goes to nobody, and cannot be sold.")


def test_an_estate_has_the_properties_that_share_itself_reports():
    for draw in map(random.Random, range(15)):
        table = {item: {name: draw.randint(0, 9) for name in ("Ann", "Bo")} for item in "abcde"}
        table["a"]["to"], table["b"]["with"], table["d"]["Bo"] = "Ann", "c", "x"
        table["start"] = {"Ann": 0, "Bo": draw.randint(0, 12)}
        result = share_items(table)
        found = evaluate("share", table, result)
        assert (found.broken, found.utilities) == ((), result.to_dict()["utilities"])
        assert (found.minimum, found.best) == (result.minimum, result.minimum)
        assert found.properties.items() >= {**result.properties, "pareto_optimal": True}.items()
    assert evaluate("share", table, {"Ann": list("bde"), "Bo": list("ac")}).broken == (
        "a is left to Ann.",
        "c is parted from b.",
    )
    table["e"]["price"] = 3
    with pytest.raises(InputError, match="e can be split or sold"):
        evaluate("share", table, {})


def test_rows_say_which_way_a_table_runs():
    by_item = {"Art": {"Ann": 1, "Bo": 2}, "Judo": {"Ann": 5, "Bo": 1}}
    by_person = {"Ann": {"Art": 1, "Judo": 5}, "Bo": {"Art": 2, "Judo": 1}}
    for job, table, rows in ("assign", by_item, "items"), ("share", by_person, "people"):
        found = evaluate(job, table, {"Ann": ["Art"], "Bo": ["Judo"]}, rows=rows)
        assert (found.total, found.helped) == (2, ("Ann", "Bo"))


def test_a_mistyped_name_or_term_gets_a_suggestion():
    table = {"Ann": {"Art": 1}}
    with pytest.raises(InputError, match=r'"Arts" .did you mean "Art"'):
        evaluate("assign", table, {"Ann": ["Arts"]})
    with pytest.raises(InputError, match='did you mean "per_item"'):
        evaluate("assign", table, {}, per_items=1)


def test_stability_is_its_definition():
    people, items, seen = ["Ann", "Bo", "Cy", "Di"], ["Art", "Chess", "Judo"], set()
    for seed in range(25):
        draw = random.Random(seed)
        ranks, priority = (
            {name: {item: draw.randint(1, 3) for item in items} for name in people} for _ in "12"
        )
        has = dict(zip(people, draw.sample(items * 2, 4), strict=True))
        blocking = [
            [name, item]
            for name in people
            for item in items
            for holders in [[other for other in people if has[other] == item]]
            if ranks[name][item] < ranks[name][has[name]]
            and (len(holders) < 2 or any(priority[x][item] < priority[name][item] for x in holders))
        ]
        found = evaluate("assign", ranks, has, ranks=True, per_item="0-2", priorities=priority)
        assert found.properties["stable"] is (not blocking), seed
        assert sorted(found.witnesses.get("stable", [])) == blocking, seed
        seen.add(not blocking)
    assert seen == {True, False}
