"""The life of a round, whatever it divides.

The organiser hands out the invitations, and so could open them, and a shared link is everyone's.
Such a link therefore takes one answer for a person and never shows it: answering makes a new link,
which only that person is given. An answer is on disk before it is acknowledged, and dividing comes
afterwards, so a crash or a slow solve loses nothing: the next visitor finishes the work.
"""

import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.errors import InputError
from evenhand.web.refusals import RefusalError, not_found
from evenhand.web.rounds.records import Link, Records, Round
from evenhand.web.rounds.terms import Terms
from evenhand.web.rounds.view import View
from evenhand.web.store import Store, derived_token, hashed, new_token
from evenhand.web.workers import Workers


def invitation(organiser: str, position: int) -> str:
    return derived_token(organiser, f"invitation {position}")


def shared_link(organiser: str) -> str:
    return derived_token(organiser, "shared")


def own_link(key: str, token: str, position: int) -> str:
    """The link that answering makes. Sending the same ``key`` again leads to the same one."""
    return derived_token(key, f"own {position} {hashed(token).hex()}")


class Rounds:
    def __init__(self, store: Store, workers: Workers) -> None:
        self._store, self._workers = store, workers
        self._solving: set[int] = set()
        self._lock = threading.Lock()

    def create(self, terms: Terms, people: Sequence[str], sealed: bool) -> str:
        """Returns the organiser's token. In a round that is not sealed, they see every answer."""
        token = new_token()
        with self._store.writing() as connection:
            records = Records(connection)
            number = records.add_round(terms, sealed)
            records.add_people(number, people)
            records.add_link(token, Link(number, "organiser"))
            if terms.SHARED_LINK:
                records.add_link(shared_link(token), Link(number, "shared"))
            for k in () if terms.SHARED_LINK and sealed else range(len(people)):
                link = Link(number, "invitation" if sealed else "own", k)
                records.add_link(invitation(token, k), link)
        return token

    def view(self, token: str, organiser: bool) -> View:
        round_, link = self._find(token, organiser)
        if round_.closed and not round_.outcome:
            self._settle(round_)
            round_, link = self._find(token, organiser)
        return View.through(link, round_)

    def is_own(self, token: str) -> bool:
        with self._store.reading() as connection:
            link = Records(connection).link(token)
        return link is not None and link.role == "own"

    def answer(
        self, token: str, given: Mapping[str, Any], key: str = "", position: int | None = None
    ) -> str:
        """Store or change one person's answer, and return their own token.

        ``key`` is a secret of the sender's, which makes it safe to send the answer twice.
        ``position`` says who is answering through a shared link.
        """
        with self._store.writing() as connection:
            records = Records(connection)
            round_, link = records.find(token, organiser=False)
            position = position if link.role == "shared" else link.position
            if position is None or not 0 <= position < len(round_.names):
                raise RefusalError("person", "who")
            own = token if link.role == "own" else own_link(key or new_token(), token, position)
            mine = Link(round_.id, "own", position)
            is_theirs = records.link(own) == mine
            if is_theirs and round_.answer(position) == round_.terms.checked(given):
                return own
            require_open(round_.terms, round_.closed and round_.sealed)
            if round_.answers[position] and not is_theirs:
                raise taken(link.role, round_.names[position])
            records.set_answer(round_.id, position, round_.terms.checked(given))
            records.add_link(own, mine)
            is_last = all(text or k == position for k, text in enumerate(round_.answers))
            records.revise(round_.id, round_.closed or (is_last and not round_.terms.SHARED_LINK))
        return own

    def answer_for_all(self, token: str, answers: Sequence[Mapping[str, Any] | None]) -> None:
        """Close a round that is not sealed, with these answers."""
        with self._store.writing() as connection:
            records = Records(connection)
            round_, _ = records.find(token, organiser=True)
            if round_.sealed:
                raise RefusalError("bids", "sealed", 409)
            for k, given in enumerate(answers):
                records.set_answer(
                    round_.id, k, round_.terms.checked(given, f".{k}") if given else None
                )
            records.revise(round_.id, closed=True)

    def set_closed(self, token: str, closed: bool) -> None:
        """Close a round with a shared link, or open it again with its answers as they are."""
        with self._store.writing() as connection:
            records = Records(connection)
            round_, _ = records.find(token, organiser=True)
            if not round_.terms.SHARED_LINK:
                raise RefusalError("body", "bad_request", 409)
            if closed and not any(round_.answers):
                raise RefusalError("close", "no_answers", 409)
            if closed != round_.closed:
                records.revise(round_.id, closed)

    def retry(self, token: str) -> None:
        """Divide again after a solve that gave no answer, as when the server was stopped."""
        with self._store.writing() as connection:
            records = Records(connection)
            round_, _ = records.find(token, organiser=True)
            if round_.outcome and round_.outcome["status"] == "failed":
                records.revise(round_.id, closed=True)

    def clear(self, token: str, position: int | None) -> None:
        """Forget one person's answer, or with None everyone's. Every link goes on working."""
        with self._store.erasing() as connection:
            records = Records(connection)
            round_, _ = records.find(token, organiser=True)
            is_stuck = round_.outcome is not None and round_.outcome["status"] != "divided"
            if round_.closed and not (is_stuck and position is None):
                raise RefusalError("person", "locked", 409)
            for k in range(len(round_.names)):
                if position in (None, k):
                    records.set_answer(round_.id, k, None)
            records.revise(round_.id, closed=False)

    def amend(self, token: str, change: Callable[[Round], tuple[Terms, Sequence[str]]]) -> None:
        """Give an open round new terms, which must fit the answers so far, and more people."""
        with self._store.writing() as connection:
            records = Records(connection)
            round_, _ = records.find(token, organiser=True)
            require_open(round_.terms, round_.closed)
            terms, newcomers = change(round_)
            records.set_terms(round_.id, terms)
            records.add_people(round_.id, newcomers, len(round_.names))
            records.revise(round_.id, closed=False)

    def delete(self, token: str) -> None:
        round_, _ = self._find(token, organiser=True)
        if not self._store.erase("DELETE FROM rounds WHERE id = ?", round_.id):
            raise not_found()

    def _find(self, token: str, organiser: bool) -> tuple[Round, Link]:
        with self._store.reading() as connection:
            return Records(connection).find(token, organiser)

    def _settle(self, round_: Round) -> None:
        """Divide, unless another request is at it or every worker is busy."""
        if round_.terms.is_quick:
            return self._keep(round_, _divide(round_))
        with self._lock:
            if round_.id in self._solving:
                return None
            self._solving.add(round_.id)
        try:
            self._keep(round_, self._workers.run(partial(_divide, round_)))
        except RefusalError as refusal:
            if refusal.status != 429:
                self._keep(round_, {"status": "failed"})
        finally:
            self._solving.remove(round_.id)

    def _keep(self, round_: Round, outcome: Document) -> None:
        with self._store.writing() as connection:
            Records(connection).set_outcome(round_, outcome)


def require_open(terms: Terms, closed: bool) -> None:
    if closed:
        raise RefusalError("bids", "closed" if terms.SHARED_LINK else "locked", 409)


def taken(role: str, name: str) -> RefusalError:
    """Someone has answered for this person, through another link."""
    if role == "shared":
        return RefusalError("person", "answered", 409, name=name)
    return RefusalError("bids", "used", 409)


def _divide(round_: Round) -> Document:
    try:
        with listening(NoteCollector()):  # Notes and errors may quote answers, so none is shown.
            return round_.terms.divide([round_.answer(k) for k in range(len(round_.names))])
    except InputError:
        logging.getLogger("evenhand").error("round %d could not be divided", round_.id)
        return {"status": "failed"}
