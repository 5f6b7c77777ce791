"""Hands a result to the checker for its kind of problem, and settles the terms it was solved on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Number
from typing import TypeAlias

from evenhand.base.documents import FORMAT, Document
from evenhand.base.messages import Message, bad_input, listed, verbatim
from evenhand.base.options import by_label, one_of, option
from evenhand.base.terms import Meaning, contrasted
from evenhand.base.text import suggestion
from evenhand.base.verdict import Audit, Verdict, require
from evenhand.files.options import KEYWORDS, ReadOptions
from evenhand.jobs import JOBS, job_named
from evenhand.jobs.option import Kind, Option

_THE_RESULT = Message("the result")
_Options: TypeAlias = Mapping[str, Option]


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
    job, recorded = job_named(document["problem"]), document["options"]
    known = _known_options(document["problem"])
    expected = _expected({} if terms is None else terms, known, document["problem"])
    if not (verdict := verify_options(document)):
        return verdict
    document.pop("reading", None)  # It has done its work by the time that there is a table.
    audit = Audit()
    defaults = {keyword: own.default for keyword, own in job.recorded.items()}
    document["options"] = {**defaults, **recorded}
    verdict = audit.run(partial(job.check, data, document))
    verdict = _Settlement(known, recorded, audit.meanings).added_to(verdict, expected)
    return _strictly(verdict) if strict else verdict


def verify_options(document: Document) -> Verdict:
    """Whether its options are all known and well formed, so that an input can be read with them."""
    known = _known_options(document["problem"])
    return Audit().run(partial(_check_options, document["options"], known))


def as_document(result: object, name: str = _THE_RESULT) -> Document:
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
    one_of(document.get("problem"), JOBS, Message("{name}: {key:quoted}", name=name, key="problem"))
    return dict(document)


def _known_options(job: str) -> _Options:
    """Another reading of a file is another question, so how it was read is among the terms."""
    kind, plain = Kind(None, None, meaning=_unordered), ReadOptions()
    reading = {
        name: Option(name, kind, verbatim(name), getattr(plain, name, None))
        for name in (*KEYWORDS, "reading")
    }
    return reading | job_named(job).recorded


def _unordered(value: object) -> object:
    return sorted(set(value)) if isinstance(value, list | tuple) else value


def _expected(terms: object, known: _Options, job: str) -> dict[str, object]:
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


def _check_options(recorded: Mapping[str, object], known: _Options, audit: Audit) -> None:
    for keyword, value in recorded.items():
        require(
            keyword in known,
            "The result has an option {keyword:quoted} that this version does not know.",
            keyword=keyword,
        )
        audit.form(value, known[keyword].form, f"options.{keyword}")


@dataclass(frozen=True)
class _Settlement:
    """Compares the result's options with the caller's, and with what the input alone implies."""

    known: _Options
    recorded: Mapping[str, object]
    meanings: Mapping[str, Meaning]

    def added_to(self, verdict: Verdict, expected: Mapping[str, object]) -> Verdict:
        shown, agreed, failures = {}, [], []
        for keyword, own in self.known.items():
            found = self._meaning(keyword, self.recorded.get(keyword, own.default))
            if keyword not in expected:
                if own.role == "term" and found != self._meaning(keyword, own.default):
                    shown[keyword] = found
            elif found == (wanted := self._meaning(keyword, expected[keyword])):
                agreed.append(option(keyword))
            else:
                used, given = contrasted(keyword, found, wanted)
                failures.append(
                    Message(
                        "It was solved with {used}, and you expect {given}.", used=used, given=given
                    )
                )
        same = Message("It was solved with the {options} that you gave.", options=listed(agreed))
        proved = [same] if agreed else []
        return replace(
            verdict,
            proved=(*proved, *verdict.proved),
            failures=(*failures, *verdict.failures),
            terms=shown,
        )

    def _meaning(self, keyword: str, value: object) -> object:
        """A value that makes no sense on this input stands for itself, and so equals no other."""
        try:
            return self.meanings.get(keyword, self.known[keyword].kind.meaning)(value)
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
            return value.tolist() if hasattr(value, "tolist") else value


def _strictly(verdict: Verdict) -> Verdict:
    failures = list(verdict.failures)
    if verdict.accepted and verdict.unproved:
        failures.append(Message("Not every claim is proved, which {option.strict} requires."))
    if verdict.accepted and verdict.terms:
        failures.append(
            Message(
                "Neither the input nor your options confirm {terms:and}, which {option.strict} "
                "requires.",
                terms=list(verdict.terms),
            )
        )
    return replace(verdict, failures=tuple(failures))
