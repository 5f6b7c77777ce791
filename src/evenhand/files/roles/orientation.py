"""Which way round a table lies. People's values often add up alike, which is a strong sign."""

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.feedback import note
from evenhand.base.messages import quoted
from evenhand.base.options import option
from evenhand.base.vocabulary import NAME
from evenhand.files.roles import doubts, words
from evenhand.files.roles.likeness import are_alike, common_sum, is_round
from evenhand.files.roles.naming import side_of
from evenhand.files.roles.survey import Survey


def is_swapped(survey: Survey, is_form: bool) -> bool:
    """Whether the rows are what the job wants as columns. Asks if the signs disagree."""
    job, source, columns = survey.job, survey.layout.source, survey.ordinary("column")
    table = survey.block(survey.ordinary("row"), columns)
    corner = survey.names[0] if survey.names else None
    heading = corner.name if corner else ""
    side = "person" if corner and corner.is_email else side_of(heading)
    by_rows, by_columns = (
        common_sum(t) if min(table.shape) > 1 else None for t in (table, table.T)
    )
    headed = doubts.orientation(source, job, f"their names are headed {quoted(heading)}")
    if job.name == "rent":
        if by_columns and not by_rows and side != "person" and not is_form:
            return True
        if side == "item" and (by_columns or not by_rows) and len(table) > 1:
            raise headed
    elif job.name == "stream":
        if side == "item" or corner is None or corner.is_time:
            return False
        if (survey.options and (is_form or side == "person")) or (is_form and side == "person"):
            return True
        names = [column.name for column in survey.having("column")]
        if any(words.ENTITLEMENT.names(x) and not words.ABOUT_ITEMS.names(x) for x in names):
            return True  # Entitlements are people's, so a column of them runs down the people.
        few = len(table) <= 2 * table.shape[1]
        spread = by_rows and not by_columns and few
        if spread and (side == "person" or (is_round(by_rows) and NAME.names(heading))):
            return True
        if side == "person" and few and not by_columns:
            raise headed
        if spread and is_round(by_rows) and len(table) < table.shape[1]:
            sign = f"each adds up to {by_rows:g}, as a person's points would"
            raise doubts.orientation(source, job, sign)
        # Items usually differ in worth more than people do in their numbers, but not always.
        wide = 1 < len(table) < table.shape[1] > 3
        if wide and NAME.names(heading) and are_alike(table) and _spread(table.T) > 5:
            remedy = option("transpose", True)
            note(
                "{source}: each row was read as an item; if it is a person, use {remedy}.",
                source=source,
                remedy=remedy,
            )
    elif len(columns) > 1 and all(words.matches(words.ACCOUNT, c.name) for c in columns):
        return True
    elif side == "item" and not is_form and not survey.options:
        places = any(words.PLACES.names(column.name) for column in survey.having("column"))
        if places or (is_round(by_columns) and not by_rows):
            return True
        if job.name == "assign" and heading.casefold() not in ("item", "items"):
            raise headed
        # Which side bids is often the user's own choice, and the best total is the same.
        remedy = option("transpose", True)
        note(
            "{source}: each row was read as a person; if it is an item, use {remedy}.",
            source=source,
            remedy=remedy,
        )
    return False


def _spread(lines: Floats) -> float:
    sums = np.nansum(np.abs(lines), axis=1)
    return float(sums.max() / sums.min()) if sums.min() > 0 and lines.max() > 10 else 1
