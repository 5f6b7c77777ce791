"""Whether the options that people named make sense: no non-answers, and no two spellings of one."""

import re
from collections import Counter
from difflib import SequenceMatcher
from itertools import combinations, pairwise

import numpy as np

from evenhand.base.messages import Message, listed, quoted
from evenhand.base.reading import choice_to
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column
from evenhand.files.draft import Draft
from evenhand.files.words import folded

_MOST_COMPARED = 400
_NEGATION = re.compile(
    r"(?:no|not|none|nothing|keine?r?|nicht|aucune?|pas|ningun[oa]|i? ?don.?t) .*|"
    r".*(?:なし|しない)|no.?pref.*|any(?:thing| .*)?|egal|undecided|[\W_]+"
)


def check_options(draft: Draft) -> set[str]:
    """Settle the words that are no options, or ask about them. Returns the options, folded."""
    uses: Counter[str] = Counter()
    for column in (column for own in draft.choices.values() for column in own):
        counts = np.bincount(column.exact.codes).tolist()
        if column.role == "choices":
            uses.update(dict(zip(map(as_name, column.exact.cells), counts, strict=True)))
            continue
        if column.role == "scored":
            continue
        _mend_commas(draft, column)
        for names, count in zip(column.lists, counts, strict=True):
            uses.update(dict.fromkeys(names, count))
    for word in uses:
        if word and (folded(word) in words.NO_CHOICE or (word == "0" and _is_filler(draft, word))):
            draft.words.setdefault(word, "")
    settled, repeated = {*map(folded, (*draft.words, *draft.options.keep)), ""}, _repeated(draft)
    says_none = {word: bool(_NEGATION.fullmatch(folded(word))) for word in sorted(uses)}
    fillers = [
        w for w, said in says_none.items() if (said or w in repeated) and folded(w) not in settled
    ]
    if fillers := [word for word in fillers if _is_filler(draft, word, says_none[word])]:
        blank = choice_to("take it as no answer", blank=fillers)
        keep = choice_to("take it as an option", keep=fillers)
        draft.ask("{words:and} may mean no choice", blank, keep, words=[*map(quoted, fillers)])
    ask_about_twins(draft, uses)
    return {folded(draft.words.get(word, word)) for word in uses} - {""}


def ask_about_twins(draft: Draft, uses: Counter[str]) -> None:
    """Ask about names that differ by punctuation, or by one letter where one of them is rare."""
    totals: Counter[str] = Counter()
    for word, count in uses.items():
        totals[folded(word)] += count
    usual = {folded(word): word for word in sorted(uses, key=lambda word: (uses[word], word))}
    keys = sorted(
        totals.keys() - {"", *map(folded, draft.words)}, key=lambda k: (-totals[k], len(k), k)
    )
    first: dict[str, str] = {}
    twins = {k: first[bare] for k in keys if first.setdefault(bare := _bare(k), k) != k and bare}
    for common, rare in combinations(keys, 2) if len(keys) <= _MOST_COMPARED else ():
        if 3 * totals[rare] <= totals[common] and _differ_by_a_letter(common, rare):
            twins.setdefault(rare, common)
    kept = set(map(folded, draft.options.keep))
    if pairs := [(usual[rare], usual[other]) for rare, other in twins.items() if rare not in kept]:
        each = (Message("{a:quoted} may be {b:quoted}", a=a, b=b) for a, b in pairs)
        same = choice_to("take them as one", same=list(map("=".join, pairs)))
        draft.ask(listed(each), same, choice_to("keep them apart", keep=[a for a, _ in pairs]))


def doubt_capitals(draft: Draft, column: Column) -> None:
    """In a long table, "Ann" and "ANN" are two names unless the user says otherwise."""
    first: dict[str, str] = {}
    for name in sorted(column.words.keys() - {*draft.words, *draft.options.keep}, key=str.swapcase):
        if (other := first.setdefault(name.casefold(), name)) != name:
            keep = choice_to("keep them apart", keep=name)
            same = choice_to("take them as one", same=f"{name}={other}")
            draft.ask("{a:quoted} may be {b:quoted}", keep, same, weak=True, a=name, b=other)
            return


def _bare(name: str) -> str:
    """Without the spaces and punctuation that cannot tell "C" from "C++", or 1.1 from 11."""
    return re.sub(r"(?<!\d)[\s.,;:!'’\"_-]+|[\s.,;:!'’\"_-]+(?!\d)", "", name)


def _differ_by_a_letter(one: str, other: str) -> bool:
    """Within a word, so that "Group A" and "Group B", or "Art I" and "Art II", do not."""
    if abs(len(one) - len(other)) > 1 or (one[:2] != other[:2] and one[-2:] != other[-2:]):
        return False
    changed = sorted({*one.split()} ^ {*other.split()})
    if len(changed) != 2 or not all(len(x) > 3 and x.isalpha() and x < "\u2e80" for x in changed):
        return False
    matcher = SequenceMatcher(None, changed[0], changed[1])
    same = sum(block.size for block in matcher.get_matching_blocks())
    return same == max(map(len, changed)) - 1


def _repeated(draft: Draft) -> set[str]:
    """The words that somebody gives for two choices running."""
    found = set()
    for a, b in (pair for own in draft.choices.values() for pair in pairwise(own)):
        position = {cell: k for k, cell in enumerate(b.exact.cells)}
        same = np.array([position.get(cell, -1) for cell in a.exact.cells])[a.exact.codes]
        codes = np.unique(same[same == b.exact.codes]).tolist()
        found |= {as_name(b.exact.cells[code]) for code in codes}
    return found


def _is_filler(draft: Draft, word: str, may_lead: bool = False) -> bool:
    """Whether no other option ever follows it, and it is hardly anyone's first choice."""
    for own in draft.choices.values():
        has = [np.array([as_name(c) == word for c in x.exact.cells])[x.exact.codes] for x in own]
        followed = (has[k] & own[k + 1].filled & ~has[k + 1] for k in range(len(own) - 1))
        if any(map(np.any, followed)) or (has[0].sum() > has[-1].sum() / 2 and not may_lead):
            return False
    return True


def _mend_commas(draft: Draft, column: Column) -> None:
    """A list between commas cuts "Art, craft and design" in two, which then never come apart."""
    uses = Counter(name for names in column.lists for name in names)
    pairs = Counter(pair for names in column.lists for pair in pairwise(names))
    for (start, end), count in reversed(pairs.items()):
        whole = f"{start}, {end}"
        is_cut = uses[start] == uses[end] == count and end[0].islower() and start[0].isupper()
        if is_cut and any(whole in text for text in column.words):
            draft.words = {start: whole, end: ""} | draft.words
