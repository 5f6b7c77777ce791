"""The mechanisms as a textbook gives them, and what waiting lists and promotion promise."""

from array import array
from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np

from evenhand.allocation.check.priorities.stability import Holders, Rivalry
from evenhand.base.verdict import require


def deferred_acceptance(rivalry: Rivalry) -> set[int]:
    """In each round, people offer the best pairs that have not been refused.

    Each item, or each group of items under one limit, keeps the best of its offers that fit.
    """
    people, rules = len(rivalry.instance.people), rivalry.rule_rows
    # Arrays, since there may be millions of pairs. ``merit`` sorts them by claim, then by liking.
    choices, ends = array("q"), [0]
    for person in range(people):
        choices.extend(rivalry.choices_of(person))
        ends.append(len(choices))
    place, lot = np.zeros(len(rivalry.person), np.int64), np.argsort(rivalry.by_lot)
    place[choices] = np.arange(len(choices))
    by_merit = np.lexsort((place, lot[rivalry.instance.person], -np.asarray(rivalry.level)))
    merit, offered, refused = (
        np.argsort(by_merit).data,
        bytearray(len(place)),
        bytearray(len(place)),
    )
    sizes = rivalry.rows.counts(np.arange(len(place))).tolist()

    def shared(pair: int) -> list[int]:
        return [row for row in rivalry.rows_of(pair)[1:] if row not in rivalry.personal]

    def offers_of(person: int) -> Iterator[int]:
        load, count = Counter[int]() if rules else None, 0
        for pair in choices[ends[person] : ends[person + 1]]:
            if not refused[pair]:
                if not rivalry.takes(pair, count):
                    return
                own = rivalry.personal.intersection(rules.get(pair, ()))
                if load is None or _fit(rivalry, load, own):
                    count += 1
                    yield pair

    offers: dict[int, list[tuple[int, int]]] = defaultdict(list)
    asking = list(range(people))
    while asking:
        judges = set()
        for pair in chain.from_iterable(map(offers_of, sorted(set(asking)))):
            if not offered[pair]:
                offered[pair], widest = True, people + rivalry.item[pair]
                if pair in rules:
                    widest = max(shared(pair), key=lambda row: (sizes[row], -row))
                insort(offers[widest], (merit[pair], pair))
                judges.add(widest)
        asking = []
        for row in judges:
            own, load = offers[row], Counter[int]()
            beyond = (
                [each for each in own if not _fit(rivalry, load, shared(each[1]))]
                if rules
                else own[rivalry.most[row] :]
            )
            for offer in reversed(beyond):
                del own[bisect_left(own, offer)]
                refused[offer[1]] = True
                asking.append(rivalry.person[offer[1]])
    return {pair for own in offers.values() for _, pair in own}


def no_tie_matters(rivalry: Rivalry, held: Holders) -> bool:
    """Whether deferred acceptance would end in this assignment, however its ties were broken."""
    rivals: dict[int, dict[int, int]] = defaultdict(dict)
    contenders: Counter[int] = Counter()
    for person in range(len(rivalry.instance.people)):
        own = held.of[person]
        worst = min((rivalry.liking[pair] for pair in own), default=float("inf"))
        reached = [
            pair
            for pair in rivalry.pairs_of(person)
            if rivalry.liking[pair] >= worst or rivalry.takes(pair, len(own))
        ]
        if len({rivalry.liking[pair] for pair in reached}) < len(reached):
            return False
        for pair in reached:
            for row in set(rivalry.rows_of(pair)[1:]) - rivalry.personal:
                rivals[row][person] = rivalry.level[pair]
                contenders[row] += 1
    return all(
        contenders[row] <= rivalry.most[row] or len(set(levels.values())) == len(levels)
        for row, levels in rivals.items()
    )


def draft(rivalry: Rivalry) -> set[int]:
    """In turn, and backwards in every second round, each takes the best item that still fits."""
    own = map(rivalry.pairs_of, range(len(rivalry.instance.people)))
    claims = [{rivalry.claim(pair) for pair in pairs} for pairs in own]
    require(all(len(each) < 2 for each in claims), "A draft needs one order of people.")
    order = sorted((k for k, each in enumerate(claims) if each), key=lambda k: min(claims[k]))
    load: Counter[int] = Counter()
    chosen: set[int] = set()

    def picks(person: int) -> bool:
        for pair in rivalry.choices_of(person) if load[person] < rivalry.most[person] else ():
            wanted = pair not in chosen and rivalry.takes(pair, load[person])
            if wanted and _fit(rivalry, load, rivalry.rows_of(pair)):
                chosen.add(pair)
                return True
        return False

    while order:
        order = [person for person in order if picks(person)][::-1]
    return chosen


