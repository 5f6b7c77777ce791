"""Every route is tried with every role's link.

Two rounds differ only in Ann's sealed answer, and have the same outcome. Whatever a link that is
not hers is shown must then be the same in both.
"""

import io
import re
import zipfile

import pytest
from fastapi import FastAPI

from evenhand.web.pages import ROUTERS
from tests.web.rounds import Round, token_of

#: Ann's two answers, and then Bo's and Cy's.
ANSWERS = {
    "rent": ([1150, 1100, 750], [1150, 1093, 757], [1000, 1250, 750], [1050, 1050, 900]),
    "belongings": ([80, 13, 7], [71, 11, 18], [10, 80, 10], [10, 10, 80]),
    "choices": ([0, 1, 2], [0, 2, 1], [1, 0, 2], [2, 1, 0]),
}
#: A request to a ledger has no proper body here, which may be noticed first.
LOCKED_OUT = {False: {404}, True: {404, 422}}
ORGANISER = ("/house/", "/round/", "/api/houses/", "/api/divisions/")
PARTICIPANT = ("/bid/", "/answer/", "/api/bids/", "/api/divisions/")


@pytest.fixture(scope="module")
def routes(started):
    """Those that take a link, with the ones that destroy most at the end."""
    pages = FastAPI()
    for router in ROUTERS:
        pages.include_router(router)
    paths = pages.openapi()["paths"] | started.get("/openapi.json").json()["paths"]
    names = ["result.xlsx", "handout.xlsx", "changes.xlsx", "links.csv", "result.json"]
    blanks = {"{name}": names, "{number}": ["1"], "{person}": ["0"], "{action}": ["retry"]}
    found = [(verb.upper(), path) for path in paths if "{token}" in path for verb in paths[path]]
    for blank, texts in blanks.items():
        found = {(verb, path.replace(blank, text)) for verb, path in found for text in texts}
    found = [(verb, path.replace("0/retry", "0/ask")) for verb, path in found]
    assert len(found) > 50

    def harm(route):
        ends = "delete" in str(route).lower() and "answers" not in route[1]
        return ends, "reopen" in route[1] or route[0] == "DELETE", route

    return sorted(found, key=harm)


def request(client, verb, path, token, form=None):
    """With a body that the route would accept from the right link."""
    client.cookies.clear()
    if not path.startswith("/api/"):
        address = path.format(token=token) + "?editing=1"
        return client.request(verb, address, data=form if verb == "POST" else None)
    bids, end = [1000, 1000, 1000], path.rsplit("/", 1)[1]
    if path.startswith("/api/divisions/"):
        stamp = {"revision": client.get(f"/api/divisions/{token}").json().get("revision", 0)}
        body = {
            "answer": {"answer": {"bids": bids}, "version": 1},
            "answers": {"answers": []} | stamp,
            "give-up": {"version": 2},
        }.get(end, stamp)
        return client.request(verb, path.format(token=token), json=body, params=stamp)
    body = {"{token}": {"bids": bids}, "bids": {"bids": [bids] * 3}}.get(end, {})
    return client.request(verb, path.format(token=token), json=body if "P" in verb else None)


def content(response):
    """What it tells, apart from its random links and the time."""
    if response.content.startswith(b"PK"):
        workbook = zipfile.ZipFile(io.BytesIO(response.content))
        return [workbook.read(name) for name in workbook.namelist() if name.startswith("xl/")]
    is_code = response.headers.get("content-type") == "image/svg+xml"
    random = r'[\w-]{32}|"(seed|time)":\d+|<svg xmlns.*</svg>|\d\d:\d\d UTC'
    return is_code or re.sub(random, "", response.text)


def everything_shown(client, routes, kind, closed, role, secret):
    round_, (*_, bo, cy) = Round(client, kind), ANSWERS[kind]
    hers = round_.answer(0, secret, budget=str(sum(secret[:2])))
    stored = round_.view(hers).people[0]["answer"]
    links = {
        "organiser": round_.token,
        "own": token_of(round_.answer(1, bo)),
        "Ann": token_of(hers),
    }
    links["handed to Ann"] = round_.link(0).rsplit("/", 1)[1]
    if closed:
        round_.answer(2, cy)
        round_.act("close")
        assert round_.view(hers).status == "divided"
    token, shown = links[role], []
    for verb, path in routes:
        response = request(client, verb, path, token, round_.form(0, bo))
        assert response.status_code < 500
        if not path.startswith(ORGANISER if role == "organiser" else PARTICIPANT):
            assert response.status_code in LOCKED_OUT[path.startswith("/api/ledgers")], (verb, path)
            continue
        for other in {"organiser", "own", "Ann"} - {role}:
            assert links[other] not in response.text, (verb, path)
        shown.append((verb, path, response.status_code, content(response)))
    if role not in ("organiser", "Ann"):
        assert round_.view(hers).people[0]["answer"] == stored
    return shown


@pytest.mark.parametrize("closed", [False, True], ids=["open", "closed"])
@pytest.mark.parametrize("kind", ANSWERS)
def test_only_anns_own_link_depends_on_her_answer(client, routes, kind, closed):
    for role in ("organiser", "handed to Ann", "own", "Ann"):
        prefixes = ORGANISER if role == "organiser" else PARTICIPANT
        tried = [x for x in routes if role != "Ann" or x[0] == "GET"]
        reachable = [x for x in tried if x[1].startswith(prefixes)]
        one = everything_shown(client, tried, kind, closed, role, ANSWERS[kind][0])
        other = everything_shown(client, reachable, kind, closed, role, ANSWERS[kind][1])
        assert (one == other) == (role != "Ann"), role


def test_other_links_open_their_own_pages_alone(client, routes):
    ledger = client.post("/api/ledgers", json={"agents": ["a", "b"]}).json()["token"]
    links = {"unknown": (), ledger: ("/arrivals/", "/api/ledgers/")}
    for flow in ("market", "reviewers", "survey"):
        token = token_of(client.post(f"/{flow}", data={"action": "example"}))
        links[token] = (f"/{flow}/", "/api/divisions/")
    for token, own in links.items():
        for verb, path in routes:
            status = request(client, verb, path, token).status_code
            assert status < 500, (verb, path)
            if not path.startswith(own):
                assert status in LOCKED_OUT[path.startswith("/api/ledgers")], (verb, path)
