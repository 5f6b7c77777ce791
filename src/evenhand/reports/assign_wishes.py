"""How an assignment meets the wishes: friends, spreads and soft rules, and each item's make-up."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from evenhand.allocation.assign.documents import BrokenWish
from evenhand.allocation.assign.result import AssignResult
from evenhand.base.messages import Message, listed, plural, sentences
from evenhand.reports.model import Figure, Paragraph, Table, amount_figure

#: The tables mark everyone, so a sentence need not run on beyond this.
MOST_NAMED = 30
_MOST_CATEGORIES = 12


def wish_summary(result: AssignResult) -> Iterator[Paragraph]:
    terms, broken = result._question.terms, result.wishes_broken
    if friends := terms.get("friends"):
        alone = [wish["people"][0] for wish in broken if wish["kind"] == "friend"]
        yield _paragraph(
            Message(
                "{met:,} of the {count:,} who named a friend are with one. These are not: {names}.",
                met=len(friends) - len(alone),
                count=len(friends),
                names=listed(alone, most=MOST_NAMED),
            )
            if alone
            else Message("Everyone who named a friend is with one."),
            alone,
        )
    for name, kind in terms.get("spread", {}).items():
        if kind == "mean":
            means = [mean for mean in _means(result, name) if mean is not None] or [Fraction(0)]
            ends = _rounded(min(means)), _rounded(max(means))
            yield Paragraph(
                Message(
                    "The mean {name} goes from {low} to {high}.",
                    name=name,
                    low=ends[0],
                    high=ends[1],
                )
            )
        else:
            own = [
                wish for wish in broken if wish["kind"] == "spread" and wish["attribute"] == name
            ]
            uneven = list(dict.fromkeys(wish["items"][0] for wish in own))
            yield _paragraph(
                Message(
                    "The spread of {name} is uneven in {items}.", name=name, items=listed(uneven)
                )
                if uneven
                else Message("The spread of {name} is even everywhere.", name=name),
                uneven,
            )
    for number, rule in enumerate(terms["rules"] or (), 1):
        if rule.get("soft"):
            own, label = [w for w in broken if w["rule"] == number], result._question.label(number)
            where = listed(filter(None, map(_where, own)))
            if not own:
                text = Message('The wish "{wish}" is met.', wish=label)
            elif where:
                text = Message('The wish "{wish}" is not met for {where}.', wish=label, where=where)
            else:
                text = Message('The wish "{wish}" is not met.', wish=label)
            yield _paragraph(text, own)
    if broken or any(result.gaps.values()):
        yield _proof(result)


def wish_tables(result: AssignResult) -> Iterator[Table]:
    if mixes := make_up(result):
        title = Message("Team") if "teams" in result._question.terms else Message("Item")
        sizes = [Figure(len(own)) for own in result.holders.values()]
        columns = [(title, list(result.holders)), (Message("Count"), sizes), *mixes]
        rows = list(zip(*(cells for _, cells in columns), strict=True))
        yield Table(Message("Make-up"), [heading for heading, _ in columns], rows)
    if result.wishes_broken:
        rows = [(_wish(result, wish), _where(wish)) for wish in result.wishes_broken]
        yield Table(Message("Wishes not met"), [Message("Wish not met"), Message("For")], rows)


def _paragraph(text: Message, faults: Sequence[object]) -> Paragraph:
    return Paragraph(text, "warning" if faults else "plain")


def _proof(result: AssignResult) -> Paragraph:
    problem, count = result._question.problem, len(result.wishes_broken)
    last, fewest = not problem.wishes_first, result._fewest_broken
    if result.wishes_proven and (last or problem.priorities):
        return Paragraph(Message("No equally good assignment meets the wishes better."), "good")
    if result.wishes_proven:
        return Paragraph(Message("No assignment meets the wishes better."), "good")
    if not count or fewest == count:
        return Paragraph(Message("The means are the closest that were found."))
    said = [
        plural("{count:,} wish is not met.", "{count:,} wishes are not met.", count),
        Message("At least {fewest:,} cannot be.", fewest=fewest) if fewest else "",
        Message("A larger {option.time_limit} may do better."),
    ]
    return Paragraph(sentences(said), "warning")


def _wish(result: AssignResult, wish: BrokenWish) -> Message:
    if wish["rule"]:
        return result._question.label(wish["rule"])
    if wish["kind"] == "spread":
        return Message("an even spread of {attribute}", attribute=wish["attribute"])
    friends = result._question.terms["friends"][wish["people"][0]]
    return Message("to be with {friends:or}", friends=friends)


def _where(wish: BrokenWish) -> str:
    members = listed([*wish["people"], *wish["items"]])
    if not wish["value"]:
        return members
    which = Message("{attribute}: {value}", attribute=wish["attribute"], value=wish["value"])
    return Message("{name} ({items})", name=members, items=which) if members else wish["value"]


def make_up(result: AssignResult) -> list[tuple[str, Sequence[str]]]:
    """A column for each category that is spread, and for each number its mean."""
    question, columns = result._question, list[tuple[str, Sequence[str]]]()
    problem, chosen = question.problem, result._chosen
    for name, kind in question.terms.get("spread", {}).items():
        if kind == "mean":
            cells = ["" if mean is None else _rounded(mean) for mean in _means(result, name)]
            columns.append((Message("Mean {name}", name=name), cells))
            continue
        counts = {
            value: problem.loads(chosen[np.isin(problem.person[chosen], own)], "items").tolist()
            for value, own in question.people.classes(name).items()
        }
        if len(counts) > _MOST_CATEGORIES:
            mixes = (
                ", ".join(f"{value} {own[item]}" for value, own in counts.items() if own[item])
                for item in range(len(problem.items))
            )
            columns.append((name, list(mixes)))
        else:
            columns += (
                (Message("{attribute}: {value}", attribute=name, value=value), [*map(Figure, own)])
                for value, own in counts.items()
            )
    return columns


def _means(result: AssignResult, name: str) -> list[Fraction | None]:
    people = result._question.people
    amounts = {people.names[index]: amount for index, amount in people.amounts(name).items()}
    known = ([amounts[p] for p in own if p in amounts] for own in result.holders.values())
    return [Fraction(sum(own), len(own)) if own else None for own in known]


def _rounded(mean: Fraction) -> Figure:
    return amount_figure(round(mean, 2 if abs(mean) >= 1 else 4))
