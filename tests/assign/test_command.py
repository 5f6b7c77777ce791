"""``evenhand assign`` as teachers and chairs use it, from their files to what they send out."""

import csv
import pickle
import random

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from evenhand import ImpossibleError, InputError, assign_items, verify
from evenhand.allocation.methods.program_stages import ProgramStages
from evenhand.examples import example
from tests.assign.reference import load, pairs_of, random_case
from tests.support import seeds

SCORES = ("--scores", "yes=3,maybe=2,no=0")
FORM = "Name,1st choice,2nd choice\nAnn,Art,Chess\nBo,Art,Chess\nCy,Art,\n"


@pytest.fixture
def choices(write):
    return write("choices.csv", example("choices.csv"))


@pytest.fixture
def bids(write):
    return write("bids.csv", example("bids.csv"))


def test_the_first_lines_answer_the_question(cli, write):
    lines = cli("assign", write("form.csv", FORM), "--per-item", "0-2").out.splitlines()
    assert lines[1] == "2 of 3 have their first choice, and nobody has worse than their second."


def test_nobody_is_left_out_in_silence(cli, write):
    form = write("form.csv", FORM + "Di,Art,\nEd,Art,\n")
    people = write("class.csv", "Pupil name\nann\nBo\nCy\nDi\nEd\nFlo\n")
    items = write("clubs.csv", "Club,Minimum,Places\nArt,1,2\nChess,1,4\nJudo,5,9\n")
    outcome = cli("assign", form, "--people", people, "--items", items, "--may-close")
    assert "Did not answer: Flo." in outcome.out
    assert "Closed: Judo." in outcome.out
    assert (
        "2 of 6 have their first choice, and 1 has an item that they did not list." in outcome.out
    )
    assert any(f"did not list: {name} (Chess)." in outcome.out for name in ("Cy", "Di", "Ed"))


def test_ranks_never_gain_by_leaving_someone_out(cli, choices):
    flags = ("--per-person", "0-1", "--per-item", "0-4", "--json")
    assert len(cli("assign", choices, *flags).json["unassigned"]) == 30 - 6 * 4
    assert len(cli("assign", choices, *flags, "--no-fill").json["unassigned"]) == 30


def test_a_workbook_has_a_sheet_by_person_by_item_and_a_summary(cli, choices, tmp_path):
    path = tmp_path / "places.xlsx"
    found = cli("assign", choices, "--explain", "-o", path, "--json").json
    book = CalamineWorkbook.from_path(path)
    assert book.sheet_names == ["By person", "By item", "Reasons", "Summary", "Pairs"]
    sheets = {name: book.get_sheet_by_name(name).to_python()[1:] for name in book.sheet_names}
    assert {row[0]: [row[1]] for row in sheets["By person"]} == found["bundles"]
    assert {row[0]: row[-1].split(", ") for row in sheets["By item"]} == found["holders"]
    assert dict(sheets["Reasons"]) == found["explanations"]
    assert sheets["Summary"][0][0].startswith(f"{found['profile'][0]} of 30 have their first")
    again = cli("assign", choices, "--previous", path, "--seed", 5, "--json").json
    assert (again["bundles"], again["removed"]) == (found["bundles"], {})


def test_the_page_plots_the_profile_or_the_loads(cli, choices, bids, tmp_path):
    page = tmp_path / "report.html"
    cli("assign", choices, "-o", page)
    assert "<figcaption>Choices met" in page.read_text()
    cli("assign", bids, *SCORES, "--per-item", 2, "-o", page)
    assert "<figcaption>Items for each person" in page.read_text()


