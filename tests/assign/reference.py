"""Tiny cases, and their answers by enumeration from the manual's definitions alone."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

OBJECTIVES = ("total", "maximin", "leximin", "nash", "first-choices")


@dataclass
class Case:
    """``table`` holds a number, None for no entry, or "x". Every limit is given by name."""

    table: dict
    options: dict

    @property
    def people(self):
        return list(self.table)

    @property
    def items(self):
        return list(self.table[self.people[0]])

    @property
    def sign(self):
        return -1 if self.options.get("ranks") or self.options.get("minimise") else 1

    @property
    def objectives(self):
        cells = [cell for row in self.table.values() for cell in row.values()]
        negative = any(self.sign * cell < 0 for cell in cells if cell not in (None, "x"))
        return [name for name in OBJECTIVES if not (name == "nash" and negative)]

    @cached_property
    def assignments(self):
        """Every set of pairs that keeps the limits and the rules."""
        barred = ("x", None) if self.options.get("unlisted") == "forbidden" else ("x",)
        bundles = []
        for person, row in self.table.items():
            pairs = [(person, item) for item, cell in row.items() if cell not in barred]
            least, most = self.options["per_person"][person]
            bundles.append([b for n in range(least, most + 1) for b in combinations(pairs, n)])
        every = (frozenset(pair for own in parts for pair in own) for parts in product(*bundles))
        return [pairs for pairs in every if self._fits_items(pairs) and self._keeps_rules(pairs)]

    def key(self, pairs, objective):
        """Larger is better."""
        totals = self.totals(pairs)
        if objective == "total":
            sides = enumerate((self.people, self.items))
            squares = (sum(load(pairs, k, name) ** 2 for name in names) for k, names in sides)
            return (sum(totals), *(-square for square in squares))
        if objective == "maximin":
            return (min(totals), sum(totals))
        if objective == "leximin":
            return tuple(sorted(totals))
        if objective == "nash":
            above = [total for total in totals if total > 0]
            return (len(above), math.prod(above))
        places = [self.place(*pair) for pair in pairs]
        return tuple(places.count(place) for place in range(1, 6))

    def priorities(self, pairs):
        previous = self.options.get("previous") or {}
        unlisted = sum(self.table[person][item] is None for person, item in pairs) * (self.sign < 0)
        fill = self.options.get("fill")
        if fill is None:
            spans = self.options["per_person"].values()
            fill = self.options.get("ranks") and any(a == 0 < b for a, b in spans)
        kept = sum(item in previous.get(person, ()) for person, item in pairs)
        return (kept, -unlisted, len(pairs) if fill else 0)

    def full_key(self, pairs, objective):
        return (*self.priorities(pairs), *self.key(pairs, objective))

    def best(self, objective):
        return max(self.full_key(pairs, objective) for pairs in self.assignments)

    def totals(self, pairs):
        """Of those who are judged: all whose maximum is above 0, if there are any."""
        side = int(self.options.get("fair_to") == "items")
        spans = self.options[("per_person", "per_item")[side]]
        return [
            sum(
                self.sign * Fraction(self.table[p][i] or 0)
                for p, i in pairs
                if (p, i)[side] == name
            )
            for name in [name for name, (_, most) in spans.items() if most] or spans
        ]

    def place(self, person, item):
        own = self.table[person][item]
        if own is None or self.options.get("ranks"):
            return own or 0
        listed = {cell for cell in self.table[person].values() if cell not in (None, "x")}
        return sum(self.sign * cell >= self.sign * own for cell in listed)

    def _fits_items(self, pairs):
        closing = self.options.get("may_close")
        return all(
            least <= count <= most or (closing and not count)
            for item, (least, most) in self.options["per_item"].items()
            for count in [load(pairs, 1, item)]
        )

    def _keeps_rules(self, pairs):
        for rule in self.options.get("rules") or ():
            people, items = rule["people"] or self.people, rule["items"] or self.items
            parts = {
                None: [(people, items)],
                "person": [([person], items) for person in people],
                "item": [(people, [item]) for item in items],
            }
            for these, those in parts[rule["each"]]:
                count = sum(person in these and item in those for person, item in pairs)
                if count < (rule["min"] or 0) or (rule["max"] is not None and count > rule["max"]):
                    return False
        return True


def load(pairs, side, name):
    return sum(pair[side] == name for pair in pairs)


def pairs_of(bundles):
    return frozenset((person, item) for person, own in bundles.items() for item in own)


def random_case(seed, with_rules):
    """Rich in ties, zeros, blanks and forbidden pairs."""
    draw = random.Random(seed)
    people = ["Ann", "Bo", "Cy", "Di"][: draw.randint(2, 4)]
    items = ["Art", "Chess", "Drama", "Judo"][: draw.randint(2, 4)]
    kind, cells = draw.choice(
        [
            ({}, [0, 0, 1, 1, 2, 3, 6]),
            ({}, [0, Fraction(1, 2), Fraction(1, 4), 1, 2, 7, 9]),
            ({}, [-2, -1, 0, 0, 1, 3]),
            ({"ranks": True}, [1, 1, 2, 2, 3, 4]),
            ({"minimise": True}, [0, 1, 1, 2, 5, -1]),
        ]
    )
    cells = cells * 2 + draw.choice([[], ["x"], ["x", None, None], [None] * 6])
    table = {person: {item: draw.choice(cells) for item in items} for person in people}
    spans = [
        [(1, 1)],
        [(0, 1)],
        [(0, 1), (1, 1)],
        [(1, 2)],
        [(0, 2), (1, 2), (2, 2), (0, 0), (1, 3)],
    ]
    of_people, of_items = draw.choice(spans), draw.choice([*spans[1:], [(0, 2)], [(0, 3)]])
    options = {**kind, "fair_to": draw.choice(["people", "items"])}
    if draw.random() < 0.2:
        options["may_close"], of_items = True, [(2, 2), (2, 3), (1, 2), (3, 4)]
    options["per_person"] = {person: draw.choice(of_people) for person in people}
    options["per_item"] = {item: draw.choice(of_items) for item in items}
    if draw.random() < 0.2:
        options["unlisted"] = "forbidden"
    if draw.random() < 0.2:
        options["fill"] = draw.random() < 0.5
    if draw.random() < 0.2:
        options["previous"] = {person: draw.sample(items, draw.randint(1, 2)) for person in people}
    if with_rules:
        options["rules"] = [_rule(draw, people, items) for _ in range(draw.randint(1, 3))]
    return Case(table, options)


def _rule(draw, people, items):
    least, most = draw.choice(
        [(None, 1), (None, 1), (None, 1), (None, 2), (1, None), (1, 2), (0, 0)]
    )
    return {
        "people": draw.sample(people, draw.choice([0, 1, 2, 2])),
        "items": draw.sample(items, draw.choice([0, 1, 2, 2])),
        "each": draw.choice([None, "person", "item"]),
        "min": least,
        "max": most,
    }
