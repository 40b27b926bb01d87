"""Dates and times, as forms and spreadsheets write them."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from fairassign_cli.files.cell_text import Dated
from fairassign_cli.importing.cells.words import plain

_CLOCK = re.compile(
    r"(?:^|[\sT,]+|\sat\s)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:\s*([ap])\.?\s?m\b\.?)?"
    r"\s*([a-z]{1,5})?\s*(?:([+-])(\d{1,2}):?(\d\d)?)?$",
    re.IGNORECASE,
)
_DOTTED_CLOCK = re.compile(r"(?<=\d{2}) (?:kl\w?\.? )?(\d{1,2})\.(\d\d)\.(\d\d)$")  # "klo 9.05.00"
_DAY = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_FRENCH_CLOCK = re.compile(r"\b(\d{1,2}) ?h ?(\d\d)$")
# In English, German, French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)


def read_moment(cell: str, order: str) -> datetime | None:
    """The moment, in UTC if an offset is given. `order` decides what 03/04/2025 is."""
    if isinstance(cell, Dated):
        return cell.moment
    cell = _FRENCH_CLOCK.sub(r"\1:\2", _DOTTED_CLOCK.sub(r" \1:\2:\3", cell[:80]))
    cell = re.sub(r"(?<=\d),? (um|à|a las|alle|às|om|kl\.?)(?= \d)", "", cell)
    try:
        if not (clock := _CLOCK.search(cell)):
            return datetime.combine(_day(cell, order), time())
        hour, minute, second, fraction, half, _, sign, zone_hours, zone_minutes = clock.groups()
        hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        moment = datetime.combine(
            _day(cell[: clock.start()], order) if clock.start() else date.min,
            time(hours, int(minute), int(second or 0), int((fraction or "").ljust(6, "0")[:6])),
        )
        offset = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
        return moment + offset if sign == "-" else moment - offset
    except (ValueError, OverflowError):
        return None


def zone_name(cell: str) -> str:
    """The CEST of "09:00 CEST", which `read_moment` cannot place."""
    clock = _CLOCK.search(cell[:80])
    return (clock[6] or "").upper() if clock and not clock[7] else ""


@lru_cache(maxsize=256)
def _month(word: str) -> int:
    """The number of the one month whose name starts like this, or 0."""
    found = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0


def _day(text: str, order: str) -> date:
    if match := _DAY.fullmatch(text):
        first, second, third = map(int, match.group(1, 3, 4))
        if len(match[1]) == 4:
            return date(first, second, third)
        year = third + 2000 * (third < 69) + 1900 * (69 <= third < 100)
        # Nobody who writes points puts the month first.
        is_day_first = order == "day-first" or match[2] == "."
        return date(year, second, first) if is_day_first else date(year, first, second)
    # The last, since a weekday may come first: "mar." is also a Tuesday.
    *_, month = filter(None, map(_month, re.findall("[a-z]{3,}", plain(text))))
    day, long_year = sorted(re.findall(r"\d+", text), key=len)
    return date(int(long_year) + 2000 * (len(long_year) == 2), month, int(day))
