"""The fields of each kind of rent result."""

from typing import get_args

from evenhand.base.documents import HEADER
from evenhand.base.forms import Unchecked, form_of
from evenhand.rent.documents import DivisionDocument, ImpossibilityDocument
from evenhand.rent.options import RuleName

RULES: tuple[str, ...] = get_args(RuleName)

DIVISION, IMPOSSIBILITY = form_of(DivisionDocument), form_of(ImpossibilityDocument)

REFUSAL = {"status": {"refused"}, "reason": Unchecked()}

#: Each question of existence, with the properties that it asks for beside rents of 0 or more.
QUESTIONS = {
    "envy_free_non_negative": ("envy_free",),
    "exact": ("exact",),
    "equitable_envy_free": ("equitable", "envy_free"),
    "equitable_proportional": ("equitable", "proportional"),
}

_ANSWER = {
    "answer": {"yes", "no", "undecided"},
    "reason": Unchecked(),
    "division": ({str: object}, None),
    "evidence": ({str: object}, None),
}

COMPARISON = {
    **HEADER,
    "rules": {rule: {str: object} for rule in RULES},
    "questions": dict.fromkeys(QUESTIONS, _ANSWER),
}
