"""``python -m tests.stored.record NAME`` stores files as this version writes them.

Run it when a format gains a version. A folder that has been released is never recorded again.
"""

import json
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path

from fastapi.testclient import TestClient

import evenhand
from evenhand.cli.main import run
from evenhand.examples import NAMES, example
from evenhand.stream.policies import POLICIES
from evenhand.web.app import create_app
from tests.web.rounds import Round

STORED = Path(__file__).parent
AGENTS = ["Ann", "Bo", "千代"]
ITEMS = {f"item {k}": [(k * k * step + k // 3) % 9 / 8 for step in (1, 2, 5)] for k in range(90)}
#: A stored ledger holds this many of the items, and must decide the rest as recorded.
HELD = 60
#: In each kind of round, Ann likes the first thing best, Bo the second and Cy the third.
ANSWERS = {
    "rent": [[1200, 900, 900], [900, 1200, 900], [900, 900, 1200]],
    "belongings": [[60, 20, 20], [20, 60, 20], [20, 20, 60]],
    "choices": [[0, 1], [1, 2], [2, 0]],
}

_INPUTS = {
    "tight.csv": "who,a,b,budget\nAnn,70,30,55\nBo,70,30,55\n",
    "estate.csv": "item,Ann,Bo,price,divisible\nHouse,380,420,400,\nSavings,90,90,,yes\n",
    "pairs.csv": "bidder,item,item,amount\nAnn,Rent,Cake,6\nBo,Rent,Voting,-2\n",
    "friends.json": json.dumps(
        {
            "items": ["a", "b", "c"],
            "bidders": {
                "Ann": {"type": "quadratic", "values": {"a": 3}, "pairs": [["a", "b", 4]]},
                "Bo": {"type": "quadratic", "values": {"c": 2}, "pairs": [["b", "c", 5]]},
            },
        }
    ),
}
_RULES = ("fairest", "min-gap", "envy-free", "robust", "gap", "proportional", "equitable")
_RESULTS = {
    **{rule: f"rent house.csv --rule {rule} --explain" for rule in _RULES},
    "compare": "rent house.csv --compare",
    "over-budget": "rent tight.csv",
    "stream": "stream donations.csv",
    "floor": "stream donations.csv --floor 0.5 --max-value 10",
    "share": "share donations.csv",
    "auction": "market papers.csv --vcg --explain",
    "no-takers": "market papers.csv --copies 3 --allocate-all",
    "flow": "market studio.json --prices highest --vcg",
    "cut": "market friends.json",
    "search": "market papers.csv --pairs pairs.csv",
    "plan": "stream donations.csv --policy plan --expected-items 12 --entitlements 3,1,2",
    "nash": "share donations.csv --objective nash --entitlements 2,1,1",
    "cash": "share donations.csv --cash --explain",
    "choices": "assign choices.csv --items workshops.csv --compare --explain",
    "reviewers": "assign papers.csv --per-item 2 --objective leximin --fair-to items",
    "no-places": "assign choices.csv --per-item 4",
    "periods": "assign choices.csv --periods Mon,Tue --apart Ann;Bo",
    "lottery": "assign choices.csv --mechanism deferred-acceptance --seed fair --waiting-list 2",
    "couple": "rent house.csv --beds Attic=2 --couple Ann",
    "estate": "share estate.csv --cash",
}


def record_ledgers(folder):
    choices = {name: {"policy": name, "seed": 3} for name in POLICIES} | {"floor": {"floor": 0.9}}
    owners = {}
    for name, options in choices.items():
        with evenhand.Ledger.create(folder / f"{name}.db", AGENTS, **options) as ledger:
            ledger.offer_many(dict(list(ITEMS.items())[:HELD]))
        whole = evenhand.allocate_stream(list(ITEMS.values()), **options)
        owners[name] = "".join(map(str, whole.owners))
    save(folder / "owners.json", owners)


def live_a_year(ledger):
    """Every kind of event, on the first ``HELD`` items."""
    rows = list(ITEMS.items())
    ledger.offer_many(dict(rows[:30]))
    ledger.offer("milk", ["x", 1, 1], to="Bo", date="2026-03-02")
    ledger.offer("fish", ["x", "x", "x"])
    ledger.void("item 7")
    ledger.join("Di", 2)
    ledger.leave("Bo")
    ledger.offer_many(dict(rows[30:HELD]))


def correct(ledger):
    """Every kind of correction."""
    ledger.amend("item 3", {"Ann": 0.5})
    ledger.decline("item 4")
    ledger.update("Ann", entitlement=2, name="Anna", cannot_take="chilled")
    ledger.offer("bread", "0.5 kg", key="a", date="2026-03-02")
    ledger.offer("bread", "0.5 kg", key="b", date="2026-03-02", tags="chilled")


def record_events(folder):
    rows, answers = list(ITEMS.items()), {}
    plan = {"policy": "plan", "expected_items": 80, "history": dict(rows[::3])}
    for name, options in {"adaptive": {}, "plan": plan, "floor": {"floor": 0.9}}.items():
        for suffix in ("", "-whole"):
            path = folder / f"{name}{suffix}.db"
            with evenhand.Ledger.create(path, AGENTS, entitlements=[3, 1, 2], **options) as ledger:
                live_a_year(ledger)
                correct(ledger)
                if suffix:
                    ledger.offer_many(dict(rows[HELD:]))
                    answers[name] = [f"{event.kind} {event.agent}" for event in ledger.events()]
        path.unlink()
    save(folder / "events.json", answers)


def record_results(folder):
    for name, text in ({name: example(name).decode() for name in NAMES} | _INPUTS).items():
        (folder / name).write_text(text, encoding="utf-8")
    for name, command in _RESULTS.items():
        job, source, *options = command.split()
        with (folder / f"{source}.{name}.result").open("w") as file, redirect_stdout(file):
            run([job, source, *options, "--json"])


def record_web(folder):
    house = {"rooms": ["Attic", "Box"], "people": ["Ann", "千代"], "total": 100}
    with TestClient(create_app(folder / "web.db")) as client:
        paths = []
        for bids in ([[70, 30]], [[70, 30], [45, 55]]):
            made = client.post("/api/houses", json=house).json()
            paths.append(f"/api/houses/{made['token']}")
            for person, row in zip(made["people"], bids, strict=False):
                own = client.put(f"/api/bids/{person['invitation']}", json={"bids": row}).json()
                paths.append(f"/api/bids/{own['token']}")
        token = client.post("/api/ledgers", json={"agents": AGENTS}).json()["token"]
        for item, values in list(ITEMS.items())[:5]:
            client.post(f"/api/ledgers/{token}/offers", json={"item": item, "values": values})
        market = client.post("/market", files={"file": ("papers.csv", example("papers.csv"))})
        paths += [f"/api/ledgers/{token}", f"{market.url.path}/result.json"]
        save(folder / "answers.json", {path: client.get(path).json() for path in paths})


def record_rounds(folder):
    """Rounds that wait for their last answer, and an upload with its result."""
    with TestClient(create_app(folder / "web.db")) as client:
        waiting = {}
        for kind, answers in ANSWERS.items():
            round_ = Round(client, kind)
            own = [round_.answer(person, answers[person]).url.path for person in (0, 1)]
            waiting[kind] = {"organiser": round_.path, "own": own, "last": round_.link(2)}
        page = client.post("/reviewers", data={"action": "example"})
        upload = f"{page.url.path}/result.json"
        save(folder / "links.json", {"rounds": waiting, upload: client.get(upload).json()})


def save(path, document):
    path.write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    for record in (record_ledgers, record_events, record_results, record_web, record_rounds):
        part = STORED.absolute() / sys.argv[1] / record.__name__.removeprefix("record_")
        if part.exists():
            continue
        part.mkdir(parents=True)
        with chdir(part):
            record(part)
