"""Tables whose cells name the options: columns of choices, or a cell that lists them."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, combinations, islice, pairwise

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.messages import Message
from evenhand.base.reading import Choice, choice_to
from evenhand.base.vocabulary import ITEM, NAME, RANK, VALUE
from evenhand.files import words
from evenhand.files.cells import as_name
from evenhand.files.columns import Column
from evenhand.files.draft import Draft
from evenhand.files.infer import orientation, others, spelling
from evenhand.files.infer.marks import SCORES
from evenhand.files.infer.matrix import are_counts, given
from evenhand.files.infer.names import find_identities, find_names, sharing_words, side_of
from evenhand.files.reading import CHOICES
from evenhand.files.words import folded

_MOST_COLUMNS = 300
#: With so many bits of evidence that nobody repeats a number, they may be options' numbers.
_SURE = 4
_TOKEN = re.compile(
    r"第[0-9一二三四五六七八九]+|\d+(?:st|nd|rd|th|er|ère|ème|e|°)?(?![a-z])|[^\W\d_]+"
)


def find_columns(draft: Draft) -> None:
    """Columns of choices, by the words that they share or by their headings' numbers."""
    job, told = draft.job, draft.table.having(*CHOICES)
    is_grid = draft.ranks is False or job.agents or job.long or len(draft.open) > _MOST_COLUMNS
    if draft.options.sideways and draft.options.transpose and not draft.table.header:
        draft.choose(draft.open[1:])
    if not draft.shape and not is_grid and not draft.table.having("value"):
        _ask_if_sideways(draft)
        first = not draft.naming and not any(_is_place(column) for column in draft.open[:1])
        columns = [c for c in draft.open[first:] if _may_hold_choices(c, draft)]
        blocks = _text_blocks(draft, [column for column in columns if column.words])
        blocks = blocks or _number_blocks(draft, [c for c in draft.open if c.count and not c.words])
        _take(draft, blocks)
    if told := [c for c in told if not any(c in own for own in draft.choices.values())]:
        period = next(iter(draft.choices), "")
        draft.shape, draft.choices[period] = "choices", [*draft.choices.get(period, ()), *told]


def find_lists(draft: Draft) -> None:
    """A column whose cells each list several options, or else one column of single choices."""
    job, rest = draft.job, [c for c in draft.open[not draft.naming :] if c.count and not c.is_aside]
    if len(rest) > _MOST_COLUMNS or job.agents or any(str(key).isalpha() for key in job.points):
        return
    numeric = [c for c in draft.table.having("values")[1:] if c.count and not c.words]
    numeric = [column for column in numeric if column.settled or not others.is_detail(column.name)]
    texts = [column for column in rest if column.words and not _is_about_person(column)]
    if len(texts) > 1 and all(set(column.words) == {column.name} for column in texts):
        draft.choose(texts, role="ticks")  # A ticked box, exported as its option's name.
        return
    texts = [c for c in texts if c not in sharing_words(texts) or max(map(len, c.lists)) > 1]
    lists = [column for column in texts if _lists_options(column) and not _is_veto(column)]
    if job.name == "assign" and len(rest) == 1 and not numeric:
        lists = [c for c in rest if c.is_text and not c.vocabulary & words.RATINGS]
    if scored := [column for column in texts if _lists_points(column)]:
        draft.choose(scored[:1], role="scored")
    elif ranked := [column for column in lists if draft.ranks or _is_ranking(column)]:
        _take(draft, {column.name: [column] for column in ranked}, "ranking")
    elif len(lists) > 1 and len(numeric) < 2:
        draft.ask_which("ticks", lists)
    elif lists and len(numeric) < 2:
        pairs = {pair for own in lists[0].lists for pair in combinations(own[:30], 2)}
        if draft.ranks is None and any(pair[::-1] in pairs for pair in pairs):
            draft.ask_role(
                "the order of the names in {lines} may matter", lists, "ranking", "ticks"
            )
        draft.choose(lists, role="ticks")


