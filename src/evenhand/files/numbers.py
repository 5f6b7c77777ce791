"""Numbers as people write them: decimal commas, thousands marks, currency and full-width digits."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

import numpy as np

from evenhand.base.arrays import Floats
from evenhand.base.messages import Message, bad_input, field_of
from evenhand.base.reading import Choice, Question
from evenhand.files.cells import Cell

#: A cell once read: a number, None for a blank, or text that is not a number.
Value: TypeAlias = Decimal | str | None

_LONGEST = 120
_NARROW = {0xFF01 + offset: 0x21 + offset for offset in range(94)} | str.maketrans(
    "\u3000\xa0\u202f\u2009−–’ʼ￥￡", "    --''¥£"
)
_CURRENCIES = {
    "$": "$ US$ A$ C$ CA$ AU$ NZ$ HK$ S$ R$ USD CAD AUD NZD HKD SGD MXN BRL TWD ARS CLP COP",
    "€": "€ EUR Euro Euros",
    "£": "£ GBP",
    "¥": "¥ \\ 円 元 JP¥ JPY CNY RMB yen",  # The Japanese code page shows a backslash as ¥.
    "₹": "₹ INR Rs Rs.",
    "₩": "₩ KRW 원",
    "kr": "kr kr. SEK NOK DKK ISK",
    "CHF": "CHF Fr Fr.",
    "zł": "zł PLN",
    "Kč": "Kč CZK",
    "₽": "₽ RUB руб руб.",
    "₺": "₺ TRY TL",
    "₪": "₪ ILS",
    "₴": "₴ UAH",
    "฿": "฿ THB",
    "₫": "₫ VND",
    "₱": "₱ PHP",
    "₦": "₦ NGN",
    "Ft": "Ft HUF",
    **{code: code for code in ("ZAR", "RON", "AED", "SAR", "IDR", "MYR", "KES", "EGP")},
}
#: A file is held to one of these as it is to one currency.
_MEASURES = {
    "minutes": "min mins minutes",
    "hours": "hr hrs hours",
    "km": "km",
    "miles": "mi miles",
    "points": "pts points",
}
_CURRENCY_OF = {
    sign.lower(): key for key, signs in (_CURRENCIES | _MEASURES).items() for sign in signs.split()
}
_SIGN = "|".join(map(re.escape, sorted(_CURRENCY_OF, key=len, reverse=True)))
_SIGNED = re.compile(rf"(?:{_SIGN})(?![a-z])|[^\0-\x7f]")
_PLAIN = re.compile(r"-?[0-9]{1,60}(?:\.(?:[0-9]{1,2}|[0-9]{4,50}))?")
_ALL_PLAIN = re.compile(rf"(?:(?:{_PLAIN.pattern})?\n)*+")
_DECORATED = re.compile(
    rf"(?P<sign>[-+]?) *(?P<before>{_SIGN})? *(?P<inner_sign>[-+]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?P<point>[.,]-{0,2})?"
    r"(?P<exponent>e[-+]?[0-9]{1,4})?"
    rf" *(?P<percent>%)? *(?P<after>{_SIGN})?"
)
_ACCOUNTED = re.compile(rf"((?:{_SIGN})?) *(?:\( *([^()]+?) *\)|-) *((?:{_SIGN})?)")
_OWED = re.compile(rf"([^-]*[0-9])- *((?:{_SIGN})?)")
_MONTHLY = re.compile(r"(?<=\S) *(?:(?:/ ?|per |a )(?:month|mo|monat|mois|mes|月)\.?|pcm)$")
_UNITS = {"億": 10**8, "亿": 10**8, "억": 10**8, "万": 10**4, "萬": 10**4, "만": 10**4}
_UNITS |= {"千": 1000, "천": 1000, "k": 1000, "百": 100, "백": 100}
_MYRIADS = re.compile(f"[0-9] ?[{''.join(_UNITS)}](?![a-zč])")
# Groups of three, or the Indian 12,34,567, with one kind of mark throughout.
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}")


class Readings(NamedTuple):
    """What a text is worth with each decimal mark. None means: not a number with that mark."""

    point: Decimal | None
    comma: Decimal | None
    currency: str | None = None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def mark(self) -> str | None:
        """The decimal mark that this text proves, if it proves one."""
        return "." if self.comma is None else "," if self.point is None else None

    def under(self, mark: str) -> Decimal | None:
        return self.point if mark == "." else self.comma


_Known: TypeAlias = dict[str, Readings | None]


def readings(text: str) -> Readings | None:
    """The ways to read the text as a number, or None if there is none."""
    if _PLAIN.fullmatch(text):
        number = Decimal(text)
        return Readings(number, None if "." in text else number)
    if len(text) > _LONGEST or (text[:1].isalpha() and not _SIGNED.match(text.lower())):
        return None
    text = text.translate(_NARROW).strip().lower()
    text = _MONTHLY.sub("", text)
    if found := _ACCOUNTED.fullmatch(text):  # An accountant's minus, or nought.
        before, owed, after = found.groups()
        if owed or before or after:
            text = f"-{before}{owed}{after}" if owed else f"{before}0{after}"
    if found := _OWED.fullmatch(text):
        text = f"-{found[1]}{found[2]}"
    if _MYRIADS.search(text):
        return _in_myriads(text)
    found = _DECORATED.fullmatch(text)
    if not found or (found["sign"] and found["inner_sign"]):
        return None
    if _CURRENCY_OF.get(found["before"]) in _MEASURES:  # "Min 2" is a name.
        return None
    currencies = {_CURRENCY_OF[sign] for sign in (found["before"], found["after"]) if sign}
    point, comma = _read(found, "."), _read(found, ",")
    if len(currencies) > 1 or (point is None and comma is None):
        return None
    return Readings(point, comma, currencies.pop() if currencies else None)


def _in_myriads(text: str) -> Readings | None:
    """An amount such as 6万5千円, 6.5万 or 1억 2천만원."""
    found = re.fullmatch(
        rf"(-?)({_SIGN})? ?((?:[0-9.,]+ ?[{''.join(_UNITS)}]+ ?)+[0-9,]*) ?({_SIGN})?", text
    )
    if not found:
        return None
    total = group = Decimal(0)
    for digits, units in re.findall(r"([0-9.,]+) ?([^0-9., ]*)", found[3]):
        part = readings(digits)
        amount = part and (part.comma if part.point is None else part.point)
        if amount is None:
            return None
        for size in map(_UNITS.__getitem__, units):
            if size < 10**4:
                group += amount * size
            else:
                total, group = total + (group + amount) * size, Decimal(0)
            amount = Decimal(0)
        group += amount
    number = -(total + group) if found[1] else total + group
    number = number.quantize(1) if abs(number) < 10**20 and number % 1 == 0 else number
    return Readings(number, number, _CURRENCY_OF.get(found[2] or found[4] or ""))


def which_mark(place: str, text: str, likelier: str = ".") -> Question:
    """Ask what a number such as "1.200" means."""
    found = readings(text)
    assert found
    point, comma = f"{found.point:f}", f"{found.comma:f}"
    doubt = Message(
        "{place} is {text:quoted}, which may mean {point} or {comma}",
        place=place,
        text=text,
        point=point,
        comma=comma,
    )
    choices = [
        Choice(mark, Message("read {number}", number=number), {"decimal": mark})
        for mark, number in ((".", point), (",", comma))
    ]
    return Question.about("decimal", doubt, choices[:: 1 if likelier == "." else -1], text)


def is_number(cell: Cell) -> bool:
    return isinstance(cell, Decimal) or bool(_PLAIN.fullmatch(cell) or readings(cell))


def _read(found: re.Match[str], mark: str) -> Decimal | None:
    whole, _, part = (found["digits"] + (found["point"] or "").rstrip("-")).partition(mark)
    if part and not part.isdigit():
        return None
    if whole and not whole.isdigit():
        if found["exponent"] or not _GROUPED.fullmatch(whole):
            return None
        whole = re.sub(r"\D", "", whole)
    exponent = int((found["exponent"] or "e0")[1:]) - (2 if found["percent"] else 0)
    digits = f"{whole or 0}.{part}" if part else whole
    return Decimal(f"{found['sign']}{found['inner_sign']}{digits}e{exponent}")


class NumberStyle:
    """One file's decimal mark and currency, learned from its cells and then held to."""

    def __init__(self, mark: str | None = None, known: _Known | None = None) -> None:
        """``known`` is shared by the styles of one whole file, so that a text is read once."""
        self.mark, self.known = mark, known
        self._proof = Message("the decimal mark is {mark:quoted}", mark=mark)
        self.currency: str | None = None
        self._readings: _Known = {}

    @property
    def has_marks(self) -> bool:
        """Whether the decimal mark matters to any cell of the last batch."""
        return any(found and found.point != found.comma for found in self._readings.values())

    def estimates(self, cells: Sequence[Cell]) -> Floats:
        """Close enough to recognise a sum, with NaN for what is no number. Nothing is learned."""
        if _ALL_PLAIN.fullmatch("\n".join([*(c for c in cells if type(c) is str), ""])):
            return np.array([math.nan if c == "" else float(c) for c in cells]).clip(-1e100, 1e100)
        distinct = dict.fromkeys(cells, math.nan)
        self._read(distinct)
        proofs = (found.mark for found in self._readings.values() if found and found.mark)
        mark = self.mark or next(proofs, None)
        for cell in distinct:
            if not isinstance(cell, str):
                distinct[cell] = float(cell)
            elif found := self._readings[cell]:
                number = found.point if mark == "." else found.comma if mark else None
                if number is None:  # While the mark is open, "1.200" is most often 1200.
                    number = max((x for x in (found.point, found.comma) if x is not None), key=abs)
                distinct[cell] = float(number)
        numbers = np.fromiter(map(distinct.__getitem__, cells), np.float64, len(cells))
        return np.clip(numbers, -1e100, 1e100)

    def _read(self, cells: Iterable[Cell]) -> None:
        known = self.known if self.known is not None else self._readings
        self._readings = {c: known.get(c) or readings(c) for c in cells if isinstance(c, str)}
        if self.known is not None:
            self.known |= self._readings

    def study(self, cells: Iterable[Cell]) -> list[str]:
        """Take in a batch of distinct cells. Returns those whose meaning is still open."""
        self._read(cells)
        for text, found in self._readings.items():
            if found and found.mark and self.mark is None:
                self.settle(found.mark, text)
            if found and found.currency and self.currency is None:
                self.currency = found.currency
        if self.mark:
            return []
        return [text for text, found in self._readings.items() if found and found.ambiguous]

    def likely_mark(self, open_cells: list[str], separator: str) -> str | None:
        """The mark that the file's habits point to, where they leave little doubt."""
        if any(found and found.currency for found in map(self._readings.get, open_cells)):
            # Money has no third decimal place, so the mark before three digits is for thousands.
            return "," if "." in open_cells[0].translate(_NARROW).strip(".") else "."
        if separator != ",":
            return None
        if all("." not in text for text in open_cells):
            return "."  # Where commas separate cells, a quoted "1,200" is twelve hundred.
        hundreds = any(text.isdigit() and len(text) == 3 for text in self._readings)
        return "." if not hundreds and any(text[-1] != "0" for text in open_cells) else None

    def settle(self, mark: str, example: str) -> None:
        self.mark = mark
        self._proof = Message("the file also has {example:quoted}", example=example)

    def value(self, cell: Cell, place: Callable[[], str], mark: str | None = None) -> Value:
        """Read a cell of the last batch, under the file's mark or else the one given."""
        if isinstance(cell, Decimal):
            return cell
        found = self._readings[cell]
        if found is None:
            return cell or None
        mark = self.mark or mark
        if mark is None and found.ambiguous:
            raise which_mark(place(), cell)
        number = found.under(mark or ".")
        if number is None:
            raise bad_input(
                "{place} is {cell:quoted}, but {proof}; write every number with the same decimal "
                "mark.",
                place=place(),
                cell=cell,
                proof=self._proof,
            )
        if found.currency not in (None, self.currency):
            raise bad_input(
                "{place} is {cell:quoted}, but the file also has amounts in {currency}; use one "
                "currency or unit.",
                place=place(),
                cell=cell,
                currency=self.currency,
            )
        return number


def typed_amount(text: str, place: str, mark: str | None = None) -> Decimal:
    """One number as a person types it into an option or a form, such as ``€1,200.50``."""
    style = NumberStyle(mark)
    text = text.strip()
    undecided = style.study([text])
    likely = style.likely_mark(undecided, "") if undecided else None
    value = style.value(text, lambda: place, likely)
    if not isinstance(value, Decimal):
        if not text:
            raise bad_input(
                "{place} is blank; enter a number such as 1200.50.", field_of(place), place=place
            )
        raise bad_input(
            "{place} is {text:quoted}, which is not a number; enter a number such as 1200.50.",
            place=place,
            text=text,
            field=field_of(place),
        )
    return value
