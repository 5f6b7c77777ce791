"""What a move by hand would come to, if nobody else were moved to make room for it."""

from collections.abc import Sequence

from evenhand.base.documents import Document
from evenhand.base.messages import Message, sentences
from evenhand.base.preferences import Preferences
from evenhand.errors import InputError
from evenhand.evaluation import evaluate
from evenhand.jobs import job_named

_SECONDS = 1
#: The move is not to be judged against itself, nor against what only steers a solver.
_LEFT_OUT = ("fix", "previous", "promote", "mechanism", "max_chance", "waiting_list")


def judged(
    table: Preferences, options: Document, moves: Sequence[tuple[str, str]], one_each: bool = True
) -> Message | None:
    """The judgement of ``evaluate`` on the previous assignment with just these pairs put in."""
    if not (bundles := dict(options.get("previous", {}))):
        return None
    for person, item in moves:
        bundles[person] = list({*(() if one_each else bundles.get(person, ())), item})
    declared = job_named("assign").by_name
    terms = {k: x for k, x in options.items() if k not in _LEFT_OUT and declared[k].role == "term"}
    try:
        found = evaluate("assign", table, bundles, time_limit=_SECONDS, **terms)
    except InputError:  # Such as a name that has left the file since.
        return None
    return sentences(
        [Message("Here is that move on its own, with nobody else moved."), found.summary]
    )
