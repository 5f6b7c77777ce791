"""Probabilistic serial (Bogomolnaia and Moulin, 2001): chances by simultaneous eating.

Everyone eats their best remaining item at one speed, and moves on when they have all of it or
when any limit that counts it is reached. Of items that they like equally, they take the first by
name, so the chances do not depend on the seed.
"""

import math
from collections import defaultdict
from fractions import Fraction
from heapq import heappop, heappush

import numpy as np

from evenhand.allocation.priorities.contest import Contest
from evenhand.allocation.priorities.lottery import Lottery


def probabilistic_serial(contest: Contest) -> Lottery:
    problem, starts = contest.problem, contest.starts.tolist()
    by_name = np.argsort(sorted(range(len(problem.items)), key=problem.items.__getitem__))
    menu = np.lexsort((by_name[problem.item], -contest.liking, problem.person)).data
    people, following = len(problem.people), starts[:-1]
    least, most = problem.per_person.lower.tolist(), problem.per_person.upper.tolist()
    # Nobody pauses, so a person's own row is the clock. The other rows say what is left of them.
    left = [Fraction(room) for room in contest.matrix.upper.tolist()]
    eaters: dict[int, set[int]] = defaultdict(set)
    eating: dict[int, tuple[int, Fraction]] = {}
    eaten: dict[int, Fraction] = {}
    alarms: list[tuple[Fraction, list[tuple[int, int]]]] = []
    now, moving = Fraction(0), set(range(people))
    while moving:
        rung: dict[Fraction, list[tuple[int, int]]] = defaultdict(list)
        later = now + 1
        for who in moving:
            if who in eating:
                pair, since = eating.pop(who)
                eaten[pair] = now - since
                for row in contest.rows_of(pair)[1:]:
                    eaters[row].remove(who)
            while following[who] < starts[who + 1]:
                pair = menu[following[who]]
                following[who] += 1
                rows = contest.rows_of(pair)[1:]
                if all(left[row] for row in rows):
                    if now < (end := most[who] if contest.welcome[pair] else least[who]):
                        eating[who] = pair, now
                        rung[later if later < end else Fraction(end)].append((who, pair))
                        for row in rows:
                            eaters[row].add(who)
                    break
        for alarm in rung.items():
            heappush(alarms, alarm)
        moving = set()
        while eating and not moving:
            busy = [(row, own) for row, own in eaters.items() if own]
            step = min(alarms[0][0] - now, *(left[row] / len(own) for row, own in busy))
            now += step
            for row, own in busy:
                left[row] -= step * len(own)
                if not left[row]:
                    moving |= own
            while alarms and alarms[0][0] == now:
                due = heappop(alarms)[1]
                moving.update(who for who, pair in due if eating.get(who, (-1,))[0] == pair)
    pairs = sorted(eaten)
    unit = math.lcm(*{chance.denominator for chance in eaten.values()})
    shares = [eaten[pair].numerator * (unit // eaten[pair].denominator) for pair in pairs]
    return Lottery(np.array(pairs, np.int64), shares, unit)
