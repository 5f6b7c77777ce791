"""PrefLib files: categories (.cat) and rankings (.soc, .soi, .toc, .toi)."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from evenhand.base.amounts import format_amount
from evenhand.base.arrays import Bools, Ints
from evenhand.base.feedback import note
from evenhand.base.grid import Counting, Grid
from evenhand.base.messages import Message, bad_input, listed, quoted
from evenhand.base.preferences import Entries
from evenhand.base.scores import FORBIDDING, Scores, read_scores
from evenhand.errors import InputError
from evenhand.files.source import Source
from evenhand.market.tables import ScoredBids

SUFFIXES = (".cat", ".soc", ".soi", ".toc", ".toi")

_SIGNATURE = re.compile(r"^\s*#\s*(DATA TYPE|NUMBER ALTERNATIVES)\s*:", re.MULTILINE)
_NUMBERED = re.compile(r"(ALTERNATIVE|CATEGORY) NAME ([0-9]{1,9})")
_GROUP = re.compile(r"\s*(?:\{([^{}]*)\}|([^{},]+))\s*(?:,|$)")
_STRICT_ORDER = re.compile(r" *[0-9]{1,9}(?:, *[0-9]{1,9})*")
_WHOLE = re.compile(r"\s*[0-9]{1,9}\s*")


@dataclass(frozen=True)
class _Ballot:
    line: int
    count: int
    #: Alternatives, as numbered: by category, or from the most preferred down. They are kept flat,
    #: as a list for each rank keeps the garbage collector busy on a large file.
    items: tuple[int, ...]
    #: How many of them each category or rank holds.
    sizes: tuple[int, ...]


class _Votes(NamedTuple):
    """Voters × alternatives. ``ranks`` has 0 for one that is not ranked."""

    grid: Grid
    forbidden: Bools
    ranks: Ints | None


def is_preflib(source: Source) -> bool:
    return source.suffix in SUFFIXES or bool(_SIGNATURE.search(source.start))


def read_preflib(source: Source, scores: Scores = None, encoding: str | None = None) -> ScoredBids:
    """Voters become bidders. An alternative that a voter leaves out is forbidden to them."""
    votes = _read(source, scores, encoding)
    return ScoredBids(votes.grid, votes.forbidden)


def preflib_entries(source: Source, scores: Scores, encoding: str | None) -> Entries:
    """Rankings as ranks, with the rest unlisted; or categories as points, with the rest barred."""
    grid, forbidden, ranks = _read(source, scores, encoding, with_ranks=True)
    person, item = np.nonzero(np.ones_like(forbidden) if ranks is None else ranks)
    as_ranks = ranks is not None and not read_scores(scores)
    values = (ranks if ranks is not None and as_ranks else grid.cells)[person, item]
    distinct, codes = np.unique(values, return_inverse=True)
    codes[forbidden[person, item]] = len(distinct)
    cells = np.array([*distinct.tolist(), "conflict"], dtype=object)
    return Entries(grid.rows, grid.columns, person, item, codes, cells, source.name, ranks=as_ranks)


def _read(source: Source, scores: Scores, encoding: str | None, with_ranks: bool = False) -> _Votes:
    facts: dict[str, str] = {}
    ballots = []
    for number, line in enumerate(source.text(encoding).split("\n"), 1):
        if line.lstrip().startswith("#"):
            key, _, value = line.lstrip().lstrip("#").partition(":")
            facts[key.strip().upper()] = value.strip()
        elif line.strip():
            ballots.append(_ballot(source.name, number, line))
    voters = sum(ballot.count for ballot in ballots)
    lowest = min((min(ballot.items) for ballot in ballots if ballot.items), default=1)
    first = 0 if lowest == 0 or "ALTERNATIVE NAME 0" in facts else 1
    highest = max((max(ballot.items) + 1 - first for ballot in ballots if ballot.items), default=0)
    size = _stated(source.name, facts, "NUMBER ALTERNATIVES", highest)
    if not voters or not size:
        raise bad_input(
            '{name} has no preferences; add lines such as "1: 3,1,2".', name=source.name
        )
    if _stated(source.name, facts, "NUMBER VOTERS", voters) != voters:
        raise bad_input(
            "{name} says it has {fact} voters, and its lines add up to {voters}; check that it is "
            "whole, or correct NUMBER VOTERS.",
            name=source.name,
            fact=facts["NUMBER VOTERS"],
            voters=voters,
        )
    source.require_cells(voters * size)
    is_cat = facts.get("DATA TYPE", source.suffix[1:]).lower() == "cat"
    given = read_scores(scores)
    points = (
        _category_points(source.name, facts, ballots, given)
        if is_cat
        else _rank_points(source.name, ballots, given)
    )
    cells = np.zeros((len(ballots), size), dtype=np.int64 if _are_small(points) else object)
    forbidden = np.ones(cells.shape, dtype=bool)
    scored = np.array([score or 0 for score in points], dtype=cells.dtype)
    barred = np.array([score is None for score in points], dtype=bool)
    places = np.zeros(cells.shape, dtype=np.int64) if with_ranks and not is_cat else None
    for row, ballot in enumerate(ballots):
        items = np.array(ballot.items, dtype=np.int64) - first
        if ballot.items and max(ballot.items) - first >= size:
            raise bad_input(
                "{name}: line {line} names alternative {max} of only {size}, which count from "
                "{first}; correct it or NUMBER ALTERNATIVES.",
                name=source.name,
                line=ballot.line,
                max=max(ballot.items),
                size=size,
                first=first,
            )
        lengths = np.array(ballot.sizes, dtype=np.int64)
        if places is not None:
            places[row, items] = np.arange(1, len(lengths) + 1).repeat(lengths)
        if points:
            ranks = np.arange(len(lengths)).repeat(lengths)
            cells[row, items], forbidden[row, items] = scored[ranks], barred[ranks]
        else:  # Borda's count: how many stand lower.
            cells[row, items] = (size - lengths.cumsum()).repeat(lengths)
            forbidden[row, items] = False
    counts = [ballot.count for ballot in ballots]
    names = _items(facts, size, first)
    grid = Grid(cells.repeat(counts, axis=0), Counting(voters), names, source.name)
    places = None if places is None else places.repeat(counts, axis=0)
    return _Votes(grid, forbidden.repeat(counts, axis=0), places)


def _ballot(name: str, number: int, line: str) -> _Ballot:
    def fault(what: str) -> InputError:
        return bad_input(
            '{name}: line {number} {what}; write it like "2: 3,{{1,4}},2".',
            name=name,
            number=number,
            what=what,
        )

    count, colon, rest = line.strip().partition(":")
    if not colon or not _WHOLE.fullmatch(count):
        raise fault(Message("does not start with a count and a colon"))
    items, sizes, position = [], [], 0
    if _STRICT_ORDER.fullmatch(rest):
        items = list(map(int, rest.split(",")))
        sizes, position = [1] * len(items), len(rest)
    while position < len(rest):
        found = _GROUP.match(rest, position)
        text = found and (found[1] or found[2] or "")
        parts = text.split(",") if text and text.strip() else []
        if not found or not all(map(_WHOLE.fullmatch, parts)):
            stray = quoted(rest[position:].strip(), 20)
            raise fault(Message("has {text} where an alternative should be", text=stray))
        items.extend(map(int, parts))
        sizes.append(len(parts))
        position = found.end()
    if len(set(items)) < len(items):
        item = Counter(items).most_common(1)[0][0]
        raise bad_input(
            "{name}: line {number} names alternative {item} twice; keep one.",
            name=name,
            number=number,
            item=item,
        )
    return _Ballot(number, int(count), tuple(items), tuple(sizes))


def _stated(name: str, facts: dict[str, str], key: str, otherwise: int) -> int:
    if facts.get(key) and not _WHOLE.fullmatch(facts[key]):
        raise bad_input(
            "{name}: {key} is {fact:quoted}; enter a whole number.",
            name=name,
            key=key,
            fact=facts[key],
        )
    return int(facts.get(key) or otherwise)


def _names(facts: dict[str, str], what: str) -> dict[int, str]:
    numbered = ((_NUMBERED.fullmatch(key), value) for key, value in facts.items())
    return {int(found[2]): value for found, value in numbered if found and found[1] == what}


def _items(facts: dict[str, str], size: int, first: int) -> list[str]:
    given = _names(facts, "ALTERNATIVE")
    names = [given.get(number) or str(number) for number in range(first, size + first)]
    uses = Counter(names)
    return [f"{name} ({k})" if uses[name] > 1 else name for k, name in enumerate(names, first)]


def _category_points(
    name: str,
    facts: dict[str, str],
    ballots: list[_Ballot],
    given: dict[str | int, Fraction | None],
) -> list[Fraction | None]:
    named = _names(facts, "CATEGORY")
    count = _stated(name, facts, "NUMBER CATEGORIES", len(named) or len(ballots[0].sizes))
    for ballot in ballots:
        if len(ballot.sizes) != count:
            raise bad_input(
                "{name}: line {line} has {count} categories where the file has {other_count}; "
                "write {{}} for an empty one.",
                name=name,
                line=ballot.line,
                count=len(ballot.sizes),
                other_count=count,
            )
    first = 0 if 0 in named else 1
    words = [named.get(number, str(number)).casefold() for number in range(first, count + first)]
    ordinary = [word for word in words if word not in FORBIDDING]
    if 0 in given:
        given = dict(zip(ordinary, given.values(), strict=False))
    elif not given:
        given = {word: Fraction(len(ordinary) - k) for k, word in enumerate(ordinary, 1)}
        scale = ",".join(f"{word}={format_amount(x or 0)}" for word, x in given.items())
        note(
            "{name}: scored the categories as {scale}; choose with {option.scores}.",
            name=name,
            scale=quoted(scale, 200),
        )
    if missing := [quoted(word) for word in ordinary if word not in given]:
        raise bad_input(
            "{name}: {option.scores} has no points for {missing}; add them.",
            name=name,
            missing=listed(missing),
            field="scores",
        )
    return [given.get(word) for word in words]


def _rank_points(
    name: str, ballots: list[_Ballot], given: dict[str | int, Fraction | None]
) -> list[Fraction | None]:
    if given and 0 not in given and list(given) != [str(k + 1) for k in range(len(given))]:
        raise bad_input(
            '{name} holds rankings; list {option.scores} by rank, as in "5,3,1".',
            "scores",
            name=name,
        )
    longest = max(len(ballot.sizes) for ballot in ballots)
    if 0 < len(given) < longest:
        note(
            "{name}: ranks after the {count} in {option.scores} count as 0.",
            name=name,
            count=len(given),
        )
    return [*given.values(), *[Fraction(0)] * (longest - len(given))] if given else []


def _are_small(points: list[Fraction | None]) -> bool:
    return all(x is None or (x.denominator == 1 and abs(x) < 2**62) for x in points)
