"""The subcommands that add items to a ledger, and correct them."""

import os
import shlex
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from typer import Argument, Option

from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message, bad_input, listed, quoted
from evenhand.base.scores import forbids
from evenhand.base.text import counted
from evenhand.cli.ledger.shared import (
    AsJson,
    Date,
    File,
    Key,
    Number,
    OwnPolicy,
    opened,
    say,
    which,
)
from evenhand.cli.reading import Reading
from evenhand.reports.text import printable

if TYPE_CHECKING:
    from evenhand.ledger import Batch, Outlier
    from evenhand.ledger.values import Values

_Item: TypeAlias = Annotated[str, Argument(metavar="ITEM", help=Message("The item's name."))]
_Values: TypeAlias = Annotated[
    list[str],
    Argument(
        metavar="VALUE...",
        help=Message(
            'One for each agent, in order or as NAME=VALUE, or one for all, such as "40 kg". '
            "x: they cannot take it."
        ),
    ),
]


def offer(
    path: File,
    item: _Item,
    values: _Values,
    to: Annotated[
        str | None,
        Option(metavar="AGENT", help=Message("Record that a person gave it to this agent.")),
    ] = None,
    date: Date = None,
    key: Key = None,
    tag: Annotated[
        list[str] | None,
        Option(
            metavar="TAG,…",
            help=Message("Mark it, as chilled for one, for the agents' standing rules."),
        ),
    ] = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    typed = _typed_values(values)
    with opened(path, policy) as ledger:
        receipt = ledger.submit(item, typed, to, date, key=key, tags=tag or ())
    agent = receipt.decision.agent
    if not receipt.is_new:
        note(
            "{item:quoted} is in the ledger already, so nothing was added. If this is another "
            "delivery, give it its own --key or --date.",
            item=item,
        )
    if agent is None:
        note("Nobody can take {item:quoted}, so it is recorded with no agent.", item=item)
    if receipt.outlier:
        _remark_on(receipt.outlier, path, policy)
    say(as_json, {"item": item, "agent": agent}, agent or "")


def feed(
    path: File,
    file: Annotated[str, Argument(metavar="[FILE]", help=Message("Named items × agents."))] = "-",
    policy: OwnPolicy = None,
    *,
    reading: Reading,
) -> None:
    from evenhand.files.arrivals import open_arrivals

    def named(block: Grid) -> Grid:
        if isinstance(block.rows, Counting) and block.rows[0] == "1" and not block.dates:
            note("The items have no names, so they count from 1, and a later table would clash.")
        return block

    repeated = 0
    with (
        opened(path, policy) as ledger,
        open_arrivals(file, reading, agents=list(ledger.utilities)) as blocks,
    ):
        for batch in ledger.feed(map(named, blocks)):
            _print_batch(batch)
            repeated += batch.repeated
            for outlier in batch.outliers:
                _remark_on(outlier, path, policy)
    if repeated:
        note(
            "The ledger had {rows} of these already, and added none twice.",
            rows=counted(repeated, "row"),
        )


def amend(
    path: File,
    item: _Item,
    values: _Values,
    date: Date = None,
    key: Key = None,
    number: Number = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    from evenhand.ledger.records import named
    from evenhand.reports.ledger import amounts_of

    typed = _typed_values(values)
    with opened(path, policy) as ledger:
        decision = ledger.amend(which(ledger, item, number), typed, date, key=key)
        text = Message(
            "{item} is now worth {amounts}, and stays with {agent}.",
            item=named(decision.item, decision.date),
            amounts=amounts_of(decision, list(ledger.utilities)),
            agent=decision.agent or Message("nobody"),
        )
    say(as_json, asdict(decision), text)


def decline(
    path: File,
    item: _Item,
    by: Annotated[
        str | None,
        Option(
            metavar="AGENT", help=Message("Who turned it down, which makes this safe to repeat.")
        ),
    ] = None,
    date: Date = None,
    key: Key = None,
    number: Number = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    with opened(path, policy) as ledger:
        agent = ledger.decline(which(ledger, item, number), date, key=key, by=by)
    if agent is None:
        note("Nobody else can take {item:quoted}, so it is recorded with no agent.", item=item)
    say(as_json, {"item": item, "agent": agent}, agent or "")


def move(
    path: File,
    item: _Item,
    agent: Annotated[str, Argument(metavar="AGENT", help=Message("Who has it now."))],
    date: Date = None,
    key: Key = None,
    number: Number = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    from evenhand.ledger.records import named

    with opened(path, policy) as ledger:
        decision = ledger.move(which(ledger, item, number), agent, date, key=key)
    text = Message(
        "{item} is now with {agent}.",
        item=named(decision.item, decision.date),
        agent=decision.agent,
    )
    say(as_json, asdict(decision), text)


def void(
    path: File,
    item: _Item,
    date: Date = None,
    key: Key = None,
    number: Number = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    from evenhand.ledger.records import named

    with opened(path, policy) as ledger:
        decision = ledger.void(which(ledger, item, number), date, key=key)
    text = Message(
        "Voided {item}, which had gone to {agent}.",
        item=named(decision.item, decision.date),
        agent=decision.agent or Message("nobody"),
    )
    say(as_json, asdict(decision), text)


def _typed_values(texts: list[str]) -> "Values":
    """A value on its own, or beside named ones, is for everybody else."""
    for text in texts:
        if text.startswith("--"):
            raise bad_input(
                "{text:quoted} is not an option of this command; see --help.", text=text
            )
    if len(texts) == 2 and texts[1].isalpha() and not forbids(texts[1]):
        texts = [" ".join(texts)]  # 40 kg, without quotation marks.
    parts = [text.rpartition("=") for text in texts]
    names = [name.strip() for name, _, _ in parts]
    in_order = len(names) > 1 and not any(names)
    amounts = [
        _amount(text, k, not (in_order or name)) for k, (name, _, text) in enumerate(parts, 1)
    ]
    if in_order:
        return amounts
    if len(set(names)) < len(names):
        raise bad_input("name each agent once, as in Ann=6 Bo=2, or give just the values in order.")
    return dict(zip(names, amounts, strict=True))


def _amount(text: str, position: int, may_have_unit: bool) -> float | str:
    from evenhand.files.numbers import typed_amount
    from evenhand.ledger.values import split_unit

    if forbids(text):
        return "x"
    number, unit = split_unit(text) if may_have_unit else (text, None)
    place = Message("value {position}", position=position)
    value = float(typed_amount(number, place, "." if "," not in number else None))
    return f"{value!r} {unit}" if unit else value


def _print_batch(batch: "Batch") -> None:
    from evenhand.reports.spreadsheets import csv_lines

    agents = (printable(agent or "") for agent in batch.agents)
    rows = zip(map(printable, batch.items), agents, strict=True)
    try:
        print(csv_lines(rows).replace("\r\n", "\n"), end="", flush=True)
    except BrokenPipeError:
        # Or the flush on leaving would fail too, and hide this error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise bad_input(
            "nobody is reading the decisions, so feeding stopped; feed the rest again."
        ) from None
    if batch.voided:
        note(
            "Left out {voided}, voided earlier with just these values. To bring an item back, use "
            "`ledger offer`.",
            voided=listed(map(quoted, batch.voided)),
        )
    if batch.unallocated:
        note("Nobody can take {unallocated}.", unallocated=listed(map(quoted, batch.unallocated)))


def _remark_on(outlier: "Outlier", path: Path, policy: str | None) -> None:
    words = ["evenhand", "ledger", "amend", str(path), outlier.item, "VALUE..."]
    for flag, value in {"--date": outlier.date, "--key": outlier.key, "--policy": policy}.items():
        words += [flag, value] if value else []
    note(
        "{outlier} If that is a slip, run `{command}`.",
        outlier=outlier.message,
        command=shlex.join(words),
    )
