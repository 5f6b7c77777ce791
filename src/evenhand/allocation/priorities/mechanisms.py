"""The ways to decide, each from a setting to an outcome. Each refuses what it cannot honour."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from evenhand.allocation.assign.draw import as_number, seed_of, shuffled
from evenhand.allocation.assign.facts import first_level
from evenhand.allocation.assign.result import AssignResult
from evenhand.allocation.assign.solving import solve
from evenhand.allocation.cliques import with_cliques
from evenhand.allocation.matrix import ConstraintMatrix
from evenhand.allocation.methods.method import InfeasibleError, Solution
from evenhand.allocation.network import Network
from evenhand.allocation.potentials import by_name
from evenhand.allocation.priorities.deferred import deferred_acceptance
from evenhand.allocation.priorities.draft import draft, turns
from evenhand.allocation.priorities.eating import probabilistic_serial
from evenhand.allocation.priorities.lottery import Lottery
from evenhand.allocation.priorities.setting import Setting
from evenhand.allocation.priorities.waiting import alternates, promoted, queue
from evenhand.base.arrays import Ints
from evenhand.base.deadline import Deadline
from evenhand.base.feedback import progress
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option
from evenhand.base.text import counted

#: Python prints no integer of more than 4,300 digits.
_LARGEST_DENOMINATOR = 10**4000


@dataclass(frozen=True)
class Outcome:
    """``free`` is the best assignment that ignores priorities, if it was found on the way."""

    solution: Solution
    lottery: Lottery | None = None
    nearest_proven: bool = False
    free: AssignResult | None = None


def by_objective(setting: Setting, deadline: Deadline) -> Outcome:
    question, objective, options = setting.question, setting.objective, setting.options
    if not setting.has_priorities:
        return Outcome(_solution_of(solve(question, objective, options, deadline)))
    from evenhand.allocation.priorities.best import best_stable

    free = start = solve(question, objective, options, deadline.part(0.4))
    contest = setting.contest
    if (setting.ranking.level[free._chosen] < 0).any():
        try:
            within = replace(question, problem=contest.problem)
            start = solve(within, objective, options, deadline.part(0.4))
        except InfeasibleError:
            raise bad_input(
                "no assignment keeps the minimums with only the pairs that {option.priorities} "
                "accepts; lower them, as with {limits}, or rank more people.",
                limits=option("per_person", f"0-{contest.problem.per_person.upper.max()}"),
                field="priorities",
            ) from None
    solution, nearest_proven = best_stable(contest, objective, _solution_of(start), deadline)
    return Outcome(solution, nearest_proven=nearest_proven, free=free)


def by_deferred_acceptance(setting: Setting, _: Deadline) -> Outcome:
    asked, contest = option("mechanism", "deferred-acceptance"), setting.contest
    setting.require_only_counts(asked)
    setting.require_nesting(asked, contest.matrix, contest.crossing_row())
    with progress(Message("Assigning")):
        return _within_limits(setting, asked, deferred_acceptance(contest))


def by_draft(setting: Setting, _: Deadline) -> Outcome:
    asked = option("mechanism", "draft")
    setting.require_only_counts(asked)
    if (order := turns(setting.contest, setting.ranking.level >= 0)) is None:
        raise bad_input(
            "{asked} needs one order of people, and the items in {option.priorities} differ; give "
            "one for all, or choose {other}.",
            asked=asked,
            other=option("mechanism", "deferred-acceptance"),
            field="mechanism",
        )
    with progress(Message("Assigning")):
        return _within_limits(setting, asked, draft(setting.contest, order))


def by_eating(setting: Setting, _: Deadline) -> Outcome:
    asked = option("mechanism", "probabilistic-serial")
    network, pairs = _network(setting, asked)
    with progress(Message("Working out the chances")):
        lottery = probabilistic_serial(setting.contest.reordered(network.matrix.problem, pairs))
    if lottery.denominator > _LARGEST_DENOMINATOR:
        raise bad_input(
            "{asked} gives chances of thousands of digits here; choose {other}.",
            asked=asked,
            other=option("mechanism", "draft"),
            field="mechanism",
        )
    matrix, unit = network.matrix, lottery.denominator
    least = matrix.lower.copy()
    least[matrix.rows("items")] = matrix.problem.per_item.lower
    for row, (count, needed) in enumerate(zip(lottery.tally(network), least.tolist(), strict=True)):
        if count < needed * unit and (count or matrix.lower[row]):
            raise setting.unmet(asked, matrix, row, Fraction(count, unit))
    return _drawn(setting, network, pairs, lottery)


def by_best_lottery(setting: Setting, deadline: Deadline) -> Outcome:
    from evenhand.allocation.priorities.capped import best_lottery

    asked, cap = option("max_chance"), Fraction(setting.options["max_chance"])
    network, pairs = _network(setting, asked)
    if not network.exact:
        raise bad_input(
            "{asked} cannot honour {option.may_close}; leave out one of the two.",
            asked=asked,
            field="max_chance",
        )
    with progress(Message("Working out the chances")):
        found = best_lottery(network, cap)
    if found is None:
        solve(setting.question, setting.objective, setting.options, deadline)
        raise _cap_too_low(network, cap)
    outcome = _drawn(setting, network, pairs, found[0])
    evidence = {"potentials": [by_name(network.matrix, prices) for prices in found[1]]}
    return replace(outcome, solution=replace(outcome.solution, evidence=evidence))


def by_promotion(setting: Setting, _: Deadline) -> Outcome:
    asked, contest = option("promote"), setting.contest
    setting.require_only_counts(asked)
    problem, before = contest.problem, contest.problem.find(*setting.question.previous)
    before = np.sort(before[before >= 0])
    # Whoever may now have nothing, or not this item, has given it up.
    allowed = [min(contest.matrix.upper[contest.rows_of(pair)]) > 0 for pair in before.tolist()]
    before = before[np.array(allowed, bool) | (problem.per_item.upper[problem.item[before]] == 0)]
    waiting = (alternates if setting.has_alternates else queue)(contest, before)
    chosen = promoted(contest, before, waiting, swapping=not setting.has_alternates)
    return _within_limits(setting, asked, chosen)


MECHANISMS: Mapping[str, Callable[[Setting, Deadline], Outcome]] = {
    "optimise": by_objective,
    "deferred-acceptance": by_deferred_acceptance,
    "draft": by_draft,
    "probabilistic-serial": by_eating,
    "max-chance": by_best_lottery,
    "promote": by_promotion,
}


def _solution_of(result: AssignResult) -> Solution:
    question, objective = result._question, result._objective
    levels = len(objective.key(question.problem, result._chosen))
    return Solution(
        result._chosen,
        levels if result.fully_proven else result.proven_levels,
        result.bound / first_level(question, objective, 1),
        result._evidence,
        result.wishes_proven,
        result._fewest_broken,
        result.second_bound and result.second_bound / question.amount(1),
    )


def _within_limits(setting: Setting, asked: Message, chosen: Ints) -> Outcome:
    matrix = setting.contest.matrix
    for row in matrix.broken(chosen)[:1].tolist():
        raise setting.unmet(asked, matrix, row, int(matrix.tally(chosen)[row]))
    return Outcome(Solution(chosen, 0))


def _network(setting: Setting, asked: Message) -> tuple[Network, Ints]:
    """In an order that the names alone decide, so that the chances do not depend on the seed."""
    setting.require_only_counts(asked)
    if setting.has_priorities:
        raise bad_input(
            "{asked} cannot honour {option.priorities}; leave out one of the two, or choose "
            "{other}.",
            asked=asked,
            other=option("mechanism", "deferred-acceptance"),
            field=asked.template,
        )
    order = as_number(seed_of(setting.question, None, blind=True))
    problem, pairs = shuffled(with_cliques(setting.question.problem), order)
    network = Network(matrix := ConstraintMatrix(problem))
    crossing = np.setdiff1d(np.arange(len(matrix)), network.rows)
    setting.require_nesting(asked, matrix, next(iter(crossing.tolist()), None))
    return network, pairs


def _drawn(setting: Setting, network: Network, pairs: Ints, lottery: Lottery) -> Outcome:
    chosen = np.sort(pairs[lottery.draw(network, setting.options["seed"])])
    order = np.argsort(pairs[lottery.pairs])
    shares = [lottery.shares[k] for k in order.tolist()]
    original = Lottery(pairs[lottery.pairs][order], shares, lottery.denominator)
    return Outcome(Solution(chosen, 0), original)


def _cap_too_low(network: Network, cap: Fraction) -> Exception:
    matrix = network.matrix
    sizes = matrix.tally(np.arange(len(matrix.problem.person)))[: matrix.first_rule_row]
    needs = matrix.lower[: len(sizes)] / np.maximum(sizes, 1)
    if needs.max() <= cap:
        return bad_input(
            "no lottery with so low a {option.max_chance} keeps every minimum; raise it, or allow "
            "more pairs.",
            field="max_chance",
        )
    row = int(needs.argmax())
    return bad_input(
        "{name:quoted} needs {least:,} of {pairs}, so some chance must be {chance} or more; raise "
        "{option.max_chance}, or allow more pairs.",
        name=matrix.describe(row)[2],
        least=int(matrix.lower[row]),
        pairs=counted(int(sizes[row]), "allowed pair"),
        chance=str(Fraction(int(matrix.lower[row]), int(sizes[row]))),
        field="max_chance",
    )
