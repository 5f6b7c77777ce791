"""The headings and marks that mean something in a table, in the languages we meet most."""

import re
import unicodedata
from decimal import Decimal

from evenhand.base.vocabulary import ITEM, NAME, PERSON, Vocabulary, words_of
from evenhand.files.cells import Cell
from evenhand.files.numbers import is_number


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(f"(?:{words}):?", re.IGNORECASE)


#: Heads a column of names, even if the names are numbers.
NAME_HEADING = _any_of(
    r"(?:.*[ _])?(?:names?|id|no\.?|nr\.?|number|code)|#|index|unnamed: 0|persons?|people|who|"
    r"housemates?|roommates?|tenants?|items?|donations?|bidders?|buyers?|reviewers?|students?|"
    r"agents?|rooms?|papers?|sku|nom|nombre|naam|personne|persona|artikel|名前|氏名|お名前|品名|"
    r"品目|番号|部屋|入札者"
)
#: Says "total" and nothing else.
TOTAL = _any_of(
    r"(?:grand |row |column |sub[- ]?)?(?:totals?|sum)(?: \(.*\)| rent| bids?| points)?|summe|"
    r"gesamt|gesamtsumme|zwischensumme|totaal|totale|totalt|somme|suma|summa|razem|итого|合計|計|"
    r"総計|小計"
)
TIME_HEADING = _any_of(
    r"timestamp|(?:start|completion|last modified) time|submitted(?: at)?|zeitstempel|horodateur|"
    r"marca temporal|タイムスタンプ"
)
#: An entry in a list such as "Art: 5; Chess (3)".
SCORED = re.compile(r"(.+?) ?[:=(] ?(-?[0-9]{1,9}(?:\.[0-9]{1,9})?)\)?")
RANGE = re.compile(r"([0-9]{1,6}) ?(?:[-–~〜]|to|bis|à) ?([0-9]{1,6})")
EMAIL = re.compile(r"[^@\s]+@[^@\s]+")
#: An e-mail address, or an OpenReview profile such as ~Ann_Ash1.
ACCOUNT = re.compile(r"[^@\s]+@[^@\s]+|~\S+[0-9]")
TIME = re.compile(
    r"(?:\d{1,4}(?:([-/.]) ?\d{1,2}\1 ?|年 ?\d{1,2}月 ?)\d{1,4}[.日]?"
    r"|(?:\d{1,2}[ -][A-Z][a-z]{2,8}|[A-Z][a-z]{2,8} \d{1,2},)[ -]\d{4})(?:[ T,].*)?"
)

FIRST_NAME = Vocabulary(
    "first given forename firstname vorname prénom nombre nome voornaam förnamn fornavn imię имя "
    "名",
    NAME,
    PERSON,
)
LAST_NAME = Vocabulary(
    "last family surname lastname nachname familienname nom famille apellido apellidos cognome "
    "sobrenome achternaam efternamn etternavn nazwisko фамилия 姓 성",
    NAME,
    PERSON,
)
EMAIL_HEADING = Vocabulary(
    "email mail courriel correo メール メールアドレス 邮箱 이메일",
    Vocabulary("e address adresse electrónico"),
    PERSON,
)
DATE = Vocabulary("date datum fecha data дата 日付 日期 날짜", Vocabulary("received start end"))
TITLE = Vocabulary("title titel titre título titolo タイトル 題目", ITEM)
COMMENT = Vocabulary(
    "note notes comment comments remark remarks kommentar* bemerkung* anmerkung* notiz* "
    "commentaire* remarque* comentario* observaciones opmerking* комментарий 備考 メモ コメント "
    "备注 비고",
    Vocabulary("any other additional"),
)
SUM = Vocabulary(
    "total* subtotal* sum sums overall altogether all combined *summe gesamt* insgesamt *totaal "
    "somme suma soma summa sumt razem celkem toplam összesen yhteensä итого всего сумма σύνολο "
    "合計 計 総計 小計 合计 总计 小计 總計 总分 합계 총계 소계"
)
#: What else is worked out from the values, to check them.
CHECK = Vocabulary(
    "check checksum difference diff remaining remainder left balance unallocated target average "
    "avg mean kontrolle prüfsumme differenz rest durchschnitt mittelwert contrôle reste écart "
    "moyenne diferencia promedio media controllo verschil gemiddelde 確認 差額 残り 平均 평균 "
    "unspent to_spend off_by adds_up highest lowest of_bids median",
    Vocabulary("points rent over score bid bids value offer still"),
)
CONFLICT = Vocabulary(
    "conflict* coi cois forbidden blocked excluded exclude veto cannot konflikt* *konflikt "
    "befangen* conflit* conflitt* conflito* конфликт* 利益相反 冲突 衝突 충돌",
    Vocabulary("interest interests with has papers"),
)
CANNOT = Vocabulary(
    "cannot can_t unable avoid not_available unavailable not_like not_want least worst"
)
#: Heads the opposite of conflicts: the pairs that may be made.
ALLOWED = Vocabulary(
    "allowed eligible permitted available feasible qualified no_conflict no_coi erlaubt zulässig "
    "autorisé éligible permitido ammesso toegestaan"
)

