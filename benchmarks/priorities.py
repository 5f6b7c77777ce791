"""``assign`` with priorities and lotteries: a university, deferred acceptance, a cap on chances."""

import json
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import evenhand
from benchmarks.assign import LOAD, REVIEWS, _process, scored_pairs
from benchmarks.harness import DATA, Row, duration, faster, skipped, timed, within
from evenhand.base.feedback import NoteCollector, listening

Lists = dict[str, list[str]]


def run() -> Iterator[Row]:
    with listening(NoteCollector()), tempfile.TemporaryDirectory() as folder:
        yield university(2017, 885, Path(folder))
        yield university(2018, 927, Path(folder))
        yield from city(Path(folder))
        yield capped_conference(Path(folder))
        yield from beside_peers()  # Last, since a child would inherit the peers' peak memory.


def university(year: int, target: int, folder: Path) -> Row:
    work = f"WPI {year}, the best stable assignment in the default time"
    table, places, scores = (
        DATA / f"priorities/wpi-{year}-{part}.csv" for part in ("interest", "places", "priorities")
    )
    if not table.exists():
        return skipped(work, table)
    command = ["assign", str(table), "--items", str(places), "--priorities", str(scores)]
    command += ["--unlisted", "forbidden", "--per-person", "0-1"]
    by_lot = _result([*command, "--mechanism", "deferred-acceptance"], folder)[0]
    best, seconds = _result(command, folder)
    measured = (
        f"total {best['total']}, {len(best['unassigned'])} unplaced, {best['status']}, in "
        f"{duration(seconds)}; deferred acceptance {by_lot['total']}, {len(by_lot['unassigned'])}"
    )
    proven = year == 2018
    met = (
        best["stable"]
        and float(best["total"]) >= target
        and (best["status"] == "optimal" or not proven)
    )
    return Row(work, measured, f"{target}, proven" if proven else f"at least {target}", met)


