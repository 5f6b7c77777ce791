"""``hindsight_bound``: the best that any policy could have done on a stream."""

from evenhand.allocation.entitlements import Entitlements, entitlements_of
from evenhand.allocation.hindsight import HindsightBound
from evenhand.base.options import option, positive_number
from evenhand.stream.problem import checked_stream
from evenhand.stream.scaling import Scaling


def hindsight_bound(
    values: object, tolerance: float = 1e-9, *, entitlements: Entitlements | None = None
) -> HindsightBound:
    """The least upper bound on the minimum that weights can prove.

    Parameters
    ----------
    values
        Items × agents, as for ``allocate_stream``.
    tolerance
        Stop within this fraction of the LP's value. The bound is valid at any tolerance.
    entitlements
        As for ``allocate_stream``. The bound is then on the least total per unit of entitlement,
        and its weights apply to the values divided by the entitlements.

    Returns
    -------
    HindsightBound
        The best minimum if items could be cut, and the weights that prove it.

    Examples
    --------
    >>> round(hindsight_bound([[6, 6], [3, 3]]).value, 6)
    4.5
    >>> round(hindsight_bound([[6, 6], [3, 3]], entitlements=[2, 1]).value, 6)
    3.0

    References
    ----------
    This is the dual of the max-min linear program. The method that solves it is this project's.
    """
    tolerance = positive_number(tolerance, option("tolerance"))
    grid, amounts = entitlements_of(checked_stream(values), entitlements)
    return Scaling.of(len(grid.columns), amounts).bound(grid.cells, tolerance=tolerance)
