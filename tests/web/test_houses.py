"""Sealed bids stay sealed."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evenhand.web.divisions.balancing import shifted

HOUSE = {"rooms": ["Attic", "budget", "<b>Box</b>"], "people": ["Ann", "Bo", "Cy"], "total": 3000}
BIDS = [
    ["1151.11", "1102.22", "746.67"],
    ["1003.33", "1254.44", "742.23"],
    ["1055.55", "1046.66", "897.79"],
]
BUDGETS = ["1777.01", "1888.02", "1999.03"]


def new_house(client, **changes):
    return client.post("/api/houses", json=HOUSE | changes).json()


def bid(client, token, position, **changes):
    return client.put(
        f"/api/bids/{token}", json={"bids": BIDS[position], "budget": BUDGETS[position]} | changes
    )


def whose_numbers(client, *paths):
    text = "".join(client.get(path).text for path in paths).replace(",", "")
    return [k for k in range(3) if any(number in text for number in [*BIDS[k], BUDGETS[k]])]


def test_nobody_sees_anothers_numbers_at_any_stage(client, database):
    house, own = new_house(client), []
    invitations = [person["invitation"] for person in house["people"]]
    for position, invitation in enumerate(invitations):
        own.append(bid(client, invitation, position).json()["token"])
        assert (
            whose_numbers(client, f"/house/{house['token']}", f"/api/houses/{house['token']}") == []
        )
        assert own[-1] not in client.get(f"/api/houses/{house['token']}").text
        for token in invitations:
            assert whose_numbers(client, f"/bid/{token}", f"/api/bids/{token}") == []
        for number, token in enumerate(own):
            assert (
                whose_numbers(client, f"/bid/{token}")
                == whose_numbers(client, f"/api/bids/{token}")
                == [number]
            )
            assert not any(other in client.get(f"/api/bids/{token}").text for other in invitations)
    view = client.get(f"/api/bids/{own[0]}").json()
    assert (view["status"], view["verified"]) == ("divided", True)
    assert [person["room"] for person in view["people"]] == HOUSE["rooms"]
    assert sum(Fraction(person["rent"]) for person in view["people"]) == 3000
    assert "<b>" not in client.get(f"/bid/{own[0]}").text

    def on_disk():
        return b"".join(path.read_bytes() for path in database.parent.iterdir())

    assert not any(token.encode() in on_disk() for token in [house["token"], *invitations, *own])
    assert b"1151.11" in on_disk()
    assert client.delete(f"/api/houses/{own[0]}").status_code == 404
    assert client.delete(f"/api/houses/{house['token']}").status_code == 204
    assert client.get(f"/bid/{own[0]}").status_code == 404
    assert b"1151.11" not in on_disk()


def test_an_invitation_works_once_and_the_last_bid_locks(client):
    house = new_house(client)
    invitations, reopen = (
        [p["invitation"] for p in house["people"]],
        f"/api/houses/{house['token']}/reopen",
    )
    own = bid(client, invitations[0], 0).json()["token"]
    assert bid(client, invitations[0], 1).status_code == 409
    assert bid(client, own, 1).json()["people"][0]["bids"] == BIDS[1]
    assert client.put(f"/api/houses/{house['token']}/bids", json={"bids": BIDS}).status_code == 409
    client.post(reopen, json={"person": 0})
    assert client.get(f"/api/bids/{own}").json()["people"][0]["bids"] is None
    tokens = [bid(client, token, k).json()["token"] for k, token in enumerate(invitations)]
    assert bid(client, tokens[0], 1).status_code == 409
    assert client.post(reopen, json={}).status_code == 409


def test_budgets_that_cannot_be_met_name_nobody(client):
    house = new_house(client)
    for position, person in enumerate(house["people"]):
        view = bid(client, person["invitation"], position, budget=901 + position).json()
    assert view["status"] == "impossible"
    assert set(view) == {
        "token",
        "rooms",
        "total",
        "unit",
        "sealed",
        "status",
        "people",
        "you",
        "private",
    }
    assert "start again" in client.get(f"/house/{house['token']}").text
    view = client.post(f"/api/houses/{house['token']}/reopen", json={}).json()
    assert (view["status"], any(person["has_bid"] for person in view["people"])) == ("open", False)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"rooms": ["a", "a", "b"]}, "rooms"),
        ({"people": ["Ann", "Bo", "Cy", "Di"]}, "people"),
        ({"people": ["A\x1b", "B", "C"]}, "people"),
        ({"rooms": list(map(str, range(21)))}, "rooms"),
        ({"total": "lots"}, "total"),
        ({"total": 1e300}, "total"),
        ({"total": 1001, "unit": 5}, "total"),
        ({"unit": 0}, "unit"),
        ({"sealed": "perhaps"}, "sealed"),
        ({"colour": 1}, "colour"),
    ],
)
def test_a_bad_house_names_the_field(client, changes, field):
    response = client.post("/api/houses", json=HOUSE | changes)
    assert (response.status_code, response.json()["field"]) == (422, field)


def test_a_refused_form_keeps_what_was_typed(client):
    page = client.post(
        "/rent",
        data={"items": "<i>\nb", "people": "Ann", "total": '3"0', "unit": "5", "mode": "table"},
    )
    assert page.status_code == 422
    for kept in ('value="&lt;i&gt;"', 'value="3&#34;0"', 'value="5"', 'value="table" checked'):
        assert kept in page.text
    token = new_house(client)["people"][0]["invitation"]
    page = client.post(f"/bid/{token}", data={"bids.0": "1,200", "bids.1": "oops", "bids.2": "3"})
    assert 'name="bids.1" aria-invalid="true"' in page.text
    assert 'value="1,200"' in page.text


@given(
    st.lists(st.integers(0, 90_000) | st.just(0), min_size=1, max_size=6),
    st.integers(1, 900),
    st.sampled_from([1, 100, 500]),
)
def test_balancing_adds_up_and_moves_bids_alike_but_never_below_zero(cents, rent, unit):
    bids, step = [Fraction(amount, 100) for amount in cents], Fraction(unit, 100)
    balanced = shifted(bids, rent * step, step)
    moved = [new - old for new, old in zip(balanced, bids, strict=True) if new]
    assert sum(balanced) == rent * step
    assert min(balanced) >= 0
    assert max(moved) - min(moved) <= step