def test_a_csv_file_has_one_row_for_each_pair(cli, bids, tmp_path):
    path, flags = tmp_path / "pairs.csv", (*SCORES, "--per-item", 2, "--json")
    pairs = pairs_of(cli("assign", bids, *flags, "-o", path).json["bundles"])
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert (header, len(rows)) == (["person", "item", "score"], 16)
    assert {(person, item) for person, item, _ in rows} == pairs
    cli(
        "assign",
        bids,
        *flags,
        "-o",
        path,
        "--csv-columns",
        "paper=item,action=primary,email=person",
    )
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert header == ["paper", "action", "email"]
    assert sorted(rows) == sorted([item, "primary", person] for person, item in pairs)


@pytest.mark.parametrize(
    "text",
    [
        "Bo,Auctions\nAnn,Rent\n",
        "Paper,Reviewer\nAuctions,Bo\nRent,ann\nWithdrawn,Bo\n",
        "reviewer,conflicts\nBo,Auctions\nAnn,Rent;Streams\nCy,\n",
        "reviewer,paper,conflict\nBo,Auctions,1\nAnn,Rent,1\nBo,Matching,0\n",
        "reviewer,Auctions,Rent,Cake\nBo,x,,\nAnn,,x,\n",
    ],
)
def test_conflicts_from_a_file_of_their_own(text, cli, bids, write):
    conflicts, answer = write("conflicts.csv", text), bids.with_name("answer.json")
    flags = (*SCORES, "--per-person", "0-8", "--per-item", "0-6", "--json", "-o", answer)
    pairs = pairs_of(cli("assign", bids, *flags).json["bundles"])
    outcome = cli("assign", bids, *flags, "--conflicts", conflicts)
    assert pairs - pairs_of(outcome.json["bundles"]) == {("Bo", "Auctions"), ("Ann", "Rent")}
    assert ("not applied: Withdrawn" in outcome.err) == ("Withdrawn" in text)
    assert cli("verify", bids, answer, "--conflicts", conflicts).status == 0


@pytest.mark.parametrize(
    "text",
    [
        "name,max\nArt,1\nChess,2\n",
        "Clubs this term\n\nClub;Room;Places\nArt;12;1\nChess;14;2\n",
        "name,max\nArt,1\nChess,2\nTotal,3\n",
        "Kurs\tPlätze\nArt\t1\nChess\t2\n",
        ",ID,Workshop name,Max pupils,Teacher\n,7,art,1,Ito\n,8,Chess ,2.0,Oda\n",
        '[{"name": "Art", "max": 1}, {"name": "Chess", "max": 2}]',
    ],
)
def test_lists_of_items_as_people_write_them(text, cli, write):
    found = cli("assign", write("form.csv", FORM), "--items", write("items.txt", text), "--json")
    assert found.json["holders"] == {"Art": ["Cy"], "Chess": ["Ann", "Bo"]}


@pytest.mark.parametrize(
    ("flag", "text", "says"),
    [
        ("--items", "Art,1\nChess,2\n", "may be a limit"),
        ("--items", "name,size of it\nArt,1\nChess,2\n", "may be a limit"),
        ("--items", "name,max\nArt,1\nChess,two\n", "list.csv: row 3: max"),
        ("--items", "name,min,max\nArt,3,1\n", "list.csv: row 2 has a min of 3, above"),
        ("--items", "name,max\n7,1\n8,2\n", "none of the table's items"),
        ("--people", "name,group\nAnn,a\nann,b\n", "twice"),
        ("--rules", "people,items,each,min,max\nAn,Art,,1,\n", 'row 2 names "An" (did you mean'),
        ("--rules", "people,items,each,min,max\nAnn,Art,,,\n", "row 2 has neither a min nor a max"),
        ("--rules", "Ann,Art,,1,\n", "has none of the headings"),
        ("--previous", FORM, "is not an earlier assignment"),
        ("--conflicts", "Zed,Judo\n", "--conflicts has no pair of these people and items"),
    ],
)
def test_a_faulty_list_is_refused_with_its_place(flag, text, says, cli, write):
    outcome = cli("assign", write("form.csv", FORM), flag, write("list.csv", text))
    assert outcome.status == 2
    assert says in outcome.err


