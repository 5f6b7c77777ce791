"""Drafts, versions and what survives a change."""

import hashlib
import io
import random

import openpyxl
import pytest

from evenhand.web.divisions.links import invitation
from tests.web.rounds import Round, token_of, words_of

BIDS = [["1154.11", 1100, "745.89"], [1000, 1250, 750], [1050, 1050, 900]]


def house(client):
    round_ = Round(client, "rent")
    return round_, [round_.answer(k, bids).url.path for k, bids in enumerate(BIDS)]


def lots(state):
    names = [item["name"] for item in state["terms"]["items"]]
    return {x["name"]: "+".join(names[k] for k in x["items"]) for x in state["people"]}


def divided(client, orders, **form):
    round_ = Round(client, "choices", **form)
    own = [round_.answer(k, order).url.path for k, order in enumerate(orders)]
    round_.act("close")
    return round_, own


def test_bids_survive_a_new_rent_and_a_draft_shows_no_amount(client):
    round_, own = house(client)
    draft = round_.revise(total="3300")
    assert [change["after"] for change in draft["changes"]] == [
        f"{room} (a new amount)" for room in ("Attic", "Garden", "Box")
    ]
    assert "Changed: “Rent for the whole home”." in words_of(client.get(round_.path))
    assert "1248" not in str(draft)
    assert "Together 3,000.00" in words_of(client.get(own[1]))
    round_.act("publish")
    page = words_of(client.get(own[1]))
    assert "Bo, you get Garden for 1,248.63" in page
    assert "Before, you had: Garden (1,148.63)" in page
    assert "It replaced an earlier result" in words_of(client.get(round_.link(0)))


def test_a_new_room_and_person_reopen_the_round_with_the_old_numbers_filled_in(client):
    round_, own = house(client)
    draft = round_.revise(items=["Hut", "Attic", "Garden", "Box"], people=["Ann", "Bo", "Cy", "Di"])
    assert (draft["status"], draft["edits"]) == ("open", ["Added: Di.", "Added: Hut."])
    late = f"/bid/{draft['people'][3]['link']}"
    assert client.get(late).status_code == 404
    round_.act("publish")
    assert 'name="bids.2" value="1250"' in client.get(own[1]).text
    assert "1250" not in client.get(round_.link(1)).text
    for k, link in enumerate([*own, late]):
        page = round_.answer(k, [600 + 600 * (room == k) for room in range(4)], link)
    assert "Di, you get Box for 750.00" in words_of(page)


def test_whoever_is_removed_loses_their_link_until_that_is_undone(client):
    round_, own = house(client)
    round_.revise(people=["Ann", "Bo"])
    round_.act("publish")
    assert client.get(own[2]).status_code == 410
    newcomer = round_.revise(people=["Ann", "Bo", "Di"])["people"][2]
    assert (newcomer["id"], newcomer["answered"]) == (3, False)
    assert round_.act("restore", number="1").status_code == 409
    round_.act("discard")
    round_.act("restore", number="1")
    round_.act("publish")
    assert "Cy, you get Box" in words_of(client.get(own[2]))


def test_an_answer_sent_while_there_is_a_draft_is_in_both(client):
    round_ = Round(client, "belongings")
    round_.answer(0, [50, 30, 20])
    round_.revise(items=["Desk", "Piano"], people=["Ann", "Bo"])
    bo = round_.answer(1, [10, 60, 30], version="1")
    assert "Who gets what" in words_of(round_.act("publish"))
    assert round_.view(bo).people[1]["answer"] == {"values": ["75", "25"]}


def test_an_answer_to_terms_that_have_changed_is_not_taken(client):
    round_ = Round(client, "choices", items="Art\nChess\nDrama")
    round_.revise(people=["Ann", "Bo", "Cy", "Di"])
    round_.act("publish")
    assert round_.answer(0, [0], version="1").status_code == 200
    round_.revise(items=["Drama", "Art", "Chess"])
    round_.act("publish")
    assert "has changed the terms" in words_of(round_.answer(1, [0], version="2"))


