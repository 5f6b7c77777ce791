"""Giving a version its outcome."""

import logging
import threading
import traceback
from dataclasses import replace
from functools import partial

from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.messages import to_data
from evenhand.web.divisions.records import Division, Records, Version
from evenhand.web.divisions.terms import Case, Terms
from evenhand.web.refusals import RefusalError
from evenhand.web.store import Store
from evenhand.web.workers import Workers


class Solver:
    def __init__(self, store: Store, workers: Workers) -> None:
        self._store, self._workers = store, workers
        self._solving: set[int] = set()
        self._lock = threading.Lock()

    def settle(self, version: Version, case: Case) -> None:
        """Divide, unless another request is at it or every worker is busy."""
        work = partial(_outcome, version.terms, case, version.closed)
        if version.terms.is_quick:
            return self._keep(version, work())
        with self._lock:
            if version.row in self._solving:
                return None
            self._solving.add(version.row)
        try:
            self._keep(version, self._workers.run(work))
        except RefusalError as refusal:
            if refusal.status != 429:
                self._keep(version, _stuck("failed", refusal))
        finally:
            self._solving.remove(version.row)

    def _keep(self, version: Version, outcome: Document) -> None:
        with self._store.writing() as connection:
            Records(connection).put_outcome(version, outcome)


def case_of(records: Records, division: Division, version: Version) -> Case:
    """Whoever has changed their answer has no claim to what they held."""
    terms = version.terms
    answers = [version.answers.get(person["id"]) for person in terms.people]
    case = Case(answers, files=records.files(division.id, terms))
    earlier = None if version.afresh else next(records.results(division, version.number), None)
    if not earlier:
        return case
    before = earlier.answers_to(terms)
    changed = {key for key, answer in version.answers.items() if before.get(key) != answer}
    held = {key: lot for key, lot in earlier.lots.items() if key not in changed}
    return replace(case, held=held, earlier=earlier.terms)


def _outcome(terms: Terms, case: Case, closed: bool) -> Document:
    shown: Document = {}
    try:
        with listening(NoteCollector()):  # Notes and errors may quote answers, so none is shown.
            shown = terms.preview(case) or {}
            goes_on = closed and "status" not in shown
            outcome: Document = to_data(shown | (terms.divide(case) if goes_on else {}))
            return {"status": "open"} | outcome
    except RefusalError as refusal:
        return to_data(shown) | _stuck("impossible", refusal)  # type: ignore[no-any-return]
    except MemoryError:
        raise
    except Exception as error:  # Otherwise the page that could mend it would never open again.
        place = traceback.extract_tb(error.__traceback__)[-1]
        fault = f"{type(error).__name__} at {place.filename}:{place.lineno}"
        logging.getLogger("evenhand").error("a division could not be solved: %s", fault)
        return {"status": "failed"}


def _stuck(status: str, refusal: RefusalError) -> Document:
    return {"status": status, "field": refusal.field, "said": to_data(refusal.message)}
