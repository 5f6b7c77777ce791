"""A division and its versions as the database holds them."""

import hashlib
import json
import sqlite3
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property

from evenhand.base.documents import Document
from evenhand.files.source import Source
from evenhand.web import limits
from evenhand.web.divisions import KINDS
from evenhand.web.divisions.links import Link
from evenhand.web.divisions.terms import Lot, Terms, is_complete
from evenhand.web.refusals import not_found
from evenhand.web.store import hashed
from evenhand.web.tables import NOW


@dataclass(frozen=True)
class Version:
    """Terms, answers and their outcome. Once it is published and closed, it never changes.

    Attributes
    ----------
    answers
        By each person's ``id``.
    afresh
        Whether it is divided with no regard to the last result.
    row
        New each time that it is saved, so that a solve of what it used to be is dropped.
    """

    number: int
    terms: Terms
    answers: Mapping[int, Document] = field(default_factory=dict)
    closed: bool = False
    afresh: bool = False
    outcome: Document | None = None
    row: int = 0

    @property
    def status(self) -> str:
        return (self.outcome or {}).get("status") or ("working" if self.closed else "open")

    @property
    def is_answered(self) -> bool:
        return all(is_complete(self.answers.get(person["id"])) for person in self.terms.people)

    @cached_property
    def lots(self) -> dict[Hashable, Lot]:
        return self.terms.lots(self.outcome) if self.outcome and self.status == "divided" else {}

    def position(self, person: int | None) -> int | None:
        return next((k for k, row in enumerate(self.terms.people) if row["id"] == person), None)

    def answers_to(self, terms: Terms) -> dict[int, Document]:
        """Its answers as far as they still make sense under other terms."""
        staying = (row["id"] for row in terms.people if row["id"] in self.answers)
        carried = {person: terms.carried(self.terms, self.answers[person]) for person in staying}
        return {person: answer for person, answer in carried.items() if answer}


@dataclass
class Division:
    """``current`` is the version that was published last, and a ``draft`` has the next number.

    Attributes
    ----------
    revision
        Counts whatever an organiser's action could be stale against: all but an ordinary answer.
    asked
        Those who may send a new answer, though they have sent one or the round is closed.
    sent
        Those whose late answer, or whose giving up a place, is waiting in the draft.
    replaced
        A person's ``id`` for each time that their link was replaced.
    """

    id: int
    sealed: bool
    current: Version
    draft: Version | None = None
    revision: int = 0
    next_id: int = 0
    asked: list[int] = field(default_factory=list)
    sent: list[int] = field(default_factory=list)
    replaced: list[int] = field(default_factory=list)

    @property
    def latest(self) -> Version:
        return self.draft or self.current

    def new_ids(self) -> Iterator[int]:
        while True:
            self.next_id += 1
            yield self.next_id - 1


