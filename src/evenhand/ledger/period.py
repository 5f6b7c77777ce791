"""Items' dates, and the days that a report covers."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from evenhand.base.dates import iso_dates
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import option

Date: TypeAlias = str | datetime.date

#: A ledger keeps the sum of the orders that its dates have shown, such as 25/3/2026 the second.
_MONTH_FIRST, _DAY_FIRST = 1, 2
_YEARS_BACK = 20


@dataclass(frozen=True)
class Period:
    """From a year, month or day to another, both included. Either end may be open."""

    since: str | None = None
    until: str | None = None

    @classmethod
    def of(cls, since: Date | None, until: Date | None) -> "Period":
        period = cls(checked_end(since, "since"), checked_end(until, "until"))
        if period.since and period.until and period.since[: len(period.until)] > period.until:
            raise bad_input("{option.since} is after {option.until}; swap them.", field="since")
        return period

    def __bool__(self) -> bool:
        return bool(self.since or self.until)

    @property
    def words(self) -> str:
        """As it follows a noun, with its space: `` in 2026-03``."""
        since, until = self.since, self.until
        if since and until and since != until:
            return Message(" from {since} up to {until}", since=since, until=until)
        if since and until:
            return Message(" in {period}", period=since)
        if since:
            return Message(" from {since}", since=since)
        return Message(" up to {until}", until=until) if until else ""

    def holds(self, date: str | None, time: str | None) -> bool:
        """Whether something with this date, or with none and stored at this time, is in it."""
        if not self:
            return True
        day, since, until = day_of(date, time), self.since or "", self.until or ""
        return day is not None and day >= since and day[: len(until)] <= until

    def recorded(self) -> dict[str, object]:
        return {name: end for name, end in vars(self).items() if end}


def doubt_about(date: str | None) -> Message | None:
    """A remark on a date in ISO 8601, if it is so far from today that it is probably a slip."""
    if date and not -_YEARS_BACK <= int(date[:4]) - datetime.date.today().year <= 1:
        return Message("{date} is a long way from today; check the year.", date=date)
    return None


def day_of(date: str | None, time: str | None) -> str | None:
    return iso_date(date) if date else time


def checked_end(given: Date | None, keyword: str) -> str | None:
    if given is None:
        return None
    text = str(given).strip()
    day = iso_date(text)
    if found := re.fullmatch(r"(\d{4})年?(?:[-/.]?(\d\d?)月?)?", text):
        day = iso_date(f"{found[1]}-{found[2] or 1}-1")
        day = day and day[: 7 if found[2] else 4]
    if day is None:
        raise bad_input(
            "{option} is {given:quoted}; write it as 2026, 2026-03 or 2026-03-14.",
            option=option(keyword),
            given=given,
            field=keyword,
        )
    return day[:10]


@lru_cache(maxsize=4096)
def iso_date(text: str, orders: int = 0) -> str | None:
    """A date as ISO 8601 writes it, with any time but midnight, or None if that is in doubt.

    3/5/2026 is in doubt unless the ledger's other dates have shown just one of the ``orders``.
    """
    day_first = {_MONTH_FIRST: False, _DAY_FIRST: True}.get(orders)
    try:
        moment = datetime.datetime.fromisoformat(iso_dates([text], day_first)[0])
    except ValueError:
        return None
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def orders_shown(texts: Iterable[str]) -> int:
    orders = 0
    for text in texts:
        if found := re.match(r"\s*(\d\d?)[-/](\d\d?)[-/]\d{4}", text):
            orders |= _DAY_FIRST * (int(found[1]) > 12) + _MONTH_FIRST * (int(found[2]) > 12)
    return orders


def date_text(given: Date) -> str:
    """A date as part of an item's key, which must not depend on what the ledger learns later."""
    text = str(datetime.date.today() if given == "today" else given).strip()
    return iso_date(text) or text


def checked_date(given: Date | None) -> str:
    """``date_text`` for a date that a report can place. It is empty for none."""
    if given is None:
        return ""
    if date := iso_date(date_text(given)):
        return date
    raise bad_input(
        "{option.date} is {given:quoted}; write it as 2026-03-14, or as today.",
        given=given,
        field="date",
    )
