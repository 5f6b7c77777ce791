"""The checker of ``assign``. It builds the problem again, and judges the result's every field."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from evenhand.allocation import potentials
from evenhand.allocation.assign import terms
from evenhand.allocation.assign.facts import facts_of, first_level, written
from evenhand.allocation.assign.question import Question, limits_of, pose, preferences_of
from evenhand.allocation.check.assign_impossible import check_impossible
from evenhand.allocation.check.optimum import check_optimum
from evenhand.allocation.counts import Counts
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.base.arrays import Ints
from evenhand.base.documents import HEADER, Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.forms import Unchecked
from evenhand.base.messages import Message, listed, message_of, quoted
from evenhand.base.preferences import Preferences
from evenhand.base.terms import Options, Setting, Term
from evenhand.base.text import counted
from evenhand.base.verdict import Audit, RejectionError, claimed_amount, require
from evenhand.errors import InputError

_COUNT = (int, None)
_SPANS = (None, [_COUNT], {str: [_COUNT]})
_MEMBERS = (None, [{"name": str, "min": _COUNT, "max": _COUNT, "group": [str]}])
_RULE = {"people": [str], "items": [str], "each": ({"person", "item"}, None)}
_LISTS = {str: [str]}

OPTIONS: Options = {
    **{
        key: Term(_SPANS, None, partial(terms.read_spans, keyword=key))
        for key in ("per_person", "per_item")
    },
    **{
        key: Term(_MEMBERS, None, partial(terms.read_members, keyword=key))
        for key in ("people", "items")
    },
    "may_close": Term(bool, False),
    "fill": Term((None, bool)),
    "ranks": Term((None, bool)),
    "minimise": Term(bool, False),
    "unlisted": Term({"allowed", "forbidden"}, "allowed"),
    "objective": Term(OBJECTIVES.keys(), "total"),
    "fair_to": Term({"people", "items"}, "people"),
    "rules": Term((None, [{**_RULE, "min": _COUNT, "max": _COUNT}]), None, terms.read_rules),
    "conflicts": Term((None, _LISTS), None, terms.read_conflicts),
    "previous": Term((None, _LISTS), None, terms.read_previous),
    "scores": Term((None, [str], {str: str}), None, terms.recorded_scores),
    "long": Term((None, bool)),
    "seed": Setting(int, 0),
    "time_limit": Setting(float, 10),
    "explain": Setting(bool, False),
    "compare": Setting(bool, False),
}

_CLAIMS = {
    "status": {"optimal", "feasible"},
    "objective": OBJECTIVES.keys(),
    **dict.fromkeys(("measure", "bound", "total", "minimum"), str),
    "proven_levels": int,
    "fully_proven": bool,
    "profile": [int],
    **dict.fromkeys(("bundles", "holders", "unlisted"), _LISTS),
    **dict.fromkeys(("worst_off", "unanswered", "unassigned", "closed"), [str]),  # noqa: RUF024
    **dict.fromkeys(("removed", "added"), (None, _LISTS)),
    "potentials": [potentials.FORM],
}
_RESULT = {
    **HEADER,
    **_CLAIMS,
    "comparison": (None, [_CLAIMS]),
    "explanations?": Unchecked({str: str}),
}


def check(data: object, document: Document, audit: Audit) -> None:
    options = document["options"]
    # The notes are for whoever solved it. The verdict shows the terms.
    with listening(NoteCollector()):
        preferences = preferences_of(data, options["scores"], options["ranks"], options["minimise"])
        try:
            question = pose(preferences, terms.read_terms(options))
        except InputError as error:
            raise RejectionError(
                Message("Its options do not fit this input: {error}", error=message_of(error))
            ) from None
    meaning = partial(_limit_meaning, preferences, question.terms)
    audit.interpret(
        per_person=partial(meaning, "per_person"), per_item=partial(meaning, "per_item")
    )
    if document.get("status") == "impossible":
        return check_impossible(question, document, audit)
    audit.form(document, _RESULT)
    require(document["objective"] == options["objective"], "It names two different objectives.")
    counts = Counts(question.problem)
    _check_claims(question, counts, document, audit)
    compared = [claims["objective"] for claims in document["comparison"] or ()]
    require(
        bool(compared) == options["compare"] and len(set(compared)) == len(compared),
        "Its comparison does not match its options, or has an objective twice.",
    )
    for claims in document["comparison"] or ():
        _check_claims(question, counts, claims, audit.about(f"Compared, {claims['objective']}"))
    apt = [name for name, own in OBJECTIVES.items() if not own.objection(question.problem)]
    if compared and (missing := [name for name in apt if name not in compared]):
        audit.unproved(
            "That the comparison is whole: it leaves out {missing}.", missing=listed(missing)
        )
    return None


def _limit_meaning(
    preferences: Preferences, recorded: terms.Terms, keyword: str, value: object
) -> object:
    """Limits as people write them, or None if they are what the input gives by default."""
    spans = terms.read_spans(value, keyword)
    with listening(NoteCollector()):
        given, default = (
            [
                (own.lower.tolist(), own.upper.tolist())
                for own in limits_of(preferences, terms.read_terms({**recorded, keyword: each}))
            ]
            for each in (spans, None)
        )
    return None if given == default else terms.written_spans(spans)


def _check_claims(question: Question, counts: Counts, claims: Document, audit: Audit) -> None:
    problem, objective = question.problem, OBJECTIVES[claims["objective"]]
    require(
        objective.objection(problem) is None,
        "{name} has no meaning on this input.",
        name=objective.name,
    )
    require(
        claims["measure"] == question.measure, "The cells are {measure}.", measure=question.measure
    )
    chosen = _chosen(question, claims["bundles"])
    for row in counts.broken(chosen)[:1].tolist():
        rule, _, name = counts.describe(row)
        count, whose = (
            counted(int(counts.tally(chosen)[row]), "pair"),
            f" for {quoted(name)}" * bool(name),
        )
        raise RejectionError(
            f"Rule {rule.numbers[0]} is broken: it counts {count}{whose}."
            if rule
            else f"{quoted(name)} is in {count}, which is outside the limits."
        )
    rules = f", and the {counted(len(problem.rules), 'rule')}" * bool(problem.rules)
    audit.proved(
        "The assignment uses only allowed pairs, and keeps every limit{rules}.", rules=rules
    )
    for field, true in written(facts_of(question, chosen)).items():
        require(
            _same(field, claims[field], true),
            "The result's {name:quoted} does not follow from its bundles and the input.",
            name=field,
        )
    audit.proved("The totals, the profile and the lists of names are right.")

    key = objective.key(problem, chosen)
    most = objective.counted_levels or len(key)
    levels = len(key) if claims["fully_proven"] else claims["proven_levels"]
    require(
        0 <= claims["proven_levels"] == min(levels, most)
        and (claims["status"] == "optimal") == (levels >= objective.decisive(len(key))),
        "Its status and its proven levels disagree.",
    )
    unit = first_level(question, objective, 1)
    bound = claimed_amount(claims["bound"], "The bound") / unit
    require(bound >= key[0], "The assignment itself is better than its bound.")
    require(not levels or bound == key[0], "It is called proven, but does not meet its bound.")
    check_optimum(problem, objective, chosen, levels, bound, claims["potentials"], audit)


def _chosen(question: Question, bundles: Mapping[str, list[str]]) -> Ints:
    problem = question.problem
    people, items = (
        {name: k for k, name in enumerate(names)} for names in (problem.people, problem.items)
    )
    strangers = (bundles.keys() ^ people.keys()) | (
        {*(j for own in bundles.values() for j in own)} - items.keys()
    )
    require(
        not strangers,
        "The input and the result differ in {strangers}.",
        strangers=listed(map(quoted, sorted(strangers))),
    )
    named = [(people[name], items[item]) for name, own in bundles.items() for item in own]
    person, item = np.array(named, np.int64).reshape(-1, 2).T
    chosen = problem.find(person, item)
    for k in np.flatnonzero(chosen < 0)[:1].tolist():
        pair = f"{quoted(problem.people[person[k]])} has {quoted(problem.items[item[k]])}"
        raise RejectionError(Message("{pair}, which is forbidden.", pair=pair))
    require(len(np.unique(chosen)) == len(chosen), "Someone has the same item twice.")
    return np.sort(chosen)


def _same(field: str, claimed: object, true: object) -> bool:
    """The order of names does not matter, so that the table's rows may be sorted anew."""
    if field in ("total", "minimum"):
        return claimed_amount(claimed, f"The {field}") == claimed_amount(true, field)
    if isinstance(claimed, Mapping) and isinstance(true, Mapping):
        return claimed.keys() == true.keys() and all(
            sorted(claimed[k]) == sorted(true[k]) for k in true
        )
    if field != "profile" and isinstance(claimed, list | tuple) and isinstance(true, list):
        return sorted(claimed) == sorted(true)
    return claimed == true
