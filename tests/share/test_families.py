"""``share`` as a family meets it: their sheet, the options, and what they are told."""

import csv
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from evenhand import InputError, share_items

ESTATE = """item,Mara,Jon,Lea
entitlement,50%,25%,25%
Car,6000,7500,5000
Piano,3000,500,4500
Ring,2500,900,2400
Boat,800,3500,1000
"""


def test_the_others_are_not_left_to_chance_when_someone_must_have_nothing():
    result = share_items([[1, 1, 0]] * 10)
    assert result.utilities.tolist() == [5, 5, 0]


def test_typed_amounts_tie_exactly(cli, write):
    table = "item,A,B\nx,0.1,0.1\ny,0.2,0.2\nz,0.3,0.3\n"
    from_file = cli("share", write("t.csv", table), "--json").json
    for result in (from_file, share_items([[x, x] for x in (0.1, 0.2, 0.3)]).to_dict()):
        assert list(result["utilities"].values()) == [0.3, 0.3]
        assert result["properties"]["envy_free"]


@pytest.mark.parametrize("huge", ["1e30", "1e82"])
def test_a_file_whose_values_span_many_magnitudes(cli, write, tmp_path, huge):
    path = write("wide.csv", f"item,A,B\na,{huge},9\nb,{huge},5\nc,3,0\nd,1e-30,0\ne,7,0\n")
    result = cli("share", path, "--json", "--output", tmp_path / "r.json").json
    assert (result["status"], result["minimum"], result["bound"]) == ("optimal", 10, 10)
    assert cli("verify", path, tmp_path / "r.json", "--strict").status == 0


def test_a_row_and_the_flag_give_the_same_entitlements(cli, write):
    plain = write("plain.csv", ESTATE.replace("entitlement,50%,25%,25%\n", ""))
    by_row = cli("share", write("estate.csv", ESTATE), "--json").json
    by_flag = cli("share", plain, "--entitlements", "Mara=2,Jon=1,Lea=1", "--json").json
    assert by_row["bundles"] == by_flag["bundles"]
    assert by_flag["bundles"] == {"Mara": ["Car", "Ring"], "Jon": ["Boat"], "Lea": ["Piano"]}
    assert (by_flag["minimum"], by_row["minimum"]) == (3500, 14000)


def test_a_csv_file_holds_the_whole_settlement(cli, write, tmp_path):
    out = tmp_path / "out.csv"
    result = cli("share", write("estate.csv", ESTATE), "--cash", "--json", "--output", out).json
    assert result["payments"] == {"Mara": "-6500", "Jon": "6500", "Lea": "0"}
    ends = dict.fromkeys(result["payments"], 0)
    for row in csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()):
        ends[row["agent"]] += Fraction(row["value"])
    assert ends == {"Mara": 9000, "Jon": 4500, "Lea": 4500}


def test_every_output(cli, write, tmp_path):
    path = write("estate.csv", ESTATE)
    for suffix in ("json", "html", "xlsx", "csv"):
        assert "Mara" in cli("share", path, "--output", tmp_path / f"out.{suffix}").out
    assert cli("verify", path, tmp_path / "out.json", "--strict").status == 0
    sheet = pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")
    assert pd.read_csv(tmp_path / "out.csv").equals(sheet)
    assert "<td>Piano</td>" in (tmp_path / "out.html").read_text()


def test_a_long_file_keeps_its_entitlements_and_its_cents(cli, write, tmp_path):
    cents = np.random.default_rng(0).integers(-500, 9999, (15_000, 2))
    rows = "".join(f"lot {k},{a / 100},{b / 100}\n" for k, (a, b) in enumerate(cents))
    path, out = write("long.csv", f"item,A,B\nweight,2,1\n{rows}"), tmp_path / "r.json"
    result = cli("share", path, "--cash", "--json", "--output", out).json
    assert result["bound"] == int(cents.max(axis=1).sum()) / 300
    assert cli("verify", path, out, "--cash", "--strict").status == 0


def test_larger_numbers_gain_nothing_once_normalised(notes):
    values = np.array([[5, 4], [3, 3], [2, 1], [1, 3]])
    scaled = values * [1000, 1]
    assert (share_items(scaled, normalise=True).owners == share_items(values).owners).all()
    assert not notes
    assert (share_items(scaled).owners != share_items(values).owners).any()
    assert "normalise=True" in notes[0]


def test_burdens_may_be_written_with_either_sign(notes):
    burdens = np.array([[3, 5], [1, 4], [8, 2]])
    for values, chores in ((-burdens, False), (burdens, True), (-burdens, True)):
        assert share_items(values, chores=chores).utilities.tolist() == [-4, -2]
    assert ["already" in note for note in notes] == [True]


def test_chores_that_would_be_shared_as_goods_are_questioned(cli, write):
    path = write("chores.csv", "Weekly chore,Ann,Bo\nDishes,3,5\nBins,7,4\n")
    assert "use --chores" in cli("share", path).err
    assert "--chores" not in cli("share", path, "--chores").err


def test_a_larger_entitlement_is_a_larger_part_of_the_chores():
    assert share_items([[-1, -1]] * 6, entitlements=[2, 1]).utilities.tolist() == [-4, -2]


@pytest.mark.parametrize(
    ("values", "options", "reason", "advice"),
    [
        ([[3, 2, 1], [1, 2, 1]], {}, "too_few_items", "cash=True would pay"),
        ([[3, 2, 0]] * 4, {}, "values_nothing", "Ask them"),
        ([[9, 0, 1], [0, 5, 0], [0, 5, 0]], {}, "outbid", "valued more items"),
        ([[5, 4, 1], [4, 5, 1], [3, 3, 1]], {"cash": True}, "paid", "gets money"),
        ([[-1, -1, -9]] * 2, {}, "no_chores", "Splitting large chores"),
    ],
)
def test_whoever_gets_nothing_is_told_why(values, options, reason, advice):
    result = share_items(values, **options)
    assert [why.empty for why in result.reasons.values()] == [None, None, reason]
    assert advice in " ".join(str(result).split())