def test_clearing_erases_an_answer_from_every_version_and_the_result_stands(client, database):
    round_ = Round(client, "rent")
    own = [
        round_.answer(k, x).url.path for k, x in enumerate([["1153.17", 1100, "746.83"], *BIDS[1:]])
    ]
    round_.revise(people=[{"id": 0, "name": "Anne"}, "Bo", "Cy"])
    round_.act("publish")
    round_.revise(currency="€")
    client.post(f"{round_.path}/reopen", data={"person": "0"})
    assert not any(b"1153.17" in path.read_bytes() for path in database.parent.iterdir())
    assert "Anne, you get Attic" in words_of(client.get(own[0]))
    assert client.get(f"{round_.path}?version=1").status_code == 200


def test_a_replaced_link_ends_the_old_ones_and_shows_no_answer(client):
    round_ = Round(client, "rent")
    own = round_.answer(0, BIDS[0]).url.path
    round_.act("relink", person="0")
    new = f"/bid/{invitation(round_.token, 0, 1)}"
    assert [client.get(x).status_code for x in (own, round_.link(0), new)] == [404, 404, 200]
    assert "1154" not in client.get(new).text
    assert round_.state()["people"][0]["answered"]
    assert round_.answer(0, BIDS[1], new).status_code == 200
    assert round_.answer(0, BIDS[2], new).status_code == 409


def test_among_equal_results_a_change_moves_nobody(client):
    for _ in range(3):
        round_ = Round(client, "rent")
        for k in range(3):
            round_.answer(k, [1000] * 3)
        draft = round_.revise(people=["Bo", "Cy", "Ann"], items=["Attic", "Garden", "Box"])
        assert draft["changes"] == []


def test_a_late_pupil_moves_nobody_unless_it_is_worked_out_afresh(client):
    draw = random.Random(4)
    names = [f"P{k}" for k in range(11)]
    orders = [draw.sample(range(3), 3) for _ in names]
    round_, _ = divided(client, orders, items="A, 4\nB, 4\nC, 4", people="\n".join(names))
    assert [x["name"] for x in round_.revise(people=[*names, "Late"])["changes"]] == ["Late"]


@pytest.mark.parametrize(
    "action", ["publish", "discard", "close", "resume", "restore", "ask", "fix"]
)
def test_an_action_for_another_revision_changes_nothing(client, action):
    round_, _ = divided(client, [[0], [1], [2]])
    stale = round_.state()["revision"]
    round_.revise(title="Clubs")
    before = round_.state()
    person = "Ann" if action == "fix" else "0"
    page = round_.act(action, revision=stale, number="1", person=person, item="Chess")
    assert (page.status_code, round_.state()) == (409, before)


def test_sending_the_set_up_twice_makes_one_division(client):
    first, second = (Round(client, "rent", key="a secret") for _ in range(2))
    assert first.token == second.token != Round(client, "rent", key="a secret", total="3300").token


def test_periods_friends_and_classes(client):
    people = "Ann\t7A\nBo\t7A\nCy\t7B\nDi\t7B"
    round_ = Round(
        client, "choices", items="Art, 2\nChess, 2", people=people, periods="Mon, Tue", friend="on"
    )
    ann = round_.answer(0, [0, 1], friend="3")
    for k in (1, 2):
        round_.answer(k, [0, 1])
    round_.act("close")
    got = lots(round_.state())
    assert set(got.values()) == {"Art+Chess", "Chess+Art"}
    assert got["Ann"] == got["Di"] != got["Bo"] == got["Cy"]
    assert "Mon" in words_of(client.get(ann.url))
    assert round_.revise(title="Camp")["changes"] == []
    workbook = openpyxl.load_workbook(io.BytesIO(client.get(f"{round_.path}/handout.xlsx").content))
    assert next(workbook.worksheets[0].values) == ("Name", "Mon", "Tue")


