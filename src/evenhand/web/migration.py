"""Turning the rounds and uploads of format 2 into divisions. Like any step, it is never edited."""

import hashlib
import json
import re
import secrets
from collections.abc import Sequence
from sqlite3 import Connection

from evenhand.base.documents import Document

_SWITCHES = {"yes": True, "on": True, "no": False}
#: A line such as "Pottery, 5-12".
_FIGURED = re.compile(r"(.+?)(?:[,，、\t]\s*(\d[\d\s~〜～–ー－-]*)[人名]?)?")
_WHY = {
    "full": "{0} is full.",
    "closed": "{0} is not running.",
    "rule": "{0} is ruled out by one of your changes.",
    "needed": "{0} has room, but they are needed where they are.",
    "kept": "{0} would have changed more of the earlier answer.",
    "objective": "{0} has room, but the answer as a whole is better this way.",
}


def move_rounds(connection: Connection) -> None:
    query = "SELECT id, kind, terms, sealed, closed, outcome, changed FROM rounds"
    for number, kind, text, sealed, closed, stored, changed in connection.execute(query).fetchall():
        query = "SELECT name, answer FROM participants WHERE round = ? ORDER BY position"
        names, answers = zip(*connection.execute(query, [number]), strict=True)
        old, outcome = json.loads(text), json.loads(stored or "null")
        terms: Document = {"people": _rows(names), "seed": secrets.randbits(31)}
        parts = (outcome or {}).get("people", ())
        terms |= {"rent": _rent, "belongings": _belongings, "choices": _choices}[kind](
            old, terms["people"], parts
        )
        _add(connection, number, kind, sealed, closed, terms, outcome, changed)
        rows = [(number, person, answer) for person, answer in enumerate(answers) if answer]
        connection.executemany("INSERT INTO answers VALUES (?, 1, ?, ?)", rows)


def move_uploads(connection: Connection) -> None:
    query = "SELECT link, kind, name, content, settings, outcome, changed FROM uploads"
    for link, kind, name, content, typed, stored, changed in connection.execute(query):
        digest = hashlib.sha256(content).hexdigest() if content is not None else ""
        terms = _upload(kind, json.loads(typed)) | {
            "files": {"table": {"name": name, "digest": digest}}
        }
        if outcome := json.loads(stored or "null"):
            account = outcome.pop("account", None)
            notes = [account["line"]] if account else []
            notes += [re.sub("[\ue000-\ue002]+", " ", note) for note in outcome["notes"]]
            reasons = outcome.get("reasons", {}).items()
            told = {
                x: " ".join(_WHY[why].format(item) for why, item, _ in own) for x, own in reasons
            }
            is_stuck = outcome["result"]["status"] == "impossible"
            outcome |= {"status": "impossible" if is_stuck else "divided", "notes": notes}
            outcome |= {
                "reasons": told,
                "field": "allocate_all",
                "said": outcome["result"].get("reason"),
            }
        number = _add(connection, None, kind, True, bool(outcome), terms, outcome, changed)
        connection.execute("INSERT INTO links VALUES (?, ?, 'organiser', NULL)", (link, number))
        if digest:
            connection.execute("INSERT INTO files VALUES (?, ?, ?)", (number, digest, content))


def _add(
    connection: Connection,
    number: int | None,
    kind: str,
    sealed: bool,
    closed: bool,
    terms: Document,
    outcome: Document | None,
    changed: int,
) -> int | None:
    next_id = max(len(terms["people"]), len(terms["items"]))
    number = connection.execute(
        "INSERT INTO divisions (id, kind, sealed, next_id, changed) VALUES (?, ?, ?, ?, ?)",
        (number, kind, sealed, next_id, changed),
    ).lastrowid
    status = outcome["status"] if outcome else "working" if closed else "open"
    connection.execute(
        "INSERT INTO versions VALUES (NULL, ?, 1, ?, 0, ?, ?, ?, ?)",
        (number, closed, status, changed, json.dumps(terms), outcome and json.dumps(outcome)),
    )
    return number


def _rows(names: Sequence[str], **columns: list[object]) -> list[Document]:
    return [
        {"id": k, "name": name} | {key: cells[k] for key, cells in columns.items()}
        for k, name in enumerate(names)
    ]


def _rent(old: Document, people: list[Document], parts: list[Document]) -> Document:
    rooms = old["rooms"]
    for person in people:
        person["couple"] = person["id"] in old.get("couples", ())
    for part in parts:
        part |= {"items": [rooms.index(part.pop("room"))], "pays": part.pop("rent")}
        for deal in part["deals"]:
            deal["room"] = rooms.index(deal["room"])
    items = _rows(rooms, beds=[old.get("beds", {}).get(room, 1) for room in rooms])
    return {"items": items} | {key: old.get(key, "") for key in ("total", "unit", "currency")}


def _belongings(old: Document, people: list[Document], parts: list[Document]) -> Document:
    for person, share in zip(people, old["shares"], strict=True):
        person["share"] = share
    for part in parts:
        items = [old["things"].index(thing) for thing in part.pop("things")]
        part |= {"items": items, "pays": part.pop("payment")}
    return {"items": _rows(old["things"])} | {
        key: old[key] for key in ("chores", "cash", "currency")
    }


def _choices(old: Document, people: list[Document], parts: list[Document]) -> Document:
    for person in people:
        person |= {"group": "", "priority": None, "email": ""}
    for part in parts:
        part |= {"items": [part.pop("option")], "ranks": [part.pop("rank")]}
    places = [f"{low}-{high}" if low else str(high) for low, high in old["places"]]
    items = _rows(old["options"], places=list(places))
    return {"items": items} | {key: old[key] for key in ("choices", "seed", "title")}


def _upload(kind: str, typed: dict[str, str]) -> Document:
    """The form that was last sent, as terms."""
    typed = {key: text.strip() for key, text in typed.items() if text.strip()}
    lines = {
        key: [x.strip() for x in text.splitlines() if x.strip()] for key, text in typed.items()
    }
    reading: Document = {
        key: typed.get(key) for key in ("decimal", "separator", "sheet", "encoding", "columns")
    }
    reading |= {
        key: _SWITCHES.get(typed.get(key, ""))
        for key in ("transpose", "header", "names", "ranks", "hidden")
    }
    reading |= {key: lines.get(key) for key in ("ignore", "keep")}
    settings = {
        "market": ("allocate_all", "capacity", "copies", "long", "scores"),
        "reviewers": ("long", "objective", "per_item", "per_person", "scores", "unlisted"),
        "survey": ("long", "objective", "per_item", "scores"),
    }[kind]
    items = [
        found.groups("") for line in lines.get("items", ()) if (found := _FIGURED.fullmatch(line))
    ]
    people = lines.get("people", [])
    namesakes = [people[: k + 1].count(name) for k, name in enumerate(people)]
    return {
        "people": _rows(
            [f"{x} ({n})" if n > 1 else x for x, n in zip(people, namesakes, strict=True)]
        ),
        "items": _rows([name for name, _ in items], places=[places for _, places in items]),
        "seed": int(typed.get("seed", 0)),
        "settings": {key: typed[key] for key in settings if key in typed},
        "reading": {key: value for key, value in reading.items() if value is not None},
        "pins": json.loads(typed.get("changes", "[]")),
    }
