"""Why a request is turned down, in a form that a page and the API can each put into words."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from evenhand.base.messages import Message, message_of
from evenhand.errors import InputError


class RefusalError(Exception):
    """``field`` names the control, or the key of a JSON body, that would mend it."""

    def __init__(self, field: str, message: Message, status: int = 422) -> None:
        super().__init__(field, message)
        self.field, self.message, self.status = field, message, status


def not_found() -> RefusalError:
    return RefusalError(
        "link",
        Message(
            "There is nothing at this link. Check that all of it was copied; it may "
            "also have been deleted or have expired."
        ),
        404,
    )


def too_many(field: str, most: int, status: int = 422) -> RefusalError:
    said = Message(
        "That is over the limit of {most:,}. The evenhand command takes larger problems.", most=most
    )
    return RefusalError(field, said, status)


def not_one_each(field: str, count: int) -> RefusalError:
    return RefusalError(field, Message("Please give exactly {count:,}: one for each.", count=count))


def muddled(status: int = 422) -> RefusalError:
    said = Message("This request could not be understood. Go back and try again.")
    return RefusalError("body", said, status)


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
