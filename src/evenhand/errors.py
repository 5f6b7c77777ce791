"""The exception tree, which tells misuse from a proven impossibility."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any


class EvenhandError(Exception):
    """Base of every error that evenhand raises on purpose."""


class InputError(EvenhandError, ValueError):
    """The input or an option is wrong. The message says where, what was found and what to do.

    Attributes
    ----------
    field
        The keyword of the argument to change, such as ``"time_limit"``. It is None when the fault
        is in the table, where the message names the cell.
    """

    def __init__(self, *args: object, field: str | None = None) -> None:
        super().__init__(*args)
        self.field = field


class ImpossibleError(EvenhandError):
    """The input is sound, and no answer with the properties asked for exists.

    Parameters
    ----------
    reason
        Why, in plain words.
    evidence
        The rest of the result document: its header, and the proof that ``verify`` checks.
    """

    def __init__(self, reason: str, evidence: Mapping[str, Any] | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self._evidence = dict(evidence or {})

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with ``"status": "impossible"``."""
        return {**deepcopy(self._evidence), "status": "impossible", "reason": self.reason}


class StorageError(EvenhandError):
    """A database could not be read or written. What it had already stored is unharmed."""
