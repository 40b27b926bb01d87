"""Numbers as people type them. Each reader raises ValueError with the cause."""

import re
from decimal import Decimal
from fractions import Fraction

MOST_CHARACTERS = 400
MOST_EXPONENT = 400
LARGEST_REAL = 1e100

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SPACED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ _'’\u00a0\u202f][0-9]{3})+(?:[.,][0-9]+)?")


def _decimal(part: str, whole: str) -> Fraction:
    part = part.strip().replace("−", "-")
    if _SPACED.fullmatch(part):
        part = re.sub("[^0-9.,+-]", "", part)
    elif _GROUPED.fullmatch(part):
        plain, pointed = part.replace(",", ""), part.replace(",", ".")
        raise ValueError(f"{whole!r} is ambiguous; write {plain} or {pointed}")
    match = _DECIMAL.fullmatch(part.replace(",", "."))
    if not match:
        raise ValueError(f"expected a number, not {whole[:40]!r}")
    if match[1] and (len(match[1]) > 8 or abs(int(match[1])) > MOST_EXPONENT):
        raise ValueError(f"the exponent of {whole[:40]!r} is beyond ±{MOST_EXPONENT}")
    return Fraction(Decimal(match[0]))  # Decimal has no limit on digits, as int() has


def read_fraction(text: object, most_characters: int = MOST_CHARACTERS) -> Fraction:
    """Read 0.1, 0,1, 1/3, 25% or 1e-3 exactly."""
    if not isinstance(text, str):
        raise ValueError("expected a number")
    if len(text) > most_characters:
        raise ValueError(f"a number may have at most {most_characters:,} characters")
    if text.rstrip().endswith("%"):
        return _decimal(text.rstrip()[:-1], text) / 100
    above, slash, below = text.partition("/")
    divisor = _decimal(below, text) if slash else 1
    if not divisor:
        raise ValueError(f"{text[:40]!r} divides by zero")
    return _decimal(above, text) / divisor


def read_real(text: object) -> float:
    """Read any form that `read_fraction` accepts, as a float."""
    # Plain decimals are nearly all there is, and float() reads them far faster.
    if (
        isinstance(text, str)
        and len(text) < 40
        and text.lstrip("-").replace(".", "", 1).isdecimal()
    ):
        try:
            return float(text)
        except ValueError:
            pass
    value = read_fraction(text)
    if abs(value) > LARGEST_REAL:
        raise ValueError(f"{text!r:.40} is beyond ±{LARGEST_REAL:g}")
    return float(value)


def read_whole(text: object, least: int, most: int) -> int:
    """Read a whole number from `least` to `most`."""
    is_plain = type(text) is str and len(text) < 20 and text.isascii() and text.isdecimal()
    value = int(str(text)) if is_plain else read_fraction(text)
    if value.denominator != 1 or value < least or "%" in str(text):
        raise ValueError(f"expected a whole number from {least} up, not {text!r:.40}")
    if re.fullmatch(r"[1-9][0-9]{0,2}\.000", str(text).strip()):
        raise ValueError(f"{text!r} is ambiguous; write {value} or {value * 1000}")
    if value > most:
        raise ValueError(f"{text!r:.40} is more than the limit of {most:,}")
    return int(value)
