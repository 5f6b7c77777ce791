import json
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import evenhand
from evenhand.base.deadline import CLOCK
from evenhand.examples import example
from evenhand.web import limits

STUDIO = json.loads(example("studio.json"))


def test_each_job_gives_the_librarys_answer(client):
    bids, values = {"Ann": {"a": 6, "b": 4.5}, "Bo": {"a": 7, "b": 3.5}}, [[1, 0.5], [0.25, 1]]
    for rule in ("fairest", "equitable"):
        answer = client.post("/api/rent", json={"bids": bids, "rule": rule}).json()
        assert answer == evenhand.divide_rent(bids, rule=rule).to_dict()
    assert (
        client.post("/api/rent", json={"bids": bids, "budgets": [1, 1]}).json()["status"]
        == "impossible"
    )
    assert (
        client.post("/api/stream", json={"values": values}).json()
        == evenhand.allocate_stream(values).to_dict()
    )
    answer = client.post("/api/market", json={"market": STUDIO, "vcg": True}).json()
    assert answer.pop("verification")["accepted"]
    assert answer == evenhand.clear_market(STUDIO, vcg=True).to_dict()


def test_a_ledger(client):
    token = client.post(
        "/api/ledgers", json={"agents": ["Ann", "=Bo"], "policy": "give-way"}
    ).json()["token"]
    offer = partial(client.post, f"/api/ledgers/{token}/offers")
    first = offer(json={"item": "rice", "values": [0.1 + 0.2, 2]}).json()
    assert first == {"number": 1, "item": "rice", "values": [0.1 + 0.2, 2], "agent": "=Bo"}
    assert offer(json={"item": "rice", "values": {"=Bo": 2, "Ann": 0.1 + 0.2}}).json() == first
    for body, status, field in (
        ({"item": "rice", "values": [1, 1]}, 409, "item"),
        ({"item": "milk", "values": [1]}, 422, "values"),
        ({"item": "milk", "values": [1, -1]}, 422, "values.1"),
        ({"item": "milk", "values": {"Di": 1}}, 422, "values"),
        ({"values": [1, 1]}, 422, "item"),
    ):
        assert (offer(json=body).status_code, offer(json=body).json()["field"]) == (status, field)
    assert client.get(f"/api/ledgers/{token}?bound=true").json()["items"] == ["rice"]
    assert "rice,'=Bo,2" in client.get(f"/arrivals/{token}/decisions.csv").text
    assert client.delete(f"/api/ledgers/{token}").status_code == 204
    assert offer(json=first).status_code in (404, 422)
    assert client.get(f"/api/ledgers/{token}").status_code == 404


