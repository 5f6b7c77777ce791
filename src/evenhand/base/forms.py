"""The fields that a result may have, so that no field goes unread and none goes missing.

A form is written like the JSON that it describes:

======================  ========================================================================
``str``, ``int``, ...   A value of exactly that type. ``float`` is any finite number.
``None``                JSON's null.
``{"a", "b"}``          One of these words.
``[form]``              A list.
``{str: form}``         An object with any keys, such as people's names.
``{"a": form}``         An object with exactly these fields. One written ``"a?"`` may be absent.
``(form, form)``        The first of these that is for a value of its type.
``Unchecked(form)``     Something that no checker can judge, such as a sentence for people.
``object``              Anything, for a part whose form is checked later.
======================  ========================================================================
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NotRequired,
    Required,
    TypeAlias,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from evenhand.base.messages import Message
from evenhand.base.text import suggestion

Form: TypeAlias = object


@dataclass(frozen=True)
class Unchecked:
    """A field that the verdict names as not checked. No claim of the verdict may rest on it."""

    form: Form = str


#: In a ``TypedDict``, ``Annotated[list[str], UNCHECKED]`` is a field that no checker can judge.
UNCHECKED = "unchecked"
Sentence: TypeAlias = Annotated[str, UNCHECKED]


@cache
def form_of(annotation: Any) -> Any:
    """The form of a ``TypedDict``, or of any type that JSON has. ``options`` is checked apart."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if is_typeddict(annotation):
        hints = get_type_hints(annotation, include_extras=True)
        return {
            key + "?" * (key in annotation.__optional_keys__): object
            if key == "options"
            else form_of(hint)
            for key, hint in hints.items()
        }
    if origin in (Annotated, NotRequired, Required):
        return Unchecked(form_of(parts[0])) if UNCHECKED in parts else form_of(parts[0])
    if origin in (Union, UnionType):
        return tuple(map(form_of, parts))
    if origin is Literal:
        return frozenset(parts)
    if origin in (list, dict):
        return [form_of(parts[0])] if origin is list else {str: form_of(parts[1])}
    return {NoneType: None, Any: object}.get(annotation, annotation)


def json_schema(form: Form) -> dict[str, Any]:
    """The same form in JSON Schema, which allows the keys that a later version adds."""
    if isinstance(form, Unchecked):
        return json_schema(form.form)
    if isinstance(form, tuple):
        return {"anyOf": list(map(json_schema, form))}
    if isinstance(form, Set):
        return {"enum": sorted(form)}
    if isinstance(form, list):
        return {"type": "array", "items": json_schema(form[0])}
    if isinstance(form, dict) and str in form:
        return {"type": "object", "additionalProperties": json_schema(form[str])}
    if isinstance(form, dict):
        fields = {key.removesuffix("?"): json_schema(part) for key, part in form.items()}
        return {
            "type": "object",
            "properties": fields,
            "required": [x for x in fields if x in form],
        }
    kinds = {str: "string", int: "integer", float: "number", bool: "boolean", None: "null"}
    return {"type": kinds[form]} if form in kinds else {}


class FormError(Exception):
    """A document does not have its form."""


def unchecked_fields(value: object, form: Form, place: str = "") -> Iterator[str]:
    """Walk a document, yielding each unchecked field that says something.

    Raises
    ------
    FormError
        At the first field that is unknown, missing or of the wrong kind.
    """
    while isinstance(form, tuple):
        form = next((choice for choice in form if _is_kind(value, choice)), form[0])
    if not _is_kind(value, form):
        parts = {"place": place, "value": value}
        raise FormError(
            Message(
                "The result's field {place:quoted} holds {value:quoted}, which is unknown.", **parts
            )
            if isinstance(form, Set)
            else Message(
                "The result's field {place:quoted} holds {value:quoted}, which has the wrong form.",
                **parts,
            )
        )
    if isinstance(form, Unchecked):
        yield from unchecked_fields(value, form.form, place)
        if value:
            yield place.rpartition(".")[2]
    elif isinstance(form, list) and isinstance(value, list | tuple):
        yield from _each(value, form[0], place)
    elif isinstance(form, dict) and isinstance(value, Mapping):
        if str in form:
            yield from _each(value.values(), form[str], place)
        else:
            yield from _fields(value, form, f"{place}." if place else "")


def _is_kind(value: object, form: Form) -> bool:
    if isinstance(form, Unchecked):
        return _is_kind(value, form.form)
    if isinstance(form, tuple):
        return any(_is_kind(value, choice) for choice in form)
    if isinstance(form, list):
        return isinstance(value, list | tuple)
    if isinstance(form, dict):
        return isinstance(value, Mapping)
    if isinstance(form, Set):
        return isinstance(value, str) and value in form
    if form is float:
        return type(value) is int or (isinstance(value, float) and math.isfinite(value))
    if form is str:
        return isinstance(value, str)
    return form is object or (value is None if form is None else type(value) is form)


def _each(values: Iterable[object], form: Form, place: str) -> Iterator[str]:
    # A stream has millions of owners, so plain lists are settled in one pass.
    plain = {kind for kind in (form if isinstance(form, tuple) else [form]) if kind in (str, int)}
    if not set(map(type, values)) <= plain:
        for value in (value for value in values if type(value) not in plain):
            yield from unchecked_fields(value, form, place)


def _fields(value: Mapping[str, object], form: Mapping[str, Form], prefix: str) -> Iterator[str]:
    known = {key.removesuffix("?"): part for key, part in form.items()}
    for key in value:
        if key not in known:
            raise FormError(
                Message(
                    "The result has a field {part:quoted}{guess} that does not belong there, or "
                    "that this version does not know.",
                    part=f"{prefix}{key}",
                    guess=suggestion(str(key), known),
                )
            )
    for key, part in known.items():
        if key in value:
            yield from unchecked_fields(value[key], part, prefix + key)
        elif key in form:
            raise FormError(Message("The result lacks the field {part:quoted}.", part=prefix + key))
