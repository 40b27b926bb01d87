"""The cells of a CSV or TSV file, whichever separator it uses, or of a workbook."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.files.text import WORKBOOK_MARKS, decode
from fairassign_cli.files.workbooks import read_workbook
from fairassign_cli.notices import warn

_SEPARATORS = "\t;,|"  # of two that fit equally, the one that is rarer in text comes first
_OTHER_FILES = {
    b"%PDF-": "a PDF",
    b"{\\rtf": "a text document",
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0"), "a picture"),
}
_SAMPLE_CHARACTERS = 50_000


@dataclass(frozen=True)
class Row:
    """The cells of one row, from the first column on."""

    number: int  # as a spreadsheet or an editor shows it
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything. A text file is one sheet without a name."""

    label: str  # how messages name it
    rows: list[Row]
    name: str = ""
    is_hidden: bool = False


def read_sheets(
    data: bytes,
    label: str,
    encoding: str | None = None,
    separator: str | None = None,
    enough: str | None = None,
) -> list[Sheet]:
    """The sheets that hold anything, or only the one named `enough`; there is at least one."""
    for mark, kind in _OTHER_FILES.items():
        if data.startswith(mark):
            raise InputError(f"{label}: this is {kind}, not a table; give the spreadsheet itself")
    if data.startswith(WORKBOOK_MARKS):
        sheets = [
            Sheet(f"{label}[{name}]", _filled_rows(cells), name, is_hidden)
            for name, is_hidden, cells in read_workbook(data, label, enough)
        ]
    else:
        sheets = [Sheet(label, read_delimited(decode(data, label, encoding), label, separator))]
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{label}: the file is empty")
    return [sheet for sheet in sheets if sheet.rows]


def _filled_rows(cells: list[list[str]]) -> list[Row]:
    return [Row(number, row) for number, row in enumerate(cells, 1) if any(map(str.strip, row))]


def read_delimited(text: str, label: str, separator: str | None = None) -> list[Row]:
    """The rows that hold anything, with their cells as typed."""
    if text.startswith("```"):  # copied with its Markdown fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    if hint := re.match(r'"?sep=([^"\n])"?[,;\t]*\n', text, re.IGNORECASE):  # Excel's
        text, separator = text[hint.end() - 1 :], separator or hint[1]
    sample = text[:_SAMPLE_CHARACTERS]
    separator = separator or max(_SEPARATORS, key=lambda one: _fit(sample, one))
    if separator not in sample and re.match(r'"[^"\n]*" +\S', sample):  # as R writes tables
        separator = " "
    return _split(text, separator, label)


def _fit(sample: str, separator: str) -> tuple[int, int, int]:
    """How many rows it splits with no stray quote, how many of them alike, and into how many."""
    try:
        rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        widths = Counter(
            len(row) for row in rows if len(row) > 1 and not any(map(_is_cut_in_quotes, row))
        )
    except csv.Error:
        return 0, 0, 0
    alike, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
    return widths.total(), alike, width


def _is_cut_in_quotes(cell: str) -> bool:
    return cell.count('"') % 2 == 1 and any(f'{one}"' in cell for one in _SEPARATORS)


def _split(text: str, separator: str, label: str) -> list[Row]:
    lines = io.StringIO(text).readlines()
    rows: list[Row] = []
    done = 0  # lines
    while done < len(lines):
        start, rest = done, map(lines.__getitem__, range(done, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                end = start + reader.line_num
                if end > done + 1 and _swallows_rows(cells, separator):
                    if separator == "\t":
                        raise csv.Error
                    warn(
                        f"{label}:{done + 1}: a quote makes one row of the lines up to {end}; "
                        "if they are rows of their own, remove it"
                    )
                if any(map(str.strip, cells)):
                    rows.append(Row(done + 1, cells))
                if (done := end) % 5000 == 0:
                    progress.report("Reading the rows", done / len(lines))
        except csv.Error as error:
            if separator != "\t":
                raise InputError(
                    f"{label}:{done + 1}: not valid CSV: {error}; check the quotes"
                ) from None
            # Many programs write tabs without ever quoting, so there a quote can be plain text.
            cells = lines[done].removesuffix("\n").split("\t")
            rows.append(Row(done + 1, [re.sub(r'^"([^"]*)"$', r"\1", cell) for cell in cells]))
            done += 1
    return rows


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a line within a quoted cell is divided as rows are, and not as sentences are."""
    inner = [line for cell in cells for line in cell.split("\n")[1:]]
    if separator == "\t":
        return any("\t" in line.strip() for line in inner)
    least = max(2, len(cells) - 1)
    return any(
        line.count(separator) >= least or line.count(separator) > line.count(f"{separator} ") + 1
        for line in inner
    )
