"""An upload is never a dead end."""

import io
import re
from pathlib import Path

import openpyxl
import pytest
from fastapi.testclient import TestClient

from evenhand.examples import example
from evenhand.web.app import create_app
from tests.support import public_data
from tests.web.rounds import words_of

CASES = Path(__file__).parents[1] / "cases" / "misread"


def send(client, flow, content, name="table.csv", sides=None, **settings):
    """The page, and the address of the upload."""
    files = {"table": (name, content)} | {k: (f"{k}.csv", x) for k, x in (sides or {}).items()}
    page = client.post(f"/{flow}", files={f"file.{k}": x for k, x in files.items()}, data=settings)
    return page, page.url.path


def change(client, path, **form):
    """Make a change, and publish its draft."""
    client.post(path, data=form)
    return client.post(path.removesuffix("/edit"), data={"action": "publish"})


def bundles(client, path):
    return client.get(f"{path}/result.json").json()["bundles"]


def test_each_answer_to_a_question_reads_the_same_file_its_way(client):
    table, got = "who,a,b,c\nAnn,1,2,3\nBo,2,3,1\nCy,3,1,2\nDi,1,3,2\n", []
    for answer in "01":
        page, path = send(client, "survey", table, action="check")
        assert "Ann 1 2 3" in words_of(page)
        client.post(f"{path}/edit", data={re.search(r'name="(answer\.\S+)"', page.text)[1]: answer})
        got.append(bundles(client, path)["Ann"])
    assert sorted(got) == [["a"], ["c"]]


def test_a_columns_role_can_be_changed_and_the_change_forgotten(client):
    page, path = send(client, "market", "who,a,b,c\nAnn,5,1,7\nBo,2,7,4\n", action="check")
    assert client.get(f"{path}/result.json").status_code == 404
    assert 'name="role.table.D"' in page.text
    client.post(f"{path}/edit", data={"role.table.D": "ignore"})
    assert bundles(client, path) == {"Ann": ["a"], "Bo": ["b"]}
    change(client, f"{path}/edit", forget="on")
    assert bundles(client, path)["Ann"] == ["a", "c"]


def test_a_server_that_starts_afresh_has_the_answer_and_its_workbook(client, database):
    _, path = send(client, "market", "who,a,b\nAnn,5,1\nBo,2,7\n")
    with TestClient(create_app(database)) as later:
        assert "Total value 12" in words_of(later.get(path))
        assert later.get(f"{path}/allocation.xlsx").content.startswith(b"PK")


def test_a_market_says_when_selling_everything_has_raised_its_prices(client):
    table = "who,a,b\nAnn,5,1\nBo,2,7\n"
    assert "has raised" not in words_of(send(client, "market", table)[0])
    said = "“Every item must go to someone” has raised the prices: bidders pay 12 in all"
    assert said in words_of(send(client, "market", table, allocate_all="on")[0])


