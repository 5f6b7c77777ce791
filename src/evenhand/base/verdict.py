"""What a checker concludes, and the notebook it keeps on the way."""

from collections.abc import Callable, Mapping
from copy import copy, deepcopy
from dataclasses import dataclass, field
from fractions import Fraction

from evenhand.base.amounts import to_amount
from evenhand.base.documents import FORMAT, Document
from evenhand.base.forms import Form, FormError, unchecked_fields
from evenhand.base.messages import Message, as_message, message_of
from evenhand.base.terms import Meaning
from evenhand.errors import InputError


@dataclass(frozen=True)
class Verdict:
    """The outcome of checking a result. It is true when nothing was found wrong.

    Attributes
    ----------
    proved
        Claims confirmed from the input and the result's evidence.
    unproved
        Claims that could be neither proved nor refuted, such as the bound from a long search.
    failures
        What is wrong with the result.
    terms
        By keyword, the options that change the question and came from the result alone: the
        input does not imply them, and the caller did not give them. Every claim assumes them.
    unchecked
        The result's fields that no checker can judge, such as the wording of its notes.

    Examples
    --------
    >>> verdict = Verdict(("The rents add up.",), ("That no rents are fairer.",), ())
    >>> verdict.accepted, verdict.complete
    (True, False)
    """

    proved: tuple[str, ...]
    unproved: tuple[str, ...]
    failures: tuple[str, ...]
    terms: Mapping[str, object] = field(default_factory=dict, hash=False)
    unchecked: tuple[str, ...] = ()

    @property
    def accepted(self) -> bool:
        """Whether nothing was found wrong."""
        return not self.failures

    @property
    def complete(self) -> bool:
        """Whether the result is accepted and everything that it claims is proved."""
        return self.accepted and not self.unproved

    def __bool__(self) -> bool:
        return self.accepted

    def to_dict(self) -> Document:
        """The JSON form."""
        return {
            "format": FORMAT,
            "status": "accepted" if self.accepted else "rejected",
            "accepted": self.accepted,
            "complete": self.complete,
            "terms": deepcopy(dict(self.terms)),
            "proved": list(self.proved),
            "unproved": list(self.unproved),
            "unchecked": list(self.unchecked),
            "failures": list(self.failures),
        }


class RejectionError(Exception):
    """A claim is false. Checking stops, since later claims rest on earlier ones."""


class Audit:
    """Collects a checker's findings.

    Attributes
    ----------
    meanings
        What ``interpret`` was told.
    """

    def __init__(self) -> None:
        self.meanings: dict[str, Meaning] = {}
        self._proved: list[str] = []
        self._unproved: list[str] = []
        self._unchecked: list[str] = []
        self._subject = ""

    def about(self, subject: str) -> "Audit":
        """The same notebook, for the claims of one part of a result."""
        part = copy(self)
        part._subject = subject
        return part

    def quietly(self) -> "Audit":
        """The same notebook, for steps on the way: what they prove is not listed."""
        part = copy(self)
        part._proved = []
        return part

    @property
    def doubts(self) -> int:
        """How many claims are unproved so far. A claim that rests on others compares this."""
        return len(self._unproved)

    def form(self, value: object, form: Form, place: str = "") -> None:
        """Reject a result, or the part of it at ``place``, unless it has exactly this form."""
        self._unchecked.extend(unchecked_fields(value, form, place))

    def interpret(self, **meanings: Meaning) -> None:
        """Say what these options mean on this input, their defaults included.

        A term that means the same as its default came from the input, and is not shown.
        """
        self.meanings.update(meanings)

    def proved(self, claim: str, /, **parts: object) -> None:
        self._proved.append(self._claim(claim, parts))

    def unproved(self, claim: str, /, **parts: object) -> None:
        self._unproved.append(self._claim(claim, parts))

    def _claim(self, template: str, parts: Mapping[str, object]) -> Message:
        claim = as_message(template, parts)
        if self._subject:
            return Message("{subject}: {claim}", subject=self._subject, claim=claim)
        return claim

    def run(self, check: Callable[["Audit"], None]) -> Verdict:
        """Run a checker. A result with missing or misshapen parts is rejected, not a crash."""
        failures: tuple[str, ...] = ()
        try:
            check(self)
        except (RejectionError, FormError) as rejection:
            failures = (message_of(rejection),)
        except InputError:
            raise
        except KeyError as missing:
            failures = (Message("The result lacks or misnames {key}.", key=str(missing)),)
        except (TypeError, ValueError, IndexError, AttributeError, ArithmeticError) as fault:
            failures = (
                Message("Part of the result has the wrong form ({fault}).", fault=str(fault)),
            )
        proved, unproved, unchecked = (
            tuple(dict.fromkeys(said)) for said in (self._proved, self._unproved, self._unchecked)
        )
        return Verdict(proved, unproved, failures, unchecked=unchecked)


def require(condition: object, failure: str, /, **parts: object) -> None:
    """Reject the result with this sentence unless the condition holds."""
    if not condition:
        raise RejectionError(as_message(failure, parts))


def claimed_amount(value: object, what: str) -> Fraction:
    """An amount that the result states. One that cannot be read rejects the result."""
    try:
        return to_amount(value, what)
    except InputError:
        raise RejectionError(Message("{what} is not an exact amount.", what=what)) from None
