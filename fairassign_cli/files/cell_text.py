"""The text that a workbook shows for a value.

A format counts where it makes a name: the zeros of an id, a date, a time. It does not count where
it rounds a number or turns it into a percentage, since that would lose what a score holds.
"""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

SIGNIFICANT_DIGITS = 12  # beyond these lies a formula's residue

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|am/pm|y+|m+|d+|h+|s+|.', re.I | re.S)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.I)
# These stand for "as this computer writes dates", which the file does not record.
_LOCAL_FORMATS = ("mm-dd-yy", "m/d/yy", "m/d/yy h:mm", "general", "")
_DIRECTIVES = {"mmm": "%b", "mmmm": "%B", "ddd": "%a", "dddd": "%A", "yy": "%y", "yyyy": "%Y"}


class Dated(str):
    """A cell that shows a date or a time, with the value behind it."""

    moment: datetime


class Merged(str):
    """A cell that is merged with the one above it, and shows the same."""


def without_residue(number: float) -> float:
    """0.30000000000000004 as 0.3. A whole number keeps all its digits."""
    if number.is_integer():
        return number
    # Rounding in two steps keeps two neighbours from falling on either side of a half.
    return float(f"{float(f'{number:.14g}'):.{SIGNIFICANT_DIGITS}g}")


def text_of(value: object, number_format: str = "", shown: str = "") -> str:
    """`shown` is the text itself, which OpenDocument stores in place of a format."""
    if isinstance(value, float):
        if float(f"{value:.15g}") == (rounded := without_residue(value)):
            value = rounded
        value = int(value) if value.is_integer() and abs(value) < 1e15 else value
    if type(value) is int and value >= 0 and (number_format or shown):
        shown = shown or _padded(value, number_format)
        is_code = re.fullmatch(r"[^\d.,-]*-?\d+(-\d+)*", shown)
        return shown if is_code and int(re.sub(r"\D", "", shown)) == value else str(value)
    if isinstance(value, float):  # project 1.10 is not project 1.1
        shown = f"{value:.2f}" if number_format == "0.00" else shown
        is_exact = re.fullmatch(r"\d+\.\d\d", shown) and float(shown) == value
        return shown if is_exact else str(value)
    if isinstance(value, timedelta):
        return _duration(value, number_format, shown)
    if not isinstance(value, date | time):
        return str(value)
    moment = datetime.fromisoformat(f"{date.min} " * isinstance(value, time) + str(value))
    # A time is stored as a part of a day, so 10:20 may come back a microsecond short.
    if moment.microsecond > 999_000 and moment.year < date.max.year:
        moment += timedelta(microseconds=10**6 - moment.microsecond)
    is_local = number_format.lower() in _LOCAL_FORMATS
    cell = Dated(shown or (str(value) if is_local else _dated(moment, number_format)))
    cell.moment = moment
    return cell


def _duration(value: timedelta, number_format: str, shown: str) -> str:
    """25:00 under [h]:mm. The unit in brackets does not start again at a day or an hour."""
    seconds = round(abs(value.total_seconds()))
    if not _ELAPSED.search(number_format):
        number_format = "[h]:mm:ss"

    def whole(match: re.Match[str]) -> str:
        count = seconds // {"h": 3600, "m": 60, "s": 1}[match[1][0].lower()]
        return f'"{count:0{len(match[1])}}"'

    # Nothing in a duration is a month.
    clock = datetime.min + timedelta(seconds=seconds % 86400)
    text = _dated(clock, _ELAPSED.sub(whole, number_format), has_months=False)
    cell = Dated(shown or "-" * (value < timedelta()) + text)
    if not timedelta() <= value < datetime.max - datetime.min:
        return str(cell)
    cell.moment = datetime.min + value
    return cell


@lru_cache(maxsize=256)
def _tokens(number_format: str) -> list[str]:
    """The part for positive numbers, without its colours, locale and spacing."""
    tokens = _TOKEN.findall(number_format)
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    return [token for token in tokens if token[0] not in "[_*"]


def _literal(token: str) -> str:
    return token.strip('"').removeprefix("\\")


def _padded(number: int, number_format: str) -> str:
    """123 under a format such as 000000, 00-000 or "S"0000."""
    tokens = _tokens(number_format)
    if (width := tokens.count("0")) < 2 or not set(tokens).isdisjoint("#?.,%"):
        return str(number)
    digits = str(number).zfill(width)
    first = len(digits) - width + 1  # the first place takes what does not fit
    places = iter([digits[:first], *digits[first:]])
    return "".join(next(places) if token == "0" else _literal(token) for token in tokens)


def _dated(moment: datetime, number_format: str, has_months: bool = True) -> str:
    tokens = _tokens(number_format)
    codes = [token.lower() for token in tokens]
    units = "".join(code[0] if code[0] in "ymdhs" else " " for code in codes)
    hour = (moment.hour - 1) % 12 + 1 if "am/pm" in codes else moment.hour
    numbers = {"y": moment.year, "m": moment.month, "d": moment.day, "h": hour, "s": moment.second}
    parts = []
    for place, (token, code) in enumerate(zip(tokens, codes, strict=True)):
        if code == "am/pm":
            parts.append("AM" if moment.hour < 12 else "PM")
        elif code in _DIRECTIVES:
            parts.append(moment.strftime(_DIRECTIVES[code]))
        elif code[0] in numbers:
            # An m is the minute after an hour or before a second, and else the month.
            before, after = units[:place].rstrip(), units[place + 1 :].lstrip()
            is_clock = not has_months or before.endswith("h") or after.startswith("s")
            is_minute = code[0] == "m" and is_clock
            parts.append(f"{moment.minute if is_minute else numbers[code[0]]:0{len(code)}}")
        else:
            parts.append(_literal(token))
    return "".join(parts)