@pytest.mark.parametrize("typed", ["Robotcs", "Robotics.", "robotic"])
def test_a_mistyped_choice_does_not_become_an_item(typed, cli, write):
    form = write("form.csv", FORM + f"Di,Robotics,Art\nEd,{typed},Chess\n")
    clubs = "name,max\nArt,2\nChess,2\nRobotics,2\n"
    outcome = cli("assign", form, "--items", write("clubs.csv", clubs))
    assert outcome.status == 2
    assert f'"{typed}"' in outcome.err and '"Robotics"' in outcome.err
    both = write("all.csv", f"{clubs}{typed},2\n")
    assert cli("assign", form, "--items", both, "--keep", typed).status == 0


def test_a_numbered_item_may_be_left_off_the_list(cli, write):
    form = write("form.csv", "Name,1st choice\nAnn,Studio 10\nBo,Studio 11\nCy,Studio 12\n")
    studios = write("studios.csv", "name,max\nStudio 10,1\nStudio 11,1\n")
    outcome = cli("assign", form, "--items", studios)
    assert outcome.status == 0
    assert "The table also has Studio 12" in outcome.err


def test_an_impossible_request_gets_the_arithmetic_and_a_remedy(cli, write):
    rows = [f"P{k},Chess,Drama" for k in range(7)] + ["Ann,Art,Chess", "Bo,Art,Judo"]
    form = write("form.csv", "\n".join(["Name,1st choice,2nd choice", *rows]))
    answer = form.with_name("answer.json")
    outcome = cli("assign", form, "--per-item", "0-3", "--unlisted", "forbidden", "-o", answer)
    assert outcome.status == 3
    assert "These 7 people (P0, " in outcome.out
    assert "accept only Chess and Drama, which have 6 places; add one place" in outcome.out
    assert cli("verify", form, answer, "--json").json["complete"]


def test_all_who_listed_nothing_are_named_in_one_sentence():
    choices = {"Ann": ["Art", "Chess"], "Bo": [], "Cy": [], "Di": [], "Ed": []}
    with pytest.raises(
        ImpossibleError, match=r"^Bo, Cy, Di and Ed need 4 places, but listed nothing"
    ) as refusal:
        assign_items(choices, per_item=(0, 3), ranks=True, unlisted="forbidden")
    assert len(refusal.value.to_dict()["shortages"]) == 1
    assert verify(choices, refusal.value).complete


def test_rules_that_conflict_are_named_without_the_others(cli, choices, write):
    rows = ["Cy,Judo,,1,", "Ann,Chess,,1,", "Di;Ed,,item,,1", "Bo,Chess,,1,", "Ann;Bo,,item,,1"]
    rules = write("rules.csv", "\n".join(["people,items,each,min,max", *rows]))
    found = cli("assign", choices, "--rules", rules, "--json").json
    assert (found["status"], found["conflict"]) == ("impossible", [2, 4, 5])
    assert '"Bo must have Chess" and "at most 1 of Ann and Bo on each item"' in found["reason"]


@pytest.mark.parametrize("objective", ["total", "maximin"])
def test_after_a_drop_out_nothing_is_taken_from_the_others(objective):
    values = np.random.default_rng(0).integers(0, 4, (30, 40)).tolist()
    table = {f"R{k}": dict(enumerate(row)) for k, row in enumerate(values)}
    options = {"per_item": 3, "objective": objective, "fair_to": "items", "time_limit": 1}
    first = assign_items(table, **options)
    del table["R7"]
    second = assign_items(table, previous=first, seed=1, **options)
    assert all(set(first.bundles[name]) <= set(own) for name, own in second.bundles.items())
    assert (second.removed, len(pairs_of(second.added))) == ({}, len(first.bundles["R7"]))
    assert verify(table, second).accepted


