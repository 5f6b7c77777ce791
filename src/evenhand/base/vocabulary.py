"""The words with which people head their tables, in the languages that we meet most.

A list of words is never complete, so these only confirm what a table's structure suggests.
"""

import re
import unicodedata
from functools import cached_property, lru_cache

_ACCENT = re.compile("[\u0300-\u036f]")
_ASIDE = re.compile(r"\([^()]*\)")
_HUMP = re.compile(r"(?<=[a-z]{3})(?=[A-Z][a-z]|ID$)")
_WORD = re.compile(r"[^\W\d_]+|\d+|#")
#: From here on, scripts do not put spaces between words, or join endings to them.
_UNSPACED = "\u2e80"


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """A heading's words and numbers, in lower case and with no accents."""
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", _HUMP.sub(" ", text[:200]).casefold()))
    return tuple(_WORD.findall(unicodedata.normalize("NFC", bare)))


class Vocabulary:
    """Words for one thing.

    Parameters
    ----------
    words
        Separated by spaces. ``"max*"`` may start a longer word, and ``"*wert"`` may end one.
        ``"group_size"`` is two words in a row.
    beside
        Words that can stand beside these without changing the subject, as "papers" does in
        "max papers".
    """

    def __init__(self, words: str, *beside: "Vocabulary") -> None:
        self._given, self._beside = words, beside

    @classmethod
    def of_all(cls, *parts: "Vocabulary") -> "Vocabulary":
        return cls(" ".join(part._given for part in parts))

    def hints(self, heading: str) -> bool:
        """Whether the heading has one of the words, as "Max Planck" does."""
        return any(self._has(word, spare=200) for word in self._words(heading))

    def names(self, heading: str) -> bool:
        """Whether the heading says this and nothing else, apart from a unit in brackets."""
        words = self._words(_ASIDE.sub(" ", heading[:200]))
        others = [word for word in words if not self._has(word)]
        allowed = (_FILLER, *self._beside)
        return len(others) < len(words) and all(any(v._has(w) for v in allowed) for w in others)

    def _words(self, heading: str) -> list[str]:
        words: list[str] = []
        for word in words_of(heading):
            phrase = words and f"{words[-1]}_{word}" in self._forms[0]
            words.append(f"{words.pop()}_{word}" if phrase else word)
        return words

    def _has(self, word: str, spare: int = 2) -> bool:
        whole, starts, ends, inner = self._forms
        if word in whole or word.startswith(starts) or word.endswith(ends):
            return True
        return word >= _UNSPACED and any(x in word and len(word) <= len(x) + spare for x in inner)

    @cached_property
    def _forms(self) -> tuple[set[str], tuple[str, ...], tuple[str, ...], list[str]]:
        entries = self._given.split()
        bare = _ACCENT.sub("", unicodedata.normalize("NFKD", self._given.casefold()))
        words = unicodedata.normalize("NFC", bare).replace("*", "").split()
        return (
            set(words),
            tuple(w for w, entry in zip(words, entries, strict=True) if entry.endswith("*")),
            tuple(w for w, entry in zip(words, entries, strict=True) if entry.startswith("*")),
            [word for word in words if word >= _UNSPACED and len(word) > 1],
        )


_FILLER = Vocabulary(
    "# of per the a an each in for to my your our s is what no nr num number n count id code "
    "full de des du d la le el di da do van der die pro je par por votre ton tu su dein ihr "
    "anzahl nombre aantal numéro número eur usd gbp chf jpy"
)
PERSON = Vocabulary(
    "person persons people heir heirs beneficiary sibling housemate housemates roommate "
    "roommates flatmate tenant tenants bidder bidders buyer buyers reviewer reviewers referee "
    "student students pupil pupils member members participant participants respondent agent "
    "agents user volunteer employee applicant child children kids pc erbe erben mitbewohner* "
    "schüler* teilnehmer* gutachter* personen personne personnes héritier élève élèves étudiant* "
    "relecteur* colocataire persona personas heredero alumno* estudiante* revisor* aluno* erede "
    "studente studenti persoon leerling* erfgenaam ученик студент участник 入札者 生徒 学生 "
    "査読者 相続人 参加者 审稿人 继承人 학생 상속인"
)
NAME = Vocabulary(
    "name names who nom nombre naam nome namn navn nimi imię jméno имя фио 名前 氏名 姓名 名字 "
    "이름 성명",
    PERSON,
)
ITEM = Vocabulary(
    "club clubs elective electives module modules "
    "item items paper papers submission submissions project projects good goods object objects "
    "alternative seat course courses workshop workshops option options activity topic chore "
    "chores task tasks shift shifts donation donations heirloom asset room rooms bedroom artikel "
    "gegenstand projekt* kurs kurse thema zimmer raum objet projet cours atelier article chambre "
    "objeto artículo artículos articles artigos articoli beitrag beiträge proyecto curso taller "
    "habitación oggetto progetto corso stanza quarto projeto voorwerp kamer предмет проект курс "
    "комната 品名 品目 品物 部屋 論文 講座 物品 房间 房間 论文 课程 项目 물품 품목 방 과목",
    NAME,
)
VALUE = Vocabulary(
    "bid bids value values score scores amount points rating rate utility preference pref price "
    "affinity similarity relevance cost wert gebot punkte bewertung valeur offre valor puntos "
    "puntuación valore punti punten waarde оценка баллы 入札 評価 点数 得点 评分 分数 出价 점수",
    PERSON,
    ITEM,
)
RANK = Vocabulary(
    "rank ranks ranked ranking order priority rang rangfolge reihenfolge priorität platzierung "
    "classement classez ordre rango orden ordena prioridad ordine classifica ordem volgorde "
    "rangorde ранг приоритет 順位 順番 排名 排序 순위",
    VALUE,
)
