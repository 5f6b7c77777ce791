"""The options and the fields of each kind of rent result."""

from typing import get_args

from evenhand.base.documents import HEADER
from evenhand.base.forms import Unchecked
from evenhand.rent.options import RuleName

RULES: tuple[str, ...] = get_args(RuleName)

_CERTIFICATE = {
    "rooms": [int],
    "prices": [str],
    "beds?": [int],
    "chains?": {f"{name}?": [int] for name in ("floor", "ceiling", "no_surplus", "no_loss")},
    "squeezed?": [int],
}

DIVISION = {
    **HEADER,
    "status": {"optimal", "feasible"},
    "rule": str,
    "total": str,
    "people": [dict.fromkeys(("name", "room", "rent", "exact_rent", "surplus"), str)],
    "properties": dict.fromkeys(
        ("envy_free", "proportional", "equitable", "exact", "non_negative"), bool
    ),
    "gap": str,
    "empty_rooms": [str],
    "passed_over?": [str],
    "ties": [[str]],
    "rounding_envy": str,
    "notes": Unchecked([str]),
    "explanations?": Unchecked({str: str}),
    "steps?": [{"raised": [str], "amount": str, "rents": {str: str}}],
    "certificate": _CERTIFICATE,
}

IMPOSSIBILITY = {
    **HEADER,
    "status": {"impossible"},
    "rule": str,
    "reason": Unchecked(),
    "rooms?": ([str], None),
    "conflicting_budgets?": [str],
    "budget_raise?": str,
    "certificate": _CERTIFICATE,
}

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
