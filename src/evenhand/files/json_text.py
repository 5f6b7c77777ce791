"""JSON with exact numbers, in any encoding that a table may have."""

import json
import re
from decimal import Decimal
from typing import Any

from evenhand.base.messages import bad_input
from evenhand.errors import InputError
from evenhand.files.limits import JSON_DEPTH
from evenhand.files.source import Source

_START = re.compile(rb'[\s\x00\xef\xbb\xbf\xfe\xff]*(\{[\s\x00]*["}]|\[[\s\x00]*[\[\]{])')


def is_json(name: str, start: bytes) -> bool:
    return name.lower().endswith(".json") or bool(_START.match(start[:4096]))


def read_json(source: Source, encoding: str | None = None) -> Any:
    """The document, with every decimal number as a ``Decimal``."""

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise bad_input(
                    "{name}: the key {key:quoted} is repeated; keep one.", name=source.name, key=key
                )
            found[key] = value
        return found

    too_deep = bad_input(
        "{name} nests over the limit of {json_depth} levels; flatten it.",
        name=source.name,
        json_depth=JSON_DEPTH,
    )
    text = source.text(encoding)
    try:
        document = json.loads(
            text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=to_object
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise bad_input(
            "{name}: line {lineno}, column {colno} is not valid JSON ({msg}); correct it there.",
            name=source.name,
            lineno=error.lineno,
            colno=error.colno,
            msg=error.msg,
        ) from None
    except RecursionError:
        raise too_deep from None
    except (ValueError, ArithmeticError):
        raise bad_input(
            "{name} has a number that is far too long; shorten it.", name=source.name
        ) from None
    if _is_too_deep(document):
        raise too_deep
    return document


def _is_too_deep(document: Any) -> bool:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(JSON_DEPTH):
        parts = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for part in parts for child in part if isinstance(child, dict | list)]
    return bool(level)
