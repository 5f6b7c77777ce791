"""What the holder of a link may know of a division. Pages and the API are given nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from evenhand.base.documents import Document
from evenhand.base.messages import Message, from_data
from evenhand.base.options import option
from evenhand.web.divisions.links import Link, Role, invitation, shared_link
from evenhand.web.divisions.records import Division, Records, Version
from evenhand.web.divisions.terms import Lot, Terms, is_complete
from evenhand.web.refusals import RefusalError, not_found

#: How many results back to look for a change to someone's own lot.
_REMEMBERED = 20


class Change(NamedTuple):
    """A person's lot before and after. None is for someone who was not there, or is not now."""

    name: str
    before: Message | None
    after: Message | None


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
        changes=list(_changes(earlier, version, view.hides_money)) if earlier else [],
        edits=list(_edits(before, version)) if before else [],
        shared=shared_link(token) if terms.has_shared_link else None,
    )


def _changes(before: Version, after: Version, hides_money: bool) -> Iterator[Change]:
    for key in {**after.lots, **before.lots} if after.lots else ():
        old, new = before.lots.get(key), after.lots.get(key)
        if old and new and old.equals(new):
            continue
        if new and hides_money and (not old or new.money != old.money):
            new = Lot(new.name, new.items, Message("a new amount"))
        yield Change((new or before.lots[key]).name, old and old.text, new and new.text)


def _settings(terms: Terms, other: Terms) -> dict[tuple[str, object], object]:
    """Each setting, and each cell of the rows that the other terms have too, by its control."""
    found: dict[tuple[str, object], object] = {}
    for name, value in vars(terms).items():
        if name in ("people", "items"):
            shared = {row["id"] for row in vars(other)[name]}
            rows = (row for row in value if row["id"] in shared)
            found |= {
                (key, (name, row["id"])): row[key] or None
                for row in rows
                for key in row
                if key != "name"
            }
        elif name in terms.__dataclass_fields__ and name != "pins":
            found |= (
                {(key, name): x for key, x in value.items()}
                if isinstance(value, dict)
                else {(name, ""): value}
            )
    return found


def _edits(before: Version, after: Version) -> Iterator[Message]:
    """What has come, gone, been renamed or been changed, and who has answered again."""
    for tables in (
        (before.terms.people, after.terms.people),
        (before.terms.items, after.terms.items),
    ):
        old, new = ({row["id"]: row["name"] for row in rows} for rows in tables)
        if names := [name for key, name in new.items() if key not in old]:
            yield Message("Added: {names:comma}.", names=names)
        if names := [name for key, name in old.items() if key not in new]:
            yield Message("Removed: {names:comma}.", names=names)
        for key in (key for key in new if old.get(key, new[key]) != new[key]):
            yield Message("{old:quoted} is now {new:quoted}.", old=old[key], new=new[key])
    for pin in (x for x in after.terms.by_hand if x not in before.terms.by_hand):
        yield Message("By hand: {decision}.", decision=after.terms.pin_text(pin))
    was, now = _settings(before.terms, after.terms), _settings(after.terms, before.terms)
    changed = (key for key in was | now if was.get(key) != now.get(key))
    if labels := [option(name) for name in dict.fromkeys(name for name, _ in changed)]:
        yield Message("Changed: {names:comma}.", names=labels)
    carried = before.answers_to(after.terms)
    answered = [
        (row["name"], after.answers.get(row["id"]), row["id"]) for row in after.terms.people
    ]
    if names := [name for name, answer, key in answered if answer and answer != carried.get(key)]:
        yield Message("New answers: {names:comma}.", names=names)
