"""A workbook's cell is what the sheet shows."""

import csv
import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from import_support import import_file
from support import SAMPLES

from fairassign_cli.errors import InputError, InputWarning
from fairassign_cli.files import tables
from fairassign_cli.files.cell_text import text_of, without_residue
from fairassign_cli.files.tables import read_sheets

# One sheet, as LibreOffice 7.4 saved it in each format.
each_format = pytest.mark.parametrize(
    "path",
    [SAMPLES / "workbooks" / f"formats.{end}" for end in ("xlsx", "ods", "xls")],
    ids=lambda path: path.suffix,
)


@each_format
def test_cells_are_as_shown(path):
    with pytest.warns(InputWarning, match="read as empty: 'G3'$"):
        (sheet,) = read_sheets(path.read_bytes(), "book")
    assert [row.cells for row in sheet.rows[1:]] == list(
        csv.reader(
            [
                "S000123,09:00,Mon 5 Jan 14:30,04/03/2026 09:00,74.2,rural,",
                "004567,10:20 AM,09:00,04/03/2026 09:00,74.2,rural,",
            ]
        )
    )


@each_format
def test_a_date_keeps_the_value_behind_its_text(path, tmp_path):
    (slots := tmp_path / "slots.csv").write_text("Slot\n9:00:00\n10:20\n2026-01-05 14:30")
    options = {"items": str(slots), "capacity": 1, "score": ["Sent"], "best": "lowest"}
    assert import_file(str(path), **options).instance["agents"] == {
        "S000123": {"preferences": ["9:00:00", "2026-01-05 14:30"], "score": 20},
        "004567": {"preferences": ["10:20", "9:00:00"], "score": 0},
    }


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (7.0, "000", "007"),
        (12345.0, "000", "12345"),
        (12345.0, r"000\-0000;@", "001-2345"),
        (1234.0, "#,##0.00", "1234"),
        (85.0, '00" points"', "85"),
        (0.125, "0%", "0.125"),
        (1 / 3, "0.00", "0.3333333333333333"),
        (2.9999999999999996, "General", "3"),
        (time(0, 5), "h:mm AM/PM", "12:05 AM"),
        (time(10, 19, 59, 999_999), "hh:mm", "10:20"),
        (date(2026, 3, 4), "[$-809]dd\\ mmmm\\ yyyy;@", "04 March 2026"),
        (date(2026, 3, 4), "mm-dd-yy", "2026-03-04"),
        (datetime(2026, 3, 4, 9, 7, 8), "m/d/yyyy h:mm:ss", "3/4/2026 9:07:08"),
        (timedelta(hours=25), "[h]:mm", "25:00"),
        (timedelta(minutes=90, seconds=5), "[hh]:mm:ss", "01:30:05"),
        (timedelta(minutes=90, seconds=5), "[mm]:ss", "90:05"),
        (timedelta(minutes=-90), "[h]:mm", "-1:30"),
        (timedelta(days=2), "", "48:00:00"),
    ],
)
def test_formats(value, number_format, text):
    assert text_of(value, number_format) == text


def test_residue_goes_and_digits_stay():
    assert without_residue(0.1 + 0.2) == 0.3
    assert without_residue(0.12345678901250001) == without_residue(0.12345678901249998)
    assert without_residue(0.123456789012) != without_residue(0.123456789013)
    assert without_residue(1767603603123.0) == 1767603603123


def test_a_repeated_cell_cannot_fill_memory():
    source, data = zipfile.ZipFile(SAMPLES / "workbooks" / "formats.ods"), io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in source.namelist():
            row = b'<table:table-row table:number-rows-repeated="9000000" '
            archive.writestr(name, source.read(name).replace(b"<table:table-row ", row, 1))
    with pytest.raises(InputError, match="makes more than 20,000,000 cells"):
        read_sheets(data.getvalue(), "book")


def saved(book, rewrite=lambda markup: markup):
    book.save(plain := io.BytesIO())
    source = zipfile.ZipFile(plain)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            text = source.read(name).decode()
            archive.writestr(name, rewrite(text) if "worksheets/" in name else text)
    return data.getvalue()


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda markup: markup,
        lambda markup: re.sub(r' r="\w+"', "", markup),
        lambda markup: re.sub(r"<(/?)(?=\w)", r"<\1x:", markup).replace("xmlns=", "xmlns:x="),
        lambda markup: re.sub(r"<(?=[cfv][ >])", "\n  <", markup).replace('"', "'"),
    ],
    ids=["plain", "no references", "prefixed", "indented"],
)
def test_formats_are_found_however_a_program_writes_the_sheet(rewrite):
    book = openpyxl.Workbook()
    book.active.append(["Id", "Time", "Sum", "Error"])
    book.active.append([7, timedelta(hours=25), "=1+1", "#REF!"])
    book.active["A2"].number_format, book.active["B2"].number_format = "000", "[h]:mm"
    with pytest.warns(InputWarning, match="read as empty: 'C2', 'D2'$"):
        (sheet,) = read_sheets(saved(book, rewrite), "book")
    assert sheet.rows[1].cells == ["007", "25:00", "", ""]


def test_a_cell_merged_both_ways_counts_in_each_row_of_the_table():
    book = openpyxl.Workbook()
    for row in (["Title"], [], ["ana", None, "Maps"], [None, None, "Owls"]):
        book.active.append(row)
    book.active.merge_cells("A1:C2")
    book.active.merge_cells("A3:B4")
    (sheet,) = read_sheets(saved(book), "book")
    assert [row.cells[::2] for row in sheet.rows] == [
        ["Title", ""],
        ["ana", "Maps"],
        ["ana", "Owls"],
    ]


def test_a_workbook_with_answers_and_seats_is_parsed_once(tmp_path, monkeypatch):
    book, calls = openpyxl.Workbook(), []
    for row in (["Name", "Choice 1"], ["ana", "Maps"], ["ben", "Owls"]):
        book.active.append(row)
    seats = book.create_sheet("Seats")
    for row in (["Item", "Seats"], ["Maps", 1], ["Owls", 2]):
        seats.append(row)
    book.save(path := tmp_path / "both.xlsx")
    real = tables.read_workbook
    monkeypatch.setattr(tables, "read_workbook", lambda *given: calls.append(1) or real(*given))
    assert import_file(path, items=path).instance["items"] == {"Maps": 1, "Owls": 2}
    assert len(calls) == 1