def describe(draft: Draft) -> None:
    """The rest of a table whose choices have been found."""
    find_names(draft)
    draft.obey_rows()
    chosen = [column for own in draft.choices.values() for column in own]
    headed = draft.naming and side_of(draft.naming[0].name) == "item"
    if headed and draft.options.transpose is None and not any(map(_says_choice, chosen)):
        orientation.ask(draft)
    draft.transposed = bool(draft.options.transpose) and draft.job.takes_scores
    stems = [_stem(own[0].name) for own in draft.choices.values()]
    if all(stems) and len(set(stems)) == len(stems) > 1:
        draft.choices = dict(zip(stems, draft.choices.values(), strict=True))
    after = [c for c in draft.open if c.numeric and c.index - 1 in {x.index for x in chosen}]
    if len(after) == len(chosen) > 1:
        draft.ask_role("{lines} may give each choice its points", after, "points", "ignore")
    unranked = draft.transposed or draft.table.having("ticks", "points", "scored")
    draft.ranks = not unranked or bool(draft.options.ranks and not draft.table.having("ticks"))
    options = spelling.check_options(draft)
    others.describe_texts(draft, [c for c in draft.open if c.words or not c.count], options)
    for column in draft.open:
        others.describe_numbers_beside_choices(draft, column, options)
    find_identities(draft)


def place_in(heading: str) -> tuple[int | None, str]:
    """Which choice a heading asks for, as in "Monday: 2nd choice", and the rest of the heading."""
    text = unicodedata.normalize("NFKC", heading[:300].replace("º", "°").replace("ª", "°"))
    tokens, best = list(_TOKEN.finditer(text)), None
    for k, token in enumerate(tokens):
        word, beside = token[0], [t[0] for t in tokens[max(k - 1, 0) : k + 2] if t is not token]
        is_beside = any(map(words.CHOICE.hints, beside))
        place = int(word[:4]) if word.isdecimal() else words.ordinal(word)
        place = words.ordinal(f"{word} choice") if place is None and is_beside else place
        follows = k > 0 and words.CHOICE.hints(tokens[k - 1][0])
        in_brackets = heading.endswith("]") and token.start() > text.rfind("[") >= 0
        strength = (in_brackets, is_beside, not word.isdecimal() or follows, k * (not is_beside))
        if place is not None and (best is None or strength > best[0]):
            best = strength, place, text[: token.start()] + text[token.end() :]
    return best[1:] if best else (None, text)


def _stem(heading: str) -> str:
    """What is left of a heading without "2nd choice": the period's name."""
    rest = re.findall(r"[^\W_]+", place_in(heading)[1])
    return " ".join(word for word in rest if not words.CHOICE.names(word))


def _says_choice(column: Column) -> bool:
    heading = column.name[:-1].rpartition("[")[2] if column.name.endswith("]") else column.name
    return words.CHOICE.hints(heading) or bool(words.ordinal(heading))


def _is_veto(column: Column) -> bool:
    return words.CONFLICT.hints(column.name) or words.CANNOT.hints(column.name)


def _is_about_person(column: Column) -> bool:
    known = (NAME, words.FIRST_NAME, words.LAST_NAME, words.EMAIL_HEADING)
    return others.is_detail(column.name) or any(v.names(column.name) for v in known)


def _may_hold_choices(column: Column, draft: Draft) -> bool:
    """Not ratings: nor words that are scored, nor places such as "2nd", nor amounts in a unit."""
    some = [word.casefold() for word in list(column.words)[:50]]
    is_personal = _is_about_person(column) and not (_is_place(column) and draft.has("second"))
    if _is_added_by_form(column) or is_personal or _is_veto(column):
        return False
    rated = (
        x in draft.job.points or x in words.TICKS or "★" in x or words.ordinal(x) for x in some
    )
    return 2 * sum(map(bool, rated)) < max(len(some), 1)


