"""Names and numbers as people type them into a form, or send them as JSON."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from evenhand.base.amounts import format_amount, to_amount
from evenhand.base.messages import Message
from evenhand.errors import InputError
from evenhand.files.numbers import readings, typed_amount
from evenhand.reports.text import printable
from evenhand.web import limits
from evenhand.web.money import money_text
from evenhand.web.refusals import RefusalError

_LARGEST, _PLACES = 10**11, 4
_THOUSANDS = re.compile(r"(\d{1,9}(?:[.,]\d{1,3})?) ?[kK](?![^\W\d])")
_FIGURED = re.compile(r"(.{1,200}?)[,，、\t]\s*(\d[\d\s.,．/／%％~〜～–ー－-]{0,30})[人名]?")


def name_of(text: str, field: str) -> str:
    name = text.strip().replace("\t", " ")  # A first and a last name may be pasted as two cells.
    if not name:
        raise RefusalError(field, "blank")
    if len(name) > limits.NAME_LENGTH or printable(name) != name:
        raise RefusalError(field, "bad_name", most=limits.NAME_LENGTH)
    return name


def names_of(texts: Sequence[str], field: str, most: int, least: int = 2) -> list[str]:
    given = [text for text in texts if text.strip()]
    if not least <= len(given) <= most:
        raise RefusalError(field, "count", least=least, most=most, count=len(given))
    names = [name_of(text, field) for text in given]
    for name, count in Counter(names).items():
        if count > 1:
            raise RefusalError(field, "twice", name=name)
    return names


def figured_lines(text: str) -> tuple[list[str], list[str]]:
    """Names, and the figure after each, from lines such as "Attic" and "Garden room, 2".

    A tab does for the comma, since that is what two columns of a spreadsheet paste as.
    """
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    parts = [found.groups() if (found := _FIGURED.fullmatch(x)) else (x, "") for x in lines]
    return [name for name, _ in parts], [unicodedata.normalize("NFKC", x) for _, x in parts]


def is_blank(given: object) -> bool:
    return given is None or (isinstance(given, str) and not given.strip())


def number_of(given: object, field: str) -> Fraction:
    """In both of the app's languages, the point is the decimal mark where there is doubt."""
    if is_blank(given):
        raise RefusalError(field, "blank")
    try:
        if isinstance(given, str) and "/" not in given:
            found = readings(given.strip())
            given = typed_amount(given, field, "." if found and found.ambiguous else None)
        return to_amount(given, field)
    except InputError:
        raise RefusalError(field, "not_a_number") from None


def plain_money(typed: str) -> str:
    """An amount without what only people write: "3k" is 3000, and so is "€3.000"."""
    text = unicodedata.normalize("NFKC", typed)
    text = _THOUSANDS.sub(lambda x: format_amount(Fraction(x[1].replace(",", ".")) * 1000), text)
    found = readings(text)
    return re.sub(r"(?<=\d)[.,](?=\d{3})", "", text) if found and found.ambiguous else text


def money_of(given: object, field: str, negative: bool = False) -> Fraction:
    amount = number_of(given, field)
    if abs(amount) > _LARGEST or 10**_PLACES % amount.denominator:
        raise RefusalError(field, "out_of_range", places=_PLACES)
    if amount < 0 and not negative:
        raise RefusalError(field, "negative")
    return amount


def count_of(given: object, field: str, least: int = 1) -> int | None:
    """None for a blank."""
    if is_blank(given):
        return None
    count = number_of(given, field)
    if count.denominator != 1 or not least <= count <= _LARGEST:
        raise RefusalError(field, "not_a_count", least=least)
    return int(count)


def range_of(given: str, field: str) -> tuple[int, int] | None:
    """The least and the most, from "5-12", or from "12" for up to twelve. None for a blank."""
    if is_blank(given):
        return None
    ends = re.split("[-–~〜ー]", unicodedata.normalize("NFKC", given), maxsplit=1)
    least, most = (count_of(end, field, 0) for end in ["0", *ends][-2:])
    if least is None or most is None or least > most:
        raise RefusalError(field, "not_a_range")
    return least, most


def share_of(given: object, field: str) -> Fraction:
    """An entitlement, such as 2, 1/3 or 25%. A blank is 1."""
    share = Fraction(1) if is_blank(given) else number_of(given, field)
    if share <= 0:
        raise RefusalError(field, "zero")
    if max(share.numerator, share.denominator) > 10**6:
        raise RefusalError(field, "out_of_range", places=_PLACES)
    return share


def shares_of(texts: Sequence[object], field: str) -> list[Fraction]:
    """Everyone's entitlement. Beside "1/2" or "40%", a blank cannot be meant as 1."""
    plain = [unicodedata.normalize("NFKC", x) if isinstance(x, str) else x for x in texts]
    shares = [share_of(x.replace("%", "") if isinstance(x, str) else x, field) for x in plain]
    is_percent, is_fraction = (any(sign in str(x) for x in plain) for sign in "%/")
    if any(map(is_blank, texts)) and (is_percent or min(shares) < 1):
        raise RefusalError(field, "all_shares")
    if is_percent and abs(sum(shares) - 100) > 1:  # Three times 33% will do.
        said = Message(
            "These shares add up to {sum}%. Make them 100%, or give them all without a % sign.",
            sum=money_text(sum(shares)),
        )
        raise RefusalError(field, said)
    if is_fraction and min(shares) < 1 < max(shares):
        raise RefusalError(field, Message("Please give every share as a fraction, or none."))
    return shares


def currency_of(text: str) -> str:
    sign = text.strip()
    if len(sign) > limits.CURRENCY_LENGTH or printable(sign) != sign or re.search(r"\d", sign):
        raise RefusalError("currency", "bad_currency", most=limits.CURRENCY_LENGTH)
    return sign
