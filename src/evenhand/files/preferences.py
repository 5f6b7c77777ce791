"""People's scores or ranks for items, from any file that holds them."""

from collections.abc import Collection
from dataclasses import replace

from evenhand.base.feedback import progress
from evenhand.base.grid import Grid, as_grid
from evenhand.base.messages import bad_input
from evenhand.base.preferences import Entries, Preferences, as_preferences
from evenhand.base.scores import Scores, read_scores
from evenhand.errors import InputError
from evenhand.files.formats.cats import is_cats
from evenhand.files.formats.preflib import is_preflib, preflib_entries
from evenhand.files.json_text import is_json, read_json
from evenhand.files.market import note_not_a_table
from evenhand.files.options import ReadOptions
from evenhand.files.parse.cells import Parsed
from evenhand.files.purpose import Purpose
from evenhand.files.source import Source
from evenhand.files.table import Understood, from_json, understand


@progress("Reading")
def read_preferences(
    source: Source,
    options: ReadOptions,
    *,
    scores: Scores = None,
    minimise: bool = False,
    long: bool | None = None,
    known: Collection[str] = (),
) -> Preferences:
    """What ``assign_items`` takes. ``known`` headings are attributes, whatever they hold."""
    job = Purpose("assign", read_scores(scores), long, minimise=minimise, attributes=known)
    if is_json(source.name, source.data):
        document = read_json(source, options.encoding)
        if isinstance(document, dict) and {"items", "bidders"} <= set(document):
            raise _not_a_table(source)
        found = from_json(document, source, options, job)
    elif is_preflib(source):
        note_not_a_table(source, replace(options, ranks=None), long)
        entries = preflib_entries(source, scores, options.encoding)
        found, scores = Understood(Parsed(entries, ranks=entries.ranks)), None
        job = replace(job, points={})
    elif is_cats(source, source.start):
        raise _not_a_table(source)
    else:
        found = understand(source, options, job)
    parsed, data = found.parsed, found.parsed.data
    entries = Entries.of(as_grid(data, job.shape)) if isinstance(data, Grid) else data
    table = as_preferences(replace(entries, ranks=parsed.ranks), scores=scores, minimise=minimise)
    parsed.ranks = table.ranks
    found.announce(options, job)
    details = {"attributes": parsed.attributes, "item_attributes": parsed.item_attributes}
    return replace(table, periods=parsed.periods, **details)  # type: ignore[arg-type]


def _not_a_table(source: Source) -> InputError:
    return bad_input(
        "{name} holds a market, and not a value for each person and item; use evenhand market.",
        name=source.name,
    )