_LOAD = Vocabulary(
    "load reviews assignments size group class team allowed needed required available wanted can "
    "take rent monthly month price payment pay miete loyer gutachten i you review free open "
    "total freie verfügbare disponibles week term weekly nights days hours slots picks units",
)
_AROUND_LIMITS = (PERSON, ITEM, _LOAD)
#: Limits that count people, so that they are an item's.
PLACES = Vocabulary(
    "places seats spots slots spaces copies vacancies *plätze exemplare plazas cupos posti vagas "
    "plaatsen plekken platser miejsca мест места 定員 名额 名額 정원 group_size class_size "
    "team_size gruppengröße klassengröße effectif aforo lugares pladser plasser paikat paikkoja "
    "míst férőhely",
    *_AROUND_LIMITS,
)
MOST = Vocabulary(
    "max maximum maximal maximale maximaal maximalt máximo máxima capacity limit quota load "
    "workload most up_to how_many wie_viele combien cuántos cap ceiling kapazität höchst* "
    "obergrenze maks maksimum maksimi massima plafond tope kapacita kapasite kapasitet pojemność "
    "kontingent capacité limite capacidad capacidade capacità capaciteit kapacitet cupo massimo "
    "макс максимум лимит вместимость 上限 最大 最多 容量 최대",
    *(PLACES, Vocabulary("at"), *_AROUND_LIMITS),
)
#: A limit that is the least as well as the most.
NEEDED = Vocabulary(
    "needed required benötigt* erforderlich* requis nécessaires necesarios nodig 必要人数 必要数",
    Vocabulary("reviews staff"),
    PERSON,
    ITEM,
)
LEAST = Vocabulary(
    "min minimum minimal minimale minimaal mínimo mínima least fewest mindest* untergrenze мин "
    "минимум 下限 最小 最少 最低 최소",
    *(PLACES, MOST, Vocabulary("at"), *_AROUND_LIMITS),
)
BUDGET = Vocabulary(
    "budget* *budget afford* presupuesto orçamento budżet rozpočet бюджет 予算 预算 預算 예산",
    *(MOST, _LOAD),
)
BEDS = Vocabulary("beds sleeps occupancy occupants betten lits camas letti bedden ベッド", MOST)
ENTITLEMENT = Vocabulary(
    "entitlement* weight weighting share *anteil erbteil erbquote gewicht gewichtung quote poids "
    "peso cuota quota aandeel andel udział доля вес 持分 相続分 重み 权重 份额 지분 가중치",
    Vocabulary("estate inheritance part percent"),
)
#: Either entitlements, or things that an estate may well hold.
SHARES = Vocabulary("shares weights parts portion stake households families served")
QUANTITY = Vocabulary(
    "qty quantity quantities count units pieces pcs stock available supply boxes cases pallets "
    "kg kgs lbs menge anzahl stück* stk quantité qté cantidad unidades quantità quantidade qtd "
    "aantal antal ilość количество 数量 個数 件数 수량 개수 times_per times_a frequency "
    "häufigkeit fréquence frecuencia 回数 次数",
    *(ITEM, Vocabulary("week month")),
)
#: Numbers that only tell rows apart.
SERIAL = Vocabulary(
    "# id no nr number num code ref reference index lot sku serial row pos position los day week "
    "*nummer numéro número lote lotto kavel номер 番号 编号 編號 序号 学号 번호 학번",
    *(PERSON, ITEM, Vocabulary("inventory catalogue catalog response")),
)
ABOUT_ITEMS = Vocabulary(
    "value values appraisal appraised valuation estimate estimated est price cost worth insured "
    "weight size area sqm sqft year *wert *preis schätzung kosten gewicht größe *fläche jahr "
    "valeur estimation prix poids surface valor precio tasación preço peso valore prezzo stima "
    "*waarde prijs *värde wartość cena стоимость цена 評価額 査定額 価格 金額 時価 面積 估价 "
    "估值 价格 价值 감정가 가격",
    Vocabulary(
        "market insurance resale retail purchase probate auction sale unit approx made estimée "
        "estimado room floor 2"
    ),
)
ABOUT_PEOPLE = Vocabulary(
    "grade class year age homeroom gpa semester zip postcode income salary phone telephone "
    "klasse jahrgang* stufe alter classe niveau âge grado edad clase turma idade età klas "
    "leeftijd класс возраст 学年 組 クラス 年齢 年级 班级 年龄 학년 반 나이",
    *(PERSON, Vocabulary("level group school")),
)
START = Vocabulary(
    "start already_received already_given already_had vorempfang 特別受益 生前贈与", PERSON
)
PRICE = Vocabulary("price sale selling 売却額 売却価格", Vocabulary("value"))
#: The columns of text that an estate may have.
ESTATE = {
    "divisible": Vocabulary("divisible 分割可"),
    "to": Vocabulary("to bequest 遺贈先", Vocabulary("left promised goes")),
    "with": Vocabulary("with 一緒", Vocabulary("goes")),
}
#: Headings that people are also called, so that only their cells can tell.
ALSO_NAMES = frozenset(
    ["Max", "Min", "Макс", "Day", "Los", "Lot", "Ref", "Val", "Price", "Worth", "Stock"]
)
COST = Vocabulary("cost costs distance distances penalty kosten coût coste costo 費用 コスト 距離")
PRIORITY = Vocabulary("priority priorität priorité prioridad 優先度 優先順位", PERSON)
FAVOURITE = Vocabulary("favourite favorite preferred backup reserve fallback favorit* ersatz*")
CHOICE = Vocabulary(
    "choice* preference pref wish pick priority rank *wahl *wunsch priorität präferenz choix vœu "
    "voeu opción elección preferencia scelta preferenza opção escolha keuze voorkeur val wybór "
    "выбор 希望 志望 志愿 志願 지망 순위"
)

