"""``evenhand market`` on each kind of file."""

import pandas as pd
import pytest

from tests.support import public_data

AAMAS = ["--copies", 3, "--allocate-all"]


@pytest.fixture
def cleared(cli, tmp_path):
    """The result for a file, once ``verify`` has accepted it with no flags."""

    def clear(path, *options):
        outcome = cli("market", path, *options, "--json", "--output", tmp_path / "result.json")
        assert outcome.status in (0, 3), outcome.err
        verdict = cli("verify", path, tmp_path / "result.json")
        assert verdict.status == 0, verdict.out
        return outcome.json

    return clear


@pytest.mark.parametrize(
    ("name", "options", "welfare"),
    [
        (
            "aamas-2015.cat",
            ["--scores", "yes=3,maybe=2,no answer=1,no=0", "--capacity", 10, *AAMAS],
            "4308",
        ),
        ("aamas-2021.cat", ["--scores", "yes=3,maybe=2,no=0", "--capacity", 3, *AAMAS], "4633"),
        ("aamas-2021.csv", ["--scores", "yes=3,maybe=2,no=0", "--capacity", 3, *AAMAS], "4633"),
        ("auction.cats", ["--time-limit", 120], "8418.8562"),
    ],
)
def test_public_answers(cleared, name, options, welfare):
    result = cleared(public_data(f"market/{name}"), *options)
    assert (result["status"], result["welfare"]) == ("optimal", welfare)


def test_students_get_only_projects_that_they_ranked(cleared):
    path = public_data("market/student-projects.soi")
    lines = [line.split(":") for line in path.read_text().splitlines() if line[0] != "#"]
    rankings = [ranked.split(",") for count, ranked in lines for _ in range(int(count))]
    bundles = cleared(path, "--capacity", 1)["bundles"].values()
    for ranking, (project,) in zip(rankings, bundles, strict=True):
        assert project in [f"Project {int(k) - 1}" for k in ranking]


def test_a_table_with_a_capacity_column_a_copies_row_and_conflicts(cleared, write):
    text = "who,a,b,c,CAPACITY\nAnn,5,X,1,1\nBo,4,3,conflict,\nCy,,2,2.5,2\nCopies,2,,,\n"
    result = cleared(write("bids.csv", text), "--vcg", "--explain")
    assert result["bundles"] == {"Ann": ["a"], "Bo": ["a", "b"], "Cy": ["c"]}
    assert (result["welfare"], result["payments"]["Bo"]) == ("14.5", "2")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("bids.csv", "who,a,b,capacity\nAnn,5,4,2\nBo,3,1,1\ncopies,3,2,\n"),
        (
            "bids.json",
            {
                "items": {"a": 3, "b": 2},
                "bidders": {
                    "Ann": {"type": "additive", "values": {"a": 5, "b": 4}, "capacity": 2},
                    "Bo": {"type": "additive", "values": {"a": 3, "b": 1}, "capacity": 1},
                },
            },
        ),
    ],
)
def test_a_flag_that_the_file_overrules_is_mentioned(cli, write, name, content):
    path = write(name, content)
    outcome = cli("market", path, "--capacity", 1, "--copies", 2, "--json")
    assert outcome.json["bundles"] == {"Ann": ["a", "b"], "Bo": ["a"]}
    assert '--capacity is not used for "Ann", as' in outcome.err
    assert '--copies is not used for "a", as' in outcome.err
    assert "is not used" not in cli("market", path).err


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("who,7,8\nAnn,3,x\nBo,2.5,1\n", []),
        ("Bidder,Item,Bid\nAnn,7,3\nAnn,8,conflict\nBo,7,2.5\nBo,8,1\n", []),
        ("Bids for June\n\nreviewer;paper;points\nAnn;7;3\nBo;7;2,5\n;;\nBo;8;1\n", []),
        ("Ann,7,3\nBo,7,2.5\nBo,8,1\n", []),
        ("who,what,how much\nAnn,7,3\nBo,7,2.5\nBo,8,1\n", ["--long"]),
        ("who,paper,wish\nAnn,7,Yes\nBo,7,maybe\nBo,8,1\n", ["--scores", "yes=3,maybe=2.5"]),
        ("item,bidder,bid\n7,Ann,3\n7,Bo,2.5\n8,Bo,1\n", []),
        ("Score,Paper,Reviewer,Title\n3,7,Ann,Cake\n2.5,7,Bo,Cake\n1,8,Bo,Rent\n", []),
        ("who,item,bid,Notes\nAnn,7,3,late\nBo,7,2.5,\nBo,8,1,\nTotal,,6.5,\n", []),
        ("item,Ann,Bo\n7,3,2.5\n8,x,1\n", ["--transpose"]),
    ],
)
def test_long_and_wide_tables_agree(cleared, write, text, options):
    result = cleared(write("bids.csv", text), *options)
    assert (result["welfare"], result["bundles"]) == ("4", {"Ann": ["7"], "Bo": ["8"]})


def test_a_wide_table_may_have_items_named_like_a_long_tables_columns(cleared, write):
    result = cleared(write("bids.csv", "name,seat,desk,price\nAnn,3,0,1\nBo,1,2,0\n"))
    assert result["bundles"] == {"Ann": ["seat", "price"], "Bo": ["desk"]}


