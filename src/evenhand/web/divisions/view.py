"""What the holder of a link may know of a division. Pages and the API are given nothing else."""

from dataclasses import dataclass, field, replace
from itertools import islice

from evenhand.base.documents import Document
from evenhand.base.messages import Message, from_data
from evenhand.web.divisions.differences import Change, changes_between, edits_between
from evenhand.web.divisions.links import Link, Role, invitation, shared_link
from evenhand.web.divisions.records import Division, Records, Version
from evenhand.web.divisions.terms import Terms, is_complete
from evenhand.web.refusals import RefusalError, not_found

#: How many results back to look for a change to someone's own lot.
_REMEMBERED = 20


@dataclass(frozen=True)
class View:
    """One version of a division, through one link.

    Attributes
    ----------
    status
        ``open``, ``working``, ``divided``, ``impossible``, or ``failed`` if a solve gave no answer.
    you
        The position of the person whose link it is.
    people
        Each has ``id``, ``name``, ``answered``, ``asked`` and the visible keys of their part of the
        outcome. ``answer`` is there only for those whose private side this link may see. The
        organiser also gets the ``link`` to hand to each.
    summary
        The rest of the outcome, which is the same for everyone.
    replaces
        The number of the last version before it that had a result.
    was, changed_in, is_pending
        For one person: the last lot of theirs that was another, the version that replaced it, and
        whether something that they sent is waiting in a draft.
    changes, edits, history, draft, shared
        For the organiser: whose lots differ from the last result's, how the terms differ from the
        version before, every published version, the draft, and the token for everyone.
    """

    terms: Terms
    sealed: bool
    number: int
    status: str
    role: Role
    you: int | None
    people: list[Document]
    summary: Document
    replaces: int | None = None
    was: Message | None = None
    changed_in: int | None = None
    is_pending: bool = False
    revision: int = 0
    is_draft: bool = False
    changes: list[Change] = field(default_factory=list)
    edits: list[Message] = field(default_factory=list)
    history: list[Document] = field(default_factory=list)
    draft: "View | None" = None
    shared: str | None = None

    @property
    def latest(self) -> "View":
        return self.draft or self

    @property
    def latest_result(self) -> "View":
        return self.latest if self.latest.status == "divided" else self

    @property
    def may_answer(self) -> bool:
        people = self.people if self.you is None else [self.people[self.you]]
        return self.status == "open" or not self.sealed or any(x["asked"] for x in people)

    @property
    def hides_money(self) -> bool:
        """Trying drafts in private would let the organiser work out sealed bids from the sums."""
        return self.is_draft and self.sealed and self.terms.money[1] is not None

    @property
    def refusal(self) -> RefusalError | None:
        """Why there is no result, and which control would mend that."""
        said = self.summary.get("said")
        return RefusalError(self.summary["field"], said, 200) if said else None


def view_through(
    link: Link, token: str, records: Records, division: Division, number: int | None = None
) -> View:
    if link.role != "organiser":
        return _participants(link, records, division)
    version = division.current if number is None else records.version(division.id, number)
    if version is None:
        raise not_found()
    draft = division.draft if number is None else None
    return replace(
        _organisers(link, token, records, division, version),
        history=records.history(division),
        draft=_organisers(link, token, records, division, draft) if draft else None,
    )


def _view(link: Link, division: Division, version: Version) -> View:
    terms, outcome = version.terms, version.outcome or {}
    is_organiser = link.role == "organiser"
    hidden = ("status", "people", *(() if is_organiser else terms.ORGANISER_ONLY))
    summary = from_data({key: x for key, x in outcome.items() if key not in hidden})
    visible = terms.PUBLIC + (terms.FOR_ORGANISER if is_organiser else ())
    people = []
    parts: list[Document] = outcome.get("people") or [{}] * len(terms.people)
    for row, part in zip(terms.people, parts, strict=True):
        answer = version.answers.get(row["id"])
        person = {"id": row["id"], "name": row["name"], "answered": is_complete(answer)}
        person |= {"asked": row["id"] in division.asked} | {key: part.get(key) for key in visible}
        is_own = link.role == "own" and link.person == row["id"]
        if is_own or (is_organiser and not division.sealed):
            person |= {**from_data(part), "answer": answer}
        people.append(person)
    state = version.number, version.status, link.role, version.position(link.person)
    return View(terms, division.sealed, *state, people, summary)


def _participants(link: Link, records: Records, division: Division) -> View:
    current, person = division.current, link.person
    view = _view(link, division, current)
    if person is not None and view.you is None:
        raise RefusalError("link", Message("The organiser has taken your name off the list."), 410)
    lot, replaces, was, since = current.lots.get(person), None, None, current.number
    for earlier in islice(
        records.results(division, current.number), 1 if person is None else _REMEMBERED
    ):
        replaces = replaces or earlier.number
        if (old := earlier.lots.get(person)) and not (lot and lot.equals(old)):
            was = old.text
            break
        since = earlier.number
    is_pending = link.role == "own" and person in division.sent
    return replace(
        view, replaces=replaces, was=was, changed_in=since if was else None, is_pending=is_pending
    )


def _organisers(
    link: Link, token: str, records: Records, division: Division, version: Version
) -> View:
    terms, view = version.terms, _view(link, division, version)
    view = replace(view, is_draft=version.number > division.current.number)
    for person in view.people:
        if terms.HAS_LINKS and not (terms.has_shared_link and division.sealed):
            person["link"] = invitation(token, person["id"], division.replaced.count(person["id"]))
        if view.hides_money:
            person["pays"] = None
    earlier = next(records.results(division, version.number), None)
    before = records.version(division.id, version.number - 1)
    return replace(
        view,
        revision=division.revision,
        replaces=earlier.number if earlier else None,
        changes=list(changes_between(earlier, version, view.hides_money)) if earlier else [],
        edits=list(edits_between(before, version)) if before else [],
        shared=shared_link(token) if terms.has_shared_link else None,
    )
