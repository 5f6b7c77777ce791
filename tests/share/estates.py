"""Seeded tiny estates, and their best division by trying every owner and every split of money."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from tests.share.reference import key


@dataclass
class Case:
    """Amounts are whole, and ``rows`` are dicts of people's values and the estate's columns."""

    people: list
    rows: dict
    start: dict
    budget: dict
    options: dict

    @property
    def table(self):
        sides = {"start": self.start, "budget": self.budget}
        return self.rows | {name: row for name, row in sides.items() if row}

    @property
    def entitlements(self):
        return self.options.get("entitlements") or [1] * len(self.people)

    def outcome(self, owners):
        """Everyone's start and items, and the pot; or None if these owners break a rule."""
        totals, pot = {name: self.start.get(name, 0) for name in self.people}, 0
        for item, row in self.rows.items():
            owner, leader = owners[item], self.rows[row.get("with", item)]
            if owner != owners[row.get("with", item)] or row.get("to", owner) != owner:
                return None
            if row.get("divisible"):
                if owner is not None:
                    return None
                pot += row[self.people[0]]
            elif owner is None:
                if "price" not in row:
                    return None
                pot += row["price"]
            elif row[owner] == "x":
                return None
            elif not ("to" in leader and self.options.get("bequests") == "extra"):
                totals[owner] += row[owner]
        least, most = self.options.get("per_person", (0, 99))
        counts = [([name], self.rows, least, most) for name in self.people]
        for rule in self.options.get("rules", ()):
            groups = [[name] for name in rule["people"]] if rule.get("each") else [rule["people"]]
            counts += [(who, rule["items"], rule["min"], rule["max"]) for who in groups]
        for who, items, least, most in counts:
            if not least <= sum(owners[item] in who for item in items) <= most:
                return None
        return tuple(totals.values()), pot

    def splits(self, totals, pot):
        unit, reach = self.options["unit"], sum(map(abs, totals)) + abs(pot) + self.options["unit"]
        if self.options.get("cash"):
            lows, high = [-min(self.budget.get(name, reach), reach) for name in self.people], reach
        else:
            lows, high = [min(pot, 0)] * len(totals), max(pot, 0)
        ranges = [range(-(-low // unit) * unit, high + 1, unit) for low in lows]
        for parts in product(*ranges[:-1]):
            if pot - sum(parts) in ranges[-1]:
                yield (*parts, pot - sum(parts))

    def key(self, finals):
        return key(self.options["objective"], finals, list(map(Fraction, self.entitlements)))

    def finals(self, document):
        """What everyone ends with; or None unless its owners and its money keep every rule."""
        outcome = self.outcome(dict(zip(self.rows, document["owners"], strict=True)))
        paid = document.get("payments", dict.fromkeys(self.people, 0))
        parts = tuple(Fraction(document["money"][k]) - Fraction(paid[k]) for k in self.people)
        if outcome is None or parts not in self.splits(*outcome):
            return None
        return list(map(sum, zip(outcome[0], parts, strict=True)))

    def is_true(self, document):
        """Whether a result keeps every rule, and is as good as it says."""
        if document["status"] == "impossible":
            return self.best() is None
        if (finals := self.finals(document)) is None:
            return False
        levels = 2 if document.get("total_proven") else document["proven_levels"]
        stated = [document["running"][name] for name in self.people] == finals
        return stated and self.key(finals)[:levels] == self.best()[:levels]

    def best(self):
        """The best key; None if no division exists, and () if Nash has none with a meaning."""
        takers = product([*self.people, None], repeat=len(self.rows))
        outcomes = {self.outcome(dict(zip(self.rows, each, strict=True))) for each in takers}
        finals = {
            tuple(map(sum, zip(totals, parts, strict=True)))
            for totals, pot in outcomes - {None}
            for parts in self.splits(totals, pot)
        }
        if self.options["objective"] == "nash" and finals:
            return max((self.key(each) for each in finals if min(each) >= 0), default=())
        return max(map(self.key, finals), default=None)


def case(seed, objective):
    draw = random.Random(f"{seed} {objective}")

    def sometimes(chance):
        return draw.random() < chance

    people, unit = ["Ann", "Bo", "Cy"][: draw.choice([2, 2, 3])], draw.choice([1, 1, 1, 2])
    low, top = 0 if objective == "nash" or sometimes(0.7) else -3, draw.choice([2, 6])
    rows = {}
    for k in range(draw.randint(1, 7 - len(people))):
        rows[f"i{k}"] = row = {name: draw.randint(low, top) for name in people}
        if sometimes(0.15):
            row[draw.choice(people)] = "x"
        if sometimes(0.25):
            row["price"] = unit * draw.randint(0, top // unit + 1)
        if k == 1 and sometimes(0.3):
            row["with"] = "i0"
        elif sometimes(0.1):
            row["to"] = draw.choice(people)
    if "with" in rows.get("i1", ()) and ("price" in rows["i0"] or "price" in rows["i1"]):
        rows["i0"]["price"], rows["i1"]["price"] = 3 * unit, -unit
    items = list(rows)
    if sometimes(0.6):
        rows["Savings"] = dict.fromkeys(people, unit * draw.randint(-4, 6)) | {"divisible": "yes"}
    options = {"objective": objective, "unit": unit, "cash": sometimes(0.4), "seed": seed}
    if sometimes(0.4):
        options["entitlements"] = [draw.randint(1, 3) for _ in people]
    if sometimes(0.3):
        options["bequests"] = "extra"
    if sometimes(0.2):
        options["per_person"] = draw.choice([(1, 2), (0, 1), (1, 9), (2, 2)])
    if sometimes(0.2):
        least, each = draw.randint(0, 1), draw.choice(["person", None])
        rule = {"people": people[:2], "items": items[-2:], "each": each, "min": least, "max": 1}
        options["rules"] = [rule]
    start = {name: draw.randint(low, 4) for name in people} if sometimes(0.3) else {}
    budget = {name: draw.randint(0, 3) for name in people if options["cash"] and sometimes(0.7)}
    if options["cash"] and not budget:
        budget = {people[0]: 1}
    return Case(people, rows, start, budget, options)
