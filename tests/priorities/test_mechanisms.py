"""Deferred acceptance, the draft, waiting lists and promotion."""

import warnings
from itertools import permutations

import pytest

from evenhand import InputError, assign_items, verify
from tests.priorities.by_hand import Case, lot, pairs_of
from tests.support import seeds

DEFERRED = {"mechanism": "deferred-acceptance"}


def in_order(places):
    return sorted(places, key=places.get)


def as_matching_has_it(case):
    """It wants each side to rank only those who rank it, and no one with an empty list."""
    choices = {person: in_order(own) for person, own in case.ranks.items()}
    orders = {
        ranker: [p for p in in_order(own) if ranker in map(case.ranker, choices[p])]
        for ranker, own in case.priorities.items()
    }
    return choices, orders, {item: most for item, (_, most) in case.per_item.items()}


def test_hospitals_agree_with_the_matching_package():
    games = pytest.importorskip("matching.games")
    for seed in range(25):
        case = Case.drawn(seed, strict=True, size=9)
        theirs = games.HospitalResident.create_from_dictionaries(*as_matching_has_it(case)).solve()
        pairs = {
            (resident.name, hospital.name) for hospital in theirs for resident in theirs[hospital]
        }
        assert pairs_of(case.solve(**DEFERRED)) == pairs == pairs_of(case.solve())


def test_projects_agree_with_the_matching_package():
    games = pytest.importorskip("matching.games")
    for seed in range(25):
        case = Case.drawn(seed, strict=True, supervisors=True, size=9)
        choices, orders, places = as_matching_has_it(case)
        own, _ = case.groups["Dr Lee"]
        case.groups["Dr Lee"] = own, max(places[item] for item in own)
        limits = {ranker: places.get(ranker) or case.groups[ranker][1] for ranker in orders}
        owners = {item: case.ranker(item) for item in places}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            game = games.StudentAllocation.create_from_dictionaries(
                choices, orders, owners, places, limits
            )
            theirs = game.solve()
        pairs = {(student.name, project.name) for project in theirs for student in theirs[project]}
        assert pairs_of(case.solve(**DEFERRED)) == pairs == pairs_of(case.solve())


@pytest.mark.parametrize("seed", range(8))
def test_no_single_lie_helps_under_deferred_acceptance(seed):
    case = Case.drawn(seed, supervisors=seed % 2 == 0)
    honest = case.solve(**DEFERRED).bundles
    for person, true in list(case.ranks.items())[:3]:
        lies = (lie for size in (1, 2, 3) for lie in permutations(case.per_item, size))
        for lie in lies:
            case.ranks[person] = {item: place for place, item in enumerate(lie, 1)}
            got = case.solve(**DEFERRED).bundles[person]
            ranks = [
                min((true.get(item, 9) for item in own), default=9) for own in (honest[person], got)
            ]
            assert ranks[0] <= ranks[1]
        case.ranks[person] = true


def test_deferred_acceptance_is_stable_and_its_reasons_and_lists_are_true():
    for seed in seeds(36):
        case = Case.drawn(seed, most=1 + seed % 2, supervisors=seed % 3 == 0, size=7)
        result = case.solve(**DEFERRED, seed=f"春 {seed}", waiting_list=2)
        assert not case.blocking(pairs_of(result))
        assert list(result.lots) == sorted(case.ranks, key=lambda name: lot(f"春 {seed}", name))
        assert verify(case.values(), result).complete
        for item, holders in result.holders.items():
            order = case.priorities[case.ranker(item)]
            claim = {name: (order[name], result.lots.index(name)) for name in case.ranks}
            envious = [
                name
                for name, own in result.bundles.items()
                if item in case.ranks[name].keys() - own
                and (
                    len(own) < case.per_person[name][1]
                    or any(case.ranks[name][item] < case.ranks[name][held] for held in own)
                )
            ]
            assert list(result.waiting[item]) == sorted(envious, key=claim.get)[:2]
            for name in envious if len(holders) == case.per_item[item][1] else ():
                assert all(claim[holder] < claim[name] for holder in holders)
                tied = any(order[holder] == order[name] for holder in holders)
                ending = ", or the same priority and an earlier lot." if tied else "."
                said = f"{item} was full. Everyone in it has a higher priority than you{ending}"
                assert said in result.explain(name)
                assert not any(other in result.explain(name) for other in case.ranks)


def test_the_best_stable_assignment_never_says_that_a_lot_decided():
    for seed in range(10):
        case = Case.drawn(seed, size=6)
        result = case.solve()
        assert not any("lot" in result.explain(name) for name in case.ranks)


def test_a_draft_goes_by_priority_then_by_lot_and_then_backwards():
    choices = {name: list("ABCDEF") for name in ("Ann", "Bo", "Cy")}
    years = {"Ann": 8, "Bo": 9, "Cy": 8}
    result = assign_items(
        choices, 2, 1, ranks=True, priorities=years, mechanism="draft", seed="007"
    )
    second, third = sorted(("Ann", "Cy"), key=lambda name: lot("007", name))
    assert result.bundles == {"Bo": ("A", "F"), second: ("B", "E"), third: ("C", "D")}
    assert "when your turn came" in result.explain("Bo")
    assert verify(choices, result).complete


def test_a_draft_keeps_periods():
    choices = {name: ["Art", "Chess", "Judo"] for name in ("Ann", "Bo")}
    result = assign_items(
        choices, per_item=(0, 1), ranks=True, periods="Mon,Tue", mechanism="draft"
    )
    assert all(len(set(own.values())) == 2 for own in result.timetable.values())
    assert verify(choices, result).complete


