"""What cells mean when they are not amounts: ranks, ticks, and marks for "no answer"."""

import re
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from fractions import Fraction

from evenhand.base.arrays import Floats, Ints
from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, quoted
from evenhand.base.options import option
from evenhand.base.ranks import SURE_RANKS, rank_evidence
from evenhand.base.reading import Choice, Question, Remark
from evenhand.base.vocabulary import RANK, VALUE
from evenhand.files.job import Job
from evenhand.files.numbers import Value
from evenhand.files.roles import words
from evenhand.files.roles.headings import places_in
from evenhand.files.roles.lines import number_in

_BEST = re.compile(
    r"(\d+) ?(?:[=:(–-]|is|being|for|means) ?(?:the |your |my |am |le |la )?"
    r"(?:best|first|top|most|highest|fav|lieb|mejor|meilleur|préf)",
    re.IGNORECASE,
)
_RATIO = re.compile(r"[0-9]{1,9}/[1-9][0-9]{0,8}")
_CROSSES = frozenset(["x", "ｘ"])


def read_marks(
    texts: Collection[str], has_numbers: bool, job: Job, source: str, remarks: list[Remark]
) -> dict[str, Value]:
    """The value of each text that is a mark. The rest are the job's to score or to refuse."""
    unscored = {text: text.casefold() for text in texts if text.casefold() not in job.points}
    found: dict[str, Value] = {}
    for text, word in unscored.items():
        label = word.partition(" - ")[2]
        if label in job.points:
            found[text] = label
        elif word in words.UNANSWERED or label in words.UNANSWERED:
            found[text] = Decimal(0) if job.name == "rent" and word in words.DASHES else None
        elif job.name != "rent" and words.forbids(label or word):
            found[text] = "conflict"
        elif (number := number_in(text)) is not None and not (has_numbers and words.ordinal(text)):
            found[text] = number
    left = {text: word for text, word in unscored.items() if text not in found}
    if has_numbers or job.name == "rent" or not left:
        return found
    marks = set(left.values())
    symbol = len(marks) == 1 and len(min(marks)) == 1 and not marks <= words.TICKS | words.YES
    if (marks <= _CROSSES or symbol) and len(left) == len(texts) and job.takes_scores:
        mark = next(iter(left))
        raise Question.about(
            "ticks",
            f"{source}: every filled cell is {quoted(mark)}, which may be a tick or a conflict",
            [
                Choice("tick", "take it as a tick", {"scores": f"{mark}=1"}),
                Choice("forbid", "forbid those pairs", {"scores": f"{mark}=x"}),
            ],
            mark,
        )
    plain = job.name == "assign" and not job.points
    yes, no = (words.TICKS | words.YES, words.NO) if plain else (words.TICKS, frozenset())
    if set(left.values()) <= yes | no | job.value_words:
        ticks = [text for text, word in left.items() if word in yes]
        remarks += [Remark("ticks", tuple(ticks))] if ticks else []
        found |= {text: None for text, word in left.items() if word in no}
        found |= dict.fromkeys(ticks, Decimal(1))
    return found


def are_ranks(
    said: bool | None,
    heading: str,
    pairs: Callable[[], tuple[Ints, Floats]],
    items: int,
    job: Job,
    source: str,
) -> bool:
    """Whether the numbers are ranks. They are never maximised in silence.

    Parameters
    ----------
    said
        What the user, or the cells' own form, says.
    heading
        The question, title or heading that stands over the numbers.
    pairs
        Gives each number's person, and the numbers.
    """
    if said is not None:
        return said
    if 0 in job.points or "1" in job.points or job.minimise:
        return False  # The user has said what the numbers are worth.
    person, values = pairs()
    if not len(values) or values.min() < 0 or values.max() > max(items, 10) or (values % 1).any():
        return False
    if best := _BEST.search(heading):
        return best[1] == "1"
    bits = rank_evidence(person, values, items)
    headed = RANK.hints(heading) or words.CHOICE.names(heading)
    if headed and bits > 0:
        return True
    scores = job.name != "assign" or _says_scores(heading)
    if bits < (SURE_RANKS if scores else SURE_RANKS / 2) and not (
        RANK.hints(heading) and values.max() <= items
    ):
        return False
    if RANK.hints(heading) or (bits >= SURE_RANKS and not scores):
        raise Question.about(
            "ranks",
            f"{source}: the numbers may be ranks, where 1 is best, or scores, where more is better",
            [
                Choice("ranks", "take them as ranks", {"ranks": True}),
                Choice("scores", "take them as scores", {"ranks": False}),
            ],
        )
    remedy = {
        "assign": f"use {option('ranks', True)}",
        "rent": "give each room a bid in money instead",
    }.get(job.name, f"use evenhand assign, or {option('ranks', True)}")
    note(
        "{source}: these numbers look like ranks, but more is better; if 1 is best, {remedy}.",
        source=source,
        remedy=remedy,
    )
    return False


def require_scoring(asked: bool, items: int, job: Job, source: str) -> None:
    """Stop unless the user has said what ranks are worth to a job that adds values up."""
    if job.name == "rent":
        raise bad_input(
            "{source} holds ranks, which do not say what a room is worth; give bids in money, use "
            "evenhand assign to share out the rooms alone, or use {ranks}.",
            source=source,
            ranks=option("ranks", False),
            field="ranks",
        )
    if not asked:
        scale = ",".join(map(str, range(min(items, 5), 0, -1)))
        label = f"score them here from {items} for a first choice down to 1"
        own = [Choice("scores", "give each rank your own points", {"scores": scale})]
        raise Question.about(
            "ranks",
            f"{source} holds ranks, with 1 the best, but here more is better. They suit evenhand "
            "assign as they are.",
            [Choice("ranks", label, {"ranks": True}), *own[: job.takes_scores]],
        )


def limit_in(value: Value) -> Value | Fraction:
    """A cell among limits, where a word or a dash means "none", and a share may be "1/4"."""
    if not isinstance(value, str):
        return value
    if _RATIO.fullmatch(value):
        return Fraction(value)
    if (places := places_in(f"({value})")) is not None:
        return Decimal(places)
    return None if value.casefold() in words.UNLIMITED else value


def as_ranges(
    limits: Sequence[Value | Fraction], exact: bool
) -> tuple[list[Value | Fraction], list[Value | Fraction]]:
    """The least and the most in cells such as "2-6". One number is the most, unless ``exact``."""
    least: list[Value | Fraction] = []
    most: list[Value | Fraction] = []
    for limit in limits:
        found = words.RANGE.fullmatch(limit) if isinstance(limit, str) else None
        least.append(Decimal(found[1]) if found else limit if exact else None)
        most.append(Decimal(found[2]) if found else limit)
    return least, most


def are_ordinals(texts: Sequence[str]) -> bool:
    return bool(texts) and any(words.ordinal(text) for text in texts)


def _says_scores(heading: str) -> bool:
    return VALUE.hints(heading) and not words.CHOICE.hints(heading)