def _is_added_by_form(column: Column) -> bool:
    stamped = words.matches(words.TIME_HEADING, column.name) or words.DATE.names(column.name)
    return stamped or column.is_address or column.is_comment


def _text_blocks(draft: Draft, columns: Sequence[Column]) -> dict[str, list[Column]]:
    """Each period's columns. Numbered headings give the order, or else the columns' own."""
    people = others.likely_people(draft)
    columns = [c for c in columns if not others.names_people(c, people) or _is_place(c)]
    shared = sharing_words(columns)
    places = {column: place_in(column.name)[0] for column in columns}
    for before, column in pairwise(columns):  # Few may have given so many choices.
        continues = before in shared and not (column.filled & ~before.filled).any()
        if continues and column not in shared and _stem(column.name) == _stem(before.name):
            shared.insert(shared.index(before) + 1, column)
    said = [c for c in columns if places[c] is not None and _says_choice(c)]
    numbered = [c for c in columns if c in said or (c in shared and places[c] is not None)]
    blocks = [own for own in _split(numbered, places, shared) if not shared or {*own} & {*shared}]
    if not said and any(_are_ratings(own) or (places[own[0]] or 0) > 1 for own in blocks):
        blocks = []  # The numbers are part of the options' names, as in "Tue 9:00".
    blocks = [own for k, own in enumerate(blocks) if not (k and _describes(own, blocks[0]))]
    for own in blocks:
        plain = [c for c in columns if c.index < own[0].index and places[c] is None]
        if places[own[0]] == 2 and plain and sharing_words([plain[-1], *own]):
            own.insert(0, plain[-1])  # As in "Preferred day" and "Second choice".
    if blocks := [own for own in blocks if len(own) > 1]:
        return {str(k): own for k, own in enumerate(blocks, 1)}
    if len(shared) < 2 or _are_ratings(shared) or any(words.ordinal(c.name) for c in shared):
        return {}
    alike = set.intersection(*({*folded(column.name).split()} for column in shared))
    ordered = (
        draft.ranks or not shared[0].name or any(words.FAVOURITE.hints(c.name) for c in shared)
    )
    if not ordered and not (alike and not shared[0].name.endswith("]")):
        each = ",".join(f"block={column.key}" for column in shared)
        periods = [choice_to("take each column as a period", columns=each)]
        answers: list[str | Choice] = ["choices", *periods * (draft.job.name == "assign"), SCORES]
        is_scale = all(len(word) < 3 for column in shared for word in column.vocabulary)
        order = answers[::-1] if is_scale else answers
        draft.ask_role("{lines} may hold each person's first choice, and so on", shared, *order)
    return {"1": shared}


def _ask_if_sideways(draft: Draft) -> None:
    """A column for each person, or a sign-up sheet with people listed under each option."""
    columns, size = draft.table.columns, draft.table.size
    if draft.options.sideways is not None or not draft.job.takes_scores or len(columns) < 2:
        return
    upright = choice_to("read it as it stands", sideways=False)
    rows = [x for x in islice(columns[0].words, 30) if words.CHOICE.hints(x) or words.ordinal(x)]
    if len(rows) == size > 1 and all(place_in(x)[0] for x in rows) and columns[1].is_text:
        turned = choice_to("take each column as a person", sideways=True)
        draft.ask("the rows are headed as choices", turned, upright)
    if not draft.table.header or not all(column.is_text for column in columns):
        return
    is_ragged = all(c.filled[: c.count].all() for c in columns) and columns[0].count < size
    is_shared = len(sharing_words(columns)) == len(columns) > 2 and not _are_ratings(columns)
    headed = any(_says_choice(c) or _is_about_person(c) or side_of(c.name) for c in columns)
    if (is_ragged or is_shared) and not headed:
        listing = choice_to("read it so", sideways=True, header=False, transpose=True)
        draft.ask("each column may list the people who want what heads it", listing, upright)


