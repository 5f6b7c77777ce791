"""The bodies of requests, from the options that a job declares."""

from collections.abc import Collection, Iterable
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from evenhand.jobs.option import Option
from evenhand.web import limits

#: What this server allows, where the library allows more.
_LIMITED: dict[str, Any] = {
    "time_limit": Annotated[float, Field(gt=0, le=limits.SEARCH_SECONDS)],
    "beds": dict[str, Annotated[int, Field(le=limits.PEOPLE)]],
    "rules": Annotated[list[dict[str, Any]], Field(max_length=limits.RULES)],
}


def body_of(
    name: str, options: Iterable[Option], required: Collection[str] = ()
) -> type[BaseModel]:
    """A model with a field for each option that the API offers."""
    fields: dict[str, Any] = {}
    for option in options:
        if kind := _LIMITED.get(option.name, option.kind.field):
            help = str(option.explained)
            default = limits.SEARCH_SECONDS if option.name == "time_limit" else option.default
            is_required = option.name in required
            fields[option.name] = (
                kind if is_required else kind | None,
                Field(... if is_required else default, description=help),
            )
    config = ConfigDict(extra="forbid", allow_inf_nan=False)
    return create_model(name, __config__=config, **fields)
