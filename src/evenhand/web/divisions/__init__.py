"""Divisions: an organiser sets the terms, people answer or a file does, and a result follows.

``service`` holds what every kind shares: versions, drafts and publishing. ``answering`` is the
participants' side of it. Each kind is one ``Terms`` class, which checks a set-up and divides.
"""

from evenhand.web.divisions.assignments import Reviewers, Survey
from evenhand.web.divisions.belongings import Belongings
from evenhand.web.divisions.choices import Choices
from evenhand.web.divisions.market import Market
from evenhand.web.divisions.rent import Rent
from evenhand.web.divisions.teams import Teams
from evenhand.web.divisions.terms import Terms

KINDS: dict[str, type[Terms]] = {
    kind.KIND: kind for kind in (Rent, Belongings, Choices, Teams, Reviewers, Survey, Market)
}
