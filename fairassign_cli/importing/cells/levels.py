"""Grades, years and ages as offices write them: 0, K, "Year 7", 7b, 5-7, "3 to 5" and 7+."""

import re
from math import inf

from fairassign_cli.importing.cells import words

_BEFORE_FIRST = {"k": 0, "kg": 0, "kindergarten": 0, "r": 0, "reception": 0, "pk": -1, "tk": -1}
_NOUN = rf"\b(?:{'|'.join(sorted(words.LEVEL))}|y|yr|yrs|g|gr|only)(?![a-z])\.?"
_LEVEL = rf"(\d{{1,3}}(?:\.\d+)?|{'|'.join(_BEFORE_FIRST)})(?:st|nd|rd|th|\.)?"
_STEP = 1e-9  # makes a bound exclusive
# Each form with its least and its greatest level, from the first and the last that it names.
_RANGES = (
    (rf"{_LEVEL}", 0, 0),
    (rf"(?:from )?{_LEVEL} ?(?:[-–—]|\.\.|to|through|bis|tot|a) ?{_LEVEL}", 0, 0),
    (rf"{_LEVEL} ?(?:\+|(?:and|or|&) (?:up|above|over|older|higher|more))", 0, inf),
    (rf"(?:from|at least|ab|>=|≥) ?{_LEVEL}", 0, inf),
    (rf"(?:over|above|>) ?{_LEVEL}", _STEP, inf),
    (rf"{_LEVEL} (?:and|or|&) (?:under|below|younger|lower|less)", -inf, 0),
    (rf"(?:up to|at most|bis|<=|≤) ?{_LEVEL}", -inf, 0),
    (rf"(?:under|below|<) ?{_LEVEL}", -inf, -_STEP),
)


def _bare(text: str) -> str:
    text = re.sub(r"pre[- ]?k(indergarten)?", "pk", words.plain(text[:80]))
    return " ".join(re.sub(_NOUN, " ", re.sub(r"(?<=[a-z])(?=\d)", " ", text)).split())


def _value(level: str) -> float:
    return _BEFORE_FIRST[level] if level in _BEFORE_FIRST else float(level)


def level_of(group: str) -> float | None:
    """The 7 of "7", "Year 7", "7th grade" or the class "7b". Kindergarten is 0."""
    match = re.fullmatch(rf"{_LEVEL}(?:(?<=\d) ?[a-z])?", _bare(group))
    return _value(match[1]) if match else None


def range_of(text: str) -> tuple[float, float] | None:
    """The least and the greatest level that the text admits. One class, such as 7b, is no range."""
    for form, below, above in _RANGES:
        if match := re.fullmatch(form, _bare(text)):
            return _value(match[1]) + below, _value(match.groups()[-1]) + above
    return None
