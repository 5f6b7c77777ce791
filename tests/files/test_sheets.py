"""Heirs' sheets with workings beside the values get the plain sheet's answer, or a question."""

import pandas as pd
import pytest

from evenhand import share_items

VALUES = {
    "Piano": (900, 700, 400),
    "Clock": (120, 300, 250),
    "Rug": (60, 40, 210),
    "Car": (500, 650, 480),
    "Vase": (80, 20, 95),
}
SUMS = [sum(own) for own in zip(*VALUES.values(), strict=True)]
ANSWER = [["Piano"], ["Car"], ["Clock", "Rug", "Vase"]]


def sheet(header="Item,Ann,Bo,Cy", cells=lambda row: row, below=""):
    rows = (",".join(map(str, [item, *cells(row)])) for item, row in VALUES.items())
    return "\n".join([header, *rows, below])


def with_shares(row):
    return [y for x, total in zip(row, SUMS, strict=True) for y in (x, f"{x / total:.0%}")]


def with_ranks(row):
    ranks = [1 + sum(other[k] > x for other in VALUES.values()) for k, x in enumerate(row)]
    return [y for pair in zip(row, ranks, strict=True) for y in pair]


@pytest.mark.parametrize(
    "text",
    [
        sheet("Item,Ann,Ann %,Bo,Bo %,Cy,Cy %", with_shares),
        sheet("Item,Ann value,Ann rank,Bo value,Bo rank,Cy value,Cy rank", with_ranks),
        sheet("Item,Ann,Bo,Cy,Median", lambda row: [*row, sorted(row)[1]]),
        sheet(below="Total,1660,1710,1435\nFair share,553.33,570,478.33"),
    ],
)
def test_workings_are_left_out(cli, write, text):
    assert list(cli("share", write("t.csv", text), "--json").json["bundles"].values()) == ANSWER


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Spread", sheet("Item,Ann,Bo,Cy,Spread", lambda row: [*row, max(row) - min(row)])),
        ("eBay", sheet("Item,Ann,Bo,Cy,eBay", lambda row: [*row, row[0] // 2 + 90])),
        ("Osuus", sheet(below="Osuus,2,1,1")),
        ("Kpl", sheet("Item,Kpl,Ann,Bo,Cy", lambda row: [1 + 2 * (row[0] == 60), *row])),
    ],
)
def test_an_unknown_heading_over_telling_cells_gets_a_question(cli, write, name, text):
    path = write("t.csv", text)
    asked = cli("share", path)
    assert asked.status == 2
    assert f"--ignore {name}" in asked.err
    assert list(cli("share", path, "--ignore", name, "--json").json["bundles"].values()) == ANSWER


def test_a_difference_does_not_make_the_first_person_a_sum(cli, write):
    text = "Asset,Tom,Sue,Difference\nHouse,310,340,-30\nBoat,20,12,8\nCar,9,7,2\nFund,85,80,5\n"
    bundles = cli("share", write("t.csv", text), "--json").json["bundles"]
    assert bundles == {
        "Tom": ["Boat", "Car", "Fund"],
        "Sue": ["House"],
    }


def test_half_of_the_points_on_the_first_item_is_not_dropped(cli, write):
    text = "Item,A,B,C\nHouse,500,500,500\nCar,250,300,100\nBoat,150,100,250\nRing,100,100,150\n"
    assert "--keep House" in cli("share", write("t.csv", text)).err


def test_a_long_table_with_quantities(cli, write):
    rows = "Chair,Ann,20,3\nDesk,Ann,25,1\nChair,Bo,20,3\nDesk,Bo,15,1\n"
    path = write("t.csv", f"Item,Heir,Value,Quantity\n{rows}")
    assert "item_max=Quantity" in cli("share", path).err
    bundles = cli("share", path, "--columns", "item_max=Quantity", "--json").json["bundles"]
    assert bundles == {"Ann": ["Chair", "Desk"], "Bo": ["Chair", "Chair"]}


@pytest.mark.parametrize("name", ["Ann's son", "Cy and Di", "cy", "Uncle Cy", "Cy van Dam"])
def test_an_heir_with_an_unusual_name_gets_no_question(cli, write, name):
    path = write("t.csv", sheet(f"Item,Ann,Bo,{name}"))
    assert list(cli("share", path, "--json").json["bundles"].values()) == ANSWER


def test_a_frame_that_ends_with_workings_gets_a_note(caplog):
    frame = pd.DataFrame(VALUES, index=["Ann", "Bo", "Cy"]).T
    share_items(frame)
    assert "of the others" not in caplog.text
    share_items(frame.assign(Average=frame.mean(axis=1).round(2)))
    assert 'column "Average" is the mean' in caplog.text
    frame.loc["Total"] = frame.sum()
    share_items(frame)
    assert 'row "Total" is the sum' in caplog.text


def test_a_tally_of_first_choices_is_not_taken_for_places(cli, write):
    ranks = "Pupil,Choir,Judo,Art\nA,1,2,3\nB,1,3,2\nC,2,1,3\nD,1,2,3\nE,3,1,2\nF,1,3,2\n"
    asked = cli("assign", write("t.csv", f"{ranks}How many put it first,4,2,0\n"), "--ranks")
    assert "may count the others" in asked.err
    assert cli("assign", write("u.csv", f"{ranks}Places,4,2,0\n"), "--ranks").status == 0
