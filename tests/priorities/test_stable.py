"""The best stable assignment, against enumeration."""

from functools import partial

import pytest

from evenhand import ImpossibleError, assign_items, verify
from evenhand.allocation.methods import choose
from evenhand.allocation.priorities import best
from tests.priorities.by_hand import Case, pairs_of
from tests.support import public_data

OBJECTIVES = ("total", "maximin", "leximin", "nash", "first-choices")
KINDS = {
    "one each": {},
    "strict": {"strict": True, "supervisors": True},
    "several each": {"most": 2, "size": 4},
    "supervisors": {"supervisors": True, "most": 2, "size": 4},
    "minimums": {"minimums": True, "supervisors": True},
}


def agrees_with_enumeration(seed, kind):
    case, objective = Case.drawn(seed, **KINDS[kind]), OBJECTIVES[seed % 5]
    case.scored |= objective == "nash"
    keys = [case.key(pairs, objective) for pairs in case.assignments()]
    if not keys:
        with pytest.raises(ImpossibleError) as error:
            case.solve(objective=objective)
        assert verify(case.values(), error.value.to_dict())
        return
    result = case.solve(objective=objective)
    assert case.key(pairs_of(result), objective) == max(keys)
    assert set(result.blocking) == case.blocking(pairs_of(result))
    assert (result.stable, result.status) == (max(keys)[0] == 0, "optimal")
    assert result.nearest_proven
    verdict = verify(case.values(), result)
    assert verdict.complete, verdict


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_stable_assignment_is_that_of_enumeration(kind):
    for seed in range(15):
        agrees_with_enumeration(seed, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_the_integer_program_alone_finds_it_too(kind, monkeypatch):
    monkeypatch.setattr(best, "choose", partial(choose, prefer=["program"]))
    for step in ("_move_cutoffs", "_polish"):
        monkeypatch.setattr(best._Search, step, lambda *_: None)
    for seed in range(100, 110):
        agrees_with_enumeration(seed, kind)


def test_the_search_over_cutoffs_alone_stays_stable_and_never_loses(monkeypatch):
    monkeypatch.setattr(best, "_MOST_PAIRS_TO_PROVE", 0)
    monkeypatch.setattr(best, "_PATIENCE", 2)
    gains = 0
    for seed in range(12):
        case = Case.drawn(seed, size=14, most=1 + seed % 2, supervisors=seed % 3 == 0)
        case.scored = True
        result, by_lot = case.solve(), case.solve(mechanism="deferred-acceptance")
        assert not case.blocking(pairs_of(result))
        assert by_lot.total <= result.total <= result.bound
        assert verify(case.values(), result)
        gains += result.total > by_lot.total
    assert gains > 3


def test_a_minimum_that_leaves_nothing_stable_names_who_is_affected():
    choices = {name: ["Art", "Chess"] for name in ("Ann", "Bo", "Cy")}
    limits = {"Art": (0, 3), "Chess": (1, 3)}
    result = assign_items(choices, 1, limits, ranks=True, priorities={"Ann": 3, "Bo": 1, "Cy": 2})
    ((person, item),) = result.blocking
    assert (result.stable, result.nearest_proven, item) == (False, True, "Art")
    assert f"It is not stable: {person} would rather have" in " ".join(str(result).split())
    assert "gave way to the minimums" in result.explain(person)


def test_an_item_may_refuse_those_whom_it_does_not_rank():
    choices = {"Ann": ["Art", "Chess"], "Bo": ["Art", "Chess"]}
    terms = {"ranks": True, "priorities": {"Art": ["Bo"], "Chess": ["Ann", "Bo"]}}
    last = assign_items(choices, 1, (0, 2), **terms)
    assert last.holders["Art"] == ("Ann", "Bo")
    assert "does not rank come after everyone" in " ".join(str(last).split())
    for mechanism in ("optimise", "deferred-acceptance"):
        result = assign_items(
            choices, 1, (0, 2), unranked="forbidden", mechanism=mechanism, **terms
        )
        assert (result.bundles["Ann"], result.stable) == (("Chess",), True)
        assert "open only to those on its own list" in result.explain("Ann")
        assert verify(choices, result).complete


@pytest.mark.parametrize(
    "terms",
    [
        {"periods": ["Mon", "Tue"]},
        {"together": ["p0;p1"]},
        {"apart": ["p0;p1;p2"]},
        {"fix": ["p3=Judo"], "forbid": ["p0=Art"]},
        {"people": [{"name": "p0", "with": "p3"}]},
        {"people": [{"name": "p0", "with": "p3"}], "wishes": "last"},
        {"per_item": (2, 3), "may_close": True},
        {"previous": {"p0": ["Judo"], "p3": ["Art"]}},
        {"carry": {"p0": 4, "p1": 0, "p2": 0, "p3": 1}, "objective": "leximin"},
    ],
    ids=" ".join,
)
def test_priorities_work_with_every_other_term(terms):
    orders = (["Art", "Chess", "Judo"], ["Art", "Judo", "Chess"], ["Chess", "Art", "Judo"])
    choices = {f"p{k}": orders[k % 3] for k in range(4)}
    years = {"p0": 9, "p1": 8, "p2": 9, "p3": 8}
    terms = {"per_item": (0, 2), "ranks": True, "priorities": years, "explain": True} | terms
    result = assign_items(choices, **terms)
    assert result.status == "optimal"
    assert verify(choices, result).complete


@pytest.mark.parametrize(("year", "best_total", "stable"), [(2017, 906.5, 875), (2018, 927, 927)])
def test_a_university_places_more_students_than_lots_do(cli, year, best_total, stable):
    table, places, scores = (
        public_data(f"priorities/wpi-{year}-{part}.csv")
        for part in ("interest", "places", "priorities")
    )
    result = cli(
        *("assign", table, "--items", places, "--priorities", scores, "--unlisted", "forbidden"),
        *("--per-person", "0-1", "--time-limit", 2, "--json"),
    ).json
    assert result["stable"]
    assert float(result["ignoring_priorities"]["total"]) == float(result["bound"]) == best_total
    assert float(result["total"]) >= stable
    assert (result["status"] == "optimal") == (stable == best_total)


@pytest.mark.parametrize(
    "priorities",
    [
        {"Ann": 0.5, "Bo": 2},
        ["Bo", "Ann"],
        {"1": ["Bo", "Ann"]},
        {"Ann": {"1": 5}, "Bo": {"1": 7}},
        {"Ann": [5, 5], "Bo": [7, 5]},
        {"1": {"Ann": 5, "Bo": 7}},
    ],
    ids=str,
)
def test_each_python_form_of_priorities(priorities):
    scores = {"Ann": [9, 4], "Bo": [7, 6]}
    result = assign_items(scores, priorities=priorities)
    assert result.bundles == {"Ann": ("2",), "Bo": ("1",)}
    assert verify(scores, result, terms={"priorities": priorities}, strict=True).complete


def test_ctrl_c_gives_the_best_stable_assignment_so_far(monkeypatch, notes):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(best._Search, "_move_cutoffs", interrupt)
    results = [Case.drawn(seed, size=9).solve() for seed in range(4)]
    assert all(result.stable for result in results)
    assert "Interrupted; this is the best found so far." in notes
