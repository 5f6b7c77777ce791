"""An evaluation, for people: plain words first, and then each property."""

from fractions import Fraction

from evenhand.allocation.evaluation.result import Evaluation, Value
from evenhand.base.messages import Message, in_context, listed, plural
from evenhand.reports.model import (
    Block,
    Figure,
    Paragraph,
    Report,
    Table,
    amount_figure,
    float_figure,
)

_NAMED = 4


def evaluation_report(found: Evaluation) -> Report:
    """Its sheet is the better allocation, or the one that was given if there is none."""
    better = found.witnesses.get("pareto_optimal")
    opening = Paragraph(found.summary, "warning" if found.broken or better else "good")
    blocks: list[Block] = [opening, Paragraph(_against_the_best(found))]
    if found._unlisted:
        unlisted = plural(
            "It gives out {count} item that someone did not list, which counts in no total.",
            "It gives out {count:,} items that people did not list, which count in no total.",
            found._unlisted,
        )
        blocks.append(Paragraph(unlisted, "warning"))
    if found.wishes_broken is not None:
        count = len(found.wishes_broken)
        blocks.append(
            Paragraph(plural("It breaks {count} wish.", "It breaks {count:,} wishes.", count))
        )
    blocks.append(_properties(found))
    if not found._everyone_judged:
        blocks.append(
            Paragraph(
                Message("Time ran out before all were judged; {option.time_limit} gives more.")
            )
        )
    if len(found.broken) > _NAMED:
        blocks.append(
            Table(Message("What it breaks"), [Message("Fault")], [[x] for x in found.broken])
        )
    if better:
        nothing = Message("nothing")
        changes = [
            [name, *(listed(own, "comma", len(own)) or nothing for own in (now, better[name]))]
            for name, now in found.bundles.items()
            if list(now) != better[name]
        ]
        columns = [Message("Person"), Message("Has"), Message("Could have")]
        blocks.append(Table(Message("A better allocation"), columns, changes))
    pairs = [
        [name, item] for name, own in (better or found.bundles).items() for item in own or [""]
    ]
    sheet = Table(Message("Pairs"), ["person", "item"], pairs, on_screen=False)
    return Report(Message("Evaluation"), [*blocks, sheet], sheet)


def _against_the_best(found: Evaluation) -> Message:
    value = _figure(found.value)
    here = {
        "total": Message("Its ranks add up to {value}.", value=value)
        if found._by_choices
        else Message("Its total is {value}.", value=value),
        "maximin": Message("Its worst-off has {value}.", value=value),
        "leximin": Message("Its worst-off has {value}.", value=value),
        "nash": Message("The geometric mean of its totals is {value}.", value=value),
        "first-choices": Message("The number of first choices is {value}.", value=value),
    }.get(found.objective) or Message(
        "Its value by {name} is {value}.", name=found.objective, value=value
    )
    if found.best is None:
        return here
    if found.best_proven:
        return Message(
            "{here} On the same terms, the best allocation has {best}.",
            here=here,
            best=_figure(found.best),
        )
    return Message(
        "{here} The best that was found in time has {best}.", here=here, best=_figure(found.best)
    )


def _properties(found: Evaluation) -> Table:
    meanings = {
        "envy_free": Message("Nobody would swap (envy-free)"),
        "ef1": Message("Nobody would, but for one item (EF1)"),
        "efx": Message("Nobody would, but for any one (EFX)"),
        "proportional": Message("All have a proportional share"),
        "mms": Message("All have their maximin share (MMS)"),
        "pareto_optimal": Message("No gain without a loss (Pareto)"),
        "stable": Message("Priorities are respected (stable)"),
    }
    answers = {
        True: in_context("holds", "yes"),
        False: in_context("holds", "no"),
        None: in_context("holds", "not settled"),
    }
    rows = []
    for key, holds in found.properties.items():
        if key == "pareto_optimal" and found.best is None:
            continue
        who = found.helped if key == "pareto_optimal" else found.witnesses.get(key, ())
        names = dict.fromkeys(each if isinstance(each, str) else each[0] for each in who)
        rows.append([meanings[key], answers[holds], listed(names, most=_NAMED)])
    return Table(
        Message("Fairness"), [Message("Property"), Message("Holds"), Message("Affected")], rows
    )


def _figure(value: Value) -> Figure:
    return amount_figure(value) if isinstance(value, Fraction) else float_figure(value)
