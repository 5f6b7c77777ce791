"""A ledger's events, by API and by page."""

from functools import partial

from evenhand import Ledger
from tests.web.rounds import numbered, words_of


def test_the_api_decides_as_the_library_does(client, tmp_path, notes):
    start = {"agents": ["Ann", "Bo"], "entitlements": {"Ann": 2, "Bo": 1}}
    path = f"/api/ledgers/{client.post('/api/ledgers', json=start).json()['token']}"
    steps = [
        ("offer", {"item": "rice", "values": [4000, 2], "date": "2026-03-02"}),
        ("void", {"item": "rice"}),
        ("offer", {"item": "rice", "values": [4, 2], "date": "2026-03-02"}),
        ("offer", {"item": "rice", "values": [4, 2], "date": "2026-04-02", "to": "Bo"}),
        ("join", {"agent": "Cy", "entitlement": "1/2"}),
        ("offer", {"item": "milk", "values": {"Ann": "x", "Bo": 1, "Cy": 3}}),
        ("set", {"agent": "Ann", "entitlement": 3, "cannot_take": ["chilled"]}),
        ("offer", {"item": "ham", "values": "4000 kg", "key": "a", "tags": ["chilled"]}),
        ("offer", {"item": "ham", "values": {"": 5, "Bo": 1}, "key": "b"}),
        ("amend", {"item": "ham", "values": 40, "key": "a"}),
        ("amend", {"item": "milk", "values": ["x", 2, 2]}),
        ("decline", {"item": 5}),
        ("move", {"item": "b", "to": "Bo"}),
        ("leave", {"agent": "Bo"}),
        ("offer", {"item": "soap", "values": ["x", "x"]}),
    ]
    with Ledger.create(tmp_path / "own.db", **start) as ledger:
        for verb, body in steps:
            getattr(ledger, verb.replace("set", "update"))(**body)
            assert client.post(f"{path}/{verb.replace('offer', 'offers')}", json=body).is_success
        assert client.get(f"{path}?bound=true").json() == ledger.result().to_dict()
    assert client.get(f"{path}?since=2026-03&until=2026-03").json()["items"] == ["rice"]
    for verb, body, status, field in (
        ("void", {"item": "rice"}, 409, "date"),
        ("void", {"item": "ham"}, 409, "key"),
        ("offers", {"item": "tea", "values": "500 g"}, 422, "unit"),
        ("set", {"agent": "Cy", "name": "Ann"}, 409, "name"),
        ("void", {"item": "tea"}, 409, "item"),
        ("join", {"agent": "Cy"}, 409, "agent"),
        ("join", {"agent": "Di", "entitlement": 0}, 422, "entitlement"),
        ("leave", {"agent": "Di"}, 422, "agent"),
        ("offers", {"item": "tea", "values": ["x", 1], "to": "Ann"}, 422, "to"),
        ("offers", {"item": "tea", "values": [1, 1], "date": "3/4/26"}, 422, "date"),
    ):
        response = client.post(f"{path}/{verb}", json=body)
        assert (response.status_code, response.json()["field"]) == (status, field)


def test_a_second_tap_or_a_stale_page_changes_nothing(client):
    path = client.post("/arrivals", data={"agents": "Ann\nBo"}).url.path
    rice = {"item": "Rice", "date": "2026-03-02"} | numbered("values", [5, 1])
    client.post(path, data=rice)
    assert "nothing was added" in words_of(client.post(path, data=rice))
    for _ in range(2):
        page = client.post(f"{path}/override", data={"number": "1", "other": "Bo"})
        assert "Rice goes to Bo" in words_of(page)
    for _ in range(2):
        assert "taken out of the totals" in words_of(
            client.post(f"{path}/void", data={"number": "1"})
        )
    client.post(f"{path}/join", data={"agent": "Cy"})
    assert "The receivers have changed" in words_of(client.post(path, data=rice))
    assert client.get(path.replace("/arrivals", "/api/ledgers")).json()["items"] == []


def test_a_slip_is_remarked_on_and_an_old_item_can_be_found(client):
    path = client.post("/arrivals", data={"agents": "Ann\nBo"}).url.path
    offer = partial(client.post, path)
    for k in range(12):
        offer(
            data={"item": f"Box {k}.", "date": f"2026-{k + 1:02}-01"} | numbered("values", [4, 0])
        )
    page = offer(data={"item": "Rice", "date": "2026-12-02"} | numbered("values", [4000, 4]))
    assert "If that was a slip, correct the amount" in words_of(page)
    assert "Box 0." not in words_of(page)
    assert "Box 0. → Ann" in words_of(client.get(f"{path}?q=box"))
    assert "Ann 1 4 Bo 0 0" in words_of(client.get(f"{path}?month=2026-02"))