def test_priorities_an_announced_seed_a_waiting_list_and_giving_up_a_place(client):
    people = "Ann\t\t2\nBo\t\t2\nCy\t\t2\nDi\t\t1"
    round_, own = divided(
        client, [[0, 1]] * 4, items="Art, 2\nChess, 2", people=people, lottery="May 2"
    )
    names = ["Ann", "Bo", "Cy"]
    first, second, third = sorted(
        names, key=lambda x: hashlib.sha256(f"May 2:{x}".encode()).digest()
    )
    assert lots(round_.state()) == {"Di": "Art", first: "Art", second: "Chess", third: "Chess"}
    assert "second on" in words_of(client.get(own[names.index(third)]))
    assert "waiting" not in str(client.get(f"/api/divisions/{round_.state()['shared']}").json())

    assert "is with the organiser" in words_of(client.post(own[3], data={"action": "give-up"}))
    changes = round_.state()["draft"]["changes"]
    assert {x["name"]: x["after"] for x in changes} == {"Di": "Nothing", second: "Art"}
    round_.act("publish")
    assert "first on" in words_of(client.get(own[names.index(third)]))
    assert "Di, you have no place" in words_of(client.get(own[3]))


def test_the_api_makes_revises_and_downloads_an_upload(client):
    files = {"table": {"name": "bids.csv", "text": "who,P,Q\nAnn,30,10\nBo,20,15\n"}}
    body = {"kind": "reviewers", "terms": {"settings": {"per_item": 1}}, "files": files}
    made = client.post("/api/divisions", json=body).json()
    api = f"/api/divisions/{made['token']}"
    assert made["summary"]["result"]["bundles"] == {"Ann": ["P"], "Bo": ["Q"]}
    terms = made["terms"] | {"pins": [["fix", "Bo", "P"]]}
    changed = client.patch(api, json={"revision": 0, "terms": terms}).json()
    assert changed["draft"]["changes"][0] == {"name": "Ann", "before": "P", "after": "Q"}
    assert [client.post(f"{api}/publish", json={"revision": 1}).status_code for _ in "12"] == [
        200,
        409,
    ]
    assert [row["number"] for row in client.get(f"{api}/versions").json()] == [2, 1]
    assert client.get(f"{api}/downloads/handout.csv?version=1").text.split()[1:] == [
        "Ann,P",
        "Bo,Q",
    ]
    assert client.delete(api).status_code == 204
    assert client.get(api).status_code == 404


@pytest.mark.parametrize("kind", ["rent", "belongings", "choices", "reviewers", "survey", "market"])
def test_odd_terms_are_refused_by_name_or_taken(client, kind):
    form = {"action": "example"}
    api = f"/api/divisions/{token_of(client.post(f'/{kind}', data=form))}"
    state = client.get(api).json()
    rows = [
        [{key: odd} | {"name": f"N{k}"} for k in range(3)]
        for key in ("id", "beds", "share", "places", "priority")
        for odd in (-1, "?", True)
    ]
    for key in (*state["terms"], "colour"):
        for odd in (
            None,
            "?",
            -1.5,
            ["?"],
            {"?": 1},
            *(rows if key in ("people", "items") else ()),
        ):
            response = client.post(
                "/api/divisions", json={"kind": kind, "terms": state["terms"] | {key: odd}}
            )
            assert response.status_code == 201 or response.json()["field"], (key, odd)


def test_a_place_can_be_given_up_where_promotions_would_break_a_minimum(client):
    round_, own = divided(client, [[0, 1]] * 4, items="Art, 2\nChess, 2-3", people="A\nB\nC\nD")
    leaver = next(k for k, x in enumerate(round_.state()["people"]) if x["items"] == [0])
    client.post(own[leaver], data={"action": "give-up"})
    assert [x["after"] for x in round_.state()["draft"]["changes"]] == ["Nothing"]


def test_answering_through_an_invitation_never_shows_the_earlier_answer(client):
    round_, _ = house(client)
    round_.act("ask", person="0")
    own = token_of(round_.answer(0, BIDS[2]))
    for action in ("discard", "publish"):
        assert "1154.11" not in client.get(f"/api/divisions/{own}").text
        round_.act(action)


def test_the_link_for_everyone_ends_when_links_become_personal(client):
    round_ = Round(client, "choices")
    round_.revise(personal=True)
    round_.act("publish")
    assert client.get(round_.link(0)).status_code == 404
    assert client.get(f"/answer/{invitation(round_.token, 0)}").status_code == 200