def test_the_explanation(cli, write):
    told = " ".join(cli("share", write("estate.csv", ESTATE), "--explain").out.split())
    assert (
        "Jon gets Boat, worth 3500 to them. That is 28.2% of the 12400 that they put on "
        "everything, and their share is 25.0%. They value Mara's items at 8400 (4200 scaled to "
        "their entitlement) and Lea's items at 500. They envy Mara."
    ) in told


@pytest.mark.parametrize(
    ("values", "options", "field", "remedy"),
    [
        ([[1, -1]], {"objective": "nash"}, "objective", "leximin"),
        ([[1, 2]], {"objective": "nash", "chores": True, "cash": True}, "objective", "leximin"),
        ([[1, 2]], {"objective": "total"}, "objective", "maximin"),
        ([[1, 2]], {"cash": True, "normalise": True}, "normalise", "leave one"),
        ([[1, 2]], {"cash": True, "unit": 0}, "unit", "above 0"),
        ([[1, 2]], {"entitlements": [1, 0]}, "entitlements", "above 0"),
        ([[1, 2]], {"entitlements": {"3": 1}}, "entitlements", "not in the table"),
        ([[1, "many"]], {}, None, "or x if they cannot"),
    ],
)
def test_a_refusal_says_what_to_do(values, options, field, remedy):
    with pytest.raises(InputError, match=remedy) as caught:
        share_items(values, **options)
    assert caught.value.field == field


def test_ranks_are_not_money(cli, write):
    outcome = cli("share", write("r.csv", "item,A,B\nx,1,2\ny,2,1\n"), "--ranks", "--cash")
    assert (outcome.status, "needs amounts" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"entitlements": "60%,30%"}, "add up to 90.0%"),
        ({"entitlements": [3, 3]}, "all equal"),
        ({"unit": 5}, "no payments"),
        ({"normalise": True}, "already add up"),
        ({"cash": True}, "as points would"),
    ],
)
def test_what_may_surprise_is_noted(notes, options, said):
    share_items([[60, 30], [40, 70]], **options)
    assert [said in note for note in notes] == [True]


def test_a_note_does_not_call_sizes_a_sum(notes):
    share_items([[-90, -50], [10, -50]], cash=True)
    share_items([[-90, -5], [10, -5]])
    assert ["add up to 100, ignoring signs" in note for note in notes] == [True]


def test_a_household_loads_no_compiler_and_no_solver():
    script = """
import sys, numpy, evenhand
values = numpy.random.default_rng(0).integers(0, 500, (30, 4))
for options in ({}, {"objective": "maximin"}, {"objective": "nash"}, {"cash": True}):
    result = evenhand.share_items(values, 60, **options)
    assert result.status == "optimal" and str(result)
print(*sys.modules)
"""
    plain = os.environ | {"EVENHAND_KERNELS": ""}
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, env=plain)
    assert not {"numba", "ortools", "scipy"} & set(loaded.split())


@pytest.mark.parametrize("heading", ["Quantity", "Stück", "Times per week"])
def test_a_quantity_gets_a_question_and_both_answers_work(cli, write, tmp_path, heading):
    path = write("t.csv", f"item,{heading},Ann,Bo\nChair,3,20,20\nDesk,1,25,15\nRug,0,90,90\n")
    asked = cli("share", path)
    assert asked.status == 2
    assert f"={heading}" in asked.err
    saved = tmp_path / "r.json"
    split = cli("share", path, "--columns", f"copies={heading}", "--json", "--output", saved).json
    assert split["bundles"] == {"Ann": ["Chair", "Desk"], "Bo": ["Chair", "Chair"]}
    assert cli("verify", path, saved).status == 0
    assert len(cli("share", path, "--ignore", heading, "--json").json["owners"]) == 3


def test_quantities_of_one_get_no_question(cli, write):
    path = write("t.csv", "item,Qty,Ann,Bo\nChair,1,20,30\nDesk,1,25,15\n")
    assert cli("share", path, "--json").json["bundles"] == {"Ann": ["Desk"], "Bo": ["Chair"]}


@pytest.mark.parametrize("count", ["1.5", "-1", "1e9", "some"])
def test_a_quantity_must_be_a_count(cli, write, count):
    path = write("t.csv", f"item,Qty,Ann,Bo\nChair,{count},20,30\nDesk,1,25,15\n")
    refused = cli("share", path, "--columns", "copies=Qty")
    assert refused.status == 2
    assert "B2" in refused.err


@pytest.mark.parametrize("names", ["Mara (50%),Jon (25%),Lea (25%)", "Mara ½,Jon 1/4,Lea [1/4]"])
def test_shares_after_the_names_are_entitlements(cli, write, tmp_path, names):
    path = write("t.csv", "\n".join([f"item,{names}", *ESTATE.splitlines()[2:]]))
    result = cli("share", path, "--json", "--output", tmp_path / "r.json").json
    assert list(result["bundles"].values()) == [["Car", "Ring"], ["Boat"], ["Piano"]]
    assert cli("verify", path, tmp_path / "r.json", "--strict").status == 0


def test_a_chore_that_someone_cannot_do(cli, write):
    path = write("t.csv", "Chore,Ann,Bo\nDishes,30,45\nLaundry,60,x\nBins,15,10\n")
    bundles = cli("share", path, "--chores", "--json").json["bundles"]
    assert bundles == {"Ann": ["Laundry"], "Bo": ["Dishes", "Bins"]}
