"""The headings and marks that mean something in a table, in the languages we meet most."""

import re
import unicodedata

from evenhand.files.numbers import Cell, is_number


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(f"(?:{words}):?", re.IGNORECASE)


#: Heads a column of names, even if the names are numbers.
NAME_HEADING = _any_of(
    r"(?:.*[ _])?(?:names?|id|no\.?|nr\.?|number|code)|#|index|unnamed: 0|persons?|people|who|"
    r"housemates?|roommates?|tenants?|items?|donations?|bidders?|buyers?|reviewers?|students?|"
    r"agents?|rooms?|papers?|sku|nom|nombre|naam|personne|persona|artikel|名前|氏名|お名前|品名|"
    r"品目|番号|部屋|入札者"
)
#: The second and third headings of a long table.
ITEM_HEADING = _any_of(
    r"(?:item|paper|submission|project|good|object|alternative|seat|course|artikel)"
    r"(?:[ _]?(?:id|name|[12ab]))?|品名|品目"
)
BID_HEADING = _any_of(
    r"bids?|values?|scores?|amount|points|rating|utility|preference|price|wert|gebot|入札額?|評価値?"
)
TOTAL = _any_of(
    r"(?:grand |row |column )?(?:totals?|sum)(?: \(.*\)| rent| bids?)?|summe|gesamt|gesamtsumme|"
    r"totaal|totale|totalt|somme|suma|summa|razem|итого|合計|計|総計"
)
COMMENT_HEADING = _any_of(
    r"notes?|comments?|remarks?|kommentar|bemerkung(?:en)?|備考|メモ|コメント"
)
TIME_HEADING = _any_of(
    r"timestamp|(?:start|completion|last modified) time|submitted(?: at)?|zeitstempel|horodateur|"
    r"marca temporal|タイムスタンプ"
)
EMAIL_HEADING = _any_of(r"e-?mail(?:[ -]add?ress?e?)?|メール(?:アドレス)?")
EMAIL = re.compile(r"[^@\s]+@[^@\s]+")
TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[ T,].*)?")
#: A form's grid question, whose rows become columns headed "Question [Row]".
GRID_QUESTION = re.compile(r"([^\[\]]+)\[(.+)\]")

_NOT_QUITE_A_NUMBER = re.compile(r"[-+]?(?:nan|NaN|NAN|[Ii]nf|INF|[Ii]nfinity)")


def matches(pattern: re.Pattern[str], cell: Cell) -> bool:
    if not isinstance(cell, str) or len(cell) > 200:
        return False
    return bool(pattern.fullmatch(unicodedata.normalize("NFKC", cell)))


def is_text(cell: Cell, value_words: frozenset[str] = frozenset()) -> bool:
    """Whether a cell is a name or heading rather than a value, even a bad one."""
    if not isinstance(cell, str) or not cell or cell.casefold() in value_words:
        return False
    if cell.isdigit() and len(cell) > 1 and cell[0] == "0" and cell.strip("0"):
        return True  # Nobody writes an amount as 007.
    return not is_number(cell) and not _NOT_QUITE_A_NUMBER.fullmatch(cell)


def as_name(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:f}"
