"""A checker's verdict, for people."""

from evenhand.base.messages import Message, listed, quoted, sentences
from evenhand.base.terms import stated
from evenhand.base.verdict import Verdict
from evenhand.reports.model import Paragraph, Report


def verdict_report(verdict: Verdict, subject: str = "result") -> Report:
    """A headline, what is wrong, the terms that every claim assumes, and each claim."""
    wrong = [Message("Wrong: {failure}", failure=failure) for failure in verdict.failures]
    for term in verdict.terms.items():
        wrong.append(Message("From the result, not the input: {term}", term=stated(*term)))
    blocks = [Paragraph(text, "warning") for text in wrong]
    blocks += [Paragraph(Message("Proved: {claim}", claim=x), "good") for x in verdict.proved]
    blocks += [Paragraph(Message("Not proved: {claim}", claim=x)) for x in verdict.unproved]
    if keys := listed(map(quoted, verdict.unchecked), most=len(verdict.unchecked)):
        blocks.append(Paragraph(Message("Not checked: what it says under {keys}.", keys=keys)))
    return Report(_headline(verdict, subject), blocks)


def _headline(verdict: Verdict, subject: str) -> Message:
    what = Message("result") if subject == "result" else Message("ledger")
    if not verdict.accepted:
        return Message("The {what} is rejected.", what=what)
    accepted = (
        Message("The {what} is accepted on its own terms.", what=what)
        if verdict.terms
        else Message("The {what} is accepted.", what=what)
    )
    if subject != "result":
        return accepted
    if verdict.complete:
        return sentences([accepted, Message("Everything is proved.")])
    return sentences([accepted, Message("Nothing is wrong, but some claims are not proved.")])
