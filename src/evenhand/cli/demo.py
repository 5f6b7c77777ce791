"""``evenhand demo``."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from evenhand.base.feedback import note
from evenhand.base.messages import bad_input, listed
from evenhand.examples import NAMES, example


def command(
    save: Annotated[
        Path | None, Option(metavar="FOLDER", help="Instead, copy the example files here.")
    ] = None,
) -> None:
    """Run the main jobs on small examples, and check each answer."""
    if save is not None:
        return _save(save)
    import evenhand
    from evenhand.files.market import read_market
    from evenhand.files.options import ReadOptions
    from evenhand.files.preferences import read_preferences
    from evenhand.files.rent import read_bids
    from evenhand.files.source import Source
    from evenhand.files.table import read_table
    from evenhand.reports.assign import assignment_report
    from evenhand.reports.market import market_report
    from evenhand.reports.model import Report
    from evenhand.reports.rent import division_report
    from evenhand.reports.stream import decision_rows, stream_report
    from evenhand.reports.terminal import show
    from evenhand.stream.problem import SHAPE, as_stream

    def present(job: str, name: str, data: object, result: object, report: Report) -> None:
        print(f"$ evenhand {job} {name}")
        show(report)
        verdict = evenhand.verify(data, result)
        print(
            f"Checked: {' '.join(verdict.proved)}\n" if verdict else verdict.failures[0], flush=True
        )
        if not verdict:
            raise Exit(1)

    house, choices, donations, studio = (
        Source(name, example(name))
        for name in ("house.csv", "choices.csv", "donations.csv", "studio.json")
    )
    bids = read_bids(house, ReadOptions(), None, {})
    division = evenhand.divide_rent(bids)
    present("rent", house.name, bids, division, division_report(division, explain=False))
    ranks = read_preferences(choices, ReadOptions())
    assigned = evenhand.assign_items(ranks, per_item=(4, 6))
    present(
        "assign", f"{choices.name} --per-item 4-6", ranks, assigned, assignment_report(assigned)
    )
    items = as_stream(read_table(donations, ReadOptions(), SHAPE))
    stream = evenhand.allocate_stream(items)
    report = stream_report(stream._summary, decision_rows(items, stream.owners))
    present("stream", donations.name, items, stream, report)
    market = read_market(studio, ReadOptions())
    cleared = evenhand.clear_market(market)
    present("market", studio.name, market, cleared, market_report(cleared))
    print("Next: `evenhand demo --save .` copies these files; `evenhand serve` starts the web app.")
    return None


def _save(folder: Path) -> None:
    for path in (folder / name for name in NAMES):
        if path.exists() and path.read_bytes() != example(path.name):
            raise bad_input("{path} exists already; choose another folder.", path=path)
    folder.mkdir(parents=True, exist_ok=True)
    for name in NAMES:
        (folder / name).write_bytes(example(name))
    note("Wrote {names}.", names=listed(str(folder / name) for name in NAMES))
