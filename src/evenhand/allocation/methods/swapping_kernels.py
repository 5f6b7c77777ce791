"""Simulated annealing over chains of moves, for the wishes.

Each chosen pair sits in a seat, and a move gives a seat another pair. Every limit, constraint and
wish is a row with a tally, so one update serves them all. The first rows are the items' limits.
An item may be overfull for a while, at a fine that rises as long as it is. That lets a set of
friends move without finding others to take their places in the same step.
"""

from typing import NamedTuple

from evenhand.base.arrays import Bools, Floats, Ints
from evenhand.solvers.compiled import kernel
from evenhand.solvers.splitmix import State, accepts, below, uniform

#: What ``meters`` holds: hard rows and wishes that are broken, by how much the wishes are, the
#: squared distances of the means from their centres, the objective's sum, the people above the
#: items' maximums, and what those cost.
HARD, BROKEN, EXCESS, UNEVEN, GAIN, OVER, FINES = range(7)
LONGEST_CHAIN = 24
_SWAPS, _OVER = 0.2, 0.3
_RISE, _FALL = 1.01, 0.998

#: These allocate nothing. Counting references to so many arrays took most of their time.
_lean = kernel(_nrt=False)
_inlined = kernel(_nrt=False, forceinline=True)


class Tables(NamedTuple):
    """The problem. ``starts`` arrays give each pair's rows, or each person's links or favourites.

    A link leads to someone whom a person named or was named by, and to that wish's row. ``mate``
    leads round each set of people who go together. A row's ``wish`` is -1 if it is hard.
    """

    person: Ints
    item: Ints
    pair_of: Ints
    gain: Floats
    row_starts: Ints
    row: Ints
    weight: Ints
    lower: Ints
    upper: Ints
    unit: Floats
    wish: Ints
    link_starts: Ints
    link: Ints
    link_row: Ints
    liked_starts: Ints
    liked: Ints
    is_liked: Bools
    mate: Ints
    amounts: Floats
    counted: Floats
    most: Ints
    closable_rows: int
    has_loose_loads: bool


class Seats(NamedTuple):
    """An allocation with its tallies. ``holders`` lists each item's seats, in no order.

    The last four are room for a chain: its seats, their new pairs, the changes in the items' loads,
    and the meters before it.
    """

    chosen: Ints
    seat_of: Ints
    holders: Ints
    place: Ints
    home: Ints
    held: Bools
    tally: Ints
    rows_out: Ints
    sums: Floats
    counts: Floats
    fine: Floats
    meters: Floats
    moved: Ints
    coming: Ints
    net: Ints
    before: Floats


@_lean
def anneal(
    tables: Tables,
    seats: Seats,
    best: Ints,
    record: Floats,
    weights: Floats,
    heats: tuple[float, float],
    steps: int,
    state: State,
) -> None:
    """Try so many chains while cooling. ``best`` and ``record`` keep the best and its meters."""
    seat, coming, net, before = seats.moved, seats.coming, seats.net, seats.before
    meters, heat, cooling = seats.meters, heats[0], (heats[1] / heats[0]) ** (1 / steps)
    for step in range(steps):
        heat *= cooling
        if step % 256 == 0:
            for item in range(len(net)):
                seats.fine[item] *= _RISE if seats.tally[item] > tables.most[item] else _FALL
                seats.fine[item] = min(max(seats.fine[item], 0.1), 20.0)
        count = _chain(tables, seats, seat, coming, net, state)
        if count == 0:
            continue
        for k in range(len(meters)):
            before[k] = meters[k]
        for way in range(2):  # There, and back again if it is turned down.
            for k in range(2 * count):
                leaves = (k < count) == (way == 0)
                pair = seats.chosen[seat[k % count]] if leaves else coming[k % count]
                _toggle(tables, seats, pair, -1 if k < count else 1)
            loss = 0.0
            for k in range(len(meters)):
                loss += weights[k] * (meters[k] - before[k])
            if way == 0 and meters[HARD] == 0 and accepts(state, loss, heat):
                _commit(tables, seats, seat, coming, count, net)
                if meters[OVER] == 0 and _beats(meters, record):
                    for k in range(len(meters)):
                        record[k] = meters[k]
                    for k in range(len(best)):
                        best[k] = seats.chosen[k]
                break


