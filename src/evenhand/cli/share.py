"""``evenhand share``."""

from typing import Annotated

from typer import Argument, Option

from evenhand.cli.output import Output
from evenhand.cli.reading import Reading


def command(
    file: Annotated[str, Argument(metavar="FILE", help="Items × agents, or - for standard input.")],
    time_limit: Annotated[float, Option(metavar="S", help="Seconds to search for.")] = 10,
    seed: Annotated[int, Option(metavar="S", help="For the search.")] = 0,
    *,
    reading: Reading,
    output: Output,
) -> None:
    """Share out items that are all known, so that the worst-off does best."""
    from evenhand.files.stream import read_items
    from evenhand.reports.stream import share_report
    from evenhand.stream import share_items

    with output.answering(file, recorded=reading.recorded()) as destination:
        items = read_items(file, reading)
        result = share_items(items, time_limit, seed=seed)
        destination.deliver(result.to_dict, lambda: share_report(result, items))
