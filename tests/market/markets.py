"""Seeded small markets, rich in ties and zeros, and their answers by brute force.

Values here come straight from the format's definitions, and share no code with the package.
"""

import random
from itertools import combinations, permutations, product

import numpy as np
from scipy.optimize import linprog

SUBSTITUTES = ("additive", "slots", "laminar", "rank", "tree")
OTHERS = ("complements", "rivals", "mixed", "bundles")


def nested_groups(draw, items):
    if len(items) < 2:
        return []
    cut = draw.randrange(1, len(items))
    inner = nested_groups(draw, items[:cut]) + nested_groups(draw, items[cut:])
    return [items] * (draw.random() < 0.6) + inner


def entry(draw, kind, items, top):
    def values(low):
        return {item: draw.randint(low, top) for item in items if draw.random() < 0.8}

    groups = nested_groups(draw, draw.sample(items, len(items)))
    if kind == "additive":
        return {"type": kind, "values": values(-1)}
    if kind == "slots":
        return {"type": kind, "slots": [values(-1) for _ in range(draw.randint(0, 3))]}
    if kind == "laminar":
        marginals = [sorted((draw.randint(-2, top) for _ in g), reverse=True) for g in groups]
        marginals = [[x for x in own if x > 0] if draw.random() < 0.5 else own for own in marginals]
        own = [{"items": g, "marginals": m} for g, m in zip(groups, marginals, strict=True)]
        return {"type": kind, "values": values(-2), "groups": own}
    if kind == "rank":
        limits = [{"items": group, "limit": draw.randint(0, 2)} for group in groups]
        return {"type": kind, "values": values(-1), "limits": limits}
    if kind == "bundles":
        bundles = [draw.sample(items, draw.randint(1, min(3, len(items)))) for _ in range(3)]
        return {"type": kind, "bids": [[own, draw.randint(0, top * len(own))] for own in bundles]}
    if kind == "tree":
        weights = [(group, draw.randint(0, top // 2 + 1)) for group in groups]
        amounts = [
            -sum(w for g, w in weights if a in g and b in g) for a, b in combinations(items, 2)
        ]
    else:
        low, high = {"complements": (0, top), "rivals": (-top, 0), "mixed": (-top, top)}[kind]
        amounts = [draw.randint(low, high) * (draw.random() < 0.6) for _ in combinations(items, 2)]
    pairs = [
        [*draw.sample(two, 2), x] for two, x in zip(combinations(items, 2), amounts, strict=True)
    ]
    return {
        "type": "quadratic",
        "values": values(-top if kind == "complements" else -1),
        "pairs": pairs,
    }


def random_market(seed, kinds, bidders=3, size=5, capacities=True, copies=True):
    draw = random.Random(seed)
    items = [f"i{k}" for k in range(draw.randint(max(1, size - 3), size))]
    top = draw.choice([1, 2, 9])
    entries = {}
    for number in range(draw.randint(max(1, bidders - 2), bidders)):
        own = entries[f"b{number}"] = entry(draw, draw.choice(kinds), items, top)
        if capacities and draw.random() < 0.5:
            own["capacity"] = draw.randint(0, len(items) // 2 + 1)
        if draw.random() < 0.3:
            own["forbidden"] = draw.sample(items, 1)
    counts = [1, 1, 2, 3] if copies and draw.random() < 0.4 else [1]
    return {"items": {item: draw.choice(counts) for item in items}, "bidders": entries}


def worth(own, bundle):
    bundle = set(bundle)
    if own["type"] == "slots":
        choices = permutations([*bundle, *[None] * len(own["slots"])], len(own["slots"]))
        return max(sum(s.get(x, 0) for s, x in zip(own["slots"], c, strict=True)) for c in choices)
    if own["type"] == "bundles":
        return max([0, *(amount for items, amount in own["bids"] if set(items) <= bundle)])
    if own["type"] == "rank":
        return max(
            sum(own["values"].get(item, 0) for item in part)
            for part in subsets(bundle)
            if all(
                len(set(part) & set(group["items"])) <= group["limit"] for group in own["limits"]
            )
        )
    total = sum(own["values"].get(item, 0) for item in bundle)
    total += sum(
        sum(g["marginals"][: len(bundle & set(g["items"]))]) for g in own.get("groups", ())
    )
    return total + sum(amount for a, b, amount in own.get("pairs", ()) if {a, b} <= bundle)


def subsets(items, most=99):
    return [own for size in range(min(len(items), most) + 1) for own in combinations(items, size)]


def menu(market, own):
    """Every bundle that a bidder may hold, with its value."""
    items = [item for item in market["items"] if item not in own.get("forbidden", ())]
    return {frozenset(b): worth(own, b) for b in subsets(items, own.get("capacity", 99))}


def optimum(market, allocate_all=False):
    """None if not everything can be allocated."""
    best = {tuple(market["items"].values()): 0}
    for own in market["bidders"].values():
        after = {}
        for (left, total), (bundle, value) in product(best.items(), menu(market, own).items()):
            rest = tuple(
                n - (item in bundle) for item, n in zip(market["items"], left, strict=True)
            )
            if min(rest) >= 0:
                after[rest] = max(after.get(rest, total + value), total + value)
        best = after
    return best.get((0,) * len(market["items"])) if allocate_all else max(best.values())


def extreme_total(market, bundles, side, allocate_all):
    """The least or greatest sum of Walrasian prices, by an LP over every bundle; or None."""
    items, rows, limits = list(market["items"]), [], []
    for name, own in market["bidders"].items():
        for other, value in menu(market, own).items():
            rows.append([(item in bundles[name]) - (item in other) for item in items])
            limits.append(worth(own, bundles[name]) - value)
    sold = [sum(item in own for own in bundles.values()) == market["items"][item] for item in items]
    bounds = [(None if allocate_all else 0, None if whole else 0) for whole in sold]
    found = linprog(np.full(len(items), 1 if side == "lowest" else -1), rows, limits, bounds=bounds)
    return None if found.status else found.x.sum()
