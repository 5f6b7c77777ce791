"""The thesis's four questions of existence, each answered with a division or a reason."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import numpy as np

from evenhand.base.amounts import format_money
from evenhand.base.documents import Document
from evenhand.base.messages import Message, message_of, sentences
from evenhand.errors import ImpossibleError, InputError
from evenhand.rent.divide import divide, own_bid_refusal
from evenhand.rent.options import RentOptions
from evenhand.rent.problem import RentProblem
from evenhand.rent.result import Division

QUESTIONS = {
    "envy_free_non_negative": Message("envy-free with no negative rent"),
    "exact": Message("exact"),
    "equitable_envy_free": Message("equitable and envy-free"),
    "equitable_proportional": Message("equitable and proportional"),
}


@dataclass(frozen=True)
class Answer:
    """Whether a kind of division exists: ``"yes"``, ``"no"`` or ``"undecided"``.

    As in the thesis, every question asks for rents of 0 or more.
    """

    answer: Literal["yes", "no", "undecided"]
    reason: str
    division: Division | None = None
    _evidence: Mapping[str, object] | None = field(default=None, repr=False)

    def to_dict(self) -> Document:
        """The JSON form. ``evidence`` is the result that a "no" rests on."""
        return {
            "answer": self.answer,
            "reason": self.reason,
            "division": self.division.to_dict() if self.division else None,
            "evidence": deepcopy(self._evidence),
        }


def answer_questions(
    problem: RentProblem, options: RentOptions, equitable: Division | None
) -> dict[str, Answer]:
    """The least gap settles three questions, and the ``equitable`` rule's division the last."""
    try:
        tightest = divide(problem, {**options, "rule": "min-gap", "negative": "never"})
    except ImpossibleError as error:
        said = message_of(error).parts["words"]
        # Without a budget to raise, its last sentence offers a negative rent, which is no answer.
        reason = sentences(said if "budget_raise" in error.to_dict() else said[:-1])
        first = Answer("no", reason, None, error.to_dict())
        exact = fair = Answer(
            "no", Message("It would be envy-free with no negative rent."), None, error.to_dict()
        )
    except InputError as error:
        first = exact = fair = Answer(
            "undecided", Message("Not decided, since {reason}", reason=message_of(error))
        )
    else:
        first = Answer("yes", Message("The min-gap rule gives one."), tightest)
        exact, fair = _exact(problem, tightest), _equitable_and_envy_free(problem, tightest)
    answers = (first, exact, fair, _equitable_and_proportional(problem, fair, equitable))
    return dict(zip(QUESTIONS, answers, strict=True))


def _exact(problem: RentProblem, tightest: Division) -> Answer:
    """Proposition 2.6. Where bids agree, the envy-free division is unique and exact."""
    if tightest.properties.exact:
        return Answer(
            "yes", Message("Everyone sees the same differences between the rooms."), tightest
        )
    used = [j for j, room in enumerate(problem.rooms) if room not in tightest.empty_rooms]
    differences = problem.values[:, used] - problem.values[:, used[:1]]
    person, room = np.argwhere(differences != differences[0])[0]
    reason = Message(
        "{one} and {other} disagree on how much more {room} is worth than {first}, so no rents "
        "leave both indifferent.",
        one=problem.people[0],
        other=problem.people[person],
        room=problem.rooms[used[room]],
        first=problem.rooms[used[0]],
    )
    return Answer("no", reason, None, tightest.to_dict())


def _equitable_and_envy_free(problem: RentProblem, tightest: Division) -> Answer:
    """Proposition 3.1: each tenant must bid the most for their room, and at least the surplus."""
    if tightest.properties.equitable:
        return Answer("yes", Message("The least gap between surpluses is 0."), tightest)
    said = [Message("The least gap between surpluses is {gap}.", gap=format_money(tightest.gap))]
    rooms = [problem.rooms.index(person.room) for person in tightest.people]
    bids = problem.values[:, rooms]
    outbid = np.argwhere(bids > bids.diagonal())
    surplus = Fraction(sum(bids.diagonal().tolist()) - problem.total, len(rooms))
    if len(outbid):
        rival, tenant = outbid[0]
        said.append(
            Message(
                "{rival} bids more for {room} than {tenant}, who must have it, and at equal "
                "surpluses would envy them.",
                rival=problem.people[rival],
                room=problem.rooms[rooms[tenant]],
                tenant=problem.people[tenant],
            )
        )
    elif surplus > int(bids.diagonal().min()):
        said.append(
            Message(
                "An equal surplus of {surplus} would need a negative rent.",
                surplus=problem.format(surplus),
            )
        )
    reason = sentences(said)
    return Answer(
        "no" if tightest.status == "optimal" else "undecided", reason, None, tightest.to_dict()
    )


def _equitable_and_proportional(
    problem: RentProblem, fair: Answer, equitable: Division | None
) -> Answer:
    """Theorem 2 shows this NP-complete: it asks whether the largest equal surplus is 0 or more."""
    if fair.division is not None:
        return Answer(
            "yes", Message("An equitable and envy-free division is proportional."), fair.division
        )
    if equitable is None:
        return Answer(
            "undecided", Message("The search {refusal}.", refusal=own_bid_refusal(problem))
        )
    surplus = format_money(equitable.people[0].surplus)
    if equitable.properties.proportional:
        return Answer(
            "yes",
            Message("The equitable rule leaves everyone {surplus}.", surplus=surplus),
            equitable,
        )
    if equitable.status == "optimal":
        return Answer(
            "no",
            Message("The largest equal surplus is {surplus}.", surplus=surplus),
            None,
            equitable.to_dict(),
        )
    return Answer(
        "undecided",
        Message("Time ran out with an equal surplus of {surplus}; allow more.", surplus=surplus),
    )
