"""A reading is shown, asked about, stored and reused, and depends on nothing that it should not."""

import io
import json
import random
import string
import sys

import pytest

from evenhand import InputError
from evenhand.base.reading import Question
from evenhand.files.options import ReadOptions
from evenhand.files.preview import preview
from evenhand.files.source import Source
from tests.files.readings import see

RANKS = "Pupil,Pottery,Chess,Drama\nAnn,1,2,3\nBo,3,1,2\nCy,2,3,1\n"
VETO = "Name,1st,2nd,Dim diolch\nAnn,Art,Judo,Law\nBo,Art,Law,Judo\nCy,Law,Judo,Art\n"
CLUBS = ["Art", "Chess", "Drama", "Film", "Judo"]


def a_class(draw, count):
    """A header, and each pupil's cells, in one of the shapes that a teacher may have."""

    def choices():
        return draw.sample(CLUBS, 3)

    header, row = draw.choice(
        [
            (CLUBS, lambda: [draw.randint(2, 9) for _ in CLUBS]),
            ([f"Rank [{x}]" for x in CLUBS], lambda: draw.sample(range(1, 6), 5)),
            (["Year", "1st choice", "2nd choice", "3rd choice"], lambda: [7, *choices()]),
            (["Dewis 1", "Dewis 2", "Dewis 3"], choices),
            (["Ranking"], lambda: [";".join(choices())]),
            (CLUBS, lambda: [draw.choice(["✓", ""]) for _ in CLUBS[1:]] + ["✓"]),
        ]
    )
    return ["Name", *header], [row() for _ in range(count)]


def reading_of(header, names, rows):
    lines = [header, *([name, *row] for name, row in zip(names, rows, strict=True))]
    text = "\n".join(",".join(map(str, line)) for line in lines)
    found = preview("assign", Source("class.csv", text.encode()), ReadOptions())
    return found.question.field if found.question else found.files["table"].account.reading


@pytest.mark.parametrize("seed", range(40))
def test_a_reading_ignores_names_row_order_and_size(seed):
    draw = random.Random(seed)
    header, rows = a_class(draw, 12)
    plain = [f"P{letter}t" for letter in string.ascii_lowercase[:12]]
    expected = reading_of(header, plain, rows)
    odd = ["Al", "Anna", "Max", "Min", "Price", "van Dijk", "Sum Yi", "Grace Place", "李", "O'Day"]
    odd += ["Maximiliana Featherstonehaugh-Cholmondeley", "Max Weber"]
    odd.remove(draw.choice(["Max", "Min"]))  # Together they are the two limits.
    assert reading_of(header, draw.sample([*odd, "Zoë"], 12), rows) == expected
    assert reading_of(header, plain, draw.sample(rows, 12)) == expected
    copies = 2500 if seed == 2 else 25
    many = [f"{name} {k}" for k in range(copies) for name in plain]
    assert reading_of(header, many, rows * copies) == expected