@_lean
def settle(tables: Tables, seats: Seats) -> None:
    """Count the chosen pairs into empty tallies."""
    for row in range(len(tables.lower)):
        _shift(tables, seats, row, 0, True)
    for seat in range(len(seats.chosen)):
        pair = seats.chosen[seat]
        person, item = tables.person[pair], tables.item[pair]
        seats.place[seat] = seats.tally[item]
        seats.holders[item, seats.tally[item]] = seats.seat_of[person, item] = seat
        seats.home[person] = item
        _toggle(tables, seats, pair, 1)


@_inlined
def _beats(meters: Floats, record: Floats) -> bool:
    if meters[BROKEN] != record[BROKEN]:
        return bool(meters[BROKEN] < record[BROKEN])
    if abs(meters[UNEVEN] - record[UNEVEN]) > 1e-11:
        return bool(meters[UNEVEN] < record[UNEVEN])
    return bool(meters[GAIN] > record[GAIN] + 1e-7)


@_inlined
def _chain(t: Tables, s: Seats, seat: Ints, coming: Ints, net: Ints, state: State) -> int:
    """Propose a move, and further moves out of any item that it overfills. 0 means none."""
    mover = below(state, len(s.chosen))
    person, source = t.person[s.chosen[mover]], t.item[s.chosen[mover]]
    links, draw = t.link_starts[person + 1] - t.link_starts[person], uniform(state)
    if t.has_loose_loads and draw < 0.2:
        seat[0], coming[0] = mover, t.pair_of[below(state, len(t.mate)), source]
        return 1 if coming[0] >= 0 and not s.held[coming[0]] else 0
    target = _liked_item(t, person, state)
    if links and draw > 0.7:
        target = s.home[t.link[t.link_starts[person] + below(state, links)]]
    first, count, draw = source, 0, uniform(state)
    swaps, overfills = draw < _SWAPS, draw > _OVER
    for _ in range(6):
        done = count
        count = _with_company(t, s, count, person, source, target, state)
        for k in range(done, count):
            net[target] += 1
            net[t.item[s.chosen[seat[k]]]] -= 1
        source, is_short = -1, s.tally[first] + net[first] < t.lower[first]
        for k in range(count):
            item = t.item[coming[k]]
            is_over = s.tally[item] + net[item] > (t.upper[item] if overfills else t.most[item])
            if net[item] > 0 and (is_over or swaps or is_short) and s.tally[item] > 0:
                source = item
        if count == done or source < 0:
            break
        for _ in range(4):
            person = t.person[s.chosen[s.holders[source, below(state, s.tally[source])]]]
            pair = t.pair_of[person, first]
            if pair >= 0 and t.is_liked[pair]:
                break
        goes_back = pair >= 0 and t.is_liked[pair] and net[first] < 0
        target, swaps = first if goes_back else _liked_item(t, person, state), False
    for k in range(count):
        net[t.item[coming[k]]] = net[t.item[s.chosen[seat[k]]]] = 0
    return count if source < 0 else 0


@_inlined
def _with_company(
    t: Tables, s: Seats, count: int, person: int, source: int, target: int, state: State
) -> int:
    """Add a person's move to the chain, with those who must go along, and some who wish to."""
    head, eagerness = count, uniform(state)
    count = _added(t, s, count, person, source, target)
    while head < count:
        leaving = s.chosen[s.moved[head]]
        person, source, head = t.person[leaving], t.item[leaving], head + 1
        count = _added(t, s, count, t.mate[person], source, target)
        for entry in range(t.link_starts[person], t.link_starts[person + 1]):
            friend = t.link[entry]
            pair, is_near = t.pair_of[friend, target], s.seat_of[friend, source] >= 0
            would_go = pair >= 0 and t.is_liked[pair] and count < head + 4
            if would_go and s.tally[t.link_row[entry]] == is_near and uniform(state) < eagerness:
                count = _added(t, s, count, friend, source if is_near else s.home[friend], target)
    return count


