"""The market JSON. ``docs/market.schema.json`` is generated from these models."""

from collections.abc import Mapping
from typing import Annotated, Literal, TypeAlias, TypedDict

from pydantic import BaseModel, ConfigDict, Field, SkipValidation, ValidationError, WithJsonSchema
from pydantic_core import ErrorDetails

from evenhand.base.amounts import Amount
from evenhand.base.documents import Document
from evenhand.base.messages import (
    Message,
    bad_input,
    quoted,
)
from evenhand.market.definition import Market
from evenhand.market.valuations.additive import Additive
from evenhand.market.valuations.binding import Valuation
from evenhand.market.valuations.bundles import Bundles
from evenhand.market.valuations.laminar import Laminar
from evenhand.market.valuations.quadratic import Quadratic
from evenhand.market.valuations.rank import WeightedRank
from evenhand.market.valuations.slots import Slots

# Numbers are checked later and in bulk, by the code that makes them exact.
_Amount: TypeAlias = Annotated[
    SkipValidation[Amount], WithJsonSchema({"type": ["number", "string"]})
]
_Name: TypeAlias = Annotated[str, WithJsonSchema({"type": ["string", "integer"]})]
_Values: TypeAlias = dict[str, _Amount]
_Count: TypeAlias = Annotated[
    SkipValidation[int], WithJsonSchema({"minimum": 0, "type": "integer"})
]


class _Model(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class _BidderLimits(TypedDict):
    capacity: int | None
    forbidden: list[str]


class _BidderEntry(_Model):
    capacity: _Count | None = None
    forbidden: list[_Name] = []

    def limits_given(self) -> _BidderLimits:
        return {"capacity": self.capacity, "forbidden": self.forbidden}


class AdditiveEntry(_BidderEntry):
    """A bundle is worth the sum of its items. An item left out is worth 0."""

    type: Literal["additive"]
    values: _Values = {}

    def build(self) -> Valuation:
        return Additive(self.values, **self.limits_given())


class SlotsEntry(_BidderEntry):
    """A bundle is worth its best matching to the slots."""

    type: Literal["slots"]
    slots: list[_Values]

    def build(self) -> Valuation:
        return Slots(self.slots, **self.limits_given())


class Group(_Model):
    """What the first, second, … item held from the group adds: non-increasing, then 0."""

    items: list[_Name]
    marginals: list[_Amount]


class LaminarEntry(_BidderEntry):
    """Item values, plus an amount from each group. Groups nest."""

    type: Literal["laminar"]
    values: _Values = {}
    groups: list[Group] = []

    def build(self) -> Valuation:
        groups = [(group.items, group.marginals) for group in self.groups]
        return Laminar(self.values, groups, **self.limits_given())


class Limit(_Model):
    """At most this many items of the group count."""

    items: list[_Name]
    limit: _Count


class RankEntry(_BidderEntry):
    """A bundle is worth its best subset within the limits. Their groups nest."""

    type: Literal["rank"]
    values: _Values
    limits: list[Limit]

    def build(self) -> Valuation:
        groups = [(group.items, group.limit) for group in self.limits]
        return WeightedRank(self.values, groups, **self.limits_given())


class QuadraticEntry(_BidderEntry):
    """Item values, plus the amount of each pair held. A pair is listed once and counts once."""

    type: Literal["quadratic"]
    values: _Values = {}
    pairs: list[tuple[_Name, _Name, _Amount]] = []

    def build(self) -> Valuation:
        return Quadratic(self.values, self.pairs, **self.limits_given())


class BundlesEntry(_BidderEntry):
    """A bundle is worth the largest bid that it contains."""

    type: Literal["bundles"]
    bids: list[tuple[list[_Name], _Amount]]

    def build(self) -> Valuation:
        return Bundles(self.bids, **self.limits_given())


_Entry: TypeAlias = Annotated[
    AdditiveEntry | SlotsEntry | LaminarEntry | RankEntry | QuadraticEntry | BundlesEntry,
    Field(discriminator="type"),
]


class MarketFile(_Model):
    """Items, as names or as names with numbers of copies, and each bidder's valuation."""

    schema_address: str | None = Field(None, alias="$schema")
    items: list[_Name] | dict[str, Annotated[int, Field(ge=0)]]
    bidders: dict[str, _Entry]


def json_schema() -> Document:
    """The JSON Schema of the market format, for an editor or a validator.

    Returns
    -------
    dict
        The schema, which is also published as ``docs/market.schema.json``.

    Examples
    --------
    >>> from evenhand.market import json_schema
    >>> json_schema()["required"]
    ['items', 'bidders']

    References
    ----------
    JSON Schema, draft 2020-12.
    """
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **MarketFile.model_json_schema(), "title": "evenhand market"}


def is_market_document(data: object) -> bool:
    """As against a table given as a dict of dicts, in which no entry holds a further dict."""
    if not isinstance(data, Mapping):
        return False
    inner = (x for part in data.values() if isinstance(part, Mapping) for x in part.values())
    return {"items", "bidders"} <= set(data) or any(isinstance(x, Mapping) for x in inner)


_KINDS = {
    "model": Message("it should be an object"),
    "dict": Message("it should be a valid dictionary"),
    "list": Message("it should be a valid list"),
    "string": Message("it should be a valid string"),
    "int": Message("it should be a valid integer"),
}


def parse_market(document: object, source: str = "") -> Market:
    """The market that a JSON document describes. An error gives the path to the fault."""
    try:
        parsed = MarketFile.model_validate(document)
    except ValidationError as error:
        fault = max(error.errors()[:2], key=lambda found: len(found["loc"]))
        prefix = f"{source}: " * bool(source)
        raise bad_input("{prefix}{fault}.", prefix=prefix, fault=_complaint(fault)) from None
    bidders = {name: entry.build() for name, entry in parsed.bidders.items()}
    return Market(parsed.items, bidders, source=source)


def _complaint(fault: ErrorDetails) -> str:
    steps = list(fault["loc"])
    # Pydantic adds a step for the choice among types, which the file does not have.
    del steps[slice(2, 3) if steps[:1] == ["bidders"] else slice(1, 2)]
    path = "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in steps)[1:] or Message(
        "the market"
    )
    if fault["type"] == "missing":
        return Message("{path} is missing; add it", path=path)
    if fault["type"] == "extra_forbidden":
        return Message(
            "{path} is not part of the format; correct its spelling or remove it", path=path
        )
    if fault["type"].startswith("union_tag"):
        given = quoted(fault["input"]["type"]) if "type" in fault["input"] else Message("missing")
        return Message(
            "{path}.type is {given}; choose additive, slots, laminar, rank, quadratic or bundles",
            path=path,
            given=given,
        )
    kind = fault["type"].partition("_")[0]
    wanted = _KINDS.get(kind) if fault["type"].endswith("_type") else None
    return Message(
        "{path} is {value:quoted}; {remedy}",
        path=path,
        value=fault["input"],
        remedy=wanted or fault["msg"].replace("Input", "it"),
    )
