"""What a workbook, a Parquet file or JSON holds beside its cells."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from evenhand.base.reading import Question
from evenhand.files.options import ReadOptions
from tests.files.readings import see

BIDS = "Attic, Box | Ann: 600 400 | Bo: 550 450"
ROWS = [["Ann", 600, 400], ["Bo", 550, 450]]


def workbook(rows, merged=(), hidden_rows=(), hidden_columns=()):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for row in hidden_rows:
        book.active.row_dimensions[row].hidden = True
    for column in hidden_columns:
        book.active.column_dimensions[column].hidden = True
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["Name", "Bids"], [None, "Attic", "Box"], *ROWS], ["A1:A2", "B1:C1"]),
        ([[None, "Rooms"], ["Name", "Attic", "Box"], *ROWS], ["B1:C1"]),
        (
            [["Our flat"], ["Name", "Bids", None, "Sum"], [None, "Attic", "Box"]]
            + [[*row, "=1000"] for row in ROWS],
            ["A1:D1", "A2:A3", "B2:C2", "D2:D3"],
        ),
    ],
)
def test_merged_headers(rows, merged):
    assert str(see("rent", workbook(rows, merged))) == BIDS


def test_a_merged_name_holds_for_each_of_its_rows():
    rows = [["Reviewer", "Paper", "Bid"], ["Ann", "P1", 5], [None, "P2", 2], ["Bo", "P1", 8]]
    assert str(see("market", workbook(rows, ["A2:A3"]))) == "P1, P2 | Ann: 5 2 | Bo: 8 0"


@pytest.mark.parametrize(
    ("rows", "hidden"),
    [
        ([["Name", "Attic", "Box"], *ROWS, ["Old", 300, 700]], {"hidden_rows": [4]}),
        ([["Name", "Attic", "Box", "Old"], *([*r, ""] for r in ROWS)], {"hidden_columns": "D"}),
    ],
)
def test_what_is_hidden_is_asked_about_and_each_answer_settles_it(rows, hidden):
    data = workbook(rows, **hidden)
    with pytest.raises(Question, match='"Old" is hidden') as raised:
        see("market", data)
    left_out, kept = (
        see("market", data, **ReadOptions().answered(choice.options).recorded())
        for choice in raised.value.choices
    )
    assert str(left_out) == BIDS
    assert "Old" in kept.people + kept.items
    assert "hidden" in left_out.said
    assert "hidden" in kept.said


def test_a_row_of_formulas_that_were_never_calculated_is_asked_about():
    rows = [["Name", "Attic", "Box"], *ROWS, ["Cy", "=B2", "=C2"]]
    with pytest.raises(Question, match=r"cell B4 .* no saved value.*ignore='Cy'"):
        see("market", workbook(rows))


def test_parquet_keeps_its_index_as_names_and_its_short_floats_short():
    frame = pd.DataFrame({"a": np.float32([0.1, 0.7]), "b": np.float32([2.2, 1.1])})
    for index in (["Ann", "Bo"], pd.Index([17, 11], name="matr")):
        seen = see("market", frame.set_axis(index).to_parquet())
        assert str(seen) == f"a, b | {index[0]}: 0.1 2.2 | {index[1]}: 0.7 1.1"


def test_preflib_may_count_from_0():
    names = "".join(f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate("abc"))
    text = f"# DATA TYPE: soi\n# NUMBER ALTERNATIVES: 3\n{names}1: 1,2\n1: 2,1\n"
    assert str(see("assign", text)) == "a, b, c | 1: 0 1 2 | 2: 0 2 1 | ranks"


@pytest.mark.parametrize(
    "document",
    [
        {name: {"Attic": a, "Box": b, "Total": a + b} for name, a, b in ROWS},
        [{"name": name, "Attic": a, "Box": b} for name, a, b in ROWS],
        [
            {"person": name, "room": room, "bid": bid}
            for name, *bids in ROWS
            for room, bid in zip(("Attic", "Box"), bids, strict=True)
        ],
    ],
)
def test_json_with_a_total_or_as_records(document):
    assert str(see("rent", json.dumps(document), name="bids.json")) == BIDS
