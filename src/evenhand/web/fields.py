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


def name_of(text: str, field: str) -> str:
    name = text.strip().replace("\t", " ")  # A first and a last name may be pasted as two cells.
    if not name:
        raise RefusalError(field, Message("Please fill this in."))
    if len(name) > limits.NAME_LENGTH or printable(name) != name:
        raise RefusalError(
            field,
            Message(
                "A name can have up to {most:,} characters, and no control codes.",
                most=limits.NAME_LENGTH,
            ),
        )
    return name


def text_of(given: object, field: str) -> str:
    """A name that may be left blank."""
    return "" if is_blank(given) else name_of(str(given), field)


def names_of(texts: Sequence[str], field: str, most: int, least: int = 2) -> list[str]:
    given = [text for text in texts if text.strip()]
    if not least <= len(given) <= most:
        raise RefusalError(
            field,
            Message(
                "Please give from {least:,} to {most:,} names. This list has {count:,}.",
                least=least,
                most=most,
                count=len(given),
            ),
        )
    names = [name_of(text, field) for text in given]
    for name, count in Counter(names).items():
        if count > 1:
            raise RefusalError(
                field,
                Message(
                    "“{name}” is there twice. Add something that tells them apart, such as "
                    "an initial.",
                    name=name,
                ),
            )
    return names


def is_blank(given: object) -> bool:
    return given is None or (isinstance(given, str) and not given.strip())


def number_of(given: object, field: str) -> Fraction:
    """In both of the app's languages, the point is the decimal mark where there is doubt."""
    if is_blank(given):
        raise RefusalError(field, Message("Please fill this in."))
    try:
        if isinstance(given, str) and "/" not in given:
            found = readings(given.strip())
            given = typed_amount(given, field, "." if found and found.ambiguous else None)
        return to_amount(given, field)
    except InputError:
        raise RefusalError(field, Message("Please enter a number, such as 1200.50.")) from None


def plain_money(typed: str) -> str:
    """An amount without what only people write: "3k" is 3000, and so is "€3.000"."""
    text = unicodedata.normalize("NFKC", typed)
    text = _THOUSANDS.sub(lambda x: format_amount(Fraction(x[1].replace(",", ".")) * 1000), text)
    found = readings(text)
    return re.sub(r"(?<=\d)[.,](?=\d{3})", "", text) if found and found.ambiguous else text


def money_of(given: object, field: str, negative: bool = False) -> Fraction:
    amount = number_of(given, field)
    if abs(amount) > _LARGEST or 10**_PLACES % amount.denominator:
        raise RefusalError(
            field,
            Message(
                "Please enter a smaller number, with at most {places} decimal places.",
                places=_PLACES,
            ),
        )
    if amount < 0 and not negative:
        raise RefusalError(field, Message("Please enter 0 or more."))
    return amount


def count_of(given: object, field: str, least: int = 1) -> int | None:
    """None for a blank."""
    if is_blank(given):
        return None
    count = number_of(given, field)
    if count.denominator != 1 or not least <= count <= _LARGEST:
        raise RefusalError(
            field, Message("Please enter a whole number, {least:,} or more.", least=least)
        )
    return int(count)


def range_of(given: object, field: str) -> tuple[int, int] | None:
    """The least and the most, from "5-12", or from "12" for up to twelve. None for a blank."""
    if is_blank(given):
        return None
    ends = re.split("[-–~〜ー]", unicodedata.normalize("NFKC", str(given)), maxsplit=1)
    least, most = (count_of(end, field, 0) for end in ["0", *ends][-2:])
    if least is None or most is None or least > most:
        raise RefusalError(field, Message("Please enter a whole number, or a range such as 5-12."))
    return least, most


def range_text(given: object, field: str) -> str:
    """A range in the form that is stored, which ``range_of`` reads."""
    pair = range_of(given, field)
    return "" if pair is None else f"{pair[0]}-{pair[1]}" if pair[0] else str(pair[1])


def share_of(given: object, field: str) -> Fraction:
    """An entitlement, such as 2, 1/3 or 25%. A blank is 1."""
    share = Fraction(1) if is_blank(given) else number_of(given, field)
    if share <= 0:
        raise RefusalError(field, Message("Please enter a number above 0."))
    if max(share.numerator, share.denominator) > 10**6:
        raise RefusalError(
            field,
            Message(
                "Please enter a smaller number, with at most {places} decimal places.",
                places=_PLACES,
            ),
        )
    return share


def shares_of(texts: Sequence[object], field: str) -> list[Fraction]:
    """Everyone's entitlement. Beside "1/2" or "40%", a blank cannot be meant as 1."""
    plain = [unicodedata.normalize("NFKC", x) if isinstance(x, str) else x for x in texts]
    shares = [share_of(x.replace("%", "") if isinstance(x, str) else x, field) for x in plain]
    is_percent, is_fraction = (any(sign in str(x) for x in plain) for sign in "%/")
    if any(map(is_blank, texts)) and (is_percent or min(shares) < 1):
        raise RefusalError(field, Message("Please give everyone a share, or nobody."))
    if is_percent and not 99 <= sum(shares) <= 101:  # Three times 33% will do.
        said = Message(
            "These shares add up to {sum}%. Make them 100%, or give them all without a % sign.",
            sum=money_text(sum(shares)),
        )
        raise RefusalError(field, said)
    if is_fraction and min(shares) < 1 < max(shares):
        raise RefusalError(field, Message("Please give every share as a fraction, or none."))
    return shares


def currency_of(given: object) -> str:
    sign = str(given or "").strip()
    if len(sign) > limits.CURRENCY_LENGTH or printable(sign) != sign or re.search(r"\d", sign):
        raise RefusalError(
            "currency",
            Message(
                "Please give a sign or a short name, such as € or kr, of up to {most:,} "
                "characters.",
                most=limits.CURRENCY_LENGTH,
            ),
        )
    return sign
