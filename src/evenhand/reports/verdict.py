"""A checker's verdict, for people."""

from evenhand.common.verdict import Verdict
from evenhand.reports.model import Paragraph, Report


def verdict_report(verdict: Verdict) -> Report:
    """One line for each claim."""
    return Report(
        "The result is accepted." if verdict.accepted else "The result is rejected.",
        [
            *(Paragraph(f"Proved: {claim}", "good") for claim in verdict.proved),
            *(Paragraph(f"Not proved: {claim}") for claim in verdict.unproved),
            *(Paragraph(f"Wrong: {failure}", "warning") for failure in verdict.failures),
        ],
    )
