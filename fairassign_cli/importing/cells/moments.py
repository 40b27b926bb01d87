"""Dates and times, as forms and spreadsheets write them."""

import calendar
import re
from datetime import date, datetime, time, timedelta

from fairassign_cli.files.cell_text import Dated

_CLOCK = re.compile(
    r"(?:^|[\sT,]+|\sat\s)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:\s*([ap])\.?\s?m\b\.?)?"
    r"\s*([a-z]{1,5})?\s*(?:([+-])(\d{1,2}):?(\d\d)?)?$",
    re.IGNORECASE,
)
_DOTTED_CLOCK = re.compile(r"(?<=\d{2}) (?:kl\w?\.? )?(\d{1,2})\.(\d\d)\.(\d\d)$")  # "klo 9.05.00"
_DAY = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_MONTHS = {
    name.lower(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
}


def read_moment(cell: str, order: str) -> datetime | None:
    """The moment, in UTC if an offset is given. `order` decides what 03/04/2025 is."""
    if isinstance(cell, Dated):
        return cell.moment
    cell = _DOTTED_CLOCK.sub(r" \1:\2:\3", cell[:80])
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


def _day(text: str, order: str) -> date:
    if match := _DAY.fullmatch(text):
        first, second, third = map(int, match.group(1, 3, 4))
        if len(match[1]) == 4:
            return date(first, second, third)
        year = third + 2000 * (third < 69) + 1900 * (69 <= third < 100)
        # Nobody who writes points puts the month first.
        is_day_first = order == "day-first" or match[2] == "."
        return date(year, second, first) if is_day_first else date(year, first, second)
    (month,) = (_MONTHS[word] for word in re.findall("[a-z]+", text.lower()) if word in _MONTHS)
    day, long_year = sorted(re.findall(r"\d+", text), key=len)
    return date(int(long_year) + 2000 * (len(long_year) == 2), month, int(day))
