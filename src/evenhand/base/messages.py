"""Messages as data: an identifier and its parts, which can be worded in any language.

As in gettext, the identifier is the English sentence with named blanks. The catalogues in
``locale/`` translate it. A blank is filled as by ``str.format``, and in these further ways:

====================  ==========================================================================
``{name:quoted}``     A user's text, in quotation marks, and shortened if it is long.
``{names:and}``       A list, as in "Ann, Bo and Cy". There are also ``or`` and ``comma``.
``{place:ordinal}``   "second", or "12th".
``{option.total}``    An option as its user knows it: a keyword, a flag, or a label on a page.
====================  ==========================================================================

A part may be a message itself. Do not join messages with ``+`` or an f-string, which keep only
their English: make a message of them, or use ``sentences``.
"""

import gettext
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from io import BytesIO
from pathlib import Path
from string import Formatter
from typing import Any, Self, TypeAlias, cast

from evenhand.errors import InputError

#: To add a language, write its catalogue and list it here.
LANGUAGES = {"en": "English", "ja": "日本語"}
CATALOGUES = Path(__file__).parents[1] / "locale"

#: Names an option, given its keyword and the value to suggest for it, or None.
Spelling: TypeAlias = Callable[[str, object], str]


def as_keyword(keyword: str, value: object = None) -> str:
    """``time_limit``, or ``rule='gap'``."""
    return keyword if value is None else f"{keyword}={value!r}"


_language: ContextVar[str] = ContextVar("language", default="en")
_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_keyword)


class Message(str):
    """A sentence or a phrase. As a string it is the English, and ``worded`` translates it."""

    template: str
    parts: Mapping[str, Any]

    def __new__(cls, template: str, /, **parts: object) -> Self:
        text = cls._fill(template, parts, "en")
        message = super().__new__(cls, text)
        message.template, message.parts = template, parts
        return message

    def __reduce__(self) -> tuple[object, ...]:
        return str.__new__, (type(self), str(self)), vars(self)

    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        return _filled(_catalogue(language).gettext(template), parts, language)


class _Plural(Message):
    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        form = _catalogue(language).ngettext(template, parts["several"], parts["count"])
        return _filled(form, parts, language)


class _InContext(Message):
    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        return _filled(_catalogue(language).pgettext(parts["context"], template), parts, language)


class _Verbatim(Message):
    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        return template


class _Joined(Message):
    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        words = [worded(part, language) for part in parts["words"]]
        return _joined(words, template, language)


class OptionName(Message):
    """An option's name, whose identifier is its keyword. The front end in use spells it."""

    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        with speaking(language):
            return _spelling.get()(template, parts.get("value"))


def plural(one: str, several: str, count: int, /, **parts: object) -> Message:
    """The form that agrees with ``count``, which also fills the blank ``{count}``."""
    return _Plural(one, several=several, count=count, **parts)


def in_context(context: str, template: str, /, **parts: object) -> Message:
    """A short message whose English has several meanings, such as "Close"."""
    return _InContext(template, context=context, **parts)


def verbatim(text: object) -> Message:
    """Text that no language changes, such as a name, where a message is expected."""
    return text if isinstance(text, Message) else _Verbatim(str(text))


def sentences(parts: Iterable[str]) -> Message:
    """Whole sentences, one after another. Empty ones are left out."""
    return _Joined("sentences", words=[part for part in parts if part])


def listed(names: Iterable[object], joiner: str = "and", most: int = 10) -> Message:
    """``"Ann, Bo and Cy"``, ending in a count when there are more than ``most``.

    The joiner is ``"and"``, ``"or"``, ``"comma"`` or ``"semicolon"``.
    """
    words = list(names)
    if len(words) > most:
        words[most:] = [Message("{count:,} more", count=len(words) - most)]
    return _Joined(joiner, words=words)


