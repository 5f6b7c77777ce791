"""A checker's verdict, for people."""

from evenhand.base.messages import Message, listed, quoted
from evenhand.base.terms import stated
from evenhand.base.verdict import Verdict
from evenhand.reports.model import Paragraph, Report


def verdict_report(verdict: Verdict, subject: str = "result") -> Report:
    """A headline, what is wrong, the terms that every claim assumes, and each claim."""
    unchecked = listed(map(quoted, verdict.unchecked), most=len(verdict.unchecked))
    return Report(
        _headline(verdict, subject),
        [
            *(
                Paragraph(Message("Wrong: {failure}", failure=failure), "warning")
                for failure in verdict.failures
            ),
            *(
                Paragraph(
                    Message("From the result, not the input: {stated}", stated=stated(*term)),
                    "warning",
                )
                for term in verdict.terms.items()
            ),
            *(
                Paragraph(Message("Proved: {claim}", claim=claim), "good")
                for claim in verdict.proved
            ),
            *(Paragraph(Message("Not proved: {claim}", claim=claim)) for claim in verdict.unproved),
            *(
                [
                    Paragraph(
                        Message("Not checked: what it says under {unchecked}.", unchecked=unchecked)
                    )
                ]
                if unchecked
                else []
            ),
        ],
    )


def _headline(verdict: Verdict, subject: str) -> str:
    if not verdict.accepted:
        return f"The {subject} is rejected."
    accepted = f"The {subject} is accepted{' on its own terms' if verdict.terms else ''}."
    if subject != "result":
        return accepted
    if verdict.complete:
        return f"{accepted} Everything is proved."
    return f"{accepted} Nothing is wrong, but some claims are not proved."
