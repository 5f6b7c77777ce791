"""Why a request is turned down, in a form that a page and the API can each put into words."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from evenhand.errors import InputError


class RefusalError(Exception):
    """``key`` names a sentence in ``words``, which ``details`` fill in."""

    def __init__(self, field: str, key: str, status: int = 422, **details: object) -> None:
        super().__init__(field, key)
        self.field, self.key, self.status, self.details = field, key, status, details


def not_found() -> RefusalError:
    return RefusalError("link", "not_found", 404)


@contextmanager
def blaming(field: str, others: Collection[str] = ()) -> Iterator[None]:
    """Pin the library's complaint on the option that it starts with, or else on ``field``."""
    try:
        yield
    except InputError as error:
        first = re.split(r"[\s\[]", str(error))[0].removeprefix("--").replace("-", "_")
        raise RefusalError(
            first if first in others else field, "library", message=str(error)
        ) from error