@pytest.mark.parametrize(
    ("path", "body", "status", "field"),
    [
        ("rent", '{"bids": [[1, 2], [3]]}', 422, "bids"),
        ("rent", '{"bids": [[1, NaN], [1, 2]]}', 422, "bids"),
        ("rent", '{"bids": [[1]], "rule": "mine"}', 422, "rule"),
        ("rent", '{"bids": [[1]], "total": [1]}', 422, "total"),
        ("rent", '{"bids": [[1]], "time_limit": 999}', 422, "time_limit"),
        ("rent", '{"bids": {"\\ud800": [1, "\\ud800"]}}', 422, "bids"),
        ("rent", json.dumps({"bids": [[1] * 21] * 21}), 413, "bids"),
        ("rent", '{"bids": 3}', 422, "bids"),
        ("rent", "{", 422, "body"),
        ("rent", "[" * 100_000, 400, "body"),
        ("stream", '{"values": []}', 422, "values"),
        ("stream", '{"values": [[1]], "epsilon": 7}', 422, "epsilon"),
        ("stream", '{"values": [[1]], "policy": "os:system"}', 422, "policy"),
        ("stream", json.dumps({"values": [[1] * 11] * 10_000}), 413, "values"),
        ("assign", '{"values": [[1]], "objective": "mine"}', 422, "objective"),
        ("assign", '{"values": [[1]], "per_item": [3, 1]}', 422, "per_item"),
        ("assign", '{"values": [[1]], "rules": [{"people": "Zed", "max": 1}]}', 422, "rules"),
        ("assign", '{"values": [[1, [2]]]}', 422, "values"),
        ("assign", json.dumps({"values": {k: {k: 1} for k in range(1001)}}), 413, "values"),
        ("share", '{"values": [[-1, -2]], "objective": "nash"}', 422, "objective"),
        ("share", '{"values": [[1, 2]], "entitlements": [1]}', 422, "entitlements"),
        ("share", json.dumps({"values": [[1, 1]] * 201}), 413, "values"),
        ("ledgers", '{"agents": ["a", "b"], "floor": 2}', 422, "floor"),
        ("market", '{"market": [[1]], "capacity": -1}', 422, "capacity"),
        (
            "market",
            '{"market": {"items": ["a"], "bidders": {"A": {"type": "odd"}}}}',
            422,
            "market",
        ),
        ("market", " " * (limits.BODY_BYTES + 1), 413, "body"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_input_names_the_field(client, path, body, status, field):
    response = client.post(
        f"/api/{path}", content=body, headers={"content-type": "application/json"}
    )
    assert (response.status_code, response.json()["field"].split(".")[0]) == (status, field)


def test_a_body_of_unstated_length_is_limited_too(client):
    assert client.post(
        "/rent",
        content=iter([b"a" * 2**20] * 6),
        headers={"content-type": "application/x-www-form-urlencoded"},
    ).status_code in (400, 413)
    assert client.post("/api/rent", content=iter([b" " * 2**20] * 6)).status_code == 413


def test_an_upload_is_read_like_any_file(client):
    upload = "Bieter;Tisch;Lampe\r\nJörg;1,5;x\r\n<i>;2;3,25\r\n".encode("cp1252")
    page = client.post(
        "/market", files={"file.table": ("C:\\Users\\gebote.csv", upload)}, data={"capacity": "1"}
    )
    assert all(text in page.text for text in ("Jörg", "&lt;i&gt;", "4.75", "in gebote.csv"))
    page = client.post(
        "/market", files={"file.table": ("a.csv", "who,a\nAnn,oops\n")}, data={"copies": "2"}
    )
    assert "oops" in page.text
    assert 'value="2"' in page.text
    page = client.post(
        "/market",
        files={"file.table": ("a.csv", "who,a,b,c\nAnn,1,2,x\n")},
        data={"allocate_all": "on"},
    )
    assert 'name="allocate_all" checked' in page.text
    assert 'id="complaint"' in page.text
    vast = "# NUMBER ALTERNATIVES: 900000\n900000: 1\n"
    assert "over the limit" in client.post("/market", files={"file.table": ("a.soi", vast)}).text


def test_long_solves_block_nobody_and_are_stopped(client, monkeypatch):
    monkeypatch.setattr(limits, "SOLVE_SECONDS", 3)
    workers = client.app.state.services.workers
    with ThreadPoolExecutor() as pool:
        slow = [pool.submit(workers.run, partial(time.sleep, 600)) for _ in range(limits.SOLVES)]
        while not workers._idle.empty():
            time.sleep(0.01)
        refused = client.post("/api/market", json={"market": [[1]]})
        assert (refused.status_code, "retry-after" in refused.headers) == (429, True)
        assert client.post("/api/rent", json={"bids": [[1]]}).status_code == 200
        assert all("did not finish" in job.exception().message for job in slow)
    monkeypatch.undo()
    assert client.post("/api/market", json={"market": [[1]]}).json()["welfare"] == "1"


def compile_slowly(seconds):
    CLOCK.pause()
    time.sleep(seconds)
    CLOCK.resume()
    return seconds


def test_compiling_does_not_count_against_a_solve(client, monkeypatch):
    workers = client.app.state.services.workers
    workers.run(partial(compile_slowly, 0))
    monkeypatch.setattr(limits, "SOLVE_SECONDS", 2)
    assert workers.run(partial(compile_slowly, 3)) == 3


def test_every_response_keeps_links_private(client):
    for path in ("/", "/house/unknown", "/api/bids/unknown", "/static/style.css", "/openapi.json"):
        headers = client.get(path).headers
        assert headers["referrer-policy"] == "no-referrer"
        assert "default-src 'self'" in headers["content-security-policy"]
    described = client.get("/openapi.json").json()["paths"]
    assert {"/api/rent", "/api/stream", "/api/market", "/api/ledgers", "/api/houses"} < set(
        described
    )


def test_assign_and_share_give_the_librarys_answer_and_a_verdict(client, notes):
    choices = {"Ann": {"Art": 1, "Chess": 2}, "Bo": {"Art": 1, "Drama": 3}, "Cy": {"Drama": 1}}
    estate = {"piano": {"Ann": 900, "Bo": 600}, "clock": {"Ann": 0.1, "Bo": "0.3"}}
    for path, function, body in (
        ("assign", evenhand.assign_items, {"values": choices, "ranks": True, "per_item": [0, 1]}),
        ("assign", evenhand.assign_items, {"values": [[1, "x"], [None, 2.5]], "explain": True}),
        ("share", evenhand.share_items, {"values": estate, "cash": True, "entitlements": [2, 1]}),
    ):
        answer = client.post(f"/api/{path}", json=body).json()
        assert answer.pop("verification")["accepted"]
        assert answer == function(**body).to_dict()
    answer = client.post("/api/assign", json={"values": [[1], [2]], "per_item": 1}).json()
    assert (answer["status"], answer["verification"]["accepted"]) == ("impossible", True)
