"""The language that a visitor reads."""

import re

from fastapi import Request

from evenhand.base.messages import LANGUAGES


def language_of(request: Request) -> str:
    """The visitor's choice, now or earlier; else the first that their browser asks for."""
    asked = re.findall(r"(?:^|,)\s*([a-z]+)", request.headers.get("accept-language", "").lower())
    choices = [request.query_params.get("lang"), request.cookies.get("lang"), *asked]
    return next((choice for choice in choices if choice in LANGUAGES), "en")
