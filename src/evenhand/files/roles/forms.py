"""What forms do to a table: question text round each option, and several answers from a person."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile

from evenhand.base.messages import quoted
from evenhand.base.vocabulary import RANK, VALUE
from evenhand.files.roles import doubts, words
from evenhand.files.roles.lines import Column, Line

#: "Question [Option]" is Google's and LimeSurvey's, and "Question - Option" is Qualtrics's.
_QUESTION = re.compile(r"([^\[\]]*)\[(.+)\]|(.+?)(?: [-–] |: | >> |\? )([^?]+)|(.+) \((.+)\)", re.S)


def offered(
    columns: Sequence[Column], is_form: bool, source: str
) -> tuple[list[str], dict[Line, str]]:
    """A form's questions, and the columns that they head, each with the name of its option."""
    grids = _questions([column.name for column in columns], is_form)
    grids = {text: names for text, names in grids.items() if not words.COMMENT.hints(text)}
    if any(columns[k].numbers for names in grids.values() for k in names):
        grids = {t: names for t, names in grids.items() if any(columns[k].numbers for k in names)}
    found: dict[Line, str] = {columns[k]: x for names in grids.values() for k, x in names.items()}
    if len(set(found.values())) < len(found) and len(grids) > 1:
        last = Line("column", 0, list(grids)[-1], "")
        doubt = f"{source}: the form asks more than one question about the same options"
        raise doubts.about_line(
            "columns", f"{doubt}, such as {quoted(last.name)}", last, keep=False
        )
    return list(grids), found


def _questions(headings: Sequence[str], is_form: bool) -> dict[str, dict[int, str]]:
    """The questions that head several columns, each with its options by place in ``headings``.

    Outside a form, a short text such as "Room [1]" is a name, and not a question.
    """
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for index, heading in enumerate(headings):
        if parts := _QUESTION.fullmatch(heading):
            text, name = (part.strip() for part in parts.groups() if part is not None)
            wordy = len(text.split()) > 2 and (is_form or parts[2] or "?" in heading)
            asks = wordy or VALUE.hints(text) or RANK.hints(text)
            if asks or (is_form and parts[2]):
                found[text][index] = name
    grids = {text: names for text, names in found.items() if len(names) > 1}
    return grids or _sentences(headings)


def _sentences(headings: Sequence[str]) -> dict[str, dict[int, str]]:
    """Headings such as "What would you pay for the attic?", which differ in a few words."""
    split = {k: re.findall(r"\s+|[?？「」]|[^\s?？「」]+", h) for k, h in enumerate(headings)}
    groups: dict[str, list[int]] = defaultdict(list)
    for index, parts in split.items():
        if len(parts) > 2 and headings[index].endswith(("?", "？")):
            groups["".join(parts[:3]) if parts[0] != "「" else "「"].append(index)
    members = max(groups.values(), key=len, default=[])
    if len(members) < 2:
        return {}
    start = _common_start([split[k] for k in members])
    end = _common_start([split[k][len(start) :][::-1] for k in members])
    names = {k: "".join(split[k][len(start) : len(split[k]) - len(end)]) for k in members}
    text = f"{''.join(start)}…{''.join(end[::-1])}"
    return {text: names} if all(names.values()) else {}


def _common_start(sentences: Sequence[list[str]]) -> list[str]:
    places = zip(*sentences, strict=False)
    return [parts[0] for parts in takewhile(lambda parts: len(set(parts)) == 1, places)]


def same_name(name: str) -> str:
    """The same for a name that its owner typed twice, a little differently."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