def test_promotion_leaves_nobody_worse_off_and_stays_stable():
    moved = 0
    for seed in range(36):
        case = Case.drawn(seed, most=1 + seed % 2, supervisors=seed % 3 == 0, size=7)
        before = case.solve(**DEFERRED, waiting_list=9)
        leaver = next(name for name, own in before.bundles.items() if own)
        case.per_person[leaver] = (0, 0)
        after = case.solve(priorities=None, previous=before, promote=True)
        assert not case.blocking(pairs_of(after))
        assert after.lots == before.lots
        for name in case.ranks.keys() - {leaver}:
            had, has = (
                sorted(case.ranks[name][i] for i in r.bundles[name]) for r in (before, after)
            )
            assert len(has) >= len(had) and all(map(int.__le__, has, had))
        for item in before.bundles[leaver] if seed % 6 in (2, 4) else ():
            for first in before.waiting[item][:1]:
                assert after.bundles[first] == (item,)
        assert verify(case.values(), after).complete
        moved += len(after.added) > 1
    assert moved > 3


def test_a_paper_that_loses_a_reviewer_gets_its_first_alternate():
    scores = {
        "Ann": {"P": 9, "Q": 8},
        "Bo": {"P": 7, "Q": 9},
        "Cy": {"P": 5, "Q": 1},
        "Di": {"P": 6},
    }
    first = assign_items(scores, (0, 1), 1, waiting_list=2)
    assert first.waiting == {"P": ("Di", "Cy"), "Q": ("Cy", "Di")}
    assert "You are the first alternate for P." in first.explain("Di")
    second = assign_items(scores, (0, 1), 1, conflicts=[("Ann", "P")], previous=first, promote=True)
    assert second.holders == {"P": ("Di",), "Q": ("Bo",)}
    assert verify(scores, first).complete and verify(scores, second).complete


def test_whoever_cannot_be_placed_goes_without_unless_a_minimum_was_asked_for(notes):
    choices = {name: ["Art"] for name in ("Ann", "Bo")}
    terms = {"per_item": (0, 1), "ranks": True, "priorities": ["Bo", "Ann"], **DEFERRED}
    result = assign_items(choices, **terms)
    assert result.unassigned == ("Ann",)
    assert "people may go without" in notes[-1]
    assert verify(choices, result).complete
    with pytest.raises(InputError, match='cannot honour the minimum of 1 item for "Ann"'):
        assign_items(choices, 1, **terms)


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({**DEFERRED, "per_item": (1, 3)}, 'minimum of 1 person for "'),
        ({**DEFERRED, "fix": "Ann=Judo"}, "Ann must have Judo"),
        ({**DEFERRED, "together": "Ann;Bo"}, "keep Ann and Bo together"),
        ({**DEFERRED, "periods": "Mon,Tue"}, "overlaps another"),
        ({**DEFERRED, "apart": ["Ann;Bo", "Bo;Cy"]}, "apart"),
        ({**DEFERRED, "previous": {"Ann": ["Art"]}}, "cannot honour previous"),
        ({"mechanism": "draft", "priorities": {"Art": ["Ann"], "Judo": ["Bo"]}}, "one order"),
        ({"mechanism": "draft", "people": [{"name": "Ann", "with": "Bo"}]}, "cannot honour"),
        ({"mechanism": "probabilistic-serial", "priorities": ["Ann"]}, "cannot honour priorities"),
        ({"mechanism": "probabilistic-serial", "per_item": (1, 3)}, "minimum of 1 person"),
        ({"max_chance": 0.5, "apart": ["Ann;Bo", "Bo;Cy"]}, "apart"),
        ({"max_chance": 0.5, "objective": "leximin"}, "cannot honour objective='leximin'"),
        ({"max_chance": 0.5, "per_item": (2, 3), "may_close": True}, "cannot honour may_close"),
        ({"max_chance": 0.25}, "some chance must be 1/3 or more"),
        ({"max_chance": 2}, "enter a chance above 0"),
        ({"promote": True}, "give that with previous"),
        (
            {"promote": True, "previous": {"Ann": ["Art"], "Bo": ["Art"]}, "per_item": (0, 1)},
            '"Art" had 2',
        ),
        (
            {
                "priorities": {"Art": ["Ann", "Bo"], "Judo": ["Bo", "Ann"]},
                "rules": [{"items": "Art;Judo", "max": 1}],
            },
            "order the people differently",
        ),
        ({"priorities": ["Anne", "Bo", "Cy"]}, 'leaves out "Ann"'),
        ({"priorities": ["Ann", "Bo", "Ann"]}, '"Ann" twice'),
        ({"priorities": {"Chesss": ["Ann"]}}, 'leaves out "Chess"'),
        ({"priorities": {"Dr Lee": ["Ann"]}}, "neither an item nor a supervisor"),
        ({"priorities": {"Ann": "high"}}, 'priority of "Ann" is "high"'),
        ({"priorities": [9, 8, 8]}, "give a dict of each person's number"),
        ({"priorities": "Year"}, "no such column"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(terms, named):
    choices = {name: ["Art", "Chess", "Judo"] for name in ("Ann", "Bo", "Cy")}
    with pytest.raises(InputError) as refusal:
        assign_items(choices, ranks=True, **{"per_item": (0, 3)} | terms)
    assert named in str(refusal.value)
