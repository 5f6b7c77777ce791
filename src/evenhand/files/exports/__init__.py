"""The files of known systems, which are formats: their columns mean what the system says.

Each module has ``describe(draft)``, which gives roles to the columns that it knows and returns
whether the file is that system's. The rest is inferred as in any table.
"""

from collections.abc import Sequence

from evenhand.files.cells import Record
from evenhand.files.draft import Draft
from evenhand.files.exports import (
    cmt,
    easychair,
    google_forms,
    hotcrp,
    microsoft_forms,
    moodle,
    openreview,
    qualtrics,
    surveymonkey,
)

_SYSTEMS = {
    "HotCRP": hotcrp,
    "EasyChair": easychair,
    "OpenReview": openreview,
    "CMT": cmt,
    "Microsoft Forms": microsoft_forms,
    "SurveyMonkey": surveymonkey,
    "Qualtrics": qualtrics,
    "Moodle": moodle,
    "Google Forms": google_forms,
}


def describe(draft: Draft) -> None:
    if not draft.job.agents:
        draft.system = next((name for name, own in _SYSTEMS.items() if own.describe(draft)), "")


def header_rows(head: Sequence[Record]) -> int:
    """How many rows the header takes, if it is that of a system which uses several."""
    return surveymonkey.header_rows(head) or qualtrics.header_rows(head)
