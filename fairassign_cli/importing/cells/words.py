"""What headings and cells say, in the languages that forms are commonly written in.

Layouts are recognised by their cells. These words only settle what the cells leave open, so a
language that is missing here costs a flag or a warning.
"""

import re
import unicodedata
from collections.abc import Sequence, Set
from functools import lru_cache

from fairassign_cli.files.numbers import read_real


def _vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


PERSON = _vocabulary(
    """agent applicant candidate child email employee id login mail member name netid participant
    person pupil respondent reviewer student studentid surname user username voter bewerber
    matrikel matrikelnummer nachname schuler teilnehmer vorname candidat courriel eleve etudiant
    nom prenom alumno apellido correo estudiante nombre aluno nome cognome studente leerling naam
    namn navn imie nazwisko isim ogrenci имя студент фио 姓名 学号 氏名 名前 이름"""
)
ITEM = _vocabulary(
    """course item items module option program programme project projects school seminar title
    topic workshop kurs projekt thema cours projet sujet curso proyecto tema corso progetto
    onderwerp"""
)
SEATS = _vocabulary(
    """cap capacity max maximum places quota seats slots spaces spots kapazitat platze capacite
    capacidad cupo cupos plazas vagas posti plaatsen мест места 名额 定員"""
)
BOUND = _vocabulary("cap limit max maximum quota upper")  # of anything, unlike "seats"
# What says who may come, and never how many.
LEVEL = _vocabulary(
    """age ages aged grade grades level levels year years gpa alter jahrgang jahrgangsstufe
    klassenstufe stufe mindestalter hochstalter annee niveau edad grado eta leeftijd"""
)
SLOT = _vocabulary("block day period session slot tag time timeslot weekday")
NOT_SEATS = _vocabulary("id no nr number room year")
MINIMUM = _vocabulary("least lower min minimum mindestens mindestzahl minimal minimo minima")
HEADCOUNT = _vocabulary(
    """at bound class enrollment enrolment group no number of participants people per persons
    pupils size students team anzahl teilnehmer"""
)
_BESIDE_SEATS = _vocabulary(
    """allowed available for free in left n nb nr open remaining the total applicants attendees
    candidates children kids members places de"""
)
SUPERVISOR = _vocabulary(
    """adviser advisor faculty instructor lecturer mentor professor staff supervisor supervisors
    teacher tutor betreuer dozent encadrant tuteur profesor docente relatore begeleider"""
)
# A place counts from 1, but a choice or a priority may as well grow with its number.
PLACE = _vocabulary("order position rank ranked ranking rang reihenfolge classement ordre orden")
RANK = PLACE | _vocabulary(
    """choice pref preference priority prioritat wahl wunsch choix voeu opcion preferencia scelta
    keuze"""
)
RATING = _vocabulary(
    "bid points rate rating ratings score stars utility bewertung punkte note puntos punteggio"
)
REMARK = _vocabulary(
    """comment comments feedback notes reason remarks why anmerkung anmerkungen bemerkung
    kommentar commentaire commentaires remarques comentarios commenti opmerkingen"""
)
AGAINST = _vocabulary("avoid current exclude least never previous unwanted veto worst")
TOTAL = _vocabulary("average gesamt mean moyenne sum summe totaal total totale totals")
YES = _vocabulary("1 x y yes true ja oui si sim wahr vrai ok ✓ ✔")
NO = _vocabulary("n no false nein non nee nao falsch faux")
_BLANK = _vocabulary("- -- --- – — . na n/a n.a. #n/a nan none null nil \\n") | {""}
_UNLIMITED = re.compile(
    r"unlimited|uncapped|unrestricted|no (limit|cap|max|maximum)|infinite|infinity|inf|∞|any|all"
    r"|open|unbegrenzt|unbeschrankt|kein limit|illimitee?s?|sans limite|ilimitad[oa]s?|sin limite"
    r"|sem limite|illimitat[oai]|onbeperkt"
)
_OF_GROUPS = re.compile(r"reserv|\b(per|pro|je|each) (class|form|grade|homeroom|house|klasse)\b")
_COUNT = _vocabulary("count counts anzahl nombre cantidad conteggio aantal")
_ZERO = re.compile(r"0+(?:[.,]0+)?")

_ORDINAL_WORDS = (
    "first|top(?= choice| pick)|erst(?:e[rs]?)?|premiere?|prim(?:er|eir)?[oa]|primer|eerste|перв..",
    "second[eoa]?|zweit(?:e[rs]?)?|deuxieme|segund[oa]|tweede|втор..",
    "third|dritt(?:e[rs]?)?|troisieme|tercer[oa]?|terceir[oa]|terz[oa]|derde|трет..",
    "fourth|viert(?:e[rs]?)?|quatrieme|[cq]uart[oa]|vierde",
    "fifth|funft(?:e[rs]?)?|cinquieme|quint[oa]|vijfde",
    *("sixth", "seventh", "eighth", "ninth", "tenth"),
)
_EASTERN_DIGITS = "一二三四五六七八九十"
_ORDINAL = re.compile(
    r"(?<![a-z])(?:{})(?=wunsch|wahl|[^a-z]|$)".format("|".join(f"({w})" for w in _ORDINAL_WORDS))
    + rf"|(?<!\d)(\d{{1,3}})(?:st|nd|rd|th|ere?|eme|[eoa°])(?![a-z])|第([{_EASTERN_DIGITS}])"
)
_DATE_OR_TIME = re.compile(r"\d{1,2}:\d\d|^\d{1,4}([-/.])\d{1,2}\1\d{1,4}( .*\d\.\d\d)?$")


