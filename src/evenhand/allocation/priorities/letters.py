"""Reasons that a parent could check. Each is said only where it is true of the assignment."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from evenhand.allocation.assign.wording import about_worst, holding
from evenhand.base.messages import Message, listed, sentences

if TYPE_CHECKING:
    from evenhand.allocation.priorities.result import PriorityResult

_MOST_REASONS = 10


class Letters:
    """No sentence names anyone else, or tells of their preferences."""

    def __init__(self, result: "PriorityResult") -> None:
        self._result, self._setting = result, result._setting
        self._contest = contest = result._setting.contest
        chosen, matrix = result._chosen, contest.matrix
        self._held, self._wanted = contest.held(chosen), contest.wanted(chosen)
        self._full = matrix.tally(chosen) >= matrix.upper
        self._closed = contest.closed(contest.problem.loads(chosen, "items"))
        self._blocking = contest.held(contest.blocking(chosen))
        self._silent = set(result.unanswered)
        # The two weakest claims in each shared row, since the weakest may be the reader's own.
        self._weakest: dict[int, dict[int, int]] = defaultdict(dict)
        person, level = contest.problem.person[chosen], contest.level[chosen]
        for k in np.lexsort((-contest.lot[person], level)).tolist():
            for row in contest.rows_of(int(chosen[k]))[1:]:
                if len(self._weakest[row]) < 2:
                    self._weakest[row].setdefault(int(person[k]), int(level[k]))
        self._places: dict[str, dict[str, int]] = defaultdict(dict)
        for item, names in (result.waiting or {}).items():
            for place, name in enumerate(names, 1):
                self._places[name][item] = place

    def to(self, person: int) -> Message:
        result, name = self._result, self._contest.problem.people[person]
        said = [holding(result.measure, result._pairs_by_person[name])]
        if lost := (result.removed or {}).get(name):
            said.append(Message("You no longer have {items}.", items=listed(lost)))
        if result.mechanism == "promote" and (gained := (result.added or {}).get(name)):
            said.append(Message("A place in {items} became free for you.", items=listed(gained)))
        if name in self._silent:
            said.append(Message("We had no preferences from you."))
        if result.chances is not None:
            return sentences([*said, *self._chances(name), *self.queues(person)])
        missed = self._missed(person)
        for pair in missed:
            said += self._why_not(pair)
        if not missed and result.bundles[name] and name not in self._silent:
            said.append(
                Message("There is nothing that you listed and may take that you like more.")
            )
        said += self.queues(person, {self._item(pair) for pair in missed})
        return sentences([*said, *(self._how(person) if missed else ())])

    def queues(self, person: int, told: frozenset[str] | set[str] = frozenset()) -> list[Message]:
        """The person's places on the waiting lists that were not ``told`` of already."""
        places = self._places.get(self._contest.problem.people[person], {})
        return [
            Message("You are the {place:ordinal} alternate for {item}.", place=place, item=item)
            if self._setting.has_alternates
            else Message(
                "You are {place:ordinal} on the waiting list for {item}.", place=place, item=item
            )
            for item, place in places.items()
            if item not in told
        ]

    def _missed(self, person: int) -> list[int]:
        """The listed pairs that the person would rather have, from the best down."""
        contest, problem = self._contest, self._contest.problem
        own = contest.by_liking[contest.starts[person] : contest.starts[person + 1]]
        held = own[self._held[own]]
        better = (
            contest.liking[own] > contest.liking[held[-1]] if len(held) else contest.welcome[own]
        )
        # With periods, most of what a person's own rules keep out is an item that they have.
        better = self._wanted[own] | (
            better & ~self._held[own] & (not self._setting.question.slots)
        )
        if problem.listed is not None:
            better &= problem.listed[own]
        if self._setting.has_alternates or not problem.per_person.upper[person]:
            return []
        return list(own[better][:_MOST_REASONS].tolist())

    def _why_not(self, pair: int) -> Iterator[Message]:
        contest, item = self._contest, self._item(pair)
        person, item_row, *rule_rows = contest.rows_of(pair)
        full = [row for row in rule_rows if self._full[row]]
        own = [row for row in full if contest.personal[row]]
        if self._setting.ranking.level[pair] < 0:
            yield Message("{item} is open only to those on its own list.", item=item)
        elif own and not self._wanted[pair]:
            rule = self._setting.rule_in(contest.matrix, own[0])
            yield Message("The rule {rule} keeps you from {item}.", rule=rule, item=item)
        elif not contest.matrix.upper[item_row]:
            yield Message("{item} has no places.", item=item)
        elif self._closed[contest.problem.item[pair]]:
            least = int(contest.problem.per_item.lower[contest.problem.item[pair]])
            yield Message(
                "{item} is not running: it needs at least {count} people.", item=item, count=least
            )
        elif rows := [row for row in (item_row, *full) if self._full[row] and row not in own]:
            row = max(rows, key=lambda row: self._standing(row, pair) > 0)
            if row == item_row:
                yield Message("{item} was full.", item=item)
            else:
                rule = self._setting.rule_in(contest.matrix, row)
                yield Message("For {item}, the limit {rule} was reached.", item=item, rule=rule)
            yield from self._claims_in(row, pair)
        else:
            yield Message("{item} has room.", item=item)
        if self._blocking[pair] and self._result.mechanism == "optimise":
            yield Message("You had a claim to it, which gave way to the minimums and rules.")
        if place := self._places.get(contest.problem.people[person], {}).get(item):
            yield Message("You are {place:ordinal} on its waiting list.", place=place)

    def _standing(self, row: int, pair: int) -> int:
        """How all others in a row beat this pair: 3 by priority, 2 by lot too, 1 or tie, or 0."""
        contest, person = self._contest, int(self._contest.problem.person[pair])
        others = [(who, level) for who, level in self._weakest[row].items() if who != person]
        if not others or others[0][1] < contest.level[pair]:
            return 0
        who, level = others[0]
        return 3 if level > contest.level[pair] else 1 + int(contest.lot[who] < contest.lot[person])

    def _claims_in(self, row: int, pair: int) -> Iterator[Message]:
        standing, mechanism = self._standing(row, pair), self._result.mechanism
        who = Message("Everyone in it")
        if row >= self._contest.matrix.first_rule_row:
            who = Message("Everyone else whom it counts")
        ranked = self._setting.has_priorities
        if standing == 3:
            yield Message("{everyone} has a higher priority than you.", everyone=who)
        elif standing == 2 and mechanism != "optimise" and ranked:
            yield Message(
                "{everyone} has a higher priority than you, or the same priority and an earlier "
                "lot.",
                everyone=who,
            )
        elif standing == 2 and mechanism != "optimise":
            yield Message("{everyone} has an earlier lot than you.", everyone=who)
        elif mechanism == "draft":
            yield Message("It had no place for you when your turn came.")
        elif standing and ranked:
            yield Message("{everyone} has at least as high a priority as you.", everyone=who)

    def _how(self, person: int) -> Iterator[Message]:
        result = self._result
        if result.mechanism == "promote":
            yield Message("Nobody was made to give up a place.")
        if result.mechanism == "optimise":
            aim = about_worst(result._objective.aim, Message("worst-off"))
            yield Message(
                "Where the priorities left a choice, places were given out {aim}.", aim=aim
            )
        if result.mechanism != "optimise" or result.waiting:
            yield Message(
                'Your lot is number {place:,} of {count:,}, from the seed "{seed}".',
                place=int(self._contest.lot[person]) + 1,
                count=len(self._contest.lot),
                seed=str(self._contest.seed),
            )

    def _chances(self, name: str) -> Iterator[Message]:
        own = (self._result.chances or {})[name]
        chances = [
            Message("{chance} for {item}", chance=as_percentage(own[item]), item=item)
            for item in sorted(own, key=lambda item: (-own[item], item))
        ]
        if chances:
            yield Message(
                "It was a draw, and your chances were {chances}.", chances=listed(chances)
            )

    def _item(self, pair: int) -> str:
        return self._contest.problem.items[int(self._contest.problem.item[pair])]


def as_percentage(chance: Fraction) -> Message:
    """Exact if one decimal is enough, and never 0% or 100% unless it is so."""
    tenths = chance * 1000
    if tenths.denominator == 1:
        return Message("{percent:g}%", percent=int(tenths) / 10)
    if not 1 <= round(tenths) <= 999:
        return Message("under 0.1%") if tenths < 1 else Message("over 99.9%")
    return Message("about {percent:g}%", percent=round(tenths) / 10)