def test_a_question_is_data_and_every_answer_leads_somewhere(cli, write):
    path = write("veto.csv", VETO)
    outcome = cli("assign", path, "--json")
    assert (outcome.status, outcome.json["status"]) == (2, "question")
    results = [cli("assign", path, *x["args"], "--json") for x in outcome.json["answers"]]
    roles = [each.json["reading"]["table"]["columns"]["Dim diolch"] for each in results]
    assert sorted(roles) == ["allowed", "choices", "conflict", "ignore"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_is_asked_on_the_spot(write, monkeypatch, capsys):
    from evenhand.cli.main import run

    path = str(write("ranks.csv", RANKS))
    monkeypatch.setattr(sys, "stdin", Terminal("7\n1\n"))
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    assert run(["assign", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["measure"] == "ranks"
    assert "2. take them as scores" in screen.getvalue()
    assert screen.getvalue().endswith("add: --ranks\n")
    assert run(["assign", path, "--no-input"]) == run(["assign", path]) == 2  # Then the input ends.


def test_a_stored_reading_is_applied_to_another_file_with_no_inference(cli, write):
    first = cli("assign", write("a.csv", RANKS), "--ranks", "--json")
    result = write("result.json", first.out)
    other = write("b.csv", "Pupil,Pottery,Total\nDi,2,1\nEd,1,2\nFlo,2,1\n")
    again = cli("assign", other, "--reading", result, "--json").json
    assert (again["measure"], again["bundles"]["Di"]) == ("ranks", ["Total"])
    assert 'no column "Pupil"' in cli("assign", write("c.csv", VETO), "--reading", result).err


def test_verify_shows_a_reading_that_the_file_would_not_get(cli, write):
    path = write("a.csv", "Pupil,Art,Law,Zoo\nAnn,9,2,4\nBo,7,6,3\n")
    forged = cli("assign", path, "--ignore", "Art", "--json").json
    del forged["options"]["ignore"]
    result = write("result.json", json.dumps(forged))
    verdict = cli("verify", path, result, "--json").json
    assert verdict["terms"]["reading"]["table"]["columns"]["Art"] == "ignore"
    assert cli("verify", path, result, "--strict").status == 1
    assert cli("verify", path, result, "--strict", "--reading", result).status == 0
    for damage in ({"shape": "round"}, {"columns": {"Pupil": 7}}, {"choices": {"": ["Art"]}}):
        forged["reading"]["table"] = damage
        assert "damaged" in cli("verify", path, write("bad.json", json.dumps(forged))).err


def test_a_result_with_no_reading_verifies_by_the_answer_that_fits(cli, write):
    path = write("a.csv", "Name,AM 1,AM 2,PM 1,PM 2\nAnn,Art,Law,Zoo,Gym\nBo,Law,Art,Gym,Zoo\n")
    old = cli("assign", path, "--ignore", "PM 1", "--ignore", "PM 2", "--json").json
    del old["reading"], old["options"]["ignore"]
    verdict = cli("verify", path, write("old.json", json.dumps(old)), "--json")
    assert (verdict.status, verdict.json["terms"]) == (0, {"ignore": ["PM 1", "PM 2"]})


def test_read_shows_roles_and_the_read_back_which_reports_repeat(cli, write, tmp_path):
    path = write("a.csv", "Name,Class,Anatomy,Rockets\nAda,7a,1,6\nBen,7b,4,4\n")
    back = "Ada likes Rockets (6) best, and Anatomy (1) least. If 1 is the best, add --ranks."
    shown = cli("read", "assign", path, "--json").json
    assert [x["role"] for x in shown["columns"]] == ["person", "attribute", "values", "values"]
    assert (shown["people"], shown["read_back"]) == (["Ada", "Ben"], back)
    cli("assign", path, "-o", tmp_path / "out.html")
    assert back in (tmp_path / "out.html").read_text()


def test_a_side_file_is_asked_about_and_takes_any_option(cli, write):
    table = write("a.csv", "Name,1st,2nd\nAnn,Art,Law\nBo,Art,Law\n")
    items = write("items.csv", "Clwb;Lleoedd\nArt;2\nLaw;0\n")
    answer = cli("assign", table, "--items", items, "--json").json["answers"][0]["args"]
    assert answer == ["--side", "items.columns=max=Lleoedd"]
    result = cli("assign", table, "--items", items, *answer, "--json").json
    assert result["holders"]["Art"] == ["Ann", "Bo"]
    assert result["reading"]["items"]["columns"] == {"Clwb": "person", "Lleoedd": "max"}


def test_a_committee_is_matched_by_number_before_name(cli, write):
    bids = "member #,member name,submission #,bid\n2,Wei Li,11,3\n3,Wei Li,11,1\n4,Bo,11,2\n"
    committee = (
        "#,person #,first name,last name,email,max\n2,3,Wei,Li,a@x.org,0\n3,4,Wei,Li,b@x.org,1\n"
    )
    limits = ["--per-item", 2, "--per-person", "0-1", "--people", write("pc.csv", committee)]
    result = cli("assign", write("bids.csv", bids), *limits, "--json").json
    assert result["holders"]["11"] == ["Wei Li (3)", "Bo"]


def test_cmts_xml():
    text = (
        '<?xml version="1.0"?><bids><submission submissionId="7"><user email="a@x.org" bid="3"/>'
        '<user email="b@x.org" bid="1"/></submission></bids>'
    )
    assert str(see("assign", text)) == "7 | a@x.org: 3 | b@x.org: 1"
    with pytest.raises(InputError, match="not valid XML"):
        see("assign", text[:-9])


def test_a_friend_is_named_in_full_only_where_that_is_certain():
    text = "Name,1st,2nd,with\nAnn Ash,Art,Law,bo\nBo Birch,Law,Art,{}\n"
    source = Source("a.csv", text.format("Anne Ash").encode())
    question = preview("assign", source, ReadOptions()).question
    assert isinstance(question, Question)
    assert question.choices[0].arguments == ["--same", "Anne Ash=Ann Ash"]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"%PDF-1.7\n\0\0", "is a PDF"),
        (b"\x89PNG\r\n\x1a\n\0", "is a picture"),
        (b"PK\x03\x04\0\0word/document.xml", "is a document"),
        (b"PK\x03\x04xl/broken", "is damaged"),
        (b"who,a,b\nAnn,1,2\nBo,1\n", "row 3 has 2 cells"),
        (b"who,item,bid\nAnn,a,1\nAnn,a,2\n", "repeats the bid"),
    ],
)
def test_a_bad_file_is_called_what_it_is_in_each_language(cli, write, data, said):
    path = write("file.csv", data)
    assert said in cli("market", path).err
    assert said not in cli("market", path, "--language", "ja").err
