"""Hands a result to the checker for its kind of problem, and settles the terms it was solved on."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from importlib import import_module
from numbers import Number
from typing import Protocol, cast

from evenhand.base.documents import FORMAT, Document
from evenhand.base.messages import bad_input, listed, quoted
from evenhand.base.options import by_label, one_of, option
from evenhand.base.terms import Meaning, Options, Term, stated
from evenhand.base.text import suggestion
from evenhand.base.verdict import Audit, Verdict, require

#: The module that checks each job.
CHECKERS = {
    "rent": "evenhand.rent.check",
    "market": "evenhand.market.check",
    "assign": "evenhand.allocation.check.assign",
    "stream": "evenhand.stream.check",
    "share": "evenhand.allocation.check.share",
}


class Checker(Protocol):
    """A job's checker is a module with these names. It imports no solver."""

    OPTIONS: Options

    def check(self, data: object, document: Document, audit: Audit) -> None:
        """Judge a result whose options are all known, well formed and present."""


def verify(
    data: object, result: object, terms: Mapping[str, object] | None = None, *, strict: bool = False
) -> Verdict:
    """Check a result against its input, without running a solver.

    Parameters
    ----------
    data
        The table or market that was solved.
    result
        A result, an ``ImpossibleError``, or the ``to_dict()`` of either.
    terms
        The options that you expect, by the keywords of the job's own function. A result solved on
        others is rejected. An option that you leave out is taken from the result, and appears in
        ``Verdict.terms`` if it changes the question.
    strict
        Also reject a result with a claim that is not proved, or a term that is not confirmed.

    Returns
    -------
    Verdict
        The claims that were proved, those that could not be, what is wrong, and the terms that
        came from the result alone.

    Raises
    ------
    InputError
        When the input cannot be read, the result is not one, or the job has no such term.

    Examples
    --------
    >>> from evenhand import divide_rent, verify
    >>> bids = {"Ann": {"Big": 700, "Small": 300}, "Bo": {"Big": 600, "Small": 400}}
    >>> division = divide_rent(bids, rule="min-gap")
    >>> verdict = verify(bids, division)
    >>> verdict.complete, verdict.terms["rule"]
    (True, 'min-gap')
    >>> verify(bids, division, terms={"rule": "fairest"}).accepted
    False

    References
    ----------
    McConnell, Mehlhorn, Näher and Schweitzer, "Certifying algorithms", Computer Science Review
    5(2), 2011.
    """
    document = as_document(result)
    checker, recorded = checker_of(document["problem"]), document["options"]
    known = _known_options(document["problem"])
    expected = _expected({} if terms is None else terms, known, document["problem"])
    if not (verdict := verify_options(document)):
        return verdict
    audit = Audit()
    defaults = {keyword: own.default for keyword, own in checker.OPTIONS.items()}
    document["options"] = {**defaults, **recorded}
    verdict = audit.run(partial(checker.check, data, document))
    verdict = _Settlement(known, recorded, audit.meanings).added_to(verdict, expected)
    return _strictly(verdict) if strict else verdict


def verify_options(document: Document) -> Verdict:
    """Whether its options are all known and well formed, so that an input can be read with them."""
    known = _known_options(document["problem"])
    return Audit().run(partial(_check_options, document["options"], known))


def checker_of(job: str) -> Checker:
    """It is loaded only now, so that checking one job does not load the others."""
    return cast(Checker, import_module(CHECKERS[job]))


def as_document(result: object, name: str = "the result") -> Document:
    """The result's JSON form, if it is one that this version can check."""
    document = result.to_dict() if hasattr(result, "to_dict") else result
    if not (
        isinstance(document, Mapping)
        and isinstance(document.get("options"), Mapping)
        and isinstance(document.get("format"), Number)
    ):
        raise bad_input("{name} is not an evenhand result; give the JSON form of one.", name=name)
    if document.get("format") != FORMAT:
        raise bad_input(
            "{name} has format {part:quoted}, and this version reads format {format}; upgrade "
            "evenhand.",
            name=name,
            part=document.get("format"),
            format=FORMAT,
        )
    one_of(document.get("problem"), CHECKERS, f'{name}: "problem"')
    return dict(document)


def _known_options(job: str) -> Options:
    """Another reading of a file is another question. The readers lie above, so go by name."""
    plain = import_module("evenhand.files.options").ReadOptions()
    names = [field.name for field in fields(plain)]
    reading = {name: Term(object, getattr(plain, name), _unordered) for name in names}
    return {**reading, **checker_of(job).OPTIONS}


def _unordered(value: object) -> object:
    return sorted(set(value)) if isinstance(value, list | tuple) else value


def _expected(terms: object, known: Options, job: str) -> dict[str, object]:
    if not isinstance(terms, Mapping):
        raise bad_input(
            "{option.terms} is {terms:quoted}; give a dict of options by their keywords.",
            terms=terms,
            field="terms",
        )
    for keyword in terms:
        if keyword not in known:
            raise bad_input(
                "{option}{guess} is not an option that a result of {job} records; leave it out.",
                option=option(str(keyword)),
                guess=suggestion(str(keyword), known),
                job=job,
                field="terms",
            )
    return {keyword: by_label(value, option(keyword)) for keyword, value in terms.items()}


def _check_options(recorded: Mapping[str, object], known: Options, audit: Audit) -> None:
    for keyword, value in recorded.items():
        unknown = f"The result has an option {quoted(keyword)} that this version does not know."
        require(keyword in known, unknown)
        audit.form(value, known[keyword].form, f"options.{keyword}")


@dataclass(frozen=True)
class _Settlement:
    """Compares the result's options with the caller's, and with what the input alone implies."""

    known: Options
    recorded: Mapping[str, object]
    meanings: Mapping[str, Meaning]

    def added_to(self, verdict: Verdict, expected: Mapping[str, object]) -> Verdict:
        shown, agreed, failures = {}, [], []
        for keyword, own in self.known.items():
            found = self._meaning(keyword, self.recorded.get(keyword, own.default))
            if keyword not in expected:
                if isinstance(own, Term) and found != self._meaning(keyword, own.default):
                    shown[keyword] = found
            elif found == (wanted := self._meaning(keyword, expected[keyword])):
                agreed.append(option(keyword))
            else:
                failures.append(
                    f"It was solved with {stated(keyword, found)}, and you expect "
                    f"{stated(keyword, wanted)}."
                )
        proved = [f"It was solved with the {listed(agreed)} that you gave."] if agreed else []
        return replace(
            verdict,
            proved=(*proved, *verdict.proved),
            failures=(*failures, *verdict.failures),
            terms=shown,
        )

    def _meaning(self, keyword: str, value: object) -> object:
        """A value that makes no sense on this input stands for itself, and so equals no other."""
        try:
            return self.meanings.get(keyword, self.known[keyword].meaning)(value)
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
            return value.tolist() if hasattr(value, "tolist") else value


def _strictly(verdict: Verdict) -> Verdict:
    failures, strict = list(verdict.failures), option("strict")
    if verdict.accepted and verdict.unproved:
        failures.append(f"Not every claim is proved, which {strict} requires.")
    if verdict.accepted and verdict.terms:
        failures.append(
            f"Neither the input nor your options confirm {listed(verdict.terms)}, which {strict} "
            "requires."
        )
    return replace(verdict, failures=tuple(failures))