def has_alternates(rivalry: Rivalry) -> bool:
    """With scores, no priorities and no mechanism, unless everyone's load is fixed."""
    instance, options = rivalry.instance, rivalry.instance.options
    plain = options["priorities"] is None and options["mechanism"] == "optimise"
    loose = (instance.least["people"] < instance.most["people"]).any()
    return bool(plain and loose and instance.measure == "scores")


def waiting(rivalry: Rivalry, held: Holders) -> dict[int, list[int]]:
    """Each item's whole waiting list, or all of its alternates, as pairs."""
    lists = defaultdict(list)
    if not has_alternates(rivalry):
        for pair in sorted(held.wanted(), key=rivalry.claim):
            lists[rivalry.item[pair]].append(pair)
        return lists
    instance, rows = rivalry.instance, rivalry.rows
    of_some = [r.each == "people" or len(r.people) < len(instance.people) for r in rows.rules]
    barring = {
        row
        for row in range(rows.of["items"].stop, len(rows))
        if held.is_full(row)
        and (of_some[int(rows.names[row][1].split()[0]) - 1] or not held.of[row])
    }
    for person in rivalry.by_lot:
        for pair in () if held.is_full(person) else rivalry.pairs_of(person):
            if pair not in held.chosen and barring.isdisjoint(rivalry.rule_rows.get(pair, ())):
                lists[rivalry.item[pair]].append(pair)
    return {item: sorted(own, key=lambda k: -rivalry.liking[k]) for item, own in lists.items()}


def check_promotion(rivalry: Rivalry, before: Holders, after: Holders) -> None:
    """Nobody is worse off, no place that could be taken is left, and nobody was passed over."""
    liking, swapping = rivalry.liking, not has_alternates(rivalry)
    for person, name in enumerate(rivalry.instance.people):
        had, has = (
            sorted((liking[k] for k in own.of[person]), reverse=True) for own in (before, after)
        )
        kept = swapping or set(before.of[person]) <= after.chosen
        as_good = len(has) >= len(had) and all(map(int.__ge__, has, had))
        require(kept and as_good, "{name} is worse off than before.", name=name)
    least = rivalry.least.copy()
    least[rivalry.rows.of["items"]] = rivalry.instance.least["items"].tolist()

    def fits(pair: int, given_up: int | None, ignored: int = -1) -> bool:
        entered = set(rivalry.rows_of(pair))
        left = set() if given_up is None else set(rivalry.rows_of(given_up))
        if given_up is None and not rivalry.takes(pair, len(after.of[rivalry.person[pair]])):
            return False
        return not any(after.is_full(row) for row in entered - left - {ignored}) and all(
            len(after.of[row]) > least[row] for row in left - entered
        )

    for item, own in waiting(rivalry, after).items():
        row, name = rivalry.rows.of["items"].start + item, rivalry.instance.items[item]
        order = (
            rivalry.claim if swapping else lambda k: (-liking[k], rivalry.lots[rivalry.person[k]])
        )
        last = max((order(k) for k in after.of[row] if k not in before.chosen), default=None)
        for pair in () if after.is_closed(own[0]) else own:
            held = after.of[rivalry.person[pair]]
            ways = [None, *(k for k in held if swapping and liking[k] < liking[pair])]
            who = {"name": rivalry.instance.people[rivalry.person[pair]], "item": name}
            require(
                not any(fits(pair, way) for way in ways),
                "{item} still has a place that {name} could take.",
                **who,
            )
            # Under a rule or a minimum, the first in line may not have fitted at the time.
            unhindered = not rivalry.rule_rows and not any(least[rivalry.rows.of["items"]])
            ahead = last is not None and order(pair) < last
            require(
                not (unhindered and ahead and any(fits(pair, way, row) for way in ways)),
                "{name} was passed over for {item}.",
                **who,
            )


def _fit(rivalry: Rivalry, load: Counter[int], rows: Collection[int]) -> bool:
    """Count one more in each of these rows, if all of them have room."""
    if any(load[row] >= rivalry.most[row] for row in rows):
        return False
    for row in rows:
        load[row] += 1
    return True
