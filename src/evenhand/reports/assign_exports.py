"""An assignment as the file that a conference system imports."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from evenhand.allocation.assign.members import Members
from evenhand.allocation.assign.names import loose
from evenhand.allocation.assign.result import AssignResult
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import one_of, option
from evenhand.reports.model import amount_figure


class Identifier(NamedTuple):
    """What a system calls a reviewer or a paper, and the headings under which it may be found."""

    what: Message
    pattern: str
    headings: str = ".*"


class Review(NamedTuple):
    reviewer: str
    paper: str
    score: str


class System(NamedTuple):
    name: str
    reviewer: Identifier
    paper: Identifier
    write: Callable[[Sequence[Review]], bytes]


def exported(result: AssignResult, system: str) -> bytes:
    """Raises ``InputError`` if someone is known only by a name that the system would not take."""
    own, question = SYSTEMS[one_of(system, SYSTEMS, option("export"))], result._question
    reviewers = _identified(question.people, result.bundles, own.reviewer, own.name)
    papers = _identified(question.items, result.holders, own.paper, own.name)
    order = {name: place for place, name in enumerate(result.holders)}
    return own.write(
        [
            Review(reviewers[person], papers[item], amount_figure(value or 0))
            for person, item, value, _ in sorted(result.pairs, key=lambda pair: order[pair.item])
        ]
    )


def _identified(
    members: Members, pairs: Mapping[str, Sequence[str]], needed: Identifier, system: str
) -> dict[str, str]:
    """From the names, or else from the first attribute that has one for everybody in a pair."""
    used = [index for index, name in enumerate(members.names) if pairs[name]]
    columns = [members.names] + [
        cells
        for heading, cells in members.attributes.items()
        if re.fullmatch(needed.headings, loose(heading))
    ]
    lacking = [[k for k in used if not re.fullmatch(needed.pattern, own[k])] for own in columns]
    for cells, missing in zip(columns, lacking, strict=True):
        if not missing and len({cells[index] for index in used}) == len(used):
            return {members.names[index]: cells[index] for index in used}
    raise bad_input(
        "{system} needs {what}, and {name:quoted} has none of its own; add a column of them to "
        "{option}.",
        system=system,
        what=needed.what,
        name=members.names[min(filter(None, lacking), key=len, default=used)[0]],
        option=option(members.side),
        field="export",
    )


def _csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _hotcrp(reviews: Sequence[Review]) -> bytes:
    rows = ((paper, "primary", reviewer) for reviewer, paper, _ in reviews)
    return _csv([("paper", "action", "email"), *rows])


def _cmt(reviews: Sequence[Review]) -> bytes:
    root, submissions = ElementTree.Element("assignments"), {}
    for reviewer, paper, _ in reviews:
        if paper not in submissions:
            submissions[paper] = ElementTree.SubElement(root, "submission", submissionId=paper)
        ElementTree.SubElement(submissions[paper], "user", email=reviewer)
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode").encode() + b"\n"


_ADDRESS = r"\w[\w.+'%-]*@\w[\w.-]*"
_EMAIL = Identifier(Message("each reviewer's email address"), _ADDRESS)
_PAPER = Identifier(
    Message('each paper\'s number, under the heading "id"'),
    "[0-9]+",
    "(paper|submission)? ?(#|id|number|no\\.?)|pid",
)
_MEMBER = Identifier(
    Message('each reviewer\'s member number, under the heading "id"'),
    "[0-9]+",
    "(member|reviewer)? ?(#|id|number|no\\.?)",
)
_PROFILE = Identifier(
    Message("each reviewer's profile id or email address"), rf"~[\w.'’-]+[0-9]|{_ADDRESS}"
)
_NOTE = Identifier(
    Message('each paper\'s id, under the heading "id"'),
    r"(?![0-9]+$|[A-Z]?[a-z]+$)[A-Za-z0-9_-]+",
    "(paper|submission|note)? ?id|forum",
)
SYSTEMS = {
    "hotcrp": System("HotCRP", _EMAIL, _PAPER, _hotcrp),
    "easychair": System("EasyChair", _MEMBER, _PAPER, lambda rows: _csv(r[:2] for r in rows)),
    "openreview": System(
        "OpenReview", _PROFILE, _NOTE, lambda rows: _csv((r[1], r[0], r[2]) for r in rows)
    ),
    "cmt": System("CMT", _EMAIL, _PAPER, _cmt),
}
