"""Tables as people have them in a notebook: either way round, and with labels of any type."""

import numpy as np
import pandas as pd
import pytest

from evenhand import assign_items, share_items, verify

BY_PERSON = {"Ann": {"Sofa": 7, "Lamp": 1}, "Bo": {"Sofa": 2, "Lamp": 5}}
FRAME = pd.DataFrame(BY_PERSON).T
ANSWER = {"Ann": ("Sofa",), "Bo": ("Lamp",)}
each_job = pytest.mark.parametrize("solve", [share_items, assign_items])


@each_job
def test_rows_says_which_way_round_a_table_is(solve):
    for table, rows in ((BY_PERSON, "people"), (FRAME, "people"), (FRAME.T, "items")):
        result = solve(table, rows=rows)
        assert dict(result.bundles) == ANSWER
        assert verify(table, result).complete
    assert len(solve([[1, 2, 3], [3, 2, 1]], rows="items").bundles) == 3


@each_job
def test_the_names_of_a_frames_axes_are_followed(solve):
    named = [FRAME.rename_axis("person"), FRAME.rename_axis(columns="item")]
    for table in (*named, *(each.T for each in named), named[0].reset_index()):
        result = solve(table)
        assert dict(result.bundles) == ANSWER
        assert verify(table, result).complete


def test_the_first_line_shows_who_was_taken_for_the_people():
    for result in (share_items(BY_PERSON), assign_items(FRAME.T)):
        assert "Sofa" in repr(result)
        assert "Sofa" in str(result).splitlines()[0]


@each_job
@pytest.mark.parametrize("index", [None, [10, 20], pd.to_datetime(["2024-01-01", "2024-02-01"])])
def test_a_frame_with_its_own_labels_merges_back(solve, index):
    table = pd.DataFrame([[1, 9], [8, 2]], index=index)
    result = solve(table, rows="people")
    merged = result.to_frame(labels=True).merge(table, left_on="person", right_index=True)
    assert [row[row["item"]] for _, row in merged.iterrows()] == merged["value"].tolist() == [9, 8]
    assert result.to_frame()["item"].tolist() == ["2", "1"]


@each_job
def test_a_long_frame_keeps_its_labels_too(solve):
    pairs = pd.DataFrame({"person": [7, 7, 8, 8], "item": [1, 2, 1, 2], "value": [1, 9, 8, 2]})
    assert solve(pairs).to_frame(labels=True).merge(pairs)["value"].tolist() == [9, 8]


def test_an_estate_and_its_rules_may_be_frames():
    table = pd.DataFrame(
        {
            "item": ["Piano", "Boat", "Savings"],
            "Ann": [9, 8, 10],
            "Bo": [1, 1, np.nan],
            "divisible": [None, None, "yes"],
        }
    )
    rules = pd.DataFrame({"people": ["Ann"], "max": [1]})
    result = share_items(table, rules=rules, carry=pd.Series({"Ann": 0, "Bo": 2}))
    assert result.running == {"Ann": 11, "Bo": 11}


def test_a_note_is_not_repeated_in_a_loop(caplog):
    for _ in range(5):
        share_items([[100, 1], [100, 2]])
    assert caplog.text.count("different scales") == 1
