"""``assign`` with periods and with attributes: a camp's timetable, and a conference with rules."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import evenhand
from benchmarks.harness import Row, faster, timed, within
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.preferences import as_preferences

SEED = 7001
CHILDREN, ACTIVITIES, PERIODS, PLACES = 600, 30, 4, 24


def run() -> Iterator[Row]:
    with listening(NoteCollector()):
        yield from timetable()
        yield from conference()


def camp(children: int, activities: int, listed: int, seed: int) -> list[list[int | None]]:
    """Ranks, with some activities more popular than others."""
    random = np.random.default_rng(seed)
    liking = random.gumbel(size=(children, activities)) + random.normal(0, 0.5, activities)
    ranks = np.argsort(np.argsort(-liking)) + 1
    return [[rank if rank <= listed else None for rank in row] for row in ranks.tolist()]


def highs_timetable(ranks: list[list[int | None]]) -> tuple[int, int]:
    """The fewest unlisted pairs, and then the least sum of ranks."""
    dear = CHILDREN * PERIODS * ACTIVITIES
    costs = np.array([[rank or dear for rank in row] for row in ranks]).repeat(PERIODS)
    child, activity, period = np.indices((CHILDREN, ACTIVITIES, PERIODS)).reshape(3, -1)
    rows = [
        LinearConstraint(sparse.csr_array((np.ones(len(row)), (row, range(len(row))))), *ends)
        for row, ends in (
            (child * PERIODS + period, (1, 1)),
            (child * ACTIVITIES + activity, (0, 1)),
            (activity * PERIODS + period, (0, PLACES)),
        )
    ]
    found = milp(
        costs, integrality=1, bounds=Bounds(0, 1), constraints=rows, options={"mip_rel_gap": 0}
    )
    return divmod(round(found.fun), dear)


def timetable() -> Iterator[Row]:
    for listed in (8, ACTIVITIES):
        ranks, periods = camp(CHILDREN, ACTIVITIES, listed, SEED), list("ABCD")
        peer = timed(partial(highs_timetable, ranks), 1, warm_up=False)
        ours = timed(
            partial(evenhand.assign_items, ranks, None, (0, PLACES), ranks=True, periods=periods), 2
        )
        if (ours.value.status, ours.value.total) != ("optimal", peer.value[1]):
            raise RuntimeError("the timetable is not proven to be what HiGHS finds")
        work = f"{CHILDREN} children rank {listed} of {ACTIVITIES} activities, {PERIODS} periods"
        yield faster(work, ours.seconds, "HiGHS", peer.seconds, 8)


def conference() -> Iterator[Row]:
    random = np.random.default_rng(SEED)
    affinity = 1 / (
        1 + np.exp(2 - random.normal(size=(700, 8)) @ random.normal(size=(8, 1000)) / 2)
    )
    bids = random.choice(3, affinity.shape, p=[0.95, 0.03, 0.02])
    sizes = 1 / np.arange(5, 125)
    people = [
        {"name": str(k + 1), "institution": f"U{place}", "senior": "yes" if k % 3 == 0 else "no"}
        for k, place in enumerate(random.choice(120, 700, p=sizes / sizes.sum()))
    ]
    rules = [
        {"each": "item;institution", "max": 1},
        {"people": "senior=yes", "each": "item", "min": 1},
    ]
    table, options = as_preferences(affinity.round(4)), {"add": [bids], "weights": [1, 0.5]}
    solve = partial(evenhand.assign_items, table, (2, 6), 3, people=people, **options)
    plain = timed(solve, 2, warm_up=False)
    for count, named in ((1, "institutions apart"), (2, "and a senior on each paper")):
        ours = timed(partial(solve, rules=rules[:count]), 2, warm_up=False)
        if ours.value.status != "optimal":
            raise RuntimeError("the conference is not proven")
        work = f"1,000 papers, 700 reviewers, 120 institutions, two scores: {named}"
        yield within(work, ours.seconds, "no rules", plain.seconds, 3)
