"""The app's words in each language. To add one, put its file in ``words`` and list it here."""

import re
import tomllib
from functools import cache
from importlib import resources

from fastapi import Request

LANGUAGES = {"en": "English", "ja": "日本語"}


def language_of(request: Request) -> str:
    """The visitor's choice, now or earlier; else the first that their browser asks for."""
    asked = re.findall(r"(?:^|,)\s*([a-z]+)", request.headers.get("accept-language", "").lower())
    choices = [request.query_params.get("lang"), request.cookies.get("lang"), *asked]
    return next((choice for choice in choices if choice in LANGUAGES), "en")


def say(language: str, key: str, /, **details: object) -> str:
    """The sentence for a key such as ``"rent.title"``."""
    section, name = key.split(".")
    return words(language)[section][name].format(**details)


@cache
def words(language: str) -> dict[str, dict[str, str]]:
    text = resources.files(__package__).joinpath("words", f"{language}.toml").read_text("utf-8")
    return tomllib.loads(text)
