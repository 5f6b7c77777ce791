"""The options of ``assign`` for priorities, lotteries and waiting lists."""

from dataclasses import replace
from functools import partial
from typing import Any

from evenhand.base.messages import Message
from evenhand.jobs.job import later
from evenhand.jobs.option import SWITCH, WHOLE, Amount, Kind, Option, word

_option = partial(Option, panel=Message("Priorities and lotteries"))
_ORDER = [(str, [str])]
_TERMS = "allocation.priorities.terms"

SEED = Option(
    "seed",
    Kind(str, int | str, (int, str), "N", meaning=str),
    Message(
        "Draws among equally good answers, and draws the lots, for which it may be any text. By "
        "default it comes from the input."
    ),
    role="setting",
)
OPTIONS = (
    _option(
        "priorities",
        Kind(
            str,
            str | list[Any] | dict[str, Any],
            (str, _ORDER, {str: (str, _ORDER, {str: str})}),
            "FILE",
            later("files.priorities:file_or_column"),
        ),
        Message(
            "How the items order the people: a file, or the name of one column for all. The "
            "assignment is then stable."
        ),
    ),
    _option(
        "priority_ranks",
        SWITCH,
        Message("Among the priorities' numbers, the lowest goes first."),
        False,
    ),
    _option(
        "unranked",
        word(("last", "forbidden")),
        Message("What becomes of someone whom an item does not rank."),
        "last",
    ),
    _option(
        "mechanism",
        replace(
            word(("optimise", "deferred-acceptance", "draft", "probabilistic-serial")),
            meaning=later(f"{_TERMS}:read_mechanism"),
        ),
        Message("How places are given out."),
        "optimise",
    ),
    _option(
        "max_chance",
        Kind(str, Amount, str, "Q", meaning=later(f"{_TERMS}:read_max_chance")),
        Message("Draw from the best lottery in which no pair has a chance above Q."),
    ),
    _option(
        "waiting_list",
        WHOLE,
        Message("List the first N who wait for each item, or a paper's N best alternates."),
    ),
    _option(
        "promote",
        SWITCH,
        Message("Give the free places of the previous result to those who wait for them."),
        False,
    ),
)
