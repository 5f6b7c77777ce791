"""People's scores or ranks for items, from any file that holds them."""

from dataclasses import replace

from evenhand.base.entries import Entries
from evenhand.base.feedback import progress
from evenhand.base.grid import Grid, as_grid
from evenhand.base.messages import bad_input
from evenhand.base.preferences import Preferences, as_preferences
from evenhand.base.scores import Scores, read_scores
from evenhand.errors import InputError
from evenhand.files.formats.cats import is_cats
from evenhand.files.formats.preflib import is_preflib, preflib_entries
from evenhand.files.job import Job
from evenhand.files.json_text import is_json, read_json
from evenhand.files.market import note_not_a_table
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.files.table import Reading, from_json, understand


@progress("Reading")
def read_preferences(
    source: Source,
    options: ReadOptions,
    *,
    scores: Scores = None,
    minimise: bool = False,
    long: bool | None = None,
) -> Preferences:
    """What ``assign_items`` takes. ``long`` settles whether a row is one pair or one person."""
    job = Job("assign", read_scores(scores), long, minimise=minimise)
    if is_json(source.name, source.data):
        document = read_json(source, options.encoding)
        if isinstance(document, dict) and {"items", "bidders"} <= set(document):
            raise _not_a_table(source)
        reading = from_json(document, source, options, job)
    elif is_preflib(source):
        note_not_a_table(source, replace(options, ranks=None), long)
        entries = preflib_entries(source, scores, options.encoding)
        reading, scores = Reading(entries, ranks=entries.ranks), None
    elif is_cats(source, source.start):
        raise _not_a_table(source)
    else:
        reading = understand(source, options, job)
    data = reading.data
    entries = Entries.of(as_grid(data, job.shape)) if isinstance(data, Grid) else data
    found = as_preferences(replace(entries, ranks=reading.ranks), scores=scores, minimise=minimise)
    replace(reading, ranks=found.ranks).announce(job)
    return found


def _not_a_table(source: Source) -> InputError:
    return bad_input(
        "{name} holds a market, and not a value for each person and item; use evenhand market.",
        name=source.name,
    )
