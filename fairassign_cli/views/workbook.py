"""A result as an Excel workbook, with a sheet for each list and one for its summary."""

import io
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import partial
from itertools import count
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.files.assignment_columns import WAITING_HEADINGS
from fairassign_cli.files.assignment_table import RESULT_SHEET
from fairassign_cli.files.published import WAITING_SHEET
from fairassign_cli.model.spelling import fold
from fairassign_cli.operations.published_tables import OwnTable
from fairassign_cli.views.grouping import Grouping, listing_named
from fairassign_cli.views.listings import Columns, Listed, Listing, item_headings, name_headings

_SHEETS = {
    "person": RESULT_SHEET,
    "item": "By item",
    "waiting": WAITING_SHEET,
    "moves": "Moves",
    "changes": "Changes",
    "tell": "To tell",
}
MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 2**20, 2**14, 2**15 - 1  # Excel's
_MOST_SHEETS, _LONGEST_NAME = 200, 31  # each sheet holds a scratch file open
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\\0-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST = 70  # characters: enough for a fingerprint
# Numbers stand under their headings; at the right, place 1 and agent 002 would read as 1 002.
_OPTIONS = {"constant_memory": True, "default_format_properties": {"align": "left"}}
_NO_DATE = datetime(1980, 1, 1)  # the time of writing would make equal results differ
# Workbooks write a control character as _x0007_. Text of that shape is escaped in turn, but not
# where two such shapes share an underscore. Half a surrogate pair is no character at all.
_UNWRITABLE = re.compile(
    "_x[0-9a-fA-F]{4}(_x[0-9a-fA-F]{4}_|[\0-\x1f\ufffe\uffff])|[\ud800-\udfff]"
)


def workbook_of(view: Listed, label: str, by: str | None = None) -> bytes:
    """The bytes of an .xlsx file with the view's lists and facts. `label` names it in errors.

    If `by` names a detail, a sheet for each of its values follows.
    """
    listings = {name: make() for name, make in view.listings().items()}
    sheets = {_SHEETS[name]: listing.columns for name, listing in listings.items()}
    sheets["Summary"] = _summary(view)
    if names := name_headings(view.market):
        sheets["Letters"] = _letters(listings["person"], names, item_headings(view.market))
    if by and isinstance(found := listing_named(view, by), Grouping):
        if len(found.rows) > _MOST_SHEETS:
            raise InputError(
                f"{label}: {found.heading!r} has {len(found.rows):,} values, too many for a sheet "
                "each; write CSV instead"
            )
        for value, listing in found.parts():
            sheets[_sheet_name(f"{found.heading} {value}", sheets)] = listing.columns
    return workbook_bytes(sheets, label)


def _letters(people: Listing, names: list[str], about_items: set[str]) -> Columns:
    """A row for each agent, with her name beside her id. Odds have no result to add to it."""
    first = {"agent": people.own["agent"]} | {key: people.details[key] for key in names}
    if "probability" not in people.own:
        return first | people.columns
    hers = first | {key: cells for key, cells in people.details.items() if key not in about_items}
    rows = {agent: row for row, agent in enumerate(people.own["agent"])}.values()
    return {key: [cells[row] for row in rows] for key, cells in hers.items()}


def _sheet_name(title: str, taken: Iterable[str]) -> str:
    """Excel allows 31 characters, not every one, and no two names that differ only in case."""
    plain, known = _NOT_IN_A_NAME.sub("_", title), {name.lower() for name in taken}
    endings = (f" ({number})" if number > 1 else "" for number in count(1))
    names = (_cut(plain, _LONGEST_NAME - len(end)).strip("' ") + end for end in endings)
    return next(name for name in names if name and name.lower() not in known)


def _cut(text: str, most: int) -> str:
    """Excel counts a character outside the basic plane as two."""
    return text.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore")


def _summary(view: Listed) -> Columns:
    topics, values = map(list, zip(*view.facts(), strict=True))
    return {"summary": topics, "value": values}


def own_tables(view: Listed, seat: str = "item") -> list[OwnTable]:
    """The sheets of the view's workbook, for a published file to be checked against.

    `seat` is the heading of a column that says, in the list by person, what she has.
    """

    def columns(make: Callable[[], Listing]) -> Columns:
        return make().columns

    keys = {
        "waiting": WAITING_HEADINGS,
        "item": ("item", "seats", "agent"),
        "person": ("agent", fold(seat)),
    }
    made = view.listings()
    return [
        *(OwnTable(_SHEETS[n], keys[n], partial(columns, made[n])) for n in keys if n in made),
        OwnTable("Summary", ("summary", "value"), partial(_summary, view), is_complete=False),
    ]


def workbook_bytes(sheets: Mapping[str, Columns], label: str) -> bytes:
    """An .xlsx file of these sheets. Text stays text, and never becomes a formula or a number."""
    widths = {name: _widths(columns, f"{label}[{name}]") for name, columns in sheets.items()}
    buffer = io.BytesIO()
    try:
        # Rows go to scratch files as they are written, which saves both memory and time.
        with tempfile.TemporaryDirectory(prefix="fairassign-") as scratch:
            book = Workbook(buffer, _OPTIONS | {"tmpdir": scratch})
            book.set_properties({"created": _NO_DATE})
            for name, columns in sheets.items():
                _add_sheet(book, name, columns, widths[name])
            book.close()
    except (OSError, FileCreateError) as error:
        raise InputError(f"{label}: cannot put the workbook together: {error}") from None
    return buffer.getvalue()


def _widths(columns: Columns, label: str) -> list[int]:
    """How wide each column should be. What a sheet cannot hold is refused, and never cut short."""
    advice = "write CSV instead"
    height = 1 + len(next(iter(columns.values())))
    for size, most, noun in ((height, MOST_ROWS, "rows"), (len(columns), MOST_COLUMNS, "columns")):
        if size > most:
            raise InputError(f"{label}: {size:,} {noun} are more than Excel's {most:,}; {advice}")
    widths = []
    for heading, cells in columns.items():
        texts = [cell for cell in dict.fromkeys([heading, *cells]) if isinstance(cell, str)]
        for text in texts:
            if 2 * len(text) > MOST_CHARACTERS < len(text.encode("utf-16-le", "replace")) // 2:
                why = f"is longer than the {MOST_CHARACTERS:,} characters of Excel's cells"
            elif _UNWRITABLE.search(text):
                why = "cannot be stored in a workbook"
            else:
                continue
            raise InputError(f"{label}: {text[:40]!r} under {heading[:40]!r} {why}; {advice}")
        longest = max(len(text) if text.isascii() else cell_len(text) for text in texts)
        # The heading shares its cell with the filter's button, and capitals are wider than digits.
        widths.append(min(_WIDEST, max(cell_len(heading) + 4, longest + longest // 8 + 2)))
    return widths


def _add_sheet(book: Any, name: str, columns: Columns, widths: list[int]) -> None:
    sheet, height = book.add_worksheet(name), len(next(iter(columns.values())))
    bold = book.add_format({"bold": True, "bottom": 1})
    for index, heading in enumerate(columns):
        sheet.set_column(index, index, widths[index])
        sheet.write_string(0, index, heading, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, height, len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    write_text, write_number = sheet.write_string, sheet.write_number
    for row, values in enumerate(zip(*columns.values(), strict=True), 1):
        for index, cell in enumerate(values):
            if cell is not None:
                (write_text if isinstance(cell, str) else write_number)(row, index, cell)
        if row % 5000 == 0:
            progress.report(f"Writing the sheet {name}", row / height)