def test_each_word_has_a_field_however_long_or_many_they_are(client):
    scale = ["yes, please", "i would really rather not do this", *(f"level {x}" for x in "abcdefg")]
    rows = [["who", "P", "Q", "R", "S"]]
    rows += [[f"R{k}", *(scale[(k + j // 2) % 9] for j in range(4))] for k in range(27)]
    table = "\n".join("\t".join(row) for row in rows)
    page, path = send(client, "reviewers", table, "bids.tsv", per_item="1")
    for _ in range(2):
        fields = re.findall(r'<label for="(points\.question\.(\d)\.\d+)">(.+?)<', page.text)
        if fields:
            form = {name: str(9 - scale.index(word)) for name, _, word in fields}
            page = client.post(
                f"{path}/edit", data=form | {"per_item": "1", "answer.question": fields[0][1]}
            )
    assert "Total score 36" in words_of(page)
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}/allocation.xlsx").content))
    assert workbook.sheetnames == ["By reviewer", "By paper"]


def test_a_class_list_with_namesakes_adds_only_those_who_did_not_answer(client):
    table = "Name,Class,1st choice,2nd choice\nSam,7A,Art,Judo\nSam,7B,Judo,Art\nBo,7A,Art,Judo\n"
    _, path = send(client, "survey", table, people="Sam\nBo\nSam\nBo\nDi", per_item="3")
    got = bundles(client, path)
    assert set(got) == {"Sam (7A)", "Sam (7B)", "Bo", "Bo (2)", "Di"}
    change(client, path, action="drop", leaver="Sam (7A)")
    assert bundles(client, path) == got | {"Sam (7A)": []}


@pytest.mark.parametrize(
    "name", ["easychair-bids.csv", "formulas-never-calculated.xlsx", "hidden-row.xlsx", "ticks.csv"]
)
def test_a_doubt_names_no_flag_and_is_japanese_on_a_japanese_page(client, name):
    page, path = send(client, "market", (CASES / name).read_bytes(), name, action="check")
    assert not re.search(r"--\w|evenhand assign", words_of(page))
    japanese = re.sub(r"<tbody>.*?</tbody>", "", client.get(f"{path}?lang=ja").text, flags=re.S)
    assert not re.findall(r"[a-z]+ [a-z]+ [a-z]+", re.sub(r"<[^>]+>", "。", japanese))


def test_changes_by_hand_hold_and_can_be_undone(client):
    path = client.post("/reviewers", data={"action": "example"}).url.path
    first = bundles(client, path)
    assert "In use" in words_of(client.post(path, data={"action": "compare"}))
    draft = client.post(path, data={"action": "fix", "person": "ann", "item": "Lotteries"})
    assert "Lotteries has 3" in words_of(draft)
    assert bundles(client, path) == first
    client.post(path, data={"action": "publish"})
    assert "Lotteries" in bundles(client, path)["Ann"]
    refused = change(client, path, action="fix", person="Ann", item="Streams")
    assert "no draft that can be published" in words_of(refused)
    assert "Ann must have Streams" not in words_of(client.post(path, data={"action": "discard"}))
    change(client, path, action="undo", pin="0")
    assert bundles(client, path) == first
    unknown = client.post(path, data={"action": "drop", "leaver": "Zed"})
    assert "There is no “Zed” here" in words_of(unknown)


def test_a_chair_adds_affinities_a_committee_and_a_rule(client):
    bids = "who,17,23\nann@x.org,30,10\nbo@x.org,20,10\ncy@x.org,0,10\n"
    sides = {
        "add": "who,17,23\nann@x.org,0,0\nbo@x.org,40,0\ncy@x.org,0,0\n",
        "people": "name,institution\nann@x.org,A\nbo@x.org,A\ncy@x.org,B\n",
        "rules": "people,items,each,min,max\n,,item;institution,,1\n",
    }
    settings = {"per_item": "2", "per_person": "2", "weights": "1,0.5", "export": "hotcrp"}
    page, path = send(client, "reviewers", bids, sides=sides, **settings)
    assert client.get(f"{path}/result.json").json()["holders"]["17"] == ["bo@x.org", "cy@x.org"]
    assert "Download the file for HotCRP" in words_of(page)
    assert "bo@x.org" in client.get(f"{path}/export").text


def test_a_chair_caps_the_chances_and_lists_alternates(client):
    settings = {"per_item": "2", "scores": "yes=3, maybe=2, no=0", "waiting_list": "2"}
    _, path = send(client, "reviewers", example("bids.csv"), max_chance="0.5", **settings)
    assert "Next in line" in words_of(client.get(f"{path}?by=item"))
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}/result.xlsx").content))
    assert workbook.sheetnames[2:] == ["Waiting lists", "Chances"]
    assert max(row[2] for row in list(workbook["Chances"].values)[1:]) == 0.5


def test_more_reviewers_than_reviews_leaves_some_without(client):
    _, path = send(client, "reviewers", "who,a,b\nAnn,5,0.5\nBo,0,7\nCy,4,4\n", per_item="1")
    assert bundles(client, path)["Cy"] == []


def test_a_conference_is_a_summary_a_search_and_pages(client):
    bids, scores = public_data("market/aamas-2021.csv").read_bytes(), "yes=3, maybe=2, no=0"
    page, path = send(client, "reviewers", bids, per_item="3", scores=scores)
    text = words_of(page)
    assert text.index("4,595") < text.index("Search") < text.index("Page 1 of 34")
    assert client.get(f"{path}?q=spc-17").text.count("<h3>spc-17</h3>") == 1
    assert len(client.get(f"{path}/allocation.csv").text.splitlines()) == 1 + 3 * 526


def test_a_file_is_kept_when_a_setting_is_refused(client):
    client.get("/reviewers")
    page, _ = send(client, "reviewers", "who,a,b\nAnn,50,10\nBo,20,70\n", per_item="one")
    assert "It is table.csv now" in words_of(page)
    page = client.post("/reviewers", data={"per_item": "1", "kept.file.table": "table.csv"})
    assert bundles(client, page.url.path) == {"Ann": ["a"], "Bo": ["b"]}