YES = frozenset(["yes", "y", "true", "ja", "oui", "sí", "si", "sim", "да", "はい", "是", "예"])
NO = frozenset(["no", "n", "false", "none", "nein", "non", "nee", "não", "нет", "☐", "0"])
NO |= {"いいえ", "否", "아니오"}
TICKS = frozenset(["✓", "✔", "✔️", "☑", "✅", "√", "○", "〇", "◯", "●", "true"])
RATINGS = YES | NO | {"maybe", "high", "low", "medium"}
DASHES = frozenset("-–—")
NO_CONFLICT = NO | DASHES | {"", "no conflict", "n/a", "0.0", "f"}
#: What stands in a cell that has no answer, or no limit.
UNANSWERED = frozenset(["not entered", "no bid", "☐", "false", *DASHES])
NO_CHOICE = frozenset(["", "none", "n/a", "na", "nan", "null", "no preference", "なし", *DASHES])
#: What SurveyMonkey writes under a question that has one answer.
SURVEY_ANSWER = ("Response", "Open-Ended Response")
UNLIMITED = frozenset(["none", "any", "no limit", "unlimited", "n/a", "∞", "inf", *DASHES])

_ORDINAL_STEMS = (
    "first top erst premi prim eerste första перв",
    "second zweit deuxi segund tweede andra втор",
    "third dritt troisi tercer terz terceir derde tredje трет",
    "fourth viert quatri cuart quart fjärde четв",
    "fifth funft cinqui quint vijfde femte пят",
    "sixth sechst sixi sext zesde",
    *("seventh sieb sept", "eighth acht huiti", "ninth neunt neuvi", "tenth zehnt dixi"),
)
_ORDINAL = re.compile(
    r"(?:第|#|no\.? ?)?([0-9]{1,3}|[一二三四五六七八九]) ?"
    r"(st|nd|rd|th|\.|er|re|ère|e|ème|de|ste|°|位|番目?|순위|-?[йяе])?"
)
#: A point on a form's scale, such as "5 - Love it" or "1 (worst)".
_SCALE_POINT = re.compile(r"(-?[0-9]{1,3})(?: [-–=:] | ?\(|[:=] ?)[^\W\d].*")
_BRACKET = re.compile(r"[(\[（]([^()\[\]]*?)([0-9]{1,6})([^()\[\]0-9]*)[)\]）]$")
NOT_QUITE_A_NUMBER = re.compile(
    r"[-+]?(?:nan|NaN|NAN|[Ii]nf|INF|[Ii]nfinity)|#[A-Z/0]{3,}[!?]?|a formula (?:with|that) .*"
)


