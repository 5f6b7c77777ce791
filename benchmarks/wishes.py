"""``assign`` with periods, friends, teams and institutions, beside plain HiGHS models."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import evenhand
from benchmarks.harness import Row, faster, timed, within
from evenhand.base.arrays import Ints
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.preferences import as_preferences

LIMIT = 10


def run() -> Iterator[Row]:
    with listening(NoteCollector()):
        yield from (camp(), friends(), teams(), conference())


def rankings(people: int, items: int, listed: int, seed: int) -> Ints:
    """Each person's choices from the best down. Some items are much more popular than others."""
    random = np.random.default_rng(seed)
    appeal = random.normal(0, 0.7, items) + random.gumbel(size=(people, items))
    return np.argsort(-appeal, axis=1)[:, :listed]


def as_choices(choices: Ints) -> dict[str, list[str]]:
    return {f"P{i}": [f"A{j}" for j in own] for i, own in enumerate(choices.tolist())}


def counting(groups: Ints, columns: int) -> sparse.csr_array:
    """A row for each group, which adds up the first columns that belong to it."""
    ones, own = np.ones(len(groups)), np.arange(len(groups))
    return sparse.csr_array((ones, (groups, own)), (groups.max() + 1, columns))


def camp(seed: int = 1) -> Row:
    children, activities, periods, places = 600, 30, 4, 24
    choices = rankings(children, activities, 10, seed)
    solve = partial(evenhand.assign_items, as_choices(choices), ranks=True)
    ours = timed(partial(solve, per_item=(0, places), periods=periods))

    def highs() -> int | None:
        """Every pair is allowed, as it is for us, and an unlisted one costs more than all ranks."""
        dear, cost = 10**5, np.full((children, activities), 10**5)
        np.put_along_axis(cost, choices, np.arange(1, 11), axis=1)
        child, activity, period = np.indices((children, activities, periods)).reshape(3, -1)
        rows = [
            LinearConstraint(counting(groups, len(child)), least, most)
            for groups, least, most in (
                (child * periods + period, 1, 1),
                (child * activities + activity, 0, 1),
                (activity * periods + period, 0, places),
            )
        ]
        whole, exact = np.ones(len(child)), {"mip_rel_gap": 0, "time_limit": 2 * LIMIT}
        found = milp(
            cost[child, activity],
            constraints=rows,
            integrality=whole,
            bounds=Bounds(0, 1),
            options=exact,
        )
        return round(found.fun) % dear if found.success else None

    theirs = timed(highs, 1, warm_up=False)
    work = "600 children, 30 activities, 4 periods, `total`"
    row = faster(work, ours.seconds, "HiGHS", theirs.seconds, 8)
    agrees = ours.value.fully_proven and theirs.value in (None, ours.value.total)
    outcome = "was stopped with no proof" if theirs.value is None else f"has {theirs.value}"
    measured = f"{row.measured}; total {ours.value.total}, {ours.value.status}; HiGHS {outcome}"
    return Row(work, measured, f"proven, and {row.target}", agrees and row.met)


def pupils(seed: int) -> tuple[Ints, Ints]:
    """300 pupils' four choices of 15 workshops, and the two friends whom each of them named."""
    random = np.random.default_rng([seed, 1])
    named = [(pupil + 1 + random.choice(299, 2, False)) % 300 for pupil in range(300)]
    return rankings(300, 15, 4, seed), np.array(named)


def with_friends(choices: Ints, named: Ints, places: int) -> evenhand.AssignResult:
    people = [{"name": f"P{i}", "with": [f"P{k}" for k in own]} for i, own in enumerate(named)]
    return evenhand.assign_items(
        as_choices(choices), per_item=(0, places), people=people, ranks=True
    )


def friends(seed: int = 1, places: int = 24) -> Row:
    choices, named = pupils(seed)
    ours = with_friends(choices, named, places)
    # For each listed pair, whether it is chosen, and then whether it is shared with a friend.
    pairs, (pupil, _) = choices.size, np.indices(choices.shape).reshape(2, -1)
    item, own = choices.ravel(), sparse.eye_array(pairs)
    near = (pupil[None] == named[pupil, :, None]).any(axis=1) & (item[None] == item[:, None])
    rows = [
        LinearConstraint(counting(pupil, 2 * pairs), 1, 1),
        LinearConstraint(counting(item, 2 * pairs), 0, places),
        LinearConstraint(sparse.hstack([own, -own]), 0),
        LinearConstraint(sparse.hstack([sparse.csr_array(near * 1.0), -own]), 0),
    ]
    shared = np.repeat([0, 1], pairs)
    options = {"time_limit": 6 * LIMIT}
    found = milp(
        -shared, constraints=rows, integrality=1 - shared, bounds=Bounds(0, 1), options=options
    )
    broken, theirs = len(ours.wishes_broken), 300 + round(found.fun)
    measured = f"{broken} broken in {LIMIT} s; HiGHS {theirs} in {6 * LIMIT} s"
    return Row("300 pupils, 15 workshops, two friends each", measured, "no more", broken <= theirs)


def roster(seed: int) -> list[dict[str, object]]:
    random = np.random.default_rng(seed)
    return [
        {
            "name": f"S{student}",
            "gender": random.choice(["F", "M", "X"], p=[0.42, 0.55, 0.03]),
            "subject": random.choice(list("ABCDE"), p=[0.35, 0.25, 0.2, 0.12, 0.08]),
            "grade": round(float(np.clip(random.normal(68, 12), 30, 100)), 1),
        }
        for student in range(200)
    ]


def teams(seed: int = 1) -> Row:
    students = roster(seed)
    ours = evenhand.assign_items(students, teams=40, spread=["gender", "subject", "grade"])
    gap = float(ours.gaps["grade"]) / np.ptp([student["grade"] for student in students])
    return Row(
        "200 students in 40 teams, by two categories and a grade",
        f"{len(ours.wishes_broken)} categories out; means within {gap:.2%} of the range",
        "none out, and within 1%",
        not ours.wishes_broken and bool(gap <= 0.01),
    )


def conference(seed: int = 1) -> Row:
    random = np.random.default_rng(seed)
    topics = random.normal(size=(700, 8)) @ random.normal(size=(8, 1000))
    affinity = (1 / (1 + np.exp(2 - topics / 2))).round(4)
    bids = sparse.coo_array(
        (affinity + random.random(affinity.shape) > 1.25) * random.integers(1, 4, affinity.shape)
    )
    sizes = 1 / np.arange(3, 123)
    homes = np.append(np.arange(120), random.choice(120, 580, p=sizes / sizes.sum()))
    people = [{"name": str(k), "institution": f"U{home}"} for k, home in enumerate(homes, 1)]
    tables = {"values": as_preferences(affinity), "add": [as_preferences(bids)], "weights": "1,0.2"}
    solve = partial(evenhand.assign_items, per_person=(2, 6), per_item=3, people=people, **tables)
    ruled = timed(partial(solve, rules=[{"each": "item;institution", "max": 1}]), 2)
    work = "1,000 papers, 700 reviewers, 120 institutions, two score tables"
    row = within(work, ruled.seconds, "with no rules", timed(solve, 2).seconds, 3)
    return Row(work, row.measured, row.target, row.met and ruled.value.fully_proven)