@_inlined
def _added(t: Tables, s: Seats, count: int, person: int, source: int, target: int) -> int:
    """The chain's length with this move, which is left out if it cannot be made."""
    seat, pair = s.seat_of[person, source], t.pair_of[person, target]
    if seat < 0 or pair < 0 or s.held[pair] or count == LONGEST_CHAIN:
        return count
    for k in range(count):
        if s.moved[k] == seat or s.coming[k] == pair:
            return count
    s.moved[count], s.coming[count] = seat, pair
    return count + 1


@_inlined
def _liked_item(t: Tables, person: int, state: State) -> int:
    count = t.liked_starts[person + 1] - t.liked_starts[person]
    if uniform(state) < 0.05:
        return below(state, t.pair_of.shape[1])
    return int(t.item[t.liked[t.liked_starts[person] + below(state, count)]])


@_inlined
def _toggle(t: Tables, s: Seats, pair: int, sign: int) -> None:
    """Count a pair in, or with a ``sign`` of -1 out."""
    person, item = t.person[pair], t.item[pair]
    s.held[pair] = sign > 0
    s.meters[GAIN] += sign * t.gain[pair]
    if s.tally[item] + max(sign, 0) > t.most[item]:
        s.meters[OVER] += sign
        s.meters[FINES] += sign * s.fine[item]
    for entry in range(t.row_starts[pair], t.row_starts[pair + 1]):
        _shift(t, s, t.row[entry], sign * t.weight[entry], False)
    for entry in range(t.link_starts[person], t.link_starts[person + 1]):
        theirs = t.pair_of[t.link[entry], item]
        if theirs >= 0 and s.held[theirs]:
            _shift(t, s, t.link_row[entry], sign, False)
    for k in range(len(t.amounts)):
        was = s.sums[k, item] / max(s.counts[k, item], 1.0)
        s.sums[k, item] += sign * t.amounts[k, person]
        s.counts[k, item] += sign * t.counted[k, person]
        mean = s.sums[k, item] / max(s.counts[k, item], 1.0)
        s.meters[UNEVEN] += mean * mean - was * was


@_inlined
def _shift(t: Tables, s: Seats, row: int, change: int, is_new: bool) -> None:
    old, new = s.tally[row], s.tally[row] + change
    s.tally[row] = new
    was, now = (
        max(t.lower[row] - old, old - t.upper[row], 0),
        max(t.lower[row] - new, new - t.upper[row], 0),
    )
    if row < t.closable_rows:
        was, now = was * int(old > 0), now * int(new > 0)
    was *= int(not is_new)
    if was != now:
        wish, step = t.wish[row], int(now > 0) - int(was > 0)
        if wish < 0:
            s.meters[HARD] += step
        else:
            s.meters[EXCESS] += (now - was) / t.unit[row]
            s.meters[BROKEN] += int(s.rows_out[wish] + step > 0) - int(s.rows_out[wish] > 0)
            s.rows_out[wish] += step


@_inlined
def _commit(t: Tables, s: Seats, seat: Ints, coming: Ints, count: int, net: Ints) -> None:
    """Move the seats between the items' lists. The tallies count the new pairs already."""
    for k in range(count):
        net[t.item[coming[k]]] -= 1
        net[t.item[s.chosen[seat[k]]]] += 1
    for k in range(count):
        pair = s.chosen[seat[k]]
        item = t.item[pair]
        net[item] -= 1
        last = s.holders[item, s.tally[item] + net[item]]
        s.holders[item, s.place[seat[k]]], s.place[last] = last, s.place[seat[k]]
        s.seat_of[t.person[pair], item] = -1
    for k in range(count):
        person, item = t.person[coming[k]], t.item[coming[k]]
        s.place[seat[k]] = s.tally[item] + net[item]
        s.holders[item, s.place[seat[k]]] = s.seat_of[person, item] = seat[k]
        s.chosen[seat[k]], s.home[person] = coming[k], item
        net[item] += 1
