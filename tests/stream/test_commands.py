"""``evenhand stream`` on files."""

import csv

import numpy as np
import pandas as pd
import pytest

from evenhand import allocate_stream
from tests.support import public_data

TABLE = "item,Ann,Bo\nrice,0.9,0.2\nmilk,0.5,\nrice,0.4,0.8\n"


@pytest.mark.parametrize(
    ("name", "bound", "ratio"),
    [
        ("household-arrivals", 59_894.82, 0.98),
        ("ads-publisher-1", 1_434_146.0, 0.99),
        ("ads-publisher-4", 442_217.02, 0.99),
    ],
)
def test_public_answers(cli, tmp_path, name, bound, ratio):
    path, saved = public_data(f"stream/{name}.csv"), tmp_path / "result.json"
    result = cli("stream", path, "--json", "--output", saved).json
    assert result["bound"] == pytest.approx(bound, rel=1e-7)
    assert result["ratio"] >= ratio
    assert cli("verify", path, saved).status == 0


def test_every_output(cli, write, tmp_path):
    path = write("items.csv", TABLE)
    outcome = cli("stream", path, "--json")
    assert outcome.json["owners"] == ["Ann", "Ann", "Bo"]
    assert outcome.err.count("1 blank cell") == 1
    for suffix in ("json", "html", "xlsx", "csv"):
        assert "Ann" in cli("stream", path, "--output", tmp_path / f"out.{suffix}").out
    assert cli("verify", path, tmp_path / "out.json").status == 0
    assert pd.read_csv(tmp_path / "out.csv").equals(
        pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")
    )
    assert "<td>milk</td>" in (tmp_path / "out.html").read_text()


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_long_file_read_in_blocks_equals_the_array(cli, tmp_path, kind):
    values = np.random.default_rng(0).integers(0, 100, (120_000, 4)) / 100
    path = tmp_path / f"items.{kind}"
    getattr(pd.DataFrame(values, columns=list("abcd")), f"to_{kind}")(path, index=False)
    result = cli("stream", path, "--json", "--no-bound").json
    assert result["bound"] is None
    assert result["owners"] == ["abcd"[owner] for owner in allocate_stream(values).owners]


@pytest.mark.parametrize("bad", ["oops", "-1", "nan", "inf", "1,2"])
def test_a_bad_row_names_its_line(cli, write, bad):
    short = cli("stream", write("short.csv", "Ann,Bo\n" + "0.5,0.25\n" * 3 + f"1,{bad}\n1,1\n"))
    assert (short.status, " 5" in short.err.splitlines()[-1]) == (2, True)


@pytest.mark.parametrize("bad", ["nan", "-1"])
def test_a_bad_row_of_a_long_file_keeps_what_was_written(cli, write, tmp_path, bad):
    good = 150_000
    path = write("items.csv", "Ann,Bo\n" + "0.5,0.25\n" * good + f"1,{bad}\n" + "1,1\n" * 5)
    outcome = cli("stream", path, "--no-bound", "--output", tmp_path / "out.csv")
    assert outcome.status == 2
    assert f" {good + 2}" in outcome.err.splitlines()[-1]
    with (tmp_path / "out.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert len(rows) == good + 1
    assert {len(row) for row in rows} == {3}


def test_the_plot(cli, write, tmp_path):
    path = write("items.csv", TABLE.replace("Bo", "$x^$"))
    assert cli("stream", path, "--plot", tmp_path / "totals.svg").status == 0
    assert "$x^$" in (tmp_path / "totals.svg").read_text()


def test_a_users_policy_by_name(cli, write):
    path = write("items.csv", TABLE)
    assert (
        cli("stream", path, "--json", "--policy", "tests.stream.streams:Lottery").json["policy"]
        == "Lottery"
    )
    assert "cannot be loaded" in cli("stream", path, "--policy", "nowhere:Nothing").err


def test_entitlements_an_x_and_a_history_from_files(cli, write, tmp_path):
    rows = "".join(f"tin {k},1,1\n" for k in range(8))
    path = write("items.csv", f"item,Ann,Bo\nentitlement,2,1\nmilk,x,1\nfish,X,x\n{rows}")
    past = write("past.csv", "item,bo,Cy,Ann\n" + rows.replace("1,1", "1,9,1"))
    plan = ("--policy", "plan", "--expected-items", 9, "--history", past)
    outcome = cli("stream", path, *plan, "--json", "--output", tmp_path / "out.json")
    assert outcome.status == 0, outcome.err
    result = outcome.json
    assert (result["utilities"], result["minimum"]) == ({"Ann": 6, "Bo": 3}, 3)
    assert (result["owners"][:2], result["unallocated"]) == (["Bo", None], ["fish"])
    assert "left out the past values of Cy" in outcome.err
    assert cli("verify", path, tmp_path / "out.json", *plan).status == 0
    assert cli("verify", path, tmp_path / "out.json", "--entitlements", "Ann=1,Bo=1").status == 1
    assert "--history has no effect" in cli("stream", path, "--history", past).err


@pytest.mark.parametrize(
    "failure",
    [
        ImportError("libarrow.so: failed to map segment from shared object"),
        OSError("Could not find/load shared object file"),
    ],
)
def test_a_library_that_finds_no_room_is_not_called_missing(cli, tmp_path, monkeypatch, failure):
    def load(*_):
        raise failure from OSError("libllvmlite.so: failed to map segment from shared object")

    monkeypatch.setattr("evenhand.stream.running.Run.count", load)
    (tmp_path / "items.csv").write_text("item,Ann,Bo\nrice,1,2\n")
    assert "does not fit in memory" in cli("stream", tmp_path / "items.csv").err
