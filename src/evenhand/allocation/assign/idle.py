"""Notes on options that change nothing, or not what their user would expect."""

from evenhand.allocation.assign.question import Question
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.base.feedback import note
from evenhand.base.options import note_no_effect, option
from evenhand.base.text import noun


def note_idle_options(question: Question, objective: Objective, compare: bool) -> None:
    problem, terms = question.problem, question.terms
    if terms["may_close"] and not problem.per_item.lower.any():
        note_no_effect("may_close", "no item has a minimum; give one with {option.per_item}")
    if terms["minimise"] and question.measure == "ranks":
        note_no_effect("minimise", "the cells are ranks, of which the lowest is best already")
    if terms["unlisted"] == "forbidden" and not question.has_blanks:
        note_no_effect("unlisted", "every pair has an entry")
    by_sums = objective.name in ("total", "first-choices") and not compare
    if by_sums and not problem.level_start:
        note(
            "Starts and entitlements have no effect on the assignment, because {name} judges no "
            "one's own total; add {objective}.",
            name=objective.name,
            objective=option("objective", "leximin"),
        )
    if "repeats" in terms and question.slots is None:
        note_no_effect("repeats", "there are no periods; name them with {option.periods}")
    if "wishes" in terms and not (problem.wishes or problem.spreads):
        note_no_effect("wishes", "there is no soft rule, friend or spread")
    if by_sums and terms["fair_to"] == "items":
        note(
            "{option.fair_to} has no effect on the assignment, because {name} judges no one's own "
            "total; add {objective}.",
            name=objective.name,
            objective=option("objective", "maximin"),
        )
    if terms["fill"] is not None and not problem.has_optional_pairs:
        note_no_effect("fill", "the limits fix the number of pairs")
    unfilled = terms["fill"] is None and all(each.name != "fill" for each in problem.priorities)
    shrinks = question.measure != "scores" and objective.name != "first-choices"
    if problem.has_optional_pairs and unfilled and shrinks and not len(question.people.defaulted):
        note(
            "Every item adds to a sum of {measure}, so people get no more than the minimums need; "
            "add {fill} to give them as many as fit.",
            measure=noun("ranks") if question.measure == "ranks" else noun("costs"),
            fill=option("fill", True),
        )
