"""The reasons for each person, in words that can be sent to them as they are."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from evenhand.allocation.assign.causes import Causes
from evenhand.allocation.assign.documents import Measure
from evenhand.allocation.assign.facts import Facts, Pair
from evenhand.allocation.assign.question import Question
from evenhand.allocation.assign.reasons import Obstacle
from evenhand.allocation.model.constraints import Constraint
from evenhand.allocation.model.objectives.objective import Objective
from evenhand.allocation.model.problem import Side
from evenhand.base.amounts import format_amount
from evenhand.base.messages import Message, listed, plural, sentences

WORST: Mapping[Side, Message] = {
    "people": Message("worst-off person"),
    "items": Message("worst-served item"),
}
FIRST_AIMS = {
    "previous": Message("to change as little as possible"),
    "unlisted": Message("to give as few as possible something that they did not list"),
    "fill": Message("to fill as many places as possible"),
    "wishes": Message("to meet the wishes"),
}


def about_worst(phrase: str, worst: Message) -> Message:
    """One of an objective's phrases, with its ``{worst}`` filled in."""
    return Message(getattr(phrase, "template", phrase), worst=worst)


def holding(measure: Measure, own: Sequence[Pair]) -> Message:
    """``"You have Chess (your second choice)."``"""
    if not own:
        return Message("You have no item.")
    return Message("You have {items}.", items=listed((_held(measure, p) for p in own), most=50))


def rule_named(question: Question, constraint: Constraint) -> Message:
    """``'"at most 4 in all for each supervisor" (supervisor: Dr Ito)'``."""
    rule = Message('"{text}"', text=question.label(constraint.numbers[0]))
    which = [
        Message("{attribute}: {value}", attribute=attribute, value=value)
        for attribute, value in question.conditions.categories.get(constraint, ())
    ]
    return Message("{rule} ({which:comma})", rule=rule, which=which) if which else rule