def two_sides(people: int, items: int, listed: int) -> tuple[Lists, Lists]:
    """Choices among items of uneven popularity, and each item's strict order of its applicants."""
    random = np.random.default_rng(0)
    appeal, merit = random.normal(size=items) / 2, random.normal(size=people)
    picks = np.concatenate(
        [
            np.argsort(-appeal - random.gumbel(size=(min(10_000, people - start), items)))[
                :, :listed
            ]
            for start in range(0, people, 10_000)
        ]
    )
    names, titles = [f"S{k}" for k in range(people)], [f"School {k}" for k in range(items)]
    choices = {
        name: [titles[k] for k in own] for name, own in zip(names, picks.tolist(), strict=True)
    }
    orders: Lists = {title: [] for title in titles}
    by_merit = np.argsort(merit[:, None] + random.normal(size=picks.shape), axis=None)
    for entry, item in zip(by_merit.tolist(), picks.ravel()[by_merit].tolist(), strict=True):
        orders[titles[item]].append(names[entry // listed])
    return choices, orders


def beside_peers() -> Iterator[Row]:
    work = "Deferred acceptance, 10,000 people with 8 choices of 100 items, from dicts"
    choices, orders = two_sides(10_000, 100, 8)
    ours = timed(
        partial(
            evenhand.assign_items,
            *(choices, (0, 1), (0, 100)),
            ranks=True,
            unlisted="forbidden",
            priorities=orders,
            mechanism="deferred-acceptance",
        )
    )
    pairs = {(name, item) for name, own in ours.value.bundles.items() for item in own}
    seconds = {}
    for name, peer in (("matching", _by_matching), ("algmatch", _by_algmatch)):
        if find_spec(name):
            theirs = timed(peer(choices, orders, 100), 1, warm_up=False)
            if theirs.value != pairs:
                raise RuntimeError(f"{name} gives another matching")
            seconds[f"`{name}`"] = theirs.seconds
    if not seconds:
        yield Row(work, f"{duration(ours.seconds)}; install matching or algmatch to compare")
        return
    fastest = min(seconds, key=seconds.__getitem__)
    yield faster(work, ours.seconds, fastest, seconds[fastest], 30)


def _by_matching(choices: Lists, orders: Lists, places: int) -> Callable[[], object]:
    games, found = import_module("matching.games"), set[tuple[str, str]]()

    def solve() -> None:
        limits = dict.fromkeys(orders, places)
        held = games.HospitalResident.create_from_dictionaries(choices, orders, limits).solve()
        found.update(
            (resident.name, hospital.name) for hospital in held for resident in held[hospital]
        )

    def on_a_deep_stack() -> object:
        """It copies its players recursively."""
        limit, size = sys.getrecursionlimit(), threading.stack_size(2**29)
        sys.setrecursionlimit(10**6)
        (thread := threading.Thread(target=solve)).start()
        thread.join()
        sys.setrecursionlimit(limit)
        threading.stack_size(size)
        return found

    return on_a_deep_stack


def _by_algmatch(choices: Lists, orders: Lists, places: int) -> Callable[[], object]:
    """It takes only numbers as names, and is not charged for the change."""
    people, items = ({name: k for k, name in enumerate(side)} for side in (choices, orders))
    numbered = {
        "residents": {people[name]: [items[j] for j in own] for name, own in choices.items()},
        "hospitals": {
            items[name]: {"capacity": places, "preferences": [people[i] for i in own]}
            for name, own in orders.items()
        },
    }
    problem, names, titles = (
        import_module("algmatch").HospitalResidentsProblem,
        [*choices],
        [*orders],
    )

    def solve() -> object:
        held = problem(dictionary=numbered).get_stable_matching()["resident_sided"]
        return {(names[int(i[1:])], titles[int(j[1:])]) for i, j in held.items() if j}

    return solve


def city(folder: Path) -> Iterator[Row]:
    small, large = (_solved_and_verified(people, folder) for people in (30_000, 300_000))
    work = "Deferred acceptance, 300,000 people with 10 choices, from CSV to a verified result"
    yield within(work, large[0], "30,000 people", small[0], 12)
    yield Row("The same: peak memory", f"{large[1]:.2f} GiB", "under 1.5 GiB", large[1] < 1.5)


def _solved_and_verified(people: int, folder: Path) -> tuple[float, float]:
    table, ranking, answer = (
        folder / name for name in ("choices.csv", "orders.csv", "answer.json")
    )
    choices, orders = two_sides(people, people // 300, 10)
    headings = ",".join(f"Choice {place}" for place in range(1, 11))
    for path, lists, top in ((table, choices, f"Name,{headings}\n"), (ranking, orders, "")):
        path.write_text(top + "".join(f"{name},{','.join(own)}\n" for name, own in lists.items()))
    del choices, orders
    command = ["assign", str(table), "--priorities", str(ranking), "--unlisted", "forbidden"]
    command += ["--per-person", "0-1", "--per-item", "0-300", "--mechanism", "deferred-acceptance"]
    verdict = folder / "verdict.json"
    solving = _process([*command, "-o", str(answer)])
    checking = _process(["verify", str(table), str(answer), "-o", str(verdict)])
    if not json.loads(verdict.read_text())["complete"]:
        raise RuntimeError("the result is not verified")
    verdict.unlink()
    return solving[0] + checking[0], max(solving[1], checking[1])


def capped_conference(folder: Path) -> Row:
    table = folder / "scores.csv"
    with table.open("w") as file:
        file.write("reviewer,paper,score\n")
        file.writelines(
            f"R{r},P{p},{s / 10_000}\n"
            for r, p, s in zip(*(part.tolist() for part in scored_pairs()), strict=True)
        )
    command = ["assign", str(table), "--per-item", str(REVIEWS), "--per-person", f"0-{LOAD}"]
    command += ["--unlisted", "forbidden"]
    plain, capped = (_result(command + extra, folder)[1] for extra in ([], ["--max-chance", "0.5"]))
    work = "`--max-chance 0.5` on 1,500,000 pairs, from CSV, with the draw"
    return within(work, capped, "without it", plain, 3)


def _result(command: list[str], folder: Path) -> tuple[Any, float]:
    answer = folder / "result.json"
    answer.unlink(missing_ok=True)
    seconds = _process([*command, "-o", str(answer)])[0]
    return json.loads(answer.read_text()), seconds