def test_the_seed_decides_ties_and_the_order_of_rows_does_not():
    table = {name: {"Art": 1, "Chess": 0} for name in ("Ann", "Bo", "Cy", "Di")}
    turned = {
        name: dict(reversed(table[name].items()))
        for name in random.Random(0).sample(sorted(table), 4)
    }
    winners = set()
    for seed in range(20):
        one, other = (
            assign_items(t, 1, {"Art": 1, "Chess": 3}, seed=seed) for t in (table, turned)
        )
        assert one.bundles == other.bundles
        winners.update(one.holders["Art"])
    assert winners == set(table)


def test_each_reason_is_true_and_names_nobody_else():
    kinds = set()
    for seed in seeds(250):
        case = random_case(seed, with_rules=seed % 2)
        if not case.assignments:
            continue
        result = assign_items(case.table, **case.options)
        pairs = pairs_of(result.bundles)
        for person in case.people:
            if "rules" not in case.options:
                assert not any(other in result.explain(person) for other in case.people)
            for kind, item, number in result.reasons(person):
                kinds.add(kind)
                least, most = case.options["per_item"][item]
                assert (person, item) not in pairs
                assert (kind == "full") == (load(pairs, 1, item) >= most)
                assert kind != "closed" or (load(pairs, 1, item), number) == (0, least)
                assert kind != "needed" or any(
                    load(pairs, 1, own) == number == case.options["per_item"][own][0]
                    for own in result.bundles[person]
                )
    assert kinds >= {"full", "closed", "rule", "needed", "kept"}


def test_compare_shows_the_price_of_fairness(cli, choices, write):
    flags = ("--items", write("workshops.csv", example("workshops.csv")), "--compare")
    compared = cli("assign", choices, *flags, "--json").json["comparison"]
    profiles = {each["objective"]: each["profile"] for each in compared}
    assert (profiles["total"], profiles["leximin"]) == ([25, 4, 1], [23, 7])
    assert "nash" not in profiles


@pytest.mark.parametrize(
    ("flags", "idle"),
    [
        ("--may-close", "--may-close"),
        ("--fill", "--fill"),
        ("--minimise", "--minimise"),
        ("--fair-to items", "--fair-to"),
        ("--csv-columns person,item", "--csv-columns"),
    ],
)
def test_an_idle_option_says_so(flags, idle, cli, choices):
    assert f"{idle} has no effect" in cli("assign", choices, *flags.split()).err


def test_market_points_ranks_to_assign(cli, choices):
    outcome = cli("market", choices)
    assert outcome.status == 2
    assert "evenhand assign" in outcome.err


@pytest.mark.parametrize("ending", ["interrupt", "time limit"])
def test_an_early_end_gives_the_best_so_far_with_its_bound(ending, monkeypatch, notes):
    def interrupt(*_):
        raise KeyboardInterrupt

    if ending == "interrupt":
        monkeypatch.setattr(ProgramStages, "take", interrupt)
    values = np.random.default_rng(0).integers(0, 1000, (30, 40))
    limit = 60 if ending == "interrupt" else 1e-6
    result = assign_items(values, 4, 3, objective="maximin", time_limit=limit)
    assert (result.status, result.minimum < result.bound) == ("feasible", True)
    assert f"beats {result.bound}" in str(result)
    assert any("Interrupted" in note for note in notes) == (ending == "interrupt")
    assert verify(values, result).accepted


def test_a_result_can_be_pickled():
    result = assign_items([[1, 2], [2, 1]], compare=True, explain=True)
    assert result.to_dict() == pickle.loads(pickle.dumps(result)).to_dict()


@pytest.mark.parametrize(
    "options",
    [
        {"per_person": (3, 1)},
        {"per_item": "many"},
        {"objective": "best"},
        {"fair_to": "all"},
        {"rules": "Ann"},
        {"previous": 3},
        {"conflicts": ["Ann"]},
        {"seed": -1},
    ],
)
def test_a_faulty_option_names_its_keyword(options):
    with pytest.raises(InputError) as refusal:
        assign_items([[1, 2], [2, 1]], **options)
    assert [refusal.value.field] == list(options)
