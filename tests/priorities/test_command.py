"""Priorities from files of every shape, and what the command writes."""

import openpyxl
import pytest

CHOICES = (
    "Name,Year,Choice 1,Choice 2\nAnn,7,Art,Judo\nBo,9,Art,Judo\nCy,8,Art,Judo\nDi,8,Judo,Art\n"
)
PLACES = "name,max,teacher\nArt,1,Ms Lee\nJudo,3,Mr Ito\n"
#: Each puts Bo first for Art.
SHAPES = {
    "numbers": "Name,Year\nAnn,7\nBo,9\nCy,8\nDi,8\n",
    "numbers without a heading": "Bo,9\nAnn,7\nCy,8\nDi,8\n",
    "worded numbers": "Pupil;Class\nAnn;Year 7\nBo;Year 10\nCy;Year 8\nDi;\n",
    "yes or no": "Name,Sibling\nAnn,no\nBo,Yes\nCy,no\nDi,no\n",
    "a class list": "Grades\n\nName;Email;Grade\nAnn;a@x.org;3,125\nBo;b@x.org;3,5\nCy;;2\n",
    "ticks": "Name,Sibling\nAnn,\nBo,x\nCy,\nDi,\n",
    "numbers before names": "Score,Name\n91.5,Bo\n80,Cy\n77,Di\n60,Ann\n",
    "one order": "Bo\nCy=Di\nAnn\n",
    "one order with a heading": "Pupil\nbo\nCy\nDi\nAnn\n",
    "a row for each item": "Art,Bo,Cy = Di,Ann\nJudo,Ann,Di\n",
    "a headed row for each teacher": "Teacher,1st,2nd,3rd\nMs Lee,Bo,Cy,Ann\nMr Ito,Di,Ann,\n",
    "a list in a cell": "Teacher,Order\nMs Lee,Bo; Cy; Ann\nMr Ito,Di; Ann\n",
    "a row for each pair": "Club,Pupil\nArt,Bo\nArt,Cy\nArt,Ann\nJudo,Di\n",
    "a column for each item": "Art,Judo\nBo,Di\nCy,Ann\nAnn,\n",
    "people by items": "Name,Art,Judo\nAnn,0.1,0.9\nBo,0.8,0.2\nCy,0.5,0.5\nDi,x,0.5\n",
    "items by people": "Club,Ann,Bo,Cy,Di\nArt,10,80,50,50\nJudo,90,20,50,50\n",
    "long": "student,project,score\nAnn,Art,10\nBo,Art,80\nCy,Art,50\nAnn,Judo,90\nDi,Judo,50\n",
    "long, by teacher": "teacher,student,score\nMs Lee,Ann,10\nMs Lee,Bo,80\nMr Ito,Ann,90\n",
    "json": '{"Art": ["Bo", ["Cy", "Di"], "Ann"]}',
}


@pytest.fixture
def assign(cli, write):
    table, places = write("choices.csv", CHOICES), write("places.csv", PLACES)
    return lambda *options: cli("assign", table, "--items", places, *options)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_file_is_read_and_confirmed(shape, assign, cli, write, tmp_path):
    ranking = write("order.json" if shape == "json" else "order.csv", SHAPES[shape])
    outcome = assign("--priorities", ranking, "--json")
    assert outcome.status == 0, outcome.err
    assert outcome.json["holders"]["Art"] == ["Bo"]
    given = "verify", tmp_path / "choices.csv", write("result.json", outcome.out), "--priorities"
    assert cli(*given, ranking, "--json").json["complete"]
    assert cli(*given, write("other.csv", "Ann\nBo\nCy\nDi\n")).status == 1


def test_people_and_items_may_both_be_known_by_numbers(cli, write):
    table = write("choices.csv", "Student,P1,P2\n101,9,5\n102,9,5\n103,9,5\n")
    ranking = write("order.csv", "Project,1,2,3\nP1,103,101,102\nP2,101,102,103\n")
    places = write("places.csv", "name,max\nP1,1\nP2,2\n")
    outcome = cli("assign", table, "--items", places, "--priorities", ranking, "--json")
    assert outcome.json["holders"]["P1"] == ["103"]


def test_a_column_may_run_either_way(assign):
    assert assign("--priorities", "year", "--json").json["cutoffs"] == {"Art": "9", "Judo": "7"}
    youngest = assign("--priorities", "Year", "--priority-ranks")
    assert "Priority 7 goes first, and 9 last." in youngest.out
    assert assign("--columns", "priority=Year", "--json").json["holders"]["Art"] == ["Bo"]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("Anne,1\nBo,2\n", 'leaves out "Ann"'),
        ("Zed,1\nYan,2\n", "none of the people"),
        ("Art,Bo,Anne\nJudo,Di,Cy\n", 'leaves out "Ann"'),
        ("Ms Li,Bo,Ann\nMr Ito,Di,Cy\n", "Ms Lee"),
        ("Name,Year\nAnn,7\nBo,nine\nCy,8\n", '"nine"'),
    ],
)
def test_a_faulty_file_is_refused(content, error, assign, write):
    outcome = assign("--priorities", write("order.csv", content))
    assert (outcome.status, outcome.out) == (2, "")
    assert error in outcome.err


@pytest.mark.parametrize(
    ("options", "sheets"),
    [
        (
            "--priorities Year --waiting-list 2 --explain",
            {"Cutoffs", "Waiting lists", "Lots", "Reasons"},
        ),
        ("--mechanism probabilistic-serial", {"Chances"}),
        ("--priorities Year --compare", {"Comparison", "Mechanisms"}),
    ],
)
def test_a_workbook_gains_its_sheets(options, sheets, assign, tmp_path):
    assert assign(*options.split(), "-o", tmp_path / "out.xlsx").status == 0
    assert sheets <= set(openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames)


@pytest.mark.parametrize(
    ("given", "other"),
    [
        ("--priorities Year --priority-ranks", "--priorities Name"),
        ("--priorities Year --unranked forbidden", "--unranked last"),
        ("--mechanism draft --seed 007", "--seed 7"),
        ("--mechanism draft --seed 7", "--mechanism deferred-acceptance"),
        ("--max-chance 75%", "--max-chance 0.8"),
        ("--waiting-list 2", "--waiting-list 3"),
    ],
)
def test_verify_takes_each_option_as_a_term(given, other, assign, cli, write, tmp_path):
    check = (
        "verify",
        tmp_path / "choices.csv",
        write("result.json", assign(*given.split(), "--json").out),
    )
    assert cli(*check, *given.split(), "--items", tmp_path / "places.csv", "--strict").status == 0
    assert cli(*check, *other.split()).status == 1


def test_letters_are_in_japanese_too(assign):
    options = (
        "--priorities Year --mechanism deferred-acceptance --waiting-list 3 --explain --compare"
    )
    words = set(assign(*options.split(), "--language", "ja").out.split())
    assert not words & {"the", "priority", "lot", "stable", "list"}