class Records:
    """Reads and writes divisions within one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._run = connection.execute

    def link(self, token: str) -> Link | None:
        query = "SELECT division, role, person FROM links WHERE link = ?"
        row = self._run(query, [hashed(token)]).fetchone()
        return row and Link(*row)

    def find(self, token: str, organiser: bool | None) -> tuple[Division, Link]:
        """A link in the wrong role leads nowhere, just as an unknown one does."""
        link = self.link(token)
        if link is None or organiser not in (None, link.role == "organiser"):
            raise not_found()
        query = (
            "SELECT sealed, published, revision, next_id, asked, sent, replaced "
            "FROM divisions WHERE id = ?"
        )
        sealed, number, revision, next_id, *lists = self._run(query, [link.division]).fetchone()
        current, draft = (self.version(link.division, number + k) for k in (0, 1))
        assert current is not None
        if link.role == "shared" and not current.terms.has_shared_link:
            raise not_found()
        state = revision, next_id, *map(json.loads, lists)
        return Division(link.division, bool(sealed), current, draft, *state), link

    def version(self, division: int, number: int) -> Version | None:
        query = (
            "SELECT kind, terms, closed, afresh, outcome, versions.id FROM versions "
            "JOIN divisions ON divisions.id = division WHERE division = ? AND number = ?"
        )
        if not (found := self._run(query, (division, number)).fetchone()):
            return None
        kind, terms, closed, afresh, outcome, row = found
        query = "SELECT person, answer FROM answers WHERE division = ? AND number = ?"
        answers = {key: json.loads(text) for key, text in self._run(query, (division, number))}
        state = bool(closed), bool(afresh), json.loads(outcome or "null"), row
        return Version(number, KINDS[kind](**json.loads(terms)), answers, *state)

    def has_answered(self, division: int, person: int) -> bool:
        query = "SELECT 1 FROM answers WHERE division = ? AND person = ?"
        return self._run(query, (division, person)).fetchone() is not None

    def history(self, division: Division) -> list[Document]:
        """The ``number``, ``status`` and ``time`` of each published version, the newest first."""
        query = (
            "SELECT number, status, made FROM versions WHERE division = ? AND number <= ? "
            "ORDER BY number DESC"
        )
        rows = self._run(query, (division.id, division.current.number))
        return [dict(zip(("number", "status", "time"), row, strict=True)) for row in rows]

    def results(self, division: Division, before: int) -> Iterator[Version]:
        """The published versions before this number that have a result, the newest first."""
        for row in self.history(division):
            if row["number"] < before and row["status"] == "divided":
                yield from filter(None, [self.version(division.id, row["number"])])

    def files(self, division: int, terms: Terms) -> dict[str, Source]:
        query = "SELECT content FROM files WHERE division = ? AND digest = ?"
        return {
            key: Source(file["name"], bytes(content), limits.FILES)
            for key, file in terms.stored_files.items()
            for (content,) in self._run(query, (division, file["digest"]))
        }

    def add(self, sealed: bool, first: Version) -> Division:
        statement = f"INSERT INTO divisions (kind, sealed, changed) VALUES (?, ?, {NOW})"
        number = self._run(statement, (first.terms.KIND, sealed)).lastrowid or 0
        next_id = max(len(first.terms.people), len(first.terms.items))
        self.put_version(number, first)
        return Division(number, sealed, first, next_id=next_id)

    def save(self, division: Division) -> None:
        """End every change with this. It drops a draft that is gone, and files that none uses."""
        lists = map(
            json.dumps, (division.asked, division.sent if division.draft else [], division.replaced)
        )
        self._run(
            "UPDATE divisions SET published = ?, revision = ?, next_id = ?, asked = ?, sent = ?, "
            f"replaced = ?, changed = {NOW} WHERE id = ?",
            (division.current.number, division.revision, division.next_id, *lists, division.id),
        )
        for table in ("versions", "answers"):
            statement = f"DELETE FROM {table} WHERE division = ? AND number > ?"
            self._run(statement, (division.id, division.latest.number))
        self._run(
            "DELETE FROM files WHERE division = :id AND NOT EXISTS "
            "(SELECT 1 FROM versions WHERE division = :id AND instr(terms, digest))",
            {"id": division.id},
        )

    def put_version(self, division: int, version: Version) -> None:
        key = division, version.number
        outcome = version.outcome and json.dumps(version.outcome)
        state = version.closed, version.afresh, version.status, outcome
        self._run(
            "REPLACE INTO versions (division, number, terms, closed, afresh, status, outcome, "
            "made) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, coalesce("
            f"(SELECT made FROM versions WHERE division = ?1 AND number = ?2), {NOW}))",
            (*key, json.dumps(asdict(version.terms)), *state),
        )
        self._run("DELETE FROM answers WHERE division = ? AND number = ?", key)
        for person, answer in version.answers.items():
            self.put_answer(*key, person, answer)

    def put_answer(self, division: int, number: int, person: int, answer: Document) -> None:
        row = division, number, person, json.dumps(answer)
        self._run("REPLACE INTO answers VALUES (?, ?, ?, ?)", row)

    def put_outcome(self, solved: Version, outcome: Document) -> None:
        """The first outcome stands, so that no later release or lottery can change it."""
        statement = "UPDATE versions SET status = ?, outcome = ? WHERE id = ? AND outcome IS NULL"
        self._run(statement, (outcome["status"], json.dumps(outcome), solved.row))

    def put_file(self, division: int, content: bytes) -> None:
        self._run("REPLACE INTO files VALUES (?, ?, ?)", (division, digest_of(content), content))

    def put_link(self, token: str, link: Link) -> None:
        """A person has one own link. An earlier one becomes an invitation, which shows nothing."""
        if link.role == "own":
            statement = "UPDATE links SET role = 'invitation' WHERE division = ? AND person = ?"
            self._run(statement, (link.division, link.person))
        row = hashed(token), link.division, link.role, link.person
        self._run("REPLACE INTO links VALUES (?, ?, ?, ?)", row)

    def drop_links(self, division: int, person: int, shared: bool) -> None:
        """End a person's links, or make them copies of the ``shared`` one."""
        start = "UPDATE links SET role = 'shared', person = NULL" if shared else "DELETE FROM links"
        self._run(f"{start} WHERE division = ? AND person = ?", (division, person))


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
