"""What participants do to a division.

The organiser hands out the invitations, and so could open them, and a shared link is everyone's.
Such a link therefore takes one answer for a person and never shows it: answering makes a new link,
which only that person is given.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evenhand.base.messages import Message
from evenhand.web.divisions.choices import Choices
from evenhand.web.divisions.drafting import Drafting
from evenhand.web.divisions.links import Link, own_link
from evenhand.web.divisions.records import Records
from evenhand.web.divisions.terms import Terms, is_complete
from evenhand.web.refusals import RefusalError, require_current
from evenhand.web.store import Store, new_token


class Answering:
    def __init__(self, store: Store) -> None:
        self._store = store

    def is_own(self, token: str) -> bool:
        with self._store.reading() as connection:
            link = Records(connection).link(token)
        return link is not None and link.role == "own"

    def answer(
        self,
        token: str,
        given: Mapping[str, Any],
        key: str = "",
        person: int | None = None,
        number: int | None = None,
    ) -> str:
        """Store or change one person's answer, and return their own token.

        ``key`` is a secret of the sender's, which makes it safe to send the answer twice.
        ``person`` says who is answering through a shared link, and ``number`` to which version.
        """
        with self._store.writing() as connection:
            division, link = (records := Records(connection)).find(token, organiser=False)
            current, terms = division.current, division.current.terms
            person = person if link.role == "shared" else link.person
            if person is None or (position := current.position(person)) is None:
                raise RefusalError("person", Message("Please choose your name."))
            if number is not None and number != current.number:
                meant = records.version(division.id, min(number, current.number))
                if not meant or meant.terms.question != terms.question:
                    said = Message(
                        "The organiser has changed the terms, so this was not saved. Please look "
                        "at them, and answer again."
                    )
                    raise RefusalError("version", said, 409)
            own = token if link.role == "own" else own_link(key or new_token(), token, person)
            is_theirs = records.link(own) == (mine := Link(division.id, "own", person))
            is_asked, answer = person in division.asked, terms.checked(given)
            is_repeated = is_theirs and answer == division.latest.answers.get(person)
            if is_repeated and not is_asked:
                return own
            if current.closed and division.sealed and not is_asked:
                raise too_late(terms)
            if is_complete(current.answers.get(person)) and not (is_theirs or is_asked):
                raise taken(link.role, terms.people[position]["name"])

            edit, had_draft = Drafting(records, division), division.draft is not None
            # Whoever holds the new link must not read what was sent through an earlier one.
            if erases := not is_theirs and records.has_answered(division.id, person):
                edit.erase([person])
                current = division.current
            records.put_link(own, mine)
            division.asked = [other for other in division.asked if other != person]
            if not current.closed:
                records.put_answer(division.id, current.number, person, answer)
                division.current = replace(current, answers={**current.answers, person: answer})
                edit.close_if_answered()
            if had_draft or current.closed:
                latest = division.latest
                sent = replace(current, answers={person: answer}).answers_to(latest.terms)
                edit.draft(answers={**latest.answers, **sent}, afresh=latest.afresh and had_draft)
                division.revision += division.latest.closed
                division.sent += [person] * current.closed
            # With no result to protect or nobody to hide it from, it need not wait to be published.
            if not had_draft and not (division.sealed and current.status == "divided"):
                edit.publish()
            records.save(division)
        if erases:
            self._store.purge()
        return own

    def give_up(self, token: str, number: int | None) -> None:
        """Give up one's own place. That drafts the promotions for the organiser."""
        with self._store.writing() as connection:
            division, link = (records := Records(connection)).find(token, organiser=False)
            require_current(number, division.current.number)
            terms, has_place = division.latest.terms, link.person in division.current.lots
            if (
                link.role != "own"
                or link.person is None
                or not isinstance(terms, Choices)
                or not has_place
            ):
                raise RefusalError("person", Message("You have no place to give up here."), 409)
            if (without := terms.without(link.person)) != terms:
                Drafting(records, division).draft(without)
                division.revision += 1
                division.sent.append(link.person)
                records.save(division)


def too_late(terms: Terms) -> RefusalError:
    if terms.CLOSES_ITSELF:
        return RefusalError(
            "bids",
            Message(
                "Too late: the last answer is in, so this was not saved. The organiser can let "
                "you answer again."
            ),
            409,
        )
    return RefusalError(
        "bids",
        Message(
            "Too late: the round is closed, so this was not saved. The organiser can let you "
            "answer."
        ),
        409,
    )


def taken(role: str, name: str) -> RefusalError:
    """Someone has answered for this person, through another link."""
    if role == "shared":
        return RefusalError(
            "person",
            Message(
                "{name} has answered already. To change that answer, use the link that "
                "was given for it. If it was not you, or the link is lost, ask the "
                "organiser to clear it.",
                name=name,
            ),
            409,
        )
    return RefusalError(
        "bids",
        Message("This invitation has been used. Change the answer through the link given then."),
        409,
    )