def ordinal(text: str) -> int | None:
    """The rank in "2nd", "Second choice", "Choice 2" or "第2希望", if that is all it says."""
    if len(text) > 40:
        return None
    text = unicodedata.normalize("NFKC", re.sub(r"\.?[ºª]", "°", text)).casefold()
    found = _ORDINAL.search(text)
    if found and (found[1].isdigit() or text.startswith("第")):
        rest = (text[: found.start()] + " " + text[found.end() :]).strip()
        rank = int(found[1]) if found[1].isdigit() else "一二三四五六七八九".index(found[1]) + 1
        return rank if (CHOICE.names(rest) if rest else found[0] != found[1]) else None
    first, *others = words_of(text) or [""]
    is_choice = CHOICE.names(" ".join(others) or first)
    for rank, stems in enumerate(_ORDINAL_STEMS, 1):
        known = stems.split()
        if (is_choice and first.startswith(tuple(known))) or (first == known[0] and not others):
            return rank
    return None


def number_in(text: str) -> Decimal | None:
    """The number that a rank such as "2nd", or a point such as "5 - Love it", stands for."""
    if re.fullmatch("[★⭐]+☆*", text):
        return Decimal(len(text.rstrip("☆")))
    found = _SCALE_POINT.fullmatch(text)
    number = found[1] if found else ordinal(text)
    return None if number is None else Decimal(number)


def is_mark(text: str) -> bool:
    """Whether a text stands for a value, as a tick, "2nd" or "COI" does."""
    word = text.casefold()
    if word in TICKS or word in UNANSWERED:
        return word not in ("true", "false")  # Which may as well be a check on a sum.
    return forbids(word) or number_in(text) is not None


def places_in(name: str) -> int | None:
    """The limit in a name such as "Pottery (max 12)" or "Chess (8 places)"."""
    found = _BRACKET.search(name)
    said = f"{found[1]} {found[3]}" if found else ""
    return int(found[2]) if found and (PLACES.names(said) or MOST.names(said)) else None


def folded(name: str) -> str:
    """The same for a name that its owner typed twice, a little differently."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def forbids(word: str) -> bool:
    """Whether a cell's word rules a pair out. CMT's "Not Willing" is "not at all"."""
    short = len(word) < 30 and word not in NO_CONFLICT
    return short and (word == "not willing" or CONFLICT.names(word))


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
    return not is_number(cell) and not NOT_QUITE_A_NUMBER.fullmatch(cell)


def parts_of(text: str) -> list[str]:
    """The names in a cell that lists several."""
    return [part for part in re.split(r"\s*[;,、\n]\s*", text) if part]
