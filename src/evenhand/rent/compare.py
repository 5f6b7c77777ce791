"""Every rule side by side."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from types import MappingProxyType

from evenhand.base.amounts import Amount
from evenhand.base.documents import Document, header
from evenhand.base.messages import bad_input, message_of
from evenhand.base.results import Printable
from evenhand.base.text import counted
from evenhand.errors import EvenhandError, ImpossibleError, InputError
from evenhand.rent.divide import divide, note_idle_options, rule_options
from evenhand.rent.options import TIME_LIMIT, Negative, RentOptions, Unbalanced
from evenhand.rent.problem import Beds, Budgets, build_problem
from evenhand.rent.questions import Answer, answer_questions
from evenhand.rent.result import Division
from evenhand.rent.rules import RULES


@dataclass(frozen=True, repr=False)
class Comparison(Printable):
    """What each rule gives, and which kinds of division exist.

    Attributes
    ----------
    divisions
        By rule, for the rules that give one.
    failures
        By rule: the ``InputError`` of one that refuses, or the ``ImpossibleError``.
    questions
        ``envy_free_non_negative``, ``exact``, ``equitable_envy_free``, ``equitable_proportional``.
    """

    divisions: Mapping[str, Division]
    failures: Mapping[str, EvenhandError]
    questions: Mapping[str, Answer]
    _options: RentOptions = field(repr=False)

    def to_dict(self) -> Document:
        """The JSON form, which ``verify`` checks."""
        rules: dict[str, object] = {
            rule: division.to_dict() for rule, division in self.divisions.items()
        }
        for rule, error in self.failures.items():
            refused = {"status": "refused", "reason": message_of(error)}
            rules[rule] = error.to_dict() if isinstance(error, ImpossibleError) else refused
        return {
            **header("rent", {**deepcopy(self._options), "compare": True}),
            "rules": rules,
            "questions": {name: answer.to_dict() for name, answer in self.questions.items()},
        }

    def _headline(self) -> str:
        return (
            f"{counted(len(self.divisions), 'rule')} with a division, {len(self.failures)} without"
        )

    def _report_function(self) -> str:
        return "rent.comparison_report"


def compare_rules(
    bids: object,
    total: Amount | None = None,
    budgets: Budgets | None = None,
    *,
    negative: Negative = "if-needed",
    unbalanced: Unbalanced = "refuse",
    beds: Beds | None = None,
    unit: Amount = "0.01",
    time_limit: float = TIME_LIMIT,
    seed: int | None = None,
    couples: Iterable[str] | None = None,
    whole_rooms: bool = False,
) -> Comparison:
    """Apply every rule, and answer Asano's four questions of existence.

    Parameters
    ----------
    bids
        People × rooms: nested lists, an array, a dict of dicts or a DataFrame.
    total
        The rent. By default, what every person's bids add up to.
    budgets
        The most each person can pay, in order or by name. None is no limit.
    negative
        ``if-needed`` allows a negative rent when no envy-free division avoids it; or ``never``.
    unbalanced
        For bids that miss the rent: ``refuse``, ``shift``, ``scale`` or ``keep``.
    beds
        How many people a room sleeps, in order or by name.
    unit
        Rents are paid in multiples of this.
    time_limit
        Seconds for each rule that searches.
    seed
        Draws among tied assignments. By default it comes from the bids.
    couples, whole_rooms
        As in ``divide_rent``, provided that they leave one way to share the rooms.

    Returns
    -------
    Comparison
        Each rule's division, or why it has none, and the answers to the questions.

    Examples
    --------
    >>> from evenhand.rent import compare_rules
    >>> comparison = compare_rules([[600, 400], [525, 475]])
    >>> float(comparison.divisions["gap"].people[0].rent)
    562.5
    >>> comparison.questions["exact"].answer
    'no'

    References
    ----------
    Mika Asano, ハウスメイト問題における平等性に関する研究, master's thesis, JAIST, 2002:
    Propositions 2.6 and 3.1, and Theorem 2.
    """
    problem = build_problem(
        bids,
        total,
        budgets,
        beds=beds,
        unit=unit,
        unbalanced=unbalanced,
        couples=couples,
        whole_rooms=whole_rooms,
    )
    if len(problem.layouts) > 1:
        raise bad_input(
            "the rules can be compared only on one way of sharing the rooms; give {option.beds} "
            "as the number who will sleep in each.",
            field="beds",
        )
    options = rule_options(problem, "fairest", negative, time_limit, seed)
    del options["rule"]
    divisions: dict[str, Division] = {}
    failures: dict[str, EvenhandError] = {}
    for rule in RULES:
        try:
            divisions[rule] = divide(problem, {**options, "rule": rule})
        except (InputError, ImpossibleError) as error:
            failures[rule] = error
    note_idle_options(problem, options, divisions.values(), seed is not None)
    questions = answer_questions(problem, options, divisions.get("equitable"))
    return Comparison(
        MappingProxyType(divisions),
        MappingProxyType(failures),
        MappingProxyType(questions),
        options,
    )
