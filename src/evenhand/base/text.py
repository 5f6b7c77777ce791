"""Names and counts, as messages put them."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from evenhand.base.messages import Message, plural


def noun(singular: str) -> Message:
    """A word that a message takes as a part, or that ``counted`` is given later."""
    return Message(singular)


def counted(count: int, singular: str, several: str | None = None) -> Message:
    """``"1 item"`` or ``"2,000 items"``. The singular is written out here, or is a ``noun``."""
    return plural("{count:,} " + singular, "{count:,} " + (several or singular + "s"), count)


def normalised(name: str) -> str:
    """The same for two spellings that differ only in letter case or in how accents are encoded."""
    return unicodedata.normalize("NFC", name.casefold())


def suggestion(name: str, known: Iterable[str]) -> str:
    """``' (did you mean "Attic"?)'`` when a known name is close, else nothing."""
    close = get_close_matches(name, list(known), n=1)
    return Message(" (did you mean {name:quoted}?)", name=close[0]) if close else ""
