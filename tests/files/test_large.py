"""A large long table takes another path than a small one, and must mean the same."""

from fractions import Fraction

import numpy as np
import pytest

from evenhand import InputError
from evenhand.base.dates import iso_dates
from evenhand.files import sheet
from evenhand.files.arrivals import open_arrivals
from evenhand.files.market import read_market
from evenhand.files.options import ReadOptions
from evenhand.files.preferences import read_preferences
from evenhand.files.source import Source
from evenhand.files.stream import read_items

ROWS = 60_000


@pytest.fixture(scope="module")
def bids():
    """12,000 reviewers by 15,000 papers, which is far too many cells for a grid."""
    scores = np.random.default_rng(0).integers(1, 10**6, ROWS).tolist()
    return [(f"r{k // 5}", f"p{k * 7 % 15_000}", score) for k, score in enumerate(scores)]


def saved(bids, separator=",", mark="."):
    rows = (separator.join([p, i, f"0{mark}{score:06}"]) for p, i, score in bids)
    return "\n".join([separator.join(["reviewer", "paper", "score"]), *rows]) + "\n"


@pytest.fixture
def never_split(monkeypatch):
    records = sheet.Sheet.records.func
    checked = property(lambda own: pytest.fail("split") if own.is_large else records(own))
    monkeypatch.setattr(sheet.Sheet, "records", checked)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_it_stays_sparse_and_exact(notes, never_split, bids, separator, mark):
    text = saved(bids, separator, mark) + "r0,p1,conflict\nsilent,p1,\n".replace(",", separator)
    found = read_preferences(Source("bids.csv", text.encode()), ReadOptions())
    read = zip(found.person, found.item, found.values.tolist(), strict=True)
    assert {(found.people[p], found.items[i]): Fraction(v, found.scale) for p, i, v in read} == {
        (p, i): Fraction(score, 10**6) for p, i, score in bids
    }
    assert [found.items[i] for i in found.forbidden_item] == ["p1"]
    assert [found.people[p] for p in found.unanswered] == ["silent"]


@pytest.mark.parametrize(
    ("last", "said"),
    [
        ("r1,p1,oops", f"cell C{ROWS + 2} .*oops"),
        ("r0,p0,0.5", f"row {ROWS + 2} repeats .* from row 2"),
        ("\nr0,p0,0.5", f"row {ROWS + 3} repeats"),
        ("r1,p1,0,5", f"row {ROWS + 2} has"),
    ],
)
def test_a_fault_is_named_by_its_line(notes, bids, last, said):
    with pytest.raises(InputError, match=said):
        read_preferences(Source("bids.csv", (saved(bids) + last).encode()), ReadOptions())


def test_a_job_that_needs_a_grid_refuses_it_before_reading_any_value(never_split, write, bids):
    path = write("bids.csv", saved(bids) + "r1,p1,oops\n")
    with pytest.raises(InputError, match=r"180,000,000 cells.*evenhand assign"):
        read_market(Source.open(path), ReadOptions())
    with pytest.raises(InputError, match="180,000,000 cells"):
        read_items(path, ReadOptions())


def test_a_long_stream_loses_its_subtotals_and_keeps_what_is_only_called_so(notes, write):
    month = "".join(f"rice {k},{k % 7},2\n" for k in range(7000))
    text = f"item,A,B\n{month * 2}March total,42000,28000\nTotal Recall,1,1\n{month}"
    grid = read_items(write("log.csv", text + "Kokku,63001,42001\n"), ReadOptions())
    assert (len(grid.rows), grid.cells.sum(axis=0).tolist()) == (21_001, [63_001, 42_001])


def test_a_ledgers_log_may_have_day_numbers_and_headings_in_capitals(notes, write):
    path = write("log.csv", "DATE,ITEM,EASTSIDE,AL,BO\n46027,rice,90,1,2\n46028.5,tea,80,2,1\n")
    with open_arrivals(path, ReadOptions(), agents=["Eastside", "Al", "Bo"]) as blocks:
        (block,) = blocks
    assert list(block.columns) == ["EASTSIDE", "AL", "BO"]
    assert iso_dates(block.dates) == ["2026-01-05", "2026-01-06 12:00:00"]