def _is_place(column: Column) -> bool:
    """Whether its heading is only "2nd choice" or the like, which no column of friends has."""
    return bool(words.ordinal(column.name))


def _split(
    columns: Sequence[Column], places: dict[Column, int | None], shared: Sequence[Column]
) -> list[list[Column]]:
    """One block if no place comes twice. Otherwise by the headings, or where the count restarts."""
    uses = Counter(places[column] for column in columns)
    stems = Counter(folded(place_in(column.name)[1]) for column in columns)
    columns = [
        c
        for c in columns
        if uses[places[c]] == 1 or c in shared or stems[folded(place_in(c.name)[1])] > 1
    ] or list(columns)
    by_stem, by_count, seen = defaultdict(list), defaultdict(list), Counter[int | None]()
    for column in columns:
        by_stem[folded(place_in(column.name)[1])].append(column)
        by_count[seen[places[column]]].append(column)
        seen[places[column]] += 1
    whole = all(len({places[c] for c in own}) == len(own) > 1 for own in by_stem.values())
    groups = by_stem.values() if whole and len(by_count) > 1 else by_count.values()
    return [sorted(own, key=lambda column: places[column] or 0) for own in groups]


def _describes(block: Sequence[Column], first: Sequence[Column]) -> bool:
    """Whether a block only says more about each choice in the first, such as its supervisor."""
    chosen, said = ([text for c in own for text in c.texts()] for own in (first, block))
    pairs = set(zip(chosen, said, strict=False))
    return len(pairs) == len(set(chosen)) < len(chosen) / 2 > len(first) * 3


def _codes(columns: Sequence[Column]) -> Ints:
    """Each row's cells as numbers that the columns have in common, sorted, with 0 for no answer."""
    known, codes = dict.fromkeys(words.NO_CHOICE, 0), []
    for cells, rows, *_ in (column.exact for column in columns):
        codes.append(
            np.array([known.setdefault(folded(as_name(x)), len(known)) for x in cells])[rows]
        )
    return np.sort(np.column_stack(codes), axis=1)


def _repeating(codes: Ints) -> float:
    """The share of the people who give one word or number twice."""
    return float(((np.diff(codes) == 0) & (codes[:, 1:] > 0)).any(axis=1).mean())


def _are_ratings(columns: Sequence[Column]) -> bool:
    """Whether people repeat the words, or there are too few words for each column to have one."""
    vocabulary = set().union(*(column.vocabulary for column in columns))
    units = {re.sub(r"^[0-9.,]+ ?", "", word) for word in vocabulary}
    if len(vocabulary) < len(columns) or len(units) == 1 or vocabulary & words.RATINGS:
        return True
    is_scale = columns[0].name.endswith("]") and (
        len(vocabulary) == len(columns) or all(map(words.is_mark, vocabulary))
    )
    return is_scale or _repeating(_codes(columns)) > 0.2


