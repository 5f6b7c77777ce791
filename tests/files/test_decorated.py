"""Seeded tables: clean ones, decorated ones, and clean ones that only look decorated."""

import csv
import io
import os
import random
from collections import Counter
from dataclasses import dataclass, field

import pytest

from evenhand.base.reading import Question
from tests.files.readings import Seen, see
from tests.support import seeds

ROUNDS = int(os.environ.get("EVENHAND_FUZZ_ROUNDS", len(seeds(400)))) // 4
JOBS = ["rent", "share", "stream", "market", "assign"]

PEOPLE = [
    "Ann",
    "Bo",
    "Cy",
    "Di",
    "José",
    "Margaret",
    "Wei Li",
    "Jean-Luc",
    "Olu",
    "Anna van Dijk",
    "Zoë",
    "Christopher",
]
ITEMS = [
    "Attic",
    "Garden room",
    "Piano",
    "Clock",
    "Chess",
    "Film club",
    "rice",
    "Oak table",
    "Art",
    "Box (small)",
    "Lamp",
    "Drama",
]
#: A word that the reader knows, a phrase, and a word that it does not know.
SUMS = ["Total", "Summe", "All items together", "合計", "", "Kokku", "Cyfanswm"]
APPRAISALS = ["Appraised value", "Schätzwert", "Estimate (€)", "Prisiad y farchnad (£)"]

NOTES = ["Notes", "Bemerkung", "Anything else?", "Sylwadau"]
LIMITS = {
    "budget": ["Budget", "Max rent", "Budget (€)", "予算", "Cyllideb"],
    "capacity": ["capacity", "Max papers", "Höchstzahl", "How many can you take?"],
    "copies": ["copies", "Places", "Max. students", "定員", "Nombre de places"],
    "entitlement": ["weight", "Entitlement", "Share of estate", "Erbteil"],
}


@dataclass
class Table:
    """People × items, with extra lines that have a cell for each person, or for each item."""

    job: str
    people: list
    items: list
    values: list
    for_people: list = field(default_factory=list)
    for_items: list = field(default_factory=list)
    limits: dict = field(default_factory=dict)
    above: list = field(default_factory=list)

    @property
    def meant(self):
        values = {
            (person, item): value
            for person, row in zip(self.people, self.values, strict=True)
            for item, value in zip(self.items, row, strict=True)
            if value
        }
        return Seen(self.people, self.items, values, self.limits)

    def saved(self, draw):
        rows = [
            ["", *self.items],
            *([p, *v] for p, v in zip(self.people, self.values, strict=True)),
        ]
        for first, name, cells in self.for_items:
            rows.insert(1 if first else len(rows), [name, *cells])
        names = [row[0] for row in rows]
        for first, name, cells in self.for_people:
            own = dict(zip(self.people, cells, strict=True))
            for k, row in enumerate(rows):
                row.insert(1 if first else len(row), own.get(names[k], "") if k else name)
        rows[0][0] = "Name"
        if self.job in ("share", "stream"):
            rows = [list(row) for row in zip(*rows, strict=True)]
            rows[0][0] = "Item"
        text = io.StringIO()
        csv.writer(text, delimiter=draw.choice(",;\t")).writerows(self.above + rows)
        return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))


def spread(draw, total, count, step):
    cuts = sorted(draw.sample(range(step, total, step), count - 1))
    return [b - a for a, b in zip([0, *cuts], [*cuts, total], strict=True)]


