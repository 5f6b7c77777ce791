"""What a description of a job holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from evenhand.base.documents import Document
from evenhand.base.messages import Message
from evenhand.jobs.option import Option

if TYPE_CHECKING:
    from evenhand.base.verdict import Audit
    from evenhand.files.options import ReadOptions
    from evenhand.reports.model import Report

#: Options by their keywords. One that was not given is absent.
Given: TypeAlias = Mapping[str, Any]


def later(path: str) -> Callable[..., Any]:
    """The function ``"module:name"`` of this package, which is imported when it is first called."""
    module, _, name = path.partition(":")
    return lambda *arguments, **keywords: getattr(import_module(f"evenhand.{module}"), name)(
        *arguments, **keywords
    )


@dataclass(frozen=True)
class Job:
    """A job's options and result, and how it is read, solved, checked and reported.

    Attributes
    ----------
    table
        The input, as an option: its name is the function's first argument and the API's field.
    examples
        Commands for ``--help``, without the leading ``evenhand``. They run on the demo's files.
    document
        Gives the ``TypedDict`` of a result's JSON form.
    read
        From a path to what ``solve`` and ``check`` take. It is given either the options of a run
        or those that a result records.
    solve
        The job's public function, which takes the options whose ``use`` is ``"keyword"``.
    report
        The result for people. Its last argument asks for all that a page has room for.
    check
        Judges a result whose options are all known, well formed and present.
    """

    name: str
    summary: Message
    table: Option
    options: Sequence[Option]
    examples: Sequence[str]
    document: Callable[[], object]
    read: Callable[[str, "ReadOptions", Given], Any]
    solve: Callable[..., Any]
    report: Callable[[Any, Given, bool], "Report"]
    check: Callable[[object, Document, "Audit"], None]
    by_name: Mapping[str, Option] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "by_name", {option.name: option for option in self.options})

    @property
    def recorded(self) -> dict[str, Option]:
        """The options that a result may record."""
        return {name: option for name, option in self.by_name.items() if option.role}

    def used_as(self, use: str, given: Given) -> dict[str, Any]:
        return {name: value for name, value in given.items() if self.by_name[name].use == use}

    def solved(self, data: object, given: Given) -> Any:
        return self.solve(data, **self.used_as("keyword", given))