def _number_blocks(draft: Draft, columns: Sequence[Column]) -> dict[str, list[Column]]:
    """Numbers may name options too. Scores would often repeat within a row."""
    places = {column: place_in(column.name)[0] for column in columns}
    numbered = [c for c in columns if places[c] is not None]
    said = [column for column in numbered if _says_choice(column)]
    if not draft.table.header:
        blocks = [list(columns[columns[0] is draft.table.columns[0] :])] if columns else []
    else:
        blocks = _split(said or numbered, places, ())
    blocks = [own for own in blocks if len(own) > 1 and not VALUE.names(_stem(own[0].name))]
    if not blocks or draft.job.name == "rent" or any((places[x[0]] or 0) > 1 for x in blocks):
        return {}
    own, numbers = blocks[0], given(np.concatenate([column.numbers for column in blocks[0]]))
    if not are_counts(numbers) or _repeating(codes := _codes(own)) > 0.2:
        return {}
    options = len(set(numbers.tolist()))
    # Everyone may order the same few options, under headings such as "p1" that name nothing.
    is_same = options == len(own) > 2 and len(_stem(own[0].name)) == 1
    is_same = is_same and bool(np.ptp(np.diff(np.unique(numbers))))
    plenty = draft.job.name == "assign" and (options > len(own) or is_same)
    are_options = plenty and (said or (draft.ranks and numbers.max() > len(own)))
    if are_options or (said and words.CHOICE.hints(own[0].name)):
        return {str(k): block for k, block in enumerate(blocks, 1)}
    lengths = np.bincount(np.count_nonzero(codes, axis=1))
    chances = ((n, 1 - k / options) for m, n in enumerate(lengths) for k in range(min(m, options)))
    bits = -sum(n * math.log2(chance) for n, chance in chances)
    is_ragged = not draft.table.header and any(draft.table.irregular)
    sure = is_same or is_ragged or bits - 5 * len(codes) * _repeating(codes) > _SURE
    # Options 1 to 9 would all be named, and scores out of 100 would not.
    is_dense = 2 * options > np.ptp(numbers) and bits > 1 and not ITEM.hints(own[0].name)
    if plenty and numbers.max() > len(own) and (sure or is_dense):
        answers = [choice_to("take the columns as choices", ranks=True), SCORES]
        doubt = Message("the numbers may be those of options, from each person's first choice down")
        draft.ask(doubt, *answers if sure else answers[::-1], weak=not sure)
    return {}


def _take(draft: Draft, blocks: dict[str, list[Column]], role: str = "choices") -> None:
    """Several blocks are periods. That is plain if their headings name them."""
    is_assign, firsts = draft.job.name == "assign", [own[0] for own in blocks.values()]
    stems = {_stem(column.name) for column in firsts} - {""}
    if len(blocks) > 1:
        every = ",".join(f"block={';'.join(c.key for c in own)}" for own in blocks.values())
        answers = [choice_to("take each block as a period", columns=every)] * is_assign
        for own in blocks.values():
            rest = [c for other in blocks.values() if other is not own for c in other]
            answers.append(
                draft.as_role("ignore", rest, Message("read only {name:quoted}", name=own[0].name))
            )
        draft.ask("{lines} each start a block of choices", *answers, weak=is_assign, lines=firsts)
        draft.doubts[-1].is_slight = len(stems) == len(blocks)
    for period, own in blocks.items():
        draft.choose(own, period if len(blocks) > 1 else "", role)


def _lists_points(column: Column) -> bool:
    """Whether its cells are like "Art: 5; Chess: 3", with some option at different points."""
    parts = set(chain(*column.lists))
    options = {words.SCORED.sub(r"\1", part) for part in parts}
    return all(map(words.SCORED.fullmatch, parts)) and len(options) < len(parts)


def _lists_options(column: Column) -> bool:
    """Whether its cells list names, and people often give the same ones."""
    counts = np.bincount(column.exact.codes).tolist()
    uses: Counter[str] = Counter()
    for names, count in zip(column.lists, counts, strict=True):
        uses.update({folded(name): count for name in names})
    several = uses.total() > column.count and 4 * len(uses) <= 3 * uses.total()
    said = words.CHOICE.hints(column.name) or words.FAVOURITE.hints(column.name)
    return (several or said) and not words.RATINGS & set(uses) and side_of(column.name) != "person"


def _is_ranking(column: Column) -> bool:
    """Whether everyone lists every option, or the heading or the arrows say that order matters."""
    lists = [names for names in column.lists if names]
    if max(map(len, lists), default=0) < 2:
        return False
    whole = len({frozenset(names) for names in lists}) == 1
    arrows = any(a in text for text in column.words for a in ">→")
    return whole or arrows or RANK.hints(column.name)
