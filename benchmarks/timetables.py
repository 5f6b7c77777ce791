"""Timetables given as pair terms, beside HiGHS with the clashes written as constraints."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.harness import DATA, Row, duration, skipped, timed
from evenhand import Market, clear_market
from evenhand.base.arrays import Bools, Ints
from evenhand.base.feedback import NoteCollector, listening
from evenhand.files.market import read_market
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.market import MarketResult, Quadratic

#: The days on which a course may meet, and the half-hours of a day.
_PATTERNS, _PERIODS = ([0, 2, 4], [1, 3], [0, 2], [0], [1], [2], [3], [4]), 16


@dataclass(frozen=True)
class Timetable:
    """``ratings`` is students × courses, and ``meets`` is the week's half-hours × courses."""

    ratings: Ints
    capacities: Ints
    seats: Ints
    meets: Bools

    def market(self, penalty: int = 50) -> Market:
        """Any two courses that overlap lose the penalty."""
        overlap = np.triu(self.meets.T @ self.meets, 1)
        bidders = [
            Quadratic(own, matrix=-penalty * (overlap & (np.outer(own, own) > 0)), capacity=most)
            for own, most in zip(self.ratings, self.capacities.tolist(), strict=True)
        ]
        return Market(dict(enumerate(self.seats.tolist())), bidders)

    def by_highs(self, seconds: float) -> tuple[int, bool]:
        """The best found and whether it is proven, with a row for each student and half-hour."""
        student, course = np.nonzero(self.ratings)
        count, each = len(student), np.arange(len(student))
        variable, period = np.nonzero(self.meets.T[course])
        places = (student, each), (course, each)
        places += ((student[variable] * len(self.meets) + period, variable),)
        limits = self.capacities, self.seats, np.ones(len(self.ratings) * len(self.meets))
        rows = [
            LinearConstraint(sparse.csr_array((np.ones(len(at[0])), at), (len(top), count)), ub=top)
            for at, top in zip(places, limits, strict=True)
        ]
        found = milp(
            -self.ratings[student, course],
            constraints=rows,
            integrality=np.ones(count),
            bounds=Bounds(0, 1),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        return 0 if found.x is None else round(-found.fun), found.status == 0


def timetable(students: int, courses: int, seed: int = 0, rated: float = 0.2) -> Timetable:
    """Students rate a share of the courses from 1 to 7, the popular ones more often.

    A course meets for 2 to 4 half-hours on each of 1 to 3 days. There are seats for nine tenths of
    the courses that students have room for.
    """
    random = np.random.default_rng(seed)
    meets = np.zeros((5, _PERIODS, courses), dtype=bool)
    for course in range(courses):
        days, start = _PATTERNS[random.integers(len(_PATTERNS))], random.integers(_PERIODS - 3)
        meets[days, start : start + random.integers(2, 5), course] = True
    popularity = random.beta(10 * rated, 10 * (1 - rated), courses)
    shape = (students, courses)
    ratings = random.integers(1, 8, shape) * (random.random(shape) < popularity)
    capacities = random.integers(2, 7, students)
    spare = max(int(0.9 * capacities.sum()) - courses, 0)
    seats = 1 + random.multinomial(spare, [1 / courses] * courses)
    return Timetable(ratings, capacities, seats, meets.reshape(-1, courses))


def run() -> Iterator[Row]:
    yield _public()
    clear_market(timetable(200, 100).market(), method="search", time_limit=0.5)  # To compile.
    for students, courses in ((80, 100), (200, 100), (500, 200)):
        table = timetable(students, courses)
        ours = timed(partial(clear_market, table.market()), 1, False)
        peer = timed(partial(table.by_highs, 10), 1, False)
        best, is_proven = peer.value
        measured = (
            f"{_outcome(ours.value, ours.seconds)}; HiGHS {best:,}, "
            f"{'optimal' if is_proven else 'feasible'}, in {duration(peer.seconds)}"
        )
        work, met = f"{students} students, {courses} courses", ours.value.welfare >= 0.995 * best
        yield Row(work, measured, "99.5% of HiGHS in 10 s", met)
    # At this size HiGHS finds nothing, and takes a minute to stop.
    ours = timed(partial(clear_market, timetable(1500, 300).market()), 1, False)
    measured = _outcome(ours.value, ours.seconds)
    yield Row("1,500 students, 300 courses", measured, "a gap of 1%", ours.value.gap <= 0.01)


def public_timetable() -> dict[str, Any]:
    path = DATA / "assign" / "timetable.csv"
    with path.with_name("timetable-pairs.csv").open() as file, listening(NoteCollector()):
        values = read_market(Source.open(path), ReadOptions(), None, None)
        return {"values": values, "pairs": list(csv.reader(file))[1:]}


def _public() -> Row:
    path, work = DATA / "assign" / "timetable.csv", "The UMass timetable"
    if not path.exists():
        return skipped(work, path)
    ours = timed(partial(clear_market, **public_timetable()))
    return Row(
        work, _outcome(ours.value, ours.seconds), "1,548 in 10 s", ours.value.welfare == 1548
    )


def _outcome(result: MarketResult, seconds: float) -> str:
    proof = "optimal" if result.status == "optimal" else f"gap {result.gap:.2%}"
    return f"{int(result.welfare):,}, {proof}, in {duration(seconds)}"
