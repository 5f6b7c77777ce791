"""One house, saved in the ways that people save things."""

from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

from evenhand import InputError
from evenhand.files.numbers import typed_amount
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.files.stream import read_items
from evenhand.files.table import read_table
from evenhand.rent.problem import SHAPE
from tests.support import CASES

TABLES = sorted(path for path in (CASES / "tables").iterdir() if path.suffix != ".md")


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(Source("table.csv", data), ReadOptions(**options), SHAPE)


def the_error(outcome):
    """The one line that follows what was said about the reading."""
    (line,) = (line for line in outcome.err.splitlines() if not line.startswith(("Read ", "Note")))
    return line


def plain(grid):
    return list(grid.rows), list(grid.columns), grid.cells.tolist()


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_the_saved_cases(cli, path):
    outcome = cli("rent", path, "--total", 3000, "--json")
    if path.name.startswith("refuse"):
        assert outcome.status == 2
        assert path.name in the_error(outcome)
    else:
        rents = [Fraction(person["exact_rent"]) for person in outcome.json["people"]]
        assert rents == [Fraction(cents, 300) for cents in (325075, 310000, 264925)]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(
            (code, ["José", "花子"])
            for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ),
        ("cp1252", ["José", "Jürgen O’Neill"]),
        ("cp1250", ["Małgorzata", "Jiří Dvořák"]),
        ("cp1251", ["Наташа", "Иван"]),
        *((code, ["山田太郎", "さくら"]) for code in ("cp932", "euc_jp", "iso2022_jp")),
    ],
)
def test_encodings_separators_and_line_endings(write, encoding, names):
    rows = [["name", "a", "b"], [names[0], "1", "2"], [names[1], "3", "4"]]
    for mark, ending, declared in product(",;\t|", ("\n", "\r\n", "\r"), (False, True)):
        data = ending.join([f"sep={mark}"] * declared + [mark.join(row) for row in rows]).encode(
            encoding
        )
        assert plain(read(data)) == (names, ["a", "b"], [[1, 2], [3, 4]])
        assert plain(read_items(write("items.csv", data), ReadOptions())) == plain(read(data))


@pytest.mark.parametrize(
    "text",
    [
        "1200.5",
        "1200,5",
        "1,200.50",
        "1.200,50",
        "1 200,50",
        "1\u202f200,5",
        "1'200.50",
        "$1,200.50",
        "1.200,50 €",
        "CHF 1’200.50",
        "1200.50 usd",
        "１，２００．５",
        "￥1200.5",
        "+1.2005e3",
    ],
)
def test_numbers_as_people_write_them(text):
    assert typed_amount(text, "the cell") == Decimal("1200.5")
    assert read(f"who\troom\tother\nAnn\t{text}\t7\n").cells[0, 0] == Decimal("1200.5")


@pytest.mark.parametrize(
    "text", ["1,2,3", "12 34", "1.200.5", "1_200", "$5€", "--5", "1/2/2024", "0x10", "1e", "."]
)
def test_what_is_not_a_number(text):
    with pytest.raises(InputError, match="not a number"):
        typed_amount(text, "the cell")


def test_1_200_is_settled_by_the_file_or_the_rent_or_else_asked(cli, write):
    assert read("who;a;b\nAnn;1.200;0,5\n").cells[0, 0] == 1200
    assert read("who;a;b\nAnn;1.200;0.5\n").cells[0, 0] == Decimal("1.2")
    assert read("who;a;b\nAnn;1.200;5\n", decimal=",").cells[0, 0] == 1200
    with pytest.raises(InputError, match=r"cell B2.*1\.200 or 1200.*decimal="):
        read("who;a;b\nAnn;1.200;5\n")
    with pytest.raises(InputError, match="same decimal mark"):
        read("who;a;b\nAnn;1,5;2.5\n")
    house = write("house.csv", "who;a;b\nAnn;1.200;1.800\nBo;1.100;1.900\n")
    assert cli("rent", house, "--total", 3000, "--json").json["people"][0]["rent"] == "1150.00"
    assert cli("rent", house, "--total", 3, "--json").json["people"][0]["rent"] == "1.15"
    assert "--decimal" in cli("rent", house).err


@pytest.mark.parametrize(
    ("text", "mentioned"),
    [
        ("Our house\n\n,who, a ,,b\n,Ann ,1,,2\n,,,,\n, Bo,3,, 4\n", "Our house"),
        (
            "Timestamp,Email Address,Name,a,b\n2026/01/02 10:00,a@b.c,Ann,1,2\n"
            "2026/01/02 11:00,d@e.f,Bo,3,4\n",
            "Email Address",
        ),
        ("who,a,b,TOTAL\nAnn,1,2,3\nBo,3,4,7\nSum,4,6,10\n", "TOTAL"),
        (",who,a,b\n0,Ann,1,2\n1,Bo,3,4\n", "column A"),
        ("who,a,b,Notes\nAnn,1,2,likes light\nBo,3,4,\n", "Notes"),
    ],
)
def test_what_is_left_out_is_mentioned(notes, write, text, mentioned):
    for reader in (read, lambda text: read_items(write("items.csv", text), ReadOptions())):
        notes.clear()
        assert plain(reader(text)) == (["Ann", "Bo"], ["a", "b"], [[1, 2], [3, 4]])
        assert mentioned in " ".join(notes)