def test_a_long_tables_stale_total_is_refused(cli, write):
    outcome = cli("market", write("bids.csv", "who,item,bid\nAnn,a,3\nBo,a,2\nTotal,,6\n"))
    assert (outcome.status, "add up to 5" in outcome.err) == (2, True)


HEAD = "# NUMBER ALTERNATIVES: 3\n# ALTERNATIVE NAME 1: one\n"


@pytest.mark.parametrize(
    ("suffix", "lines", "options", "values"),
    [
        ("soc", "2: 1,2,3", [], ["2", "1"]),
        ("soi", "2: 3\n1: 1, 3", [], ["2", "2", "0"]),
        ("toc", "3: {1,2},3", [], ["1", "1", "0"]),
        ("toi", "3: {1,2},3", ["--scores", "9,0.5"], ["9", "9", "0.5"]),
        (
            "cat",
            "# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Conflict\n2: 1,{2,3}\n1: {},1",
            ["--scores", "yes=4"],
            ["4", "0", "0"],
        ),
    ],
)
def test_preflib(cleared, write, suffix, lines, options, values):
    result = cleared(write(f"votes.{suffix}", HEAD + lines), "--capacity", 1, *options)
    assert sorted(result["values"].values(), reverse=True) == values
    assert list(result["prices"]) == ["one", "2", "3"]


@pytest.mark.parametrize(
    ("bids", "welfare"),
    [("0 5 0 3 #\n1 4.5 1 3 #\n2 3 0 2 #", "7.5"), ("0 5 0 3 4 #\n1 3 1 3 #\n2 3 2 4 #", "6")],
)
def test_cats_dummy_goods_tie_bids_together(cleared, write, bids, welfare):
    assert (
        cleared(write("auction.txt", f"% made up\ngoods 3\nbids 3\ndummy 2\n{bids}\n"))["welfare"]
        == welfare
    )


def test_pairs_from_a_second_file(cleared, cli, write):
    table = write("values.csv", "who,left,right,hat\nAnn,1,1,2\nBo,3,2,1\n")
    pairs = write("pairs.csv", "bidder;item;item;amount\nAnn;left;right;4,5\n")
    result = cleared(table, "--pairs", pairs)
    assert (result["method"], result["class"], result["welfare"]) == ("cut", "supermodular", "8.5")
    for row, message in (
        ("Ann,left,lft,1", 'row 2 names "lft"'),
        ("Al,hat,left,1", '"Al"'),
        ("Bo,hat,hat,1", "itself"),
        ("Ann,right,left,1", "row 2 gives the pair"),
    ):
        assert (
            message
            in cli("market", table, "--pairs", write("bad.csv", f"Ann,left,right,1\n{row}\n")).err
        )


def test_an_impossibility_exits_with_3(cli, cleared, write):
    path = write("bids.csv", "who,a,b,c\nAnn,1,x,2\nBo,1,x,2\n")
    assert cli("market", path, "--allocate-all").status == 3
    assert cleared(path, "--allocate-all")["items"] == ["b"]


def test_the_spreadsheet_has_a_row_for_each_holding(cli, write, tmp_path):
    path = write("bids.csv", "who,a,b,c\nAnn,5,4,-1\nBo,2,1,-1\n")
    assert cli("market", path, "--vcg", "--output", tmp_path / "out.csv").status == 0
    rows = pd.read_csv(tmp_path / "out.csv", dtype=str).fillna("").to_numpy().tolist()
    assert rows == [
        ["Ann", "a", "2", "3"],
        ["Ann", "b", "1", ""],
        ["Bo", "", "", "0"],
        ["", "c", "0", ""],
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "bidder,item,bid\nAnn,a,1\nAnn,a,2\n", 'row 3 repeats the bid of "Ann"'),
        ("a.csv", "bidder,item,bid\nAnn,a,yes\n", 'cell C2 (Ann, a) is "yes"'),
        ("a.csv", "Ann,a,yes\nBo,a,no\nBo,b,no\n", "--scores"),
        ("a.csv", "who,a,b\nAnn,1,2\nAnn,3,4\n", "repeats the name"),
        ("a.csv", "who,a,b,c\nAnn,1,2,1O\n", 'cell D2 is "1O"'),
        ("a.soi", HEAD + "1: 1,4\n", "line 3 names alternative 4"),
        ("a.soi", HEAD + "1: 1,{2\n", "line 3 has"),
        ("a.soi", "# NUMBER VOTERS: 5\n1: 1,2\n", "check that it is whole"),
        ("a.cats", "goods 2\nbids 1\n0 5 0 7 #\n", "line 3 names good 7"),
        (
            "a.json",
            '{"items": ["a"], "bidders": {"A": {"type": "slots", "slots": [3]}}}',
            "bidders.A.slots[0] is",
        ),
    ],
)
def test_a_bad_file_names_itself_and_the_place(cli, write, name, text, message):
    outcome = cli("market", write(name, text))
    assert outcome.status == 2
    assert name in outcome.err.splitlines()[-1]
    assert message in outcome.err.splitlines()[-1]


def test_a_pairs_file_may_spell_names_loosely(cleared, write):
    table = write("values.csv", "who,Café,b\nJosé,1,1\nBo,2,2\n")
    pairs = write("pairs.csv", "bidder,item,item,amount\nJose\u0301,CAFÉ,b,5\n")
    assert cleared(table, "--pairs", pairs)["bundles"]["José"] == ["Café", "b"]