class Explainer:
    """No sentence tells of anyone else's preferences. Only a proven best has ``causes``."""

    def __init__(
        self, question: Question, objective: Objective, facts: Facts, causes: Causes | None
    ) -> None:
        self._question, self._facts, self._causes = question, facts, causes
        problem = question.problem
        worst = Message("worst-off") if problem.fair_to == "people" else WORST["items"]
        self._aim = about_worst(objective.aim, worst)
        self._is_fair = objective.name not in ("total", "first-choices")
        self._silent = set(facts.unanswered)
        self._alone = {w["people"][0] for w in facts.wishes_broken if w["kind"] == "friend"}

    def explain(self, person: str, own: Sequence[Pair], obstacles: Sequence[Obstacle]) -> Message:
        if "teams" in self._question.terms and not self._question.problem.value.any():
            said = [Message("You are in {teams:and}.", teams=[pair.item for pair in own])]
            return sentences([*said[: len(own)], *self._friends(person)])
        spoken = self._question.spoken
        own = [pair._replace(item=spoken(pair.item)) for pair in own]
        obstacles = [
            o._replace(reason=o.reason._replace(item=spoken(o.reason.item))) for o in obstacles
        ]
        said = [holding(self._question.measure, own)]
        if person in self._silent:
            said.append(Message("We had no preferences from you."))
        elif own and not obstacles:
            said.append(
                Message("There is nothing that you listed and may take that you like more.")
            )
        if (start := self._question.terms.get("start")) and self._is_fair:
            said.append(
                Message(
                    "You had {start} before, which was taken into account, and now have {total}.",
                    start=start[person],
                    total=format_amount(self._facts.running[person]),
                )
            )
        if lost := (self._facts.removed or {}).get(person):
            said.insert(1, Message("You no longer have {items}.", items=listed(map(spoken, lost))))
        return sentences(
            [*said, *self._obstacles(obstacles), *self._decided(obstacles), *self._friends(person)]
        )

    def _friends(self, person: str) -> Iterator[Message]:
        if not (named := self._question.terms.get("friends", {}).get(person)):
            return
        if person in self._alone:
            yield Message("Your wish to be with {friends:or} was not met.", friends=named)
        else:
            bundles = self._facts.bundles
            near = [name for name in named if set(bundles[name]) & set(bundles[person])]
            yield Message("You are with {friends:and}, as you wished.", friends=near)

    def _obstacles(self, obstacles: Sequence[Obstacle]) -> Iterator[Message]:
        full = [item for (kind, item, places), *_ in obstacles if kind == "full" and places]
        if len(full) > 1:
            yield Message("{items} are full.", items=listed(full, most=20))
        for obstacle in obstacles:
            if len(full) < 2 or obstacle.reason.item not in full:
                yield self._obstacle(obstacle)

    def _obstacle(self, obstacle: Obstacle) -> Message:
        kind, item, number = obstacle.reason
        if obstacle.constraint:
            return Message(
                "{item} has room, but the rule {rule} does not allow the change.",
                item=item,
                rule=rule_named(self._question, obstacle.constraint),
            )
        if kind == "full" and not number:
            return Message("{item} has no places.", item=item)
        if kind == "full":
            return plural(
                "{item} is full: its one place is taken.",
                "{item} is full: its {count} places are taken.",
                number,
                item=item,
            )
        if kind == "closed":
            return Message(
                "{item} is not running: it needs at least {count} people.", item=item, count=number
            )
        if kind == "needed":
            return Message(
                "{item} has room, but what you have would then fall below its minimum of {count}.",
                item=item,
                count=number,
            )
        if kind == "kept":
            return Message("{item} has room, but you keep what you were given before.", item=item)
        return Message("{item} has room.", item=item)

    def _decided(self, obstacles: Sequence[Obstacle]) -> Iterator[Message]:
        """What decided, for each set of items with the same cause."""
        by_cause = defaultdict(list)
        for (kind, item, number), wanted, *_ in obstacles:
            if kind != "full" or number:
                cause = self._causes and self._causes.of(wanted)
                if (kind, cause) not in (("rule", "limits"), ("rule", None), ("kept", "previous")):
                    by_cause[cause].append(item)
        for cause, items in by_cause.items():
            yield self._cause(cause, listed(items, "or", 20)) if cause else self._as_a_whole()

    def _cause(self, cause: str, items: Message) -> Message:
        if cause == "lot":
            return Message(
                "An equally good assignment would have given you {items}, and that was decided "
                "by lot.",
                items=items,
            )
        if cause == "limits":
            return Message(
                "No assignment within the limits and rules gives you {items}.", items=items
            )
        if cause == "objective":
            return Message(
                "Places were given out {aim}, and any assignment that gives you {items} does worse "
                "by that.",
                aim=self._aim,
                items=items,
            )
        if cause in FIRST_AIMS:
            return Message(
                "One aim was {aim}, and giving you {items} would have gone against it.",
                aim=FIRST_AIMS[cause],
                items=items,
            )
        return Message(
            "Giving you {items} would have been as good otherwise, but {what} would have been less "
            "even.",
            items=items,
            what=Message("the sizes of the groups")
            if cause == "items"
            else Message("people's loads"),
        )

    def _as_a_whole(self) -> Message:
        problem = self._question.problem
        aims = [FIRST_AIMS[each.name] for each in problem.priorities if each.name in FIRST_AIMS]
        wishes = [FIRST_AIMS["wishes"]] if problem.wishes or problem.spreads else []
        aims += [*wishes, self._aim] if problem.wishes_first else [self._aim, *wishes]
        if len(aims) == 1:
            return Message("Places were given out {aim}.", aim=self._aim)
        return Message(
            "Places were given out by these aims in turn: {aims}.", aims=listed(aims, "semicolon")
        )


def _held(measure: Measure, pair: Pair) -> Message:
    if pair.value is None:
        return Message("{item} (which you did not list)", item=pair.item)
    if measure == "ranks":
        return Message("{item} (your {place:ordinal} choice)", item=pair.item, place=pair.choice)
    if measure == "costs":
        return Message(
            "{item} (your cost: {value})", item=pair.item, value=format_amount(pair.value)
        )
    return Message("{item} (your score: {value})", item=pair.item, value=format_amount(pair.value))
