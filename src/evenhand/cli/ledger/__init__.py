"""``evenhand ledger``: its subcommands, in the order in which ``--help`` lists them."""

from collections.abc import Callable

import typer

from evenhand.base.messages import Message
from evenhand.cli.groups import as_epilog, with_groups
from evenhand.cli.ledger import agents, items, reports

EXAMPLES = (
    "ledger init food.db --agents Shelter,School,Pantry",
    'ledger offer food.db Rice "40 kg"',
    "ledger show food.db",
)

command = typer.Typer(
    no_args_is_help=True,
    help=Message("Allocate over months, in a file whose history is only added to."),
)


def _add(function: Callable[..., None], help: Message, *examples: str) -> None:
    name = function.__name__.rstrip("_")
    # A negative value must reach the check that explains it, rather than be taken for an option.
    settings = {"ignore_unknown_options": name in ("offer", "amend")}
    files = ("food.db", "town.db") if name == "init" else ["food.db"] * len(examples)
    epilog = as_epilog(
        f"ledger {name} {file} {rest}".strip() for file, rest in zip(files, examples, strict=True)
    )
    command.command(name, help=help, epilog=epilog, context_settings=settings)(
        with_groups(function)
    )


_add(
    agents.init,
    Message("Make a new ledger."),
    "--agents Shelter,School,Pantry",
    '--agents North,South --entitlements 120,80 --name "Town food bank"',
)
_add(
    items.offer,
    Message("Decide one item, and print who gets it."),
    "Rice 6 2 9",
    'Milk "40 kg" --tag chilled --date today',
    "Bread 12 --key lot-2",
)
_add(
    items.feed,
    Message("Decide each row as it arrives, and print item,agent once it is stored."),
    "donations.csv",
    "< donations.csv",
)
_add(
    items.amend,
    Message("Correct an item's values. It keeps its agent and its date."),
    "Rice 6 2 8",
    "Rice School=3",
)
_add(
    items.decline,
    Message("Record that an item was turned down, and print the next fairest agent."),
    "Rice",
    "Rice --by Pantry",
)
_add(
    items.move,
    Message("Record that a person gave an item to another agent."),
    "Rice School",
    "Bread School --key lot-2",
)
_add(
    items.void,
    Message("Take an item out of the totals, as if it had never come."),
    "Rice",
    "Milk --date today",
)
_add(
    agents.join,
    Message("Add an agent, or take one back. They start level with the others."),
    "Hostel",
    "Chapel --entitlement 2",
)
_add(
    agents.leave,
    Message("Give an agent nothing more. They keep their history."),
    "Hostel",
    "Chapel --json",
)
_add(
    agents.set_,
    Message("Change an agent's entitlement, name or standing rule from now on."),
    "School --entitlement 2",
    "Pantry --cannot-take chilled",
)
_add(
    agents.describe,
    Message("Set the ledger's name, or the unit that its values count."),
    '--name "Town food bank"',
    "--unit kg",
)
_add(
    reports.show,
    Message("Show the totals, explain an item, or export every decision."),
    "",
    "Rice --explain",
    "--period 2026-03 -o march.csv",
)
_add(
    reports.report,
    Message("Report a period's totals, donations and corrections, as for a funder."),
    "--period 2026-03",
    "--period 2026 -o year.xlsx",
)
_add(
    reports.events,
    Message("List every offer, correction and change of the agents, with its time."),
    "",
    "--latest 5",
)
_add(reports.audit, Message("Replay the history, and report any difference."), "", "--json")
