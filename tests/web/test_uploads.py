"""An upload is never a dead end."""

import html
import io
import json
import re
from pathlib import Path

import openpyxl
import pytest
from fastapi.testclient import TestClient

from evenhand.web.app import create_app
from tests.web.rounds import words_of

CASES = Path(__file__).parents[1] / "cases" / "misread"
AAMAS = Path(__file__).parents[3] / "shared" / "data" / "market" / "aamas-2021.csv"


def send(client, flow, content, name="table.csv", **settings):
    """The page, and the address that its forms go to."""
    page = client.post(f"/{flow}", files={"file.table": (name, content)}, data=settings)
    return page, re.search(r'<input readonly value="http://testserver(.+?)"', page.text)[1]


def answers_on(page):
    return [html.unescape(x) for x in re.findall(r'name="answer" value="(.+?)"', page.text)]


def bundles(client, path):
    return client.get(f"{path}/result.json").json()["bundles"]


def test_each_answer_to_a_question_runs_the_same_file_again(client):
    table = "who,a,b,c\nAnn,1,2,3\nBo,2,3,1\nCy,3,1,2\nDi,1,3,2\n"
    page, path = send(client, "survey", table)
    assert page.status_code == 422
    assert "How the file starts who a b c Ann 1 2 3" in words_of(page)
    got = {}
    for answer in answers_on(page):
        client.post(path, data={"answer": answer})
        got[json.loads(answer)["ranks"]] = bundles(client, path)["Ann"]
    assert got == {True: ["a"], False: ["c"]}
    assert "Read 3 people" in words_of(client.post(path, data={"ignore": "Di"}))


def test_a_server_that_starts_afresh_has_the_answer_and_its_workbook(client, database):
    _, path = send(client, "market", "who,a,b\nAnn,5,1\nBo,2,7\n")
    with TestClient(create_app(database)) as later:
        assert "The total value is 12" in words_of(later.get(path))
        assert later.get(f"{path}/allocation.xlsx").content.startswith(b"PK")


def test_a_word_left_without_points_is_asked_about_and_costs_no_paper(client):
    table = "who,P,Q\nAnn,keen,able\nBo,able,nope\nCy,keen,keen\n"
    page, path = send(client, "reviewers", table, per_item="1", scores="keen=2,able=1")
    assert re.findall(r'name="points\.\d" value="(.*?)"', page.text) == ["", "2", "1"]
    form = {"word.0": "nope", "points.0": "x", "word.1": "keen", "points.1": "2"}
    page = client.post(path, data=form | {"word.2": "able", "points.2": "1"})
    assert "2 reviews for 2 papers" in words_of(page)


def test_a_class_list_with_namesakes_adds_only_those_who_did_not_answer(client):
    table = "Name,Class,1st choice,2nd choice\nSam,7A,Art,Judo\nSam,7B,Judo,Art\nBo,7A,Art,Judo\n"
    _, path = send(client, "survey", table, people="Sam\nBo\nSam\nBo\nDi", per_item="3")
    got = bundles(client, path)
    assert set(got) == {"Sam (7A)", "Sam (7B)", "Bo", "Bo (2)", "Di"}
    client.post(path, data={"action": "drop", "leaver": "Sam (7A)"})
    assert bundles(client, path) == got | {"Sam (7A)": []}


def test_each_word_has_a_field_however_long_or_many_they_are(client):
    scale = ["yes, please", "i would really rather not do this", *(f"level {x}" for x in "abcdefg")]
    rows = [["who", "P", "Q", "R", "S"]]
    rows += [[f"R{k}", *(scale[(k + j // 2) % 9] for j in range(4))] for k in range(27)]
    table = "\n".join("\t".join(row) for row in rows)
    page, path = send(client, "reviewers", table, "bids.tsv", per_item="1")
    for _ in range(2):
        form = {"settings": "yes", "per_item": "1"}
        for k, word in re.findall(r'name="word\.(\d+)" value="(.+?)"', page.text):
            form |= {f"word.{k}": word, f"points.{k}": str(9 - scale.index(word))}
        page = client.post(path, data=form)
    assert "Total score 36" in words_of(page)

    page = client.post(path, data={"action": "drop", "leaver": "R0"})
    assert "R0 has dropped out" in words_of(page)
    assert "With no papers: R0" not in words_of(page)
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}/allocation.xlsx").content))
    assert workbook.sheetnames == ["By reviewer", "By paper"]


@pytest.mark.parametrize(
    "name",
    [
        "appraised-value-column.csv",
        "easychair-bids.csv",
        "form-grid-of-ranks.csv",
        "formulas-never-calculated.xlsx",
        "hidden-row.xlsx",
        "long-conflict-column.csv",
        "ticks.csv",
    ],
)
def test_a_doubt_names_no_flag_and_is_japanese_on_a_japanese_page(client, name):
    page, path = send(client, "market", (CASES / name).read_bytes(), name)
    assert not re.search(r"--\w|\ue000|evenhand assign", words_of(page))
    japanese = re.sub(
        r'<table class="preview">.*?</table>', "", client.get(f"{path}?lang=ja").text, flags=re.S
    )
    assert not re.search(r"[a-z]+ [a-z]+ [a-z]+", re.sub(r"<[^>]+>", "。", japanese))


def test_a_typo_is_placed_in_japanese(client):
    client.get("/?lang=ja")
    page, _ = send(client, "market", "who,a,b\nAnn,10,1O\nBo,7,5\n")
    assert "数として読めない値があります。該当箇所：セル C2、「1O」" in words_of(page)


def test_changes_by_hand_hold_and_can_be_undone(client):
    path = client.post("/reviewers", data={"action": "example"}).url.path
    first = bundles(client, path)
    client.post(path, data={"action": "compare"})
    assert bundles(client, path) == first
    client.post(path, data={"action": "fix", "person": "ann", "item": "Lotteries"})
    page = client.post(path, data={"per_item": "3"})
    assert "Lotteries" in bundles(client, path)["Ann"]
    refused = client.post(path, data={"action": "fix", "person": "Ann", "item": "Streams"})
    assert "No assignment meets" in words_of(refused)
    assert "Ann must have Streams" not in words_of(client.get(path))
    undo = re.search(r'name="undo" value="(.+?)"', page.text)[1]
    assert "Your changes" not in words_of(client.post(path, data={"undo": undo}))
    unknown = client.post(path, data={"action": "drop", "leaver": "Zed"})
    assert "There is no “Zed” here" in words_of(unknown)


def test_more_reviewers_than_reviews_leaves_some_without(client):
    page, _ = send(client, "reviewers", "who,a,b\nAnn,5,0.5\nBo,0,7\nCy,4,4\n", per_item="1")
    assert "With no papers: Cy" in words_of(page)


@pytest.mark.skipif(not AAMAS.exists(), reason="needs the public data")
def test_a_conference_is_a_summary_a_search_and_pages(client):
    scores = "yes=3, maybe=2, no=0"
    page, path = send(client, "reviewers", AAMAS.read_bytes(), per_item="3", scores=scores)
    text = words_of(page)
    assert text.index("4,595") < text.index("Search") < text.index("Page 1 of 34")
    assert client.get(f"{path}?q=spc-17").text.count("<h3>spc-17</h3>") == 1
    assert len(client.get(f"{path}/allocation.csv").text.splitlines()) == 1 + 3 * 526
