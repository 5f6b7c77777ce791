"""The subcommands that set a ledger up, and change its agents."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, TypeAlias

from typer import Argument, Option

from evenhand.base.feedback import note
from evenhand.base.messages import Message, bad_input, listed, sentences
from evenhand.cli.groups import Group
from evenhand.cli.ledger.shared import AsJson, File, OwnPolicy, opened, say
from evenhand.files.options import ReadOptions
from evenhand.jobs.job import Given
from evenhand.jobs.option import loaded
from evenhand.jobs.stream import POLICY, load_policy

if TYPE_CHECKING:
    from evenhand.ledger import Ledger

_Agent: TypeAlias = Annotated[str, Argument(metavar="AGENT", help=Message("Their name."))]
_Name: TypeAlias = Annotated[
    str | None,
    Option("--name", metavar="TEXT", help=Message("The ledger's name, which heads its reports.")),
]
_Unit: TypeAlias = Annotated[
    str | None,
    Option("--unit", metavar="TEXT", help=Message("What its values count, such as kg or meals.")),
]


def init(
    path: File,
    agents: Annotated[str, Option(metavar="NAME,…", help=Message("Who receives the items."))],
    name: _Name = None,
    unit: _Unit = None,
    as_json: AsJson = False,
    *,
    flags: Annotated[Given, Group(POLICY)],
) -> None:
    from evenhand.ledger import Ledger

    options = loaded(POLICY, flags, ReadOptions())
    policy = load_policy(options.pop("policy", "adaptive"))
    with Ledger.create(path, agents.split(","), policy, name=name, unit=unit, **options) as ledger:
        made = Message("Made {path} for {agents:and}.", path=path, agents=ledger.agents)
        say(as_json, ledger.result().to_dict(), made)


def describe(
    path: File,
    name: _Name = None,
    unit: _Unit = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    with opened(path, policy) as ledger:
        ledger.describe(name, unit)
        name, unit = ledger.name, ledger.unit
    said = [
        Message("The ledger is called {name:quoted}.", name=name)
        if name
        else Message("The ledger has no name."),
        Message("Its values are in {unit}.", unit=unit) if unit else "",
    ]
    say(as_json, {"name": name, "unit": unit}, sentences(said))


def join(
    path: File,
    agent: _Agent,
    entitlement: Annotated[
        str | None,
        Option(metavar="E", help=Message("Their entitlement: 1, or what it was before.")),
    ] = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    with opened(path, policy) as ledger:
        others = [member.entitlement for member in ledger.members if member.present]
        member = ledger.join(agent, entitlement)
        if entitlement is None and set(others) != {member.entitlement}:
            note(
                "{name:quoted} has an entitlement of {entitlement:.10g}, beside the others' "
                "{others}.",
                name=member.name,
                entitlement=member.entitlement,
                others=listed(f"{other:.10g}" for other in others),
            )
        joined = Message("{agent} has joined, level with the others.", agent=member.name)
        say(as_json, asdict(member), sentences([joined, _order(ledger)]))


def leave(path: File, agent: _Agent, policy: OwnPolicy = None, as_json: AsJson = False) -> None:
    with opened(path, policy) as ledger:
        member = ledger.leave(agent)
        left = Message("{agent} has left.", agent=member.name)
        say(as_json, asdict(member), sentences([left, _order(ledger)]))


def set_(
    path: File,
    agent: _Agent,
    entitlement: Annotated[
        str | None, Option(metavar="E", help=Message("Their entitlement to the items to come."))
    ] = None,
    name: Annotated[str | None, Option(metavar="NEW", help=Message("Their new name."))] = None,
    cannot_take: Annotated[
        list[str] | None,
        Option(
            metavar="TAG,…",
            help=Message('They get no item with any of these tags. "" lifts the rule.'),
        ),
    ] = None,
    policy: OwnPolicy = None,
    as_json: AsJson = False,
) -> None:
    if entitlement is name is None and not cannot_take:
        raise bad_input(
            "say what to change, with {option.entitlement}, {option.name} or {option.cannot_take}."
        )
    with opened(path, policy) as ledger:
        member = ledger.update(agent, entitlement, name, cannot_take or None)
    said = [
        Message(
            "{agent} has an entitlement of {entitlement:.10g}.",
            agent=member.name,
            entitlement=member.entitlement,
        ),
        Message("They get nothing marked {tags:or}.", tags=member.cannot_take)
        if member.cannot_take
        else "",
    ]
    say(as_json, asdict(member), sentences(said))


def _order(ledger: "Ledger") -> Message:
    agents = ledger.agents
    return Message("Values now go in the order {agents}.", agents=listed(agents, most=len(agents)))
