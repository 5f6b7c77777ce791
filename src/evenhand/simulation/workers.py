"""Running independent jobs on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from evenhand.base.messages import bad_input
from evenhand.base.options import option, whole_number

_Value = TypeVar("_Value")
_CONNECT_SECONDS = 10


def results_in_order(
    work: Sequence[Callable[[], _Value]], jobs: int | None, scheduler: str | None
) -> Iterator[_Value]:
    """Each job's result. ``jobs`` is the number of local processes: by default, one a core."""
    if scheduler is not None:
        return _on_cluster(work, scheduler)
    from joblib import Parallel, delayed

    count = -1 if jobs is None else whole_number(jobs, option("jobs"), 1)
    pool = Parallel(count if len(work) > 1 else 1, return_as="generator")
    results: Iterator[_Value] = pool(delayed(job)() for job in work)
    return results


def _on_cluster(work: Sequence[Callable[[], _Value]], scheduler: str) -> Iterator[_Value]:
    try:
        from distributed import Client
    except ImportError as error:
        raise bad_input(
            '{option.scheduler} needs Dask; install it with pip install ".[cluster]".',
            field="scheduler",
        ) from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise bad_input(
            "{option.scheduler} {scheduler:quoted} did not answer; check that Dask is running "
            "there.",
            scheduler=scheduler,
            field="scheduler",
        ) from error
    with client:
        for future in [client.submit(job, pure=False) for job in work]:
            yield future.result()