def test_a_total_must_add_up(notes):
    assert list(read("who,a,b\nAnn,1,2\nBo,3,4\nTotal,9,9\n").rows) == ["Ann", "Bo", "Total"]
    assert "is called a total" in notes[-1]
    with pytest.raises(InputError, match=r"cell D3.*add up to 7"):
        read("who,a,b,Total\nAnn,1,2,3\nBo,3,4,8\n")


def test_a_name_stays_a_name(notes):
    grid = read("person,101,102\nNA,1,2\nNan,3,4\n007,5,6\nnull,7,8\n")
    assert plain(grid)[:2] == (["NA", "Nan", "007", "null"], ["101", "102"])
    notes.clear()
    assert len(read("101,102\n1,2\n3,4\n").rows) == 3
    assert "header=True" in notes[-1]
    assert plain(read("101,102\n1,2\n", header=True)) == (["1"], ["101", "102"], [[1, 2]])
    assert plain(read("id,5,6\nAnn,1,2\n", header=False))[0] == ["id", "Ann"]


def test_json_with_a_byte_order_mark():
    for encoding in ("utf-8-sig", "utf-16"):
        assert plain(read('{"Ann": {"a": 1200.10}}'.encode(encoding))) == (
            ["Ann"],
            ["a"],
            [[Decimal("1200.1")]],
        )


@pytest.mark.parametrize("command", ["rent", "stream", "share", "market"])
@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("who,a,b,c\nAnn,1,2,3\nBo,4,2,oops\n", "D3"),
        ("who,a,b,c\nAnn,1,2,3\nBo,1,NaN,3\n", "C3"),
        ("who,a,b,c\nAnn,1,2,3\nBo,inf,2,3\n", "B3"),
        ("who,a,b,c\nAnn,1,2,3\nBo,1e200,2,4\n", "B3"),
        ("who,a,b,a\nAnn,1,2,3\n", '"a"'),
        ("who,a,b,c\nAnn,1,2,3\nBo,1,2\n", "row 3"),
        ("who,a,b,c\nAnn,1,2,3\nBo,1,2,3,4\n", "row 3"),
        ("who,a,b,c\n", "empty"),
        ("", "empty"),
    ],
)
def test_a_bad_file_gets_one_sentence(cli, write, command, text, place):
    outcome = cli(command, write("bad.csv", text))
    assert (outcome.status, outcome.out) == (2, "")
    line = the_error(outcome)
    assert all(part in line for part in ("bad.csv", place, "; "))


@pytest.mark.parametrize(("stray", "said"), [(b"\xe9", "not valid utf-8"), (b"\0", "a zero byte")])
def test_a_stray_byte_is_named_and_does_not_change_the_encoding(stray, said):
    with pytest.raises(InputError, match=f"line 3 .*{said}"):
        read("who,Café,b\nJosé,1,2\nBo".encode() + stray + b",2,1\n")


@pytest.mark.parametrize(
    ("encoding", "rooms"),
    [
        ("cp1252", ["Attic", "Café"]),
        *(("cp932", [first, *(f"部屋{k}" for k in range(3000))]) for first in ("a", "ab", "abc")),
    ],
)
def test_a_code_page_is_found_at_the_end_of_a_line_and_in_a_long_one(encoding, rooms):
    text = f"who,{','.join(rooms)}\nAnn{',1' * len(rooms)}\n"
    assert list(read(text.encode(encoding)).columns) == rooms


def test_a_row_with_no_name_is_called_by_its_line(notes):
    read("who,a,b\nAnn,1,2\nBo,3,4\n,4,6\n")
    assert "left out row 4, which is the sum" in notes[0]


def test_amounts_in_yen_get_a_word_about_whole_rents(cli):
    path = CASES / "misread" / "man-yen.csv"
    assert "--unit 1" in cli("rent", path).err
    assert "--unit" not in cli("rent", path, "--unit", 100).err


def test_answers_to_several_questions_add_up(cli, write):
    path = write("bids.csv", "who,a,b,Llwyth\nAnn,5,4,2\nBo,3,1,1\nLleoedd,2,0,\n")
    said = ["--columns", "person_max=Llwyth", "--columns", "item_max=Lleoedd"]
    assert cli("market", path, *said, "--json").json["bundles"] == {"Ann": ["a"], "Bo": ["a"]}
