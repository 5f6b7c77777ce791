"""The life of a division, whatever it divides, as its organiser leads it.

A change makes a draft, which nobody else sees until it is published. A change is on disk before it
is acknowledged, and dividing comes afterwards, so a crash or a slow solve loses nothing: the next
visitor finishes the work. Each action names the ``revision`` that it was meant for, if any.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PureWindowsPath
from typing import Any, TypeAlias

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.reports.text import printable
from evenhand.web import limits
from evenhand.web.divisions.drafting import Drafting
from evenhand.web.divisions.links import Link
from evenhand.web.divisions.records import Division, Records, Version, digest_of
from evenhand.web.divisions.setup import changed_terms, first_terms
from evenhand.web.divisions.solving import Solver, case_of
from evenhand.web.divisions.terms import Case, Setup, Terms, is_complete
from evenhand.web.divisions.view import View, view_through
from evenhand.web.refusals import RefusalError, muddled, not_found, not_one_each, require_current
from evenhand.web.store import Store, derived_token, new_token
from evenhand.web.workers import Workers

#: Each file's name and content, by what it is for. None takes one away.
Files: TypeAlias = Mapping[str, tuple[str, bytes] | None]


class Divisions:
    def __init__(self, store: Store, workers: Workers) -> None:
        self._store, self._workers = store, workers
        self._solver = Solver(store, workers)

    def create(
        self,
        kind: type[Terms],
        setup: Setup,
        files: Files | None = None,
        *,
        sealed: bool = True,
        closed: bool = False,
        key: str = "",
    ) -> str:
        """The organiser's token. The same secret ``key`` and set-up lead to the same division."""
        terms = first_terms(kind, _with_files(setup, {}, files))
        token = derived_token(key, repr((kind.KIND, setup, files, sealed))) if key else new_token()
        with self._store.writing() as connection:
            if not (records := Records(connection)).link(token):
                division = records.add(sealed, Version(1, terms, closed=closed))
                _keep_files(records, division, files)
                records.put_link(token, Link(division.id, "organiser"))
                Drafting(records, division).hand_out(token)
                records.save(division)
        return token

    def view(self, token: str, organiser: bool | None, number: int | None = None) -> View:
        """The published version, or for the organiser any that has this number."""
        with self._store.reading() as connection:
            division, link = (records := Records(connection)).find(token, organiser)
            seen = (division.current, division.draft if link.role == "organiser" else None)
            unsolved = [
                (version, case_of(records, division, version))
                for version in seen
                if version and not version.outcome
                if version.closed or version.terms.stored_files
            ]
            if not unsolved:
                return view_through(link, token, records, division, number)
        for version, case in unsolved:
            self._solver.settle(version, case)
        with self._store.reading() as connection:
            division, link = (records := Records(connection)).find(token, organiser)
            return view_through(link, token, records, division, number)

    def revise(
        self,
        token: str,
        revision: int | None,
        changes: Setup,
        files: Files | None = None,
        *,
        closed: bool | None = None,
        afresh: bool = False,
    ) -> None:
        """Draft these changes to the terms, on top of any that are drafted already."""
        with self._changing(token, revision) as (edit, division):
            terms = division.latest.terms
            changes = _with_files(changes, terms.stored_files, files)
            _keep_files(edit.records, division, files)
            edit.draft(changed_terms(terms, changes, division.new_ids()), None, closed, afresh)

    def publish(self, token: str, revision: int | None) -> None:
        with self._changing(token, revision) as (edit, division):
            if not division.draft or division.draft.status not in ("open", "divided"):
                raise RefusalError(
                    "revision", Message("There is no draft that can be published."), 409
                )
            edit.publish()

    def discard(self, token: str, revision: int | None) -> None:
        with self._changing(token, revision) as (_, division):
            division.draft = None

    def restore(self, token: str, revision: int | None, number: int) -> None:
        """Draft an exact copy of an earlier result, or else of the terms alone."""
        with self._changing(token, revision) as (edit, division):
            earlier = edit.records.version(division.id, number)
            if not earlier or number > division.current.number:
                raise not_found()
            _require_no_draft(division)
            if earlier.status == "divided":
                edit.put_draft(replace(earlier, number=division.current.number + 1))
            else:
                edit.draft(earlier.terms)

    def close(self, token: str, revision: int | None) -> None:
        """Divide by the answers so far. Only a first result is published at once."""
        with self._changing(token, revision) as (edit, division):
            current = division.current
            if current.terms.CLOSES_ITSELF and not current.is_answered:
                raise RefusalError("close", Message("This needs everyone's answer."), 409)
            if current.terms.HAS_LINKS and not any(map(is_complete, current.answers.values())):
                raise RefusalError("close", Message("Nobody has answered yet."), 409)
            if division.draft or any(edit.records.results(division, current.number)):
                edit.draft(closed=True)
            elif not current.closed:
                edit.put_current(replace(current, closed=True, outcome=None))

    def reopen(self, token: str, revision: int | None) -> None:
        """Take answers again, keeping those that there are."""
        with self._changing(token, revision) as (edit, division):
            if division.current.terms.CLOSES_ITSELF or not division.current.terms.HAS_LINKS:
                raise muddled(409)
            _require_no_draft(division)
            edit.draft(closed=False)
            edit.publish()

    def retry(self, token: str, revision: int | None) -> None:
        """Divide again after a solve that gave no answer, as when the server was stopped."""
        with self._changing(token, revision) as (edit, division):
            if division.latest.status == "failed":
                edit.records.put_version(division.id, replace(division.latest, outcome=None))

    def answer_for_all(
        self, token: str, revision: int | None, answers: Sequence[Mapping[str, Any] | None]
    ) -> None:
        """Close a round that is not sealed, with these answers."""
        with self._changing(token, revision) as (edit, division):
            if division.sealed:
                raise RefusalError(
                    "bids",
                    Message("In this round, each person answers through their own link."),
                    409,
                )
            _require_no_draft(division)
            terms = division.current.terms
            if len(answers) != len(terms.people):
                raise not_one_each("bids", len(terms.people))
            checked = {
                terms.people[k]["id"]: terms.checked(given, f".{k}")
                for k, given in enumerate(answers)
                if given
            }
            if division.current.closed:
                edit.draft(answers=checked, closed=True)
                edit.publish()
            else:
                edit.put_current(replace(division.current, answers=checked))
                if not terms.CLOSES_ITSELF or division.current.is_answered:
                    edit.put_current(replace(division.current, closed=True))

    def ask_again(self, token: str, revision: int | None, person: int) -> None:
        """Let someone send a new answer. If the round is closed, it will make a draft."""
        with self._changing(token, revision, person) as (_, division):
            division.asked.append(person)

    def replace_link(self, token: str, revision: int | None, person: int) -> None:
        """End a person's links. Their answer counts until they send another through the new one."""
        with self._changing(token, revision, person) as (edit, division):
            edit.records.drop_links(division.id, person, shared=False)
            division.replaced.append(person)
            division.asked.append(person)

    def clear(self, token: str, revision: int | None, person: int | None) -> None:
        """Erase one person's answer for good, or with None everyone's. A result stands."""
        with self._changing(token, revision, person) as (edit, division):
            terms = division.current.terms
            people = [row["id"] for row in terms.people if person in (None, row["id"])]
            edit.erase(range(division.next_id) if person is None else people)
            if division.current.status == "divided":
                division.asked += people
            else:
                edit.put_current(replace(division.current, closed=False, outcome=None))
            if division.draft:
                edit.draft(closed=division.current.closed and division.draft.closed)
            for cleared in people if terms.has_shared_link and division.sealed else ():
                edit.records.drop_links(division.id, cleared, shared=True)

    def delete(self, token: str) -> None:
        with self._store.erasing() as connection:
            division, _ = Records(connection).find(token, organiser=True)
            connection.execute("DELETE FROM divisions WHERE id = ?", [division.id])

    def work_out(self, token: str, work: Callable[[Any, Case], Document]) -> Document:
        """What a function makes of the latest terms and their files. Nothing is kept."""
        with self._store.reading() as connection:
            division, _ = (records := Records(connection)).find(token, organiser=True)
            terms = division.latest.terms
            case = Case(files=records.files(division.id, terms))
        return self._workers.run(partial(work, terms, case))

    @contextmanager
    def _changing(
        self, token: str, revision: int | None, person: int | None = None
    ) -> Iterator[tuple[Drafting, Division]]:
        with self._store.erasing() as connection:
            division, _ = (records := Records(connection)).find(token, organiser=True)
            require_current(revision, division.revision)
            if person is not None and division.current.position(person) is None:
                raise RefusalError("person", Message("There is no such person here."))
            yield (edit := Drafting(records, division)), division
            division.revision += 1
            edit.hand_out(token)
            records.save(division)


def _require_no_draft(division: Division) -> None:
    if division.draft:
        raise RefusalError("revision", Message("Please publish or discard the draft first."), 409)


def _with_files(setup: Setup, stored: Mapping[str, Document], files: Files | None) -> Setup:
    if not files:
        return setup
    named = {key: file for key, file in stored.items() if key not in files}
    for key, (path, content) in ((key, file) for key, file in files.items() if file):
        name = printable(PureWindowsPath(path).name)[-limits.NAME_LENGTH :]
        named[key] = {"name": name, "digest": digest_of(content)}
    return {**setup, "files": named}


def _keep_files(records: Records, division: Division, files: Files | None) -> None:
    for _, content in filter(None, (files or {}).values()):
        records.put_file(division.id, content)
