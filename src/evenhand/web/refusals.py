"""Why a request is turned down, in a form that a page and the API can each put into words."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from evenhand.base.messages import Message, message_of, verbatim
from evenhand.errors import InputError


class RefusalError(Exception):
    """``field`` names the control, or the key of a JSON body, that would mend it."""

    def __init__(self, field: str, said: str, status: int = 422, **details: object) -> None:
        self.key, self.details = said, details
        if not isinstance(said, Message):
            from evenhand.web.language import legacy

            said = legacy(said, details)
        super().__init__(field, said)
        self.field, self.message, self.status = field, verbatim(said), status


def not_found() -> RefusalError:
    return RefusalError("link", "not_found", 404)


def require_current(meant: int | None, current: int) -> None:
    """Refuse an action that was meant for another revision. None is meant for any."""
    if meant not in (None, current):
        said = Message(
            "That was for an earlier state of this page, so nothing was changed. "
            "This is how things stand now."
        )
        raise RefusalError("revision", said, 409)


@contextmanager
def refusing(table: str, options: Collection[str] = ()) -> Iterator[None]:
    """Turn the library's complaint into a refusal of its option, or else of the ``table``."""
    try:
        yield
    except InputError as error:
        field = error.field if error.field and error.field in options else table
        raise RefusalError(field, message_of(error)) from error
