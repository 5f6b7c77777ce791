"""The flow of each kind of division, in the order of the home page."""

from typing import Any

from evenhand.web.pages.assignments import ReviewersFlow, SurveyFlow
from evenhand.web.pages.belongings import BelongingsFlow
from evenhand.web.pages.choices import ChoicesFlow
from evenhand.web.pages.flow import Flow
from evenhand.web.pages.market import MarketFlow
from evenhand.web.pages.rent import RentFlow
from evenhand.web.pages.teams import TeamsFlow

_ALL: tuple[Flow[Any], ...] = (
    RentFlow(),
    BelongingsFlow(),
    ChoicesFlow(),
    TeamsFlow(),
    ReviewersFlow(),
    SurveyFlow(),
    MarketFlow(),
)
FLOWS = {flow.TERMS.KIND: flow for flow in _ALL}
