"""The links to a division. All but a person's own can be made again from the organiser's."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from evenhand.web.divisions.terms import Terms
from evenhand.web.store import derived_token, hashed

Role: TypeAlias = Literal["organiser", "shared", "invitation", "own"]


@dataclass(frozen=True)
class Link:
    division: int
    role: Role
    person: int | None = None


def invitation(organiser: str, person: int, replaced: int = 0) -> str:
    """``replaced`` is how many links of this person's have been lost."""
    return derived_token(organiser, f"invitation {person}" + f" {replaced}" * (replaced > 0))


def shared_link(organiser: str) -> str:
    return derived_token(organiser, "shared")


def own_link(key: str, token: str, person: int) -> str:
    """The link that answering makes. Sending the same ``key`` again leads to the same one."""
    return derived_token(key, f"own {person} {hashed(token).hex()}")


def path_of(kind: type[Terms] | Terms, organiser: bool) -> str:
    """Where the pages of a kind are, for its organiser or for its people."""
    if not kind.HAS_LINKS:
        return f"/{kind.KIND}"
    return (("/answer", "/round"), ("/bid", "/house"))[kind.KIND == "rent"][organiser]
