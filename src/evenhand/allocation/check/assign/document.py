"""Where the checker of ``assign`` starts: a whole result, of whichever kind."""

from functools import partial

from evenhand.allocation.assign.documents import AssignDocument, ImpossibleDocument
from evenhand.allocation.assign.spans import read_spans, written_spans
from evenhand.allocation.check import priorities
from evenhand.allocation.check.assign.impossible import check_impossible
from evenhand.allocation.check.assign.instance import SIDES, Instance
from evenhand.allocation.check.assign.objectives import CRITERIA
from evenhand.allocation.check.assign.optimum import Aids
from evenhand.allocation.check.assign.result import check_claims, instance_of
from evenhand.allocation.priorities.terms import read_priorities
from evenhand.base.documents import Document
from evenhand.base.forms import form_of
from evenhand.base.messages import Message, listed
from evenhand.base.verdict import Audit, RejectionError, require

#: A table's columns that change the question, each with the option that records it.
_COLUMNS = {
    "with": "friends",
    "start": "start",
    "entitlement": "entitlements",
    "priority": "priorities",
}


def check(data: object, document: Document, audit: Audit, aids: Aids) -> None:
    options = document["options"]
    columns = getattr(data, "attributes", ())
    unrecorded = [name for name, key in _COLUMNS.items() if name in columns and not options[key]]
    is_early = "running" not in document
    instance = instance_of(data, options, unrecorded if is_early else ())
    audit.interpret(**{key: partial(_limits, instance, key) for key in ("per_person", "per_item")})
    # These follow from the input and from other terms, as the instance has confirmed.
    audit.interpret(**dict.fromkeys(("friends", "start", "entitlements"), lambda _: None))
    audit.interpret(priorities=partial(read_priorities, people=instance.rosters["people"].find))
    if document.get("status") == "impossible":
        audit.form(document, form_of(ImpossibleDocument))
        return check_impossible(instance, document, audit, aids)
    require(is_early or "priority" not in unrecorded, "It leaves out the input's priorities.")
    if is_early and unrecorded:
        audit.unproved(
            "It heeds the columns {names:and}, which early results do not.", names=unrecorded
        )
    if priorities.applies(options):
        from evenhand.allocation.check.priorities.result import check as check_priorities

        return check_priorities(instance, document, audit, aids)
    audit.form(document, form_of(AssignDocument))
    require(document["objective"] == options["objective"], "It names two different objectives.")
    check_claims(instance, document, audit, aids)
    compared = [claims["objective"] for claims in document["comparison"] or ()]
    require(
        bool(compared) == options["compare"] and len(set(compared)) == len(compared),
        "Its comparison does not match its options, or has an objective twice.",
    )
    for claims in document["comparison"] or ():
        subject = Message("Compared, {objective}", objective=claims["objective"])
        check_claims(instance, claims, audit.about(subject), aids)
    left_out = [name for name in CRITERIA if compared and name not in compared]
    if missing := [name for name in left_out if CRITERIA[name](instance).has_meaning]:
        audit.unproved("The comparison is whole. It leaves out {names}.", names=listed(missing))
    return None


def _limits(instance: Instance, keyword: str, value: object) -> object:
    """Limits as people write them, or None if they are what the input gives by default."""
    if (spans := read_spans(value, keyword)) is None:
        return None
    recorded = {key: instance.options[key] for key in ("per_person", "per_item")}
    try:
        given, default = (instance.limits(**recorded | {keyword: own}) for own in (spans, None))
    except RejectionError:
        return written_spans(spans)
    same = all((a[s] == b[s]).all() for a, b in zip(given, default, strict=True) for s in SIDES)
    return None if same else written_spans(spans)