def clean(draw, job):
    people = draw.sample(PEOPLE, draw.randint(2, 6))
    items = draw.sample(ITEMS, len(people) if job == "rent" else draw.randint(3, 8))
    kind = "rent" if job == "rent" else draw.choice(["points", "ratings", "money"])
    worth = [draw.choice([20, 100, 500, 3000]) for _ in items]
    make = {
        "rent": lambda: spread(draw, 3000, len(items), 25),
        "points": lambda: spread(draw, 100, len(items), draw.choice([1, 5])),
        "ratings": lambda: [draw.randint(0, top) for _ in items],
        "money": lambda: [draw.randint(w // 2, w * 3 // 2) for w in worth],
    }[kind]
    top = draw.choice([5, 10])
    return Table(job, people, items, [make() for _ in people])


def decorate(draw, table):
    """Add some of what people keep beside their values."""
    job, people, items, values = table.job, table.people, table.items, table.values
    first = draw.random() < 0.5

    def limit(name, lines, cells):
        lines.append((first, draw.choice(LIMITS[name]), cells))
        table.limits[name] = cells

    ways = ["title", "notes", "sum", "limit"] + ["label"] * (job in ("share", "stream"))
    chosen = draw.sample(ways, draw.randint(1, 3))
    if "title" in chosen:
        table.above = [["Our list for March"], []]
    if "sum" in chosen:
        name = draw.choice(SUMS)
        sums = [sum(row) for row in values]
        # Under an unknown name, a sum of a few small numbers shows nothing.
        if name in SUMS[:5] or min(sums) >= 30:
            table.for_people.append((False, name, sums))
    if "limit" in chosen:
        if job == "rent":
            limit("budget", table.for_people, [draw.randrange(1000, 2900, 50) for _ in people])
        elif job in ("share", "stream"):
            limit("entitlement", table.for_people, [draw.randint(1, 3) for _ in people])
        elif draw.random() < 0.5:
            limit("capacity", table.for_people, [draw.randint(0, 3) for _ in people])
        else:
            limit("copies", table.for_items, [draw.randint(0, 6) for _ in items])
    if "label" in chosen:
        worth = [50 * draw.randint(20, 90) * max(map(max, values)) for _ in items]
        table.for_items.append((first, draw.choice(APPRAISALS), worth))
    if "notes" in chosen:
        lines, count = (
            (table.for_items, len(items)) if job[0] == "s" else (table.for_people, len(people))
        )
        texts = [
            "ask me first",
            *(draw.choice(["", "by the door", "fragile"]) for _ in range(count - 1)),
        ]
        lines.append((False, draw.choice(NOTES), texts))
    return table


def disguise(draw, table):
    """Give a person or an item the name or the numbers of a decoration. Returns its name."""
    way = draw.choice(["person", "item", "sum"])
    if way == "sum" and len(table.items) > 2 and table.job != "rent":
        for row in table.values:
            row[-1] = sum(row[:-1])
        return table.items[-1]
    lines, names = {
        "person": (
            table.people,
            ["Max", "Min", "Price", "Max Weber", "Sum Yi", "Lot", "Grace Place"],
        ),
    }.get(way, (table.items, ["Budget", "Total Recall", "Weights", "Rest", "Year book", "Notes"]))
    name = lines[draw.choice([0, -1])] = draw.choice(names)
    return name


@pytest.mark.parametrize("job", JOBS)
def test_a_clean_table_is_read_as_it_stands_and_hardly_ever_questioned(job):
    draw, asked = random.Random(f"clean {job}"), []
    for _ in range(ROUNDS):
        table = clean(draw, job)
        data = table.saved(draw)
        try:
            assert see(job, data) == table.meant, table
        except Question as question:  # A few small numbers may add up, or be 1, 2, 3, by chance.
            assert question.field in ("ignore", "ranks", "minimise"), (question, table)
            asked.append(table)
    assert len(asked) <= max(1, ROUNDS / 100), asked


@pytest.mark.parametrize("job", JOBS)
def test_a_decorated_table_gives_the_clean_answer_or_a_question(job):
    draw, outcomes = random.Random(f"decorated {job}"), Counter()
    for _ in range(ROUNDS):
        table = decorate(draw, clean(draw, job))
        data = table.saved(draw)
        try:
            assert see(job, data) == table.meant, table
            outcomes["read"] += 1
        except Question as question:
            outcomes["asked"] += 1
            assert question.choices
    assert outcomes["read"] > 3 * outcomes["asked"]


@pytest.mark.parametrize("job", JOBS)
def test_what_only_looks_like_a_decoration_is_never_dropped_in_silence(job):
    draw, kept = random.Random(f"disguised {job}"), 0
    for _ in range(ROUNDS):
        table = clean(draw, job)
        name = disguise(draw, table)
        data = table.saved(draw)
        try:
            seen = see(job, data)
            if seen == table.meant:
                kept += 1
                continue
            assert f'"{name}"' in seen.said, table
        except Question as question:
            if question.field == "ranks":
                continue
            assert question.subject == name, (question, table)
        assert see(job, data, keep=(name,), ranks=False) == table.meant, table
    assert kept > ROUNDS / 3
