"""An option, declared once for Python, the command, the JSON API and a result."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from evenhand.base.forms import Form
from evenhand.base.messages import Message, listed, sentences
from evenhand.base.options import option
from evenhand.base.terms import Meaning, as_amount, as_written

if TYPE_CHECKING:
    from evenhand.files.options import ReadOptions

#: In JSON, a number or exact text. The job checks it, so that every front end refuses alike.
Amount: TypeAlias = Any
Table: TypeAlias = list[list[Amount]] | dict[str, dict[str, Amount] | list[Amount]]


@dataclass(frozen=True)
class Kind:
    """What an option's value is, in each place where it appears.

    Attributes
    ----------
    flag, field
        Its type on the command line and in a JSON request, or None where it is not offered.
    form
        What a result may record for it. None is allowed too if that is the default.
    metavar
        What ``--help`` calls the value. ``"FILE"`` also guards that file from being overwritten.
    load
        From the flag's value to the keyword's, given how the main file is read.
    meaning
        Tells whether two ways of writing it agree. A checker may give one that knows the input.
    """

    flag: Any
    field: Any
    form: Form = object
    metavar: str | None = None
    load: Callable[[Any, "ReadOptions"], object] | None = None
    meaning: Meaning = as_written
    choices: Collection[str] = ()


@dataclass(frozen=True)
class Option:
    """One option of a job.

    Attributes
    ----------
    default
        What holds when it is not given, and for a result that leaves it out.
    role
        A ``"term"`` changes which answers are right, so ``verify`` shows it unless it is confirmed.
        A ``"setting"`` only steers the solver or adds to the output. None is never recorded.
    use
        A ``"keyword"`` goes to the job's function. The others are for its reader or its report.
    flags
        Other spellings than its name, without dashes. ``"fill/no-fill"`` is a pair of switches.
    """

    name: str
    kind: Kind
    help: Message
    default: object = None
    role: Literal["term", "setting"] | None = "term"
    use: Literal["keyword", "reading", "output"] = "keyword"
    flags: Sequence[str] = ()
    panel: Message | None = None

    @property
    def form(self) -> Form:
        return (self.kind.form, None) if self.default is None else self.kind.form

    @property
    def explained(self) -> Message:
        """The help, with the words to choose from."""
        words = listed(self.kind.choices, "or", len(self.kind.choices))
        return sentences([self.help, words and Message("One of {words}.", words=words)])


def loaded(
    options: Iterable[Option], flags: Mapping[str, Any], reading: "ReadOptions"
) -> dict[str, Any]:
    """The flags that were given as keywords take them, with their files read."""
    loaders = {each.name: each.kind.load for each in options}
    return {
        name: load(value, reading) if (load := loaders.get(name)) else value
        for name, value in flags.items()
    }


SWITCH = Kind(bool, bool, bool)
WHOLE = Kind(int, int, int, "N")
NUMBER = Kind(float, float, float, "X")


def text(metavar: str) -> Kind:
    return Kind(str, str, str, metavar)


def word(choices: Collection[str]) -> Kind:
    """One of some words, such as the names in a registry."""
    words = choices.keys() if isinstance(choices, Mapping) else frozenset(choices)
    return Kind(str, str, words, "WORD", choices=choices)


def amount(keyword: str) -> Kind:
    """Exact money, as people type it."""

    def load(typed: str, reading: "ReadOptions") -> object:
        from evenhand.files.numbers import readings, typed_amount

        # A total may be written in the file's style, or plainly.
        found = readings(typed) if keyword == "total" else None
        mark = reading.decimal if found and found.ambiguous else None
        return typed_amount(typed, option(keyword), mark)

    return Kind(str, Amount, str, "X", load, as_amount)


TIME_LIMIT = Option(
    "time_limit", Kind(float, float, float, "S"), Message("Seconds to search for."), 10, "setting"
)
SEED = Option(
    "seed",
    WHOLE,
    Message("Draws among equally good answers. By default it comes from the input."),
    role="setting",
)
EXPLAIN = Option("explain", SWITCH, Message("Give each person the reasons."), False, "setting")
UNIT = Option("unit", amount("unit"), Message("Round money to multiples of this."), "0.01")
SCORES = Kind(str, str | list[Amount] | dict[str, Amount], ([str], {str: str}), "LIST")
SCORES_HELP = Message('Points for words, "yes=3,no=0", or ranks, "5,3,1".')
ENTITLEMENTS = Option(
    "entitlements",
    Kind(str, str | list[Amount] | dict[str, Amount], {str: (str, float)}, "LIST"),
    Message('Unequal shares, such as "Ann=2,Bo=1".'),
)
