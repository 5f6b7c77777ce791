"""What the subcommands of ``evenhand ledger`` have in common."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from typer import Argument, Option

from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect
from evenhand.jobs.stream import load_policy
from evenhand.reports.text import printable

if TYPE_CHECKING:
    from evenhand.ledger import Ledger

File: TypeAlias = Annotated[Path, Argument(metavar="DB", help=Message("The ledger's file."))]
Date: TypeAlias = Annotated[
    str | None, Option(metavar="DAY", help=Message("The item's date, such as 2026-03-14 or today."))
]
Key: TypeAlias = Annotated[
    str | None,
    Option(
        "--key",
        metavar="KEY",
        help=Message("The item's own identity, if it shares its name and date with another."),
    ),
]
Number: TypeAlias = Annotated[
    int | None, Option(metavar="N", help=Message("The item's number, if several have its name."))
]
OwnPolicy: TypeAlias = Annotated[
    str | None,
    Option("--policy", metavar="MODULE:CLASS", help=Message("If the ledger uses your own.")),
]
AsJson: TypeAlias = Annotated[bool, Option("--json", help=Message("Print JSON."))]


def opened(path: Path, policy: str | None, read_only: bool = False) -> "Ledger":
    from evenhand.ledger import Ledger

    own = load_policy(policy) if policy else None
    ledger = Ledger(path, None if isinstance(own, str) else own, read_only=read_only)
    if isinstance(own, str):
        note_no_effect(
            "policy", "the ledger keeps the {policy} policy it was made with", policy=ledger.policy
        )
    return ledger


def which(ledger: "Ledger", item: str, number: int | None) -> str | int:
    """The item's number if one is given, which must be that of an item with this name."""
    found = None if number is None else ledger.decision(number)
    if found and item.strip() not in (found.item, found.key):
        raise bad_input(
            "item {number} is {found:quoted}, and not {item:quoted}; check the number.",
            number=number,
            found=found.item,
            item=item,
        )
    return item if number is None else number


def say(as_json: bool, document: object, text: str) -> None:
    print(json.dumps(document) if as_json else printable(text))
