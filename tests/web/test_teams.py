"""Teams from a pasted list, through the pages and the API."""

import io

import openpyxl

from tests.web.rounds import token_of, words_of

LIST = (
    "Name\tEmail\tGender\tGrade\tFriend\n"
    "Ann\ta@x.org\tF\t90\tDi\nBo\tb@x.org\tM\t80\t\nCy\tc@x.org\tF\t60\tBo\nDi\td@x.org\tM\t50\t\n"
)


def teams_of(client, page):
    state = client.get(f"/api/divisions/{token_of(page)}").json()
    state = state.get("draft") or state
    return {person["name"]: person["items"] for person in state["people"]}


def test_a_pasted_list_becomes_teams_that_are_alike(client):
    checked = client.post("/teams", data={"people": LIST, "items": "2", "action": "check"})
    assert "alike in Gender and Grade" in words_of(checked)
    assert "Not taken into account: Email" in words_of(checked)
    page = client.post("/teams", data={"people": LIST, "items": "2"})
    assert "Ann, Di" in words_of(page) and "Bo, Cy" in words_of(page)
    assert "The mean Grade goes from 70 to 70" in words_of(page)
    for name, has_grades in (("result.xlsx", True), ("handout.xlsx", False)):
        book = openpyxl.load_workbook(io.BytesIO(client.get(f"{page.url.path}/{name}").content))
        assert ("Grade" in [cell.value for cell in book["By person"][1]]) == has_grades


def test_a_mistyped_friend_is_named_and_the_list_is_kept(client):
    page = client.post("/teams", data={"people": LIST.replace("\tDi\n", "\tDii\n"), "items": "2"})
    assert 'did you mean "Di"' in words_of(page) and "c@x.org" in page.text


def test_the_list_comes_back_for_editing_and_someone_can_be_moved(client):
    page = client.post("/teams", data={"people": LIST, "items": "2"})
    assert "Cy\tc@x.org\tF\t60\tBo" in client.get(f"{page.url.path}/edit").text
    before = teams_of(client, page)
    other = f"Team {before['Bo'][0] + 1}"
    client.post(page.url.path, data={"action": "fix", "person": "Ann", "item": other})
    after = teams_of(client, page)
    assert after["Ann"] == before["Bo"]
    assert sum(after[name] != before[name] for name in before) == 2
    client.post(page.url.path, data={"action": "drop", "leaver": "Di"})
    assert teams_of(client, page)["Di"] == []


def test_the_api_takes_a_roster_periods_and_added_tables(client):
    roster = [{"name": name, "grade": k} for k, name in enumerate(["Ann", "Bo", "Cy", "Di"])]
    made = client.post("/api/assign", json={"values": roster, "teams": 2, "spread": ["grade"]})
    assert sorted(made.json()["holders"].values()) == [["Ann", "Di"], ["Bo", "Cy"]]
    table = {"Ann": {"Art": 2, "Judo": 1, "Chess": 0}}
    body = {"periods": ["Mon", "Tue"], "add": [{"Ann": {"Chess": 4}}], "fix": ["Ann=Art (Tue)"]}
    made = client.post("/api/assign", json={"values": table, **body})
    assert made.json()["timetable"] == {"Ann": {"Mon": "Chess", "Tue": "Art"}}
