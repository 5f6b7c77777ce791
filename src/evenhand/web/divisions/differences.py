"""How one version differs from another."""

from collections.abc import Iterator
from typing import NamedTuple

from evenhand.base.messages import Message
from evenhand.base.options import option
from evenhand.web.divisions.records import Version
from evenhand.web.divisions.terms import Lot, Terms


class Change(NamedTuple):
    """A person's lot before and after. None is for someone who was not there, or is not now."""

    name: str
    before: Message | None
    after: Message | None


def changes_between(before: Version, after: Version, hides_money: bool) -> Iterator[Change]:
    for key in {**after.lots, **before.lots} if after.lots else ():
        old, new = before.lots.get(key), after.lots.get(key)
        if old and new and old.equals(new):
            continue
        if new and hides_money and (not old or new.money != old.money):
            new = Lot(new.name, new.items, Message("a new amount"))
        yield Change((new or before.lots[key]).name, old and old.text, new and new.text)


def _settings(terms: Terms, other: Terms) -> dict[tuple[str, object], object]:
    """Each setting, and each cell of the rows that the other terms have too, by its control."""
    found: dict[tuple[str, object], object] = {}
    for name, value in vars(terms).items():
        if name in ("people", "items"):
            shared = {row["id"] for row in vars(other)[name]}
            rows = (row for row in value if row["id"] in shared)
            found |= {
                (key, (name, row["id"])): row[key] or None
                for row in rows
                for key in row
                if key != "name"
            }
        elif name in terms.__dataclass_fields__ and name != "pins":
            found |= (
                {(key, name): x for key, x in value.items()}
                if isinstance(value, dict)
                else {(name, ""): value}
            )
    return found


def edits_between(before: Version, after: Version) -> Iterator[Message]:
    """What has come, gone, been renamed or been changed, and who has answered again."""
    for tables in (
        (before.terms.people, after.terms.people),
        (before.terms.items, after.terms.items),
    ):
        old, new = ({row["id"]: row["name"] for row in rows} for rows in tables)
        if names := [name for key, name in new.items() if key not in old]:
            yield Message("Added: {names:comma}.", names=names)
        if names := [name for key, name in old.items() if key not in new]:
            yield Message("Removed: {names:comma}.", names=names)
        for key in (key for key in new if old.get(key, new[key]) != new[key]):
            yield Message("{old:quoted} is now {new:quoted}.", old=old[key], new=new[key])
    for pin in (x for x in after.terms.by_hand if x not in before.terms.by_hand):
        yield Message("By hand: {decision}.", decision=after.terms.pin_text(pin))
    was, now = _settings(before.terms, after.terms), _settings(after.terms, before.terms)
    changed = (key for key in was | now if was.get(key) != now.get(key))
    if labels := [option(name) for name in dict.fromkeys(name for name, _ in changed)]:
        yield Message("Changed: {names:comma}.", names=labels)
    carried = before.answers_to(after.terms)
    answered = [
        (row["name"], after.answers.get(row["id"]), row["id"]) for row in after.terms.people
    ]
    if names := [name for name, answer, key in answered if answer and answer != carried.get(key)]:
        yield Message("New answers: {names:comma}.", names=names)
