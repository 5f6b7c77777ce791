"""The forms that every part of the API uses."""

import json
from typing import Annotated, Any, TypeAlias

from fastapi import Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

#: The services check amounts, so that a form and the API refuse the same things.
Amount: TypeAlias = Annotated[
    Any, WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})
]
Table: TypeAlias = list[list[Amount]] | dict[str, dict[str, Amount] | list[Amount]]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Refused(BaseModel):
    """Bad input (422), a state that forbids it (409), too much (413), or a busy server (429)."""

    field: str = Field(description="The field at fault, as in bids.0.2.")
    detail: str


class AsciiJson(JSONResponse):
    """JSON allows text that UTF-8 does not, such as half a surrogate pair."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()


def error_response(field: str, detail: str, status: int) -> Response:
    return AsciiJson({"field": field, "detail": detail}, status)
