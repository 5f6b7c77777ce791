"""The app's words in each language. To add one, put its folder in ``words`` and list it here."""

import re
import tomllib
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from importlib import resources
from string import Formatter
from typing import Any

from fastapi import Request

from evenhand.base.messages import Message, verbatim
from evenhand.web.money import money_text

LANGUAGES = {"en": "English", "ja": "日本語"}


class _Sentences(Formatter):
    """Numbers get thousands marks, and ``{count:person/people}`` adds the noun that agrees."""

    def format_field(self, value: object, format_spec: str) -> str:
        text = money_text(value) if isinstance(value, int | Fraction) else str(value)
        return f"{text} {format_spec.split('/')[value != 1]}" if format_spec else text


def language_of(request: Request) -> str:
    """The visitor's choice, now or earlier; else the first that their browser asks for."""
    asked = re.findall(r"(?:^|,)\s*([a-z]+)", request.headers.get("accept-language", "").lower())
    choices = [request.query_params.get("lang"), request.cookies.get("lang"), *asked]
    return next((choice for choice in choices if choice in LANGUAGES), "en")


def say(language: str, key: str, /, **details: object) -> str:
    """The sentence for a key such as ``"rent.title"``, which is ``title`` in ``rent.toml``."""
    return _Sentences().format(words(language)[key], **details)


def ordinal(language: str, number: int) -> str:
    """The number as it goes before "choice": ``"2nd"`` in English, and bare in Japanese."""
    if language != "en":
        return str(number)
    endings = {} if 11 <= number % 100 <= 13 else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"


@cache
def words(language: str) -> dict[str, str]:
    return {
        f"{file.name.removesuffix('.toml')}.{key}": text
        for file in resources.files(__package__).joinpath("words", language).iterdir()
        for key, text in tomllib.loads(file.read_text("utf-8")).items()
    }


class _Keyed(Message):
    @classmethod
    def _fill(cls, template: str, parts: Mapping[str, Any], language: str) -> str:
        return say(language, template, **parts)


def legacy(key: str, details: Mapping[str, object]) -> Message:
    return (
        verbatim(details["message"]) if key == "library" else _Keyed(f"refusals.{key}", **details)
    )
