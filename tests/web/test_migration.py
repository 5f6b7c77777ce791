"""What the releases stored opens with its results, and can be revised."""

import io
import json
import re
import shutil

import openpyxl
import pytest
from fastapi.testclient import TestClient

from evenhand.web.app import create_app
from tests.stored.record import STORED
from tests.web.rounds import words_of

FINISHED = STORED / "format-2" / "finished"
LINKS = json.loads((FINISHED / "links.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    copy = shutil.copy(FINISHED / "web.db", tmp_path_factory.mktemp("migrated"))
    with TestClient(create_app(copy)) as client:
        yield client


@pytest.mark.parametrize("kind", ["rent", "belongings", "choices", "survey", "market"])
def test_a_result_is_unchanged_and_its_terms_are_still_a_set_up(web, kind):
    stored = LINKS[kind]
    assert (
        web.get(stored["page"]).status_code == web.get(f"{stored['page']}/edit").status_code == 200
    )
    workbook = io.BytesIO(web.get(f"{stored['page']}/{stored['file']}").content)
    rows = list(openpyxl.load_workbook(workbook).worksheets[0].values)[1:]
    assert list(map(list, rows)) == stored["rows"]
    for path, headline in stored["own"].items():
        assert headline in words_of(web.get(path))
    api = f"/api/divisions/{stored['page'].rsplit('/', 1)[1]}"
    assert web.patch(api, json={"revision": 0}).json()["draft"] is None
    draft = web.patch(api, json={"revision": 1, "afresh": True}).json()["draft"]
    assert draft["status"] == "divided"


def test_an_upload_that_could_not_be_read_still_says_why(web):
    assert "1O" in re.search('id="complaint".*', web.get(LINKS["unread"]["page"]).text)[0]
