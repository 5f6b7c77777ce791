"""Changes to a division, each within one transaction."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.web import limits
from evenhand.web.divisions.links import Link, invitation, shared_link
from evenhand.web.divisions.records import Division, Records, Version
from evenhand.web.divisions.terms import Terms
from evenhand.web.refusals import RefusalError


@dataclass(frozen=True)
class Drafting:
    records: Records
    division: Division

    def draft(
        self,
        terms: Terms | None = None,
        answers: Mapping[int, Document] | None = None,
        closed: bool | None = None,
        afresh: bool = False,
    ) -> None:
        """Make the draft the latest version, but for these. If that is no change, there is none."""
        current, latest = self.division.current, self.division.latest
        terms = terms or latest.terms
        answers = latest.answers_to(terms) if answers is None else answers
        was_closed = latest.closed or (terms.CLOSES_ITSELF and current.closed)
        draft = Version(
            current.number + 1, terms, answers, was_closed if closed is None else closed, afresh
        )
        if terms.CLOSES_ITSELF and not draft.is_answered:
            draft = replace(draft, closed=False)
        is_same = (terms, answers, draft.closed) == (current.terms, current.answers, current.closed)
        if is_same and not afresh and current.status != "failed":
            self.division.draft = None
        else:
            self.put_draft(replace(draft, outcome=self._known_outcome(draft)))

    def put_draft(self, draft: Version) -> None:
        """With no result to lose and nobody else to see it, a change needs no publishing."""
        division = self.division
        if not draft.terms.HAS_LINKS and division.current.status != "divided":
            division.current = replace(draft, number=division.current.number)
        elif draft.number > limits.VERSIONS:
            said = Message(
                "This has reached its limit of {most:,} versions. Start a new one.",
                most=limits.VERSIONS,
            )
            raise RefusalError("revision", said, 409)
        else:
            division.draft = draft
        self.records.put_version(division.id, division.latest)

    def publish(self) -> None:
        division = self.division
        if division.draft is None:
            return
        before, division.current, division.draft = division.current, division.draft, None
        if division.current.closed:
            people = (row["id"] for row in division.current.terms.people)
            division.asked += [person for person in people if before.position(person) is None]
        self.close_if_answered()

    def close_if_answered(self) -> None:
        current = self.division.current
        if current.terms.CLOSES_ITSELF and not current.closed and current.is_answered:
            self.put_current(replace(current, closed=True))
            self.division.revision += 1

    def put_current(self, version: Version) -> None:
        """Change the published version in place, as only one with no result may be."""
        self.division.current = version
        self.records.put_version(self.division.id, version)

    def hand_out(self, organiser: str) -> None:
        """Make the links of the published version work, if they are new."""
        division, terms = self.division, self.division.current.terms
        links = (
            {shared_link(organiser): Link(division.id, "shared")} if terms.has_shared_link else {}
        )
        if terms.HAS_LINKS and not (terms.has_shared_link and division.sealed):
            for person in (row["id"] for row in terms.people):
                token = invitation(organiser, person, division.replaced.count(person))
                links[token] = Link(division.id, "invitation" if division.sealed else "own", person)
        for token, link in links.items():
            if not self.records.link(token):
                self.records.put_link(token, link)

    def erase(self, people: Collection[int]) -> None:
        """Take these people's answers out of every version, with the reasons that quote them."""
        division = self.division
        for number in range(1, division.latest.number + 1):
            version = self.records.version(division.id, number)
            assert version is not None
            parts = (version.outcome or {}).get("people", ())
            for row, part in zip(version.terms.people, parts, strict=False):
                for key in part.keys() - version.terms.PUBLIC if row["id"] in people else ():
                    del part[key]
            kept = {key: answer for key, answer in version.answers.items() if key not in people}
            self.records.put_version(division.id, version := replace(version, answers=kept))
            if number == division.current.number:
                division.current = version
            elif number > division.current.number:
                division.draft = version

    def _known_outcome(self, draft: Version) -> Document | None:
        """The same question gets the answer that it got before, so an undo is exact."""
        if draft.closed and not draft.afresh:
            problem = draft.terms.problem
            for earlier in self.records.results(self.division, draft.number):
                if earlier.answers == draft.answers and earlier.terms.problem == problem:
                    return earlier.outcome
        return None
