"""What an objective provides: an exact key, a bound on it, and the goals that make it up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from evenhand.allocation.model.objectives.goals import Gaps, Goal, Sum, Wishes
from evenhand.allocation.model.problem import Problem
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message

#: Exact levels, compared in order, where larger is better. Amounts are in units of 1 / scale.
Key: TypeAlias = tuple[Any, ...]
#: The part of a result document that supports its bound.
Evidence: TypeAlias = Mapping[str, Any]


# Named, and not lambdas, so that a result which holds an objective can be pickled.
def _no_levels(*_: object) -> tuple[()]:
    return ()


def _no_objection(_: Problem) -> None:
    return None


@dataclass(frozen=True)
class Objective:
    """One meaning of "best".

    Attributes
    ----------
    aim
        It completes "Places were given out …". ``{worst}`` stands for the worst-off.
    first_level
        What the key's first level is. It completes "Nothing does better in …".
    key
        Of an allocation. It is the whole definition: a general method needs nothing else.
    bound
        The first levels of a key that no allocation's key exceeds, found without any search.
    objection
        Why the objective has no meaning for a problem, or None.
    goals
        The same order as the key's, in steps that flows and integer programs know, if it has any.
    in_amounts
        Whether the key's first level is an amount, of which alone "optimal" then speaks. If it is
        a count, "optimal" speaks of the whole key.
    counted_levels
        How many levels a result counts as proven, if the others are of another kind.
    tie_breaks
        How many of the last levels, each one goal, only break ties. Wishes come before those.
    """

    name: str
    key: Callable[[Problem, Ints], Key]
    bound: Callable[[Problem], Key]
    objection: Callable[[Problem], str | None] = _no_objection
    goals: Callable[[Problem], Sequence[Goal]] = _no_levels
    aim: Message = field(default=Message("by the objective that was chosen"))
    first_level: Message = field(default=Message("the first level of the objective"))
    in_amounts: bool = False
    counted_levels: int | None = None
    tie_breaks: int = 0

    def decisive(self, levels: int) -> int:
        """How many of a key's levels must be proven for the status to be "optimal"."""
        return 1 if self.in_amounts else levels

    def all_goals(self, problem: Problem) -> list[Goal]:
        """The goals, with the problem's priorities and wishes, in the order of ``full_key``."""
        wishes: list[Goal] = [*[Wishes()] * bool(problem.wishes), *[Gaps()] * bool(problem.spreads)]
        goals = self._with_wishes(problem, self.goals(problem), wishes)
        return [*(Sum(priority.gains) for priority in problem.priorities), *goals]

    def full_key(self, problem: Problem, chosen: Ints) -> Key:
        """The problem's priorities, and then the key, with the wishes before it or after it."""
        first = (int(priority.gains[chosen].sum()) for priority in problem.priorities)
        key = self._with_wishes(problem, self.key(problem, chosen), problem.wish_key(chosen))
        return (*first, *key)

    def _with_wishes(self, problem: Problem, own: Sequence[Any], wishes: Sequence[Any]) -> Key:
        place = 0 if problem.wishes_first else len(own) - self.tie_breaks
        return (*own[:place], *wishes, *own[place:])


def levels_reached(key: Key, bound: Key) -> int:
    """How many leading levels of a key meet a bound, and so are proven."""
    pairs = enumerate(zip(key, bound, strict=False))
    return next((level for level, (got, most) in pairs if got != most), min(len(key), len(bound)))
