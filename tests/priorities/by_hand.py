"""Tiny cases that are rich in ties, and what is true of them, from the definitions alone."""

import hashlib
import math
import random
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product

from evenhand import assign_items


@dataclass
class Case:
    """``groups`` maps a supervisor to their items and their maximum."""

    ranks: dict
    priorities: dict
    per_person: dict
    per_item: dict
    groups: dict
    scored: bool

    @classmethod
    def drawn(cls, seed, *, strict=False, most=1, minimums=False, supervisors=False, size=5):
        draw = random.Random(seed)
        people = [f"p{k}" for k in range(draw.randint(size - 2, size))]
        items = [f"i{k}" for k in range(draw.randint(2, max(size - 2, 3)))]

        def places(names):
            order = draw.sample(names, len(names))
            return {name: k if strict else draw.randint(1, 3) for k, name in enumerate(order, 1)}

        ranks = {name: places(draw.sample(items, draw.randint(2, len(items)))) for name in people}
        items = [item for item in items if any(item in own for own in ranks.values())]
        groups = {"Dr Lee": (items[:2], draw.randint(1, 3))} if supervisors else {}
        rankers = [*groups, *items[2 * supervisors :]]
        upper = {item: draw.randint(1, 2) for item in items}
        return cls(
            ranks,
            {ranker: places(people) for ranker in rankers},
            {
                name: (int(minimums and draw.random() < 0.3), draw.randint(1, most))
                for name in people
            },
            {item: (draw.randint(0, top) * minimums, top) for item, top in upper.items()},
            groups,
            draw.random() < 0.5,
        )

    def ranker(self, item):
        return next((name for name, (own, _) in self.groups.items() if item in own), item)

    def value(self, person, item):
        return 10 * self.scored - self.ranks[person][item]

    def values(self):
        if not self.scored:
            return self.ranks
        return {
            who: {item: self.value(who, item) for item in own} for who, own in self.ranks.items()
        }

    def solve(self, **options):
        terms = {
            "items": [{"name": item, "boss": self.ranker(item)} for item in self.per_item],
            "rules": [{"items": own, "max": most} for own, most in self.groups.values()],
            "priorities": self.priorities,
            "priority_ranks": True,
            "ranks": not self.scored,
            "unlisted": "forbidden",
        }
        return assign_items(self.values(), self.per_person, self.per_item, **terms | options)

    def within_maximums(self, pairs):
        people, items = Counter(p for p, _ in pairs), Counter(i for _, i in pairs)
        return (
            all(people[name] <= most for name, (_, most) in self.per_person.items())
            and all(items[name] <= most for name, (_, most) in self.per_item.items())
            and all(sum(items[i] for i in own) <= most for own, most in self.groups.values())
        )

    def assignments(self):
        bundles = [
            [
                [(person, item) for item in own]
                for size in range(least, most + 1)
                for own in combinations(self.ranks[person], size)
            ]
            for person, (least, most) in self.per_person.items()
        ]
        for choice in product(*bundles):
            pairs = frozenset(pair for own in choice for pair in own)
            loads = Counter(item for _, item in pairs)
            enough = all(loads[item] >= least for item, (least, _) in self.per_item.items())
            if enough and self.within_maximums(pairs):
                yield pairs

    def blocking(self, pairs):
        """A pair blocks if it fits once worse items and people of lower priority make way."""

        def blocks(person, item):
            order = self.priorities[self.ranker(item)]
            kept = {
                (who, own)
                for who, own in pairs
                if not (who == person and self.ranks[who][own] > self.ranks[who][item])
                and not (self.ranker(own) == self.ranker(item) and order[who] > order[person])
            }
            return self.within_maximums(kept | {(person, item)})

        listed = ((person, item) for person, own in self.ranks.items() for item in own)
        return {pair for pair in listed if pair not in pairs and blocks(*pair)}

    def key(self, pairs, objective):
        totals = [sum(self.value(p, i) for p, i in pairs if p == name) for name in self.ranks]
        if objective == "first-choices":
            places = Counter(self.place(*pair) for pair in pairs)
            key = tuple(places[place] for place in range(1, 10))
        else:
            above = [total for total in totals if total > 0]
            key = {
                "total": (sum(totals),),
                "maximin": (min(totals), sum(totals)),
                "leximin": tuple(sorted(totals)),
                "nash": (len(above), math.prod(above)),
            }[objective]
        fills = not self.scored and any(least == 0 for least, _ in self.per_person.values())
        return (-len({person for person, _ in self.blocking(pairs)}), len(pairs) * fills, *key)

    def place(self, person, item):
        own = self.ranks[person]
        return sorted(set(own.values())).index(own[item]) + 1 if self.scored else own[item]


def pairs_of(result):
    return frozenset((person, item) for person, own in result.bundles.items() for item in own)


def lot(seed, name):
    return hashlib.sha256(f"{seed}:{name}".encode()).hexdigest()
