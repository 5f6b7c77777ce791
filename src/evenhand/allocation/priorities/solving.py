"""From a posed question, and the options of priorities and lotteries, to a result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evenhand.allocation.assign.draw import seed_of
from evenhand.allocation.assign.question import Question, pose
from evenhand.allocation.model.objectives import OBJECTIVES
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.priorities.mechanisms import MECHANISMS
from evenhand.allocation.priorities.rankings import rank
from evenhand.allocation.priorities.result import PriorityResult, priority_result
from evenhand.allocation.priorities.setting import Setting
from evenhand.allocation.priorities.terms import MECHANISM_NAMES, read_priority_terms, way_of
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.messages import bad_input, message_of
from evenhand.base.options import note_no_effect, option
from evenhand.errors import InputError


def assign_by_priority(
    question: Question, objective: Objective, options: dict[str, Any], given: Mapping[str, Any]
) -> PriorityResult:
    """``options`` are those recorded so far, and gain these terms. ``given`` has them as they came.

    Raises ``InfeasibleError`` if no assignment keeps the limits and rules.
    """
    options |= read_priority_terms(given, question.people.find)
    if options["promote"] and options["previous"] is not None:
        _carry_over(question, options, given["previous"])
    way, problem = way_of(options), question.problem
    _require_agreement(options, way)
    ranking = rank(question.people, question.items, problem.person, problem.item, options)
    setting = Setting(question, objective, options, ranking)
    if (row := setting.contest.row_without_one_order()) is not None:
        raise bad_input(
            "the rule {rule} counts several items, and they order the people differently; give "
            "them one order in {option.priorities}, under their supervisor's or group's name.",
            rule=setting.rule_in(setting.contest.matrix, row),
            field="priorities",
        )
    try:
        result = _run(setting, way)
    except InputError as error:
        if error.field != "per_person" or not (lenient := _without_minimum(setting, given)):
            raise
        result = _run(lenient, way)
    return _with_comparisons(result) if options["compare"] else result


def _run(setting: Setting, way: str) -> PriorityResult:
    deadline = Deadline(setting.options["time_limit"])
    return priority_result(setting, way, MECHANISMS[way](setting, deadline))


def _carry_over(question: Question, options: dict[str, Any], previous: object) -> None:
    """Promotion goes down the lists of the previous result, unless it is told otherwise."""
    earlier = previous.get("options") if isinstance(previous, Mapping) else None
    if isinstance(previous, PriorityResult):
        earlier = previous._setting.options
    if earlier is None and options["seed"] == seed_of(question, None, blind=True):
        note(
            'The previous assignment records no lots, so they come from the seed "{seed}"; if it '
            "had another, give that with {option.seed}.",
            seed=str(options["seed"]),
        )
    if not isinstance(earlier, Mapping):
        return
    kept = ["waiting_list"] * (options["waiting_list"] is None)
    kept += ["mechanism"] * (options["mechanism"] == "optimise")
    kept += ["priorities", "priority_ranks", "unranked"] * (options["priorities"] is None)
    inherited = {key: earlier[key] for key in kept if key in earlier}
    options |= read_priority_terms(options | inherited, lambda _: None)


def _require_agreement(options: Mapping[str, Any], way: str) -> None:
    mechanism = option("mechanism", options["mechanism"])
    asked = option("max_chance") if way == "max-chance" else mechanism
    if way == "promote" and options["previous"] is None:
        raise bad_input(
            "{option.promote} fills the free places of an earlier result; give that with "
            "{option.previous}.",
            field="previous",
        )
    if way not in ("optimise", "promote") and options["previous"] is not None:
        raise bad_input(
            "{asked} cannot honour {option.previous}; add {option.promote} to fill its free "
            "places, or leave it out to start afresh.",
            asked=asked,
            field="previous",
        )
    if way == "max-chance" and (options["mechanism"], options["objective"]) != (
        "optimise",
        "total",
    ):
        other = option("objective", options["objective"])
        raise bad_input(
            "{option.max_chance} is a lottery with the best expected total, and cannot honour "
            "{other}; leave out one of the two.",
            other=other if options["mechanism"] == "optimise" else mechanism,
            field="max_chance",
        )
    if way != "optimise" and options["objective"] != "total" and not options["compare"]:
        note_no_effect("objective", "no objective has a part in this mechanism")
    for keyword, used in (("priority_ranks", True), ("unranked", "forbidden")):
        if options["priorities"] is None and options[keyword] == used:
            note_no_effect(keyword, "there are no priorities; give them with {option.priorities}")


def _without_minimum(setting: Setting, given: Mapping[str, Any]) -> Setting | None:
    """The same with nobody sure of a place, if one each was only the default."""
    question = setting.question
    if question.slots or (question.people.lower >= 0).any():
        return None
    most = int(np.max(question.problem.per_person.upper[question.people.defaulted], initial=1))
    with listening(NoteCollector()):
        question = pose(given["preferences"], question.terms | {"per_person": [0, most]})
    note(
        "Not everyone can be placed in this way, so people may go without, as with {limits}.",
        limits=option("per_person", f"0-{most}"),
    )
    return replace(setting, question=question, options={**setting.options, **question.terms})


def _with_comparisons(result: PriorityResult) -> PriorityResult:
    """Every objective that applies, and every mechanism that does not refuse."""
    setting, problem = result._setting, result._question.problem
    objectives: dict[str, PriorityResult] = {}
    mechanisms: dict[str, PriorityResult] = {}
    refusals = []
    for name, objective in OBJECTIVES.items():
        if (result.mechanism, result.objective) == ("optimise", name):
            objectives[name] = result
        elif objective.objection(problem) is None:
            objectives[name] = _run(replace(setting, objective=objective), "optimise")
    for name in MECHANISM_NAMES[1:] if setting.options["previous"] is None else ():
        try:
            mechanisms[name] = result if name == result.mechanism else _run(setting, name)
        except InputError as error:
            refusals.append(message_of(error))
    comparison = tuple(objectives.values())
    return replace(result, comparison=comparison, mechanisms=mechanisms, _refusals=tuple(refusals))
