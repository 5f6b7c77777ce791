"""``allocate_stream``: a whole table through one policy."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from evenhand.allocation.entitlements import Entitlements, entitlements_of
from evenhand.base.arrays import Floats, frozen
from evenhand.base.feedback import progress
from evenhand.base.grid import Grid
from evenhand.base.messages import Message, bad_input
from evenhand.solvers.compiled import kernel
from evenhand.stream.policies import PolicyLike, PolicyOptions
from evenhand.stream.problem import as_unscanned, barred, find_fault, gains_of, top_bits
from evenhand.stream.result import StreamResult
from evenhand.stream.scaling import Scaling
from evenhand.stream.summary import summarise

#: Values are checked and then decided in blocks this size, which stay in the processor's cache.
_BLOCK_VALUES = 2**16
#: A larger table is kept by reference, since copying it would take longer than deciding it.
_COPY_UP_TO = 2**21


def allocate_stream(
    values: object,
    policy: PolicyLike = "adaptive",
    *,
    epsilon: float | None = None,
    expected_items: int | None = None,
    expected_optimum: float | None = None,
    max_value: float = 1.0,
    floor: float | None = None,
    seed: int | None = None,
    bound: bool = True,
    entitlements: Entitlements | None = None,
    history: object = None,
) -> StreamResult:
    """Give each item to an agent as it arrives, without looking ahead.

    Parameters
    ----------
    values
        Items × agents, in order of arrival, each 0 or more. ``"x"``, ``-inf`` or NaN says
        that the agent cannot take the item. Leave a large array unchanged until you have read
        the result's bound, shares and envy.
    policy
        ``adaptive``, ``plan``, ``discount``, ``give-way``, ``proportional``, ``random``,
        ``round-robin``, ``highest``, ``poorest`` or ``pace``; or a ``Policy`` class or object.
    epsilon
        For ``discount``, ``give-way``, ``proportional`` and the floor. 0.1 by default.
    expected_items
        About how many items will come. ``plan`` plans for them, and for the others it sets ε to
        the paper's semi-online value.
    expected_optimum
        About what the best minimum will be, which sets ε likewise.
    max_value
        The most an item can be worth. ``proportional`` and the floor refuse a larger value.
    floor
        Promise each agent about this fraction of their proportional share, whatever arrives.
    seed
        For ``random``. By default it comes from the agents and the first item.
    bound
        False leaves the hindsight bound out of ``to_dict()``.
    entitlements
        A number for each agent, in order or by name, such as how many people they feed. Totals
        are then compared per unit of entitlement. A row named ``entitlement`` gives them too.
    history
        For ``plan``: a table of earlier items × the same agents, like those that will come.

    Returns
    -------
    StreamResult
        Each item's owner and each agent's total, with the hindsight bound on demand.

    Examples
    --------
    >>> result = allocate_stream([[6, 2], [5, 9], [10, 1], ["x", 8]])
    >>> result.owners.tolist(), result.minimum
    ([0, 1, 0, 1], 16.0)
    >>> allocate_stream([[1, 1]] * 30, "plan", expected_items=30, entitlements=[2, 1]).utilities
    array([20., 10.])

    References
    ----------
    Yasushi Kawase and Hanna Sumita, Online Max-min Fair Allocation, for the problem and for
    ``random``, ``give-way`` and ``discount``. ``adaptive`` and ``plan`` are this project's.
    """
    grid, amounts = entitlements_of(as_unscanned(values), entitlements)
    options = PolicyOptions(
        epsilon, expected_items, expected_optimum, max_value, floor, seed, amounts, history
    )
    options = options.for_agents(grid.columns).seeded(policy, grid)
    cells = frozen(grid.cells.copy() if grid.cells.size <= _COPY_UP_TO else grid.cells)
    items, agents = cells.shape
    chooser = options.build(policy, agents)
    options.remark_on(policy, chooser.name)
    fresh, top = chooser.seen == 0, top_bits(chooser.value_cap)
    owners = np.empty(items, dtype=np.int64)
    checksum = 0
    with progress("Allocating", items) as task:
        for block in _blocks(cells):
            largest, checksum = _inspect(cells[block].view(np.uint64).ravel(), checksum)
            if largest <= top:  # Nothing is out of range, and nothing is an x.
                owners[block] = chooser._assign(cells[block], None, None)
            elif find_fault(replace(grid, cells=(part := barred(cells[block]))), chooser.value_cap):
                raise find_fault(replace(grid, cells=barred(cells)), chooser.value_cap)[1]  # type: ignore[index]
            else:
                owners[block] = chooser._decide(frozen(part))
            task.update(block.stop)
    if fresh and type(chooser).record.__module__.startswith("evenhand."):
        utilities = chooser.utilities.copy()
    else:
        utilities = np.bincount(np.maximum(owners, 0), gains_of(cells, owners), agents).astype(
            float
        )
    names, scaling = tuple(grid.columns), Scaling.of(agents, options.entitlements)
    lapse = (
        None
        if fresh
        else Message("The policy had seen other items before these, so no guarantee applies.")
    )
    return StreamResult(
        chooser.name,
        names,
        frozen(owners),
        frozen(utilities),
        grid.rows,
        scaling,
        _Held(Grid(cells, grid.rows, names), checksum),
        partial(summarise, chooser, names, options, scaling, lapse=lapse),
        bound,
    )


@dataclass(frozen=True)
class _Held:
    """Gives the table again, unless its owner has changed it."""

    table: Grid
    checksum: int

    def __call__(self) -> Grid:
        cells, checksum = self.table.cells, 0
        for block in _blocks(cells):
            checksum = _inspect(cells[block].view(np.uint64).ravel(), checksum)[1]
        if checksum != self.checksum:
            raise bad_input("the values have changed since they were allocated; pass a copy.")
        return replace(self.table, cells=barred(cells))


def _blocks(values: Floats) -> list[slice]:
    step = max(1, _BLOCK_VALUES // values.shape[1])
    return [slice(start, start + step) for start in range(0, len(values), step)]


@kernel
def _inspect(bits: NDArray[np.uint64], checksum: int) -> tuple[int, int]:
    """The largest bit pattern, and a checksum that also notices a change of order."""
    largest, total, salt = np.uint64(0), np.uint64(checksum * 31), np.uint64(0)
    for index in range(len(bits)):
        largest = max(largest, bits[index])
        salt += np.uint64(0x9E3779B97F4A7C15)
        total += bits[index] ^ salt
    return largest, np.int64(total)  # type: ignore[return-value]
