"""Asks the reader's questions at a terminal, and runs the command again with the answers."""

import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar

from evenhand.base.messages import Message, worded
from evenhand.base.reading import Question, accounts
from evenhand.cli.console import say
from evenhand.reports.text import printable

#: The commands that can safely be run twice. One that changes a ledger cannot.
_REPEATABLE = ("rent", "assign", "share", "market", "stream", "simulate", "evaluate", "read")
_MOST_IN_A_LINE = 3

_attended: ContextVar[bool] = ContextVar("attended", default=False)


def is_attended() -> bool:
    return _attended.get()


def run_asking(command: Callable[[list[str]], object], arguments: list[str]) -> None:
    """Run the command. Anywhere but at a terminal, a question ends it as any error does."""
    at_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    if (
        not at_terminal
        or {"--no-input", "-"} & {*arguments}
        or not {*arguments[:1]} & {*_REPEATABLE}
    ):
        try:
            command(arguments)
        except Question as question:
            if len(question.choices) <= _MOST_IN_A_LINE:
                raise
            say(Message("Error: {doubt}; add one of these:", doubt=question.doubt))
            for choice in question.choices:
                say(f"  {shlex.join(choice.arguments)}  ({worded(choice.label)})")
            raise SystemExit(2) from None
        return
    added: list[str] = []
    asked: list[str] = []
    token = _attended.set(True)
    try:
        while True:
            try:
                with accounts(asks_doubts=len(set(asked)) == len(asked)):
                    command([*arguments, *added])
                return
            except Question as question:
                asked.append(question.doubt)
                added += _answer(question)
    finally:
        _attended.reset(token)
        if added:
            say(
                Message(
                    "To repeat this without questions, add: {options}", options=shlex.join(added)
                )
            )


def _answer(question: Question) -> list[str]:
    say(Message("Question: {doubt}.", doubt=question.doubt))
    for number, choice in enumerate(question.choices, 1):
        say(f"  {number}. {worded(choice.label)}  ({shlex.join(choice.arguments)})")
    prompt = Message("Type a number (Enter for 1), other options, or q to stop: ")
    while True:
        print(printable(prompt), end="", file=sys.stderr, flush=True)
        line = sys.stdin.readline()
        if not line or (typed := line.strip() or "1").casefold() == "q":
            raise question
        if typed.isdecimal() and 1 <= int(typed[:3]) <= len(question.choices):
            return question.choices[int(typed[:3]) - 1].arguments
        if typed.startswith("--"):
            with suppress(ValueError):
                return shlex.split(typed)