def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def words_of(text: str) -> list[str]:
    """The words and numbers in lower case. "StudentID" is two."""
    return re.findall(r"[^\W\d_]+|\d+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:500])))


def says(text: str, vocabulary: Set[str]) -> bool:
    """Whether any word is in the vocabulary."""
    return not vocabulary.isdisjoint(words_of(text))


def says_only(text: str, vocabulary: Set[str]) -> bool:
    """Whether there are words, and all are in the vocabulary."""
    words = words_of(text)
    return bool(words) and set(words) <= vocabulary


def says_minimum(text: str) -> bool:
    """Whether a heading speaks of the fewest people, as "Min age" does not."""
    is_least = any(one in MINIMUM or one.startswith("mindest") for one in words_of(text))
    return is_least and not says(text, LEVEL)


def says_seats(text: str) -> bool:
    """Whether a heading may mean seats, as "Upper limit" does. "Max grade" never does."""
    if says(text, SEATS - BOUND):
        return True
    is_bound = says(text, SEATS) or (says(text, BOUND) and says_only(text, HEADCOUNT | BOUND))
    return is_bound and not says(text, LEVEL)


def says_just_seats(text: str, items: str) -> bool:
    """Whether all of a heading means seats, unlike "Max price". `items` heads the items' names."""
    said, of_items = words_of(re.sub(r"\(.*", "", text) or text), ITEM | set(words_of(items))
    if "per" in said and not set(said[said.index("per") + 1 :]) <= of_items:
        return False
    known = SEATS | BOUND | HEADCOUNT | _BESIDE_SEATS | of_items
    return says_seats(text) and all(w in known or w.removesuffix("s") in PERSON for w in said)


def says_part_of_seats(text: str) -> bool:
    """Whether a heading is about some groups' seats, like "Max per class" or "Reserved"."""
    return bool(_OF_GROUPS.search(plain(text)))


def is_short_for(word: str, other: str) -> bool:
    """Whether two words are the same, or one is cut short like "mon" for "monday"."""
    short, long = sorted((word.removesuffix("."), other.removesuffix(".")), key=len)
    return short == long or (len(short) > 2 and long.isalpha() and long.startswith(short))


def is_unlimited(cell: str) -> bool:
    """Whether the cell says that there is no limit."""
    return bool(_UNLIMITED.fullmatch(plain(cell).removesuffix(".")))


def is_count_row(cells: Sequence[str]) -> bool:
    """Whether this is a poll's last row: "Count", and then numbers such as 3 or 2:1:0."""
    are_counts = all(re.fullmatch(r"(\d+(:\d+){0,2})?", cell) for cell in cells[1:])
    return says_only(cells[0], _COUNT) and any(cells[1:]) and are_counts


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or says so like "n/a"."""
    return cell.lower() in _BLANK


def is_padding(cell: str) -> bool:
    """Whether the cell stands for "no choice"."""
    return is_blank(cell) or bool(_ZERO.fullmatch(cell))


def is_moment(cell: str) -> bool:
    """Whether the cell looks like a date or a time."""
    return bool(_DATE_OR_TIME.search(cell))


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with a decimal point or comma."""
    if re.fullmatch(r"-?\d{1,3}([.,]\d{3})+[.,]\d+", cell):
        return True
    try:
        read_real(cell.replace(",", "."))
    except ValueError:
        return False
    return True


def rough_number(cell: str) -> float:
    """The cell's number, or 0: enough to compare cells by, and never a value to keep."""
    try:
        return read_real(cell.replace(",", "."))
    except ValueError:
        return 0


@lru_cache(maxsize=4096)
def ordinals_in(text: str) -> tuple[int, ...]:
    """The places that "second", "2nd" and their like name. A bare 2 is not one."""
    places = []
    for match in _ORDINAL.finditer(plain(text)):
        *_, digits, eastern = match.groups()
        if digits or eastern:
            places.append(int(digits) if digits else _EASTERN_DIGITS.index(eastern) + 1)
        else:
            places.append(match.lastindex or 0)
    return tuple(places)


def numbers_in(text: str) -> tuple[int, ...]:
    """The runs of digits."""
    return tuple(map(int, re.findall(r"\d{1,18}", text)))


@lru_cache(maxsize=4096)
def place_in(text: str) -> int:
    """The place that "second", "Choice 2" or "2. Wahl" states, or 0."""
    places = ordinals_in(text) or (numbers_in(text) if says(text, RANK) else ())
    return places[0] if len(places) == 1 and not says(text, AGAINST) else 0


def numerals_in(heading: str) -> list[tuple[int, bool, bool]]:
    """Each number or ordinal, whether it is an ordinal, and whether "choice" stands beside it."""
    marked = _ORDINAL.sub(
        lambda match: f" #{ordinals_in(match[0] + ' choice')[0]} ", plain(heading).replace("#", " ")
    )
    tokens = re.findall(r"#?\d{1,18}|[^\W\d_]+", marked)
    return [
        (
            int(token.lstrip("#")),
            token[0] == "#",
            not RANK.isdisjoint(tokens[max(n - 1, 0) : n + 2]),
        )
        for n, token in enumerate(tokens)
        if token.lstrip("#").isdecimal()
    ]


def without_places(heading: str) -> str:
    """What the headings of one question's first, second and third choice have in common."""
    return " ".join(re.findall(r"[^\W\d_]+", _ORDINAL.sub(" ", plain(heading))))