def quoted(value: object, width: int = 40) -> Message:
    """A user's value, quoted and shortened."""
    try:
        text = value if isinstance(value, str) else str(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return Message("a number of thousands of digits")
    return Message('"{text}"', text=text if len(text) <= width else f"{text[: width - 1]}…")


def ordinal(place: int) -> Message:
    """``"second"``, or from ten on ``"12th"``."""
    words = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
    endings = {} if place % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    english = words[place - 1] if 0 < place < 10 else f"{place}{endings.get(place % 10, 'th')}"
    return in_context("ordinal", "{english}", english=english, place=place)


def as_message(template: str, parts: Mapping[str, object]) -> Message:
    """For a function that takes a message, or else a template and its parts."""
    if type(template) is not str:
        return cast(Message, template)
    has_parts = parts or "{" not in template or "{option." in template
    return Message(template, **parts) if has_parts else verbatim(template)


def bad_input(template: str, /, field: str | None = None, **parts: object) -> InputError:
    """The error to raise for a wrong input. ``field`` is the keyword of the option to change."""
    return InputError(as_message(template, parts), field=field)


def field_of(place: object) -> str | None:
    """The keyword, if the place that a message names is an option, or has one as its ``field``."""
    if isinstance(place, OptionName):
        return place.template
    return place.parts.get("field") if isinstance(place, Message) else None


def message_of(error: BaseException) -> Message:
    """What an exception says, with its parts if it has them."""
    return verbatim(error.args[0] if error.args and str(error) == error.args[0] else error)


def worded(text: object, language: str | None = None) -> str:
    """A message in this language, or in the one being spoken. Anything else is just printed."""
    if isinstance(text, Message):
        return text._fill(text.template, text.parts, language or _language.get())
    return str(text)


def language_spoken() -> str:
    return _language.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Have ``worded`` use this language meanwhile."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


@contextmanager
def spelling_options(spelling: Spelling) -> Iterator[None]:
    """Name options as this front end does, in every message that is made or worded meanwhile."""
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


_KINDS: dict[str, type[Message]] = {
    kind.__name__: kind for kind in (Message, _Plural, _InContext, _Verbatim, _Joined, OptionName)
}


def to_data(part: Any) -> Any:
    """A message as JSON, to be stored now and worded later. ``from_data`` restores it."""
    if isinstance(part, Message):
        kind = next(name for name in reversed(_KINDS) if isinstance(part, _KINDS[name]))
        return {"message": part.template, "kind": kind, "parts": to_data(part.parts)}
    if isinstance(part, Mapping):
        return {str(name): to_data(each) for name, each in part.items()}
    if isinstance(part, Iterable) and not isinstance(part, str):
        return list(map(to_data, part))
    plain = part.item() if hasattr(part, "item") else part
    return plain if plain is None or isinstance(plain, str | int | float) else str(plain)


def from_data(data: Any) -> Any:
    """Every message in this JSON value, restored. The rest is unchanged."""
    if isinstance(data, list):
        return list(map(from_data, data))
    if not isinstance(data, dict):
        return data
    if data.keys() == {"message", "kind", "parts"} and isinstance(data["parts"], dict):
        return _KINDS[data["kind"]](data["message"], **from_data(data["parts"]))
    return {name: from_data(each) for name, each in data.items()}


def _filled(template: str, parts: Mapping[str, Any], language: str) -> str:
    pieces = []
    for text, name, style in _blanks(template):
        pieces.append(text)
        if name is None:
            continue
        part: Any = OptionName(name[7:]) if name.startswith("option.") else parts[name]
        if style in ("and", "or", "comma"):
            part = listed(part, style)
        elif style in ("quoted", "ordinal"):
            part = quoted(part) if style == "quoted" else ordinal(part)
        pieces.append(worded(part, language) if isinstance(part, str) else format(part, style))
    return "".join(pieces)


@cache
def _blanks(template: str) -> list[tuple[str, str | None, str]]:
    return [(text, name, style or "") for text, name, style, _ in Formatter().parse(template)]


def _joined(words: list[str], joiner: str, language: str) -> str:
    between, last = _joints(joiner, language)
    return between.join(words[:-1]) + last + words[-1] if len(words) > 1 else "".join(words)


@cache
def _joints(joiner: str, language: str) -> tuple[str, str]:
    """What goes between the words of a list, and what goes before the last."""
    comma, semicolon = in_context("in a list", ", "), in_context("in a list", "; ")
    space = in_context("between sentences", "{space}", space=" ", nothing="")
    between, last = {
        "and": (comma, in_context("in a list", " and ")),
        "or": (comma, in_context("in a list", " or ")),
        "comma": (comma, comma),
        "semicolon": (semicolon, semicolon),
        "sentences": (space, space),
    }[joiner]
    return worded(between, language), worded(last, language)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    """English needs none, so it loads nothing."""
    if language == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    write_mo(compiled, read_po(BytesIO((CATALOGUES / language / "evenhand.po").read_bytes())))
    return gettext.GNUTranslations(BytesIO(compiled.getvalue()))
