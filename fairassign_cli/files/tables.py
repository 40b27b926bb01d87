"""The cells of a CSV or TSV file, whichever separator it uses."""

import csv
import io
from collections import Counter
from dataclasses import dataclass

from fairassign_cli.errors import InputError

_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet or an editor shows it
    cells: list[str]


def read_delimited(text: str, label: str) -> list[Row]:
    """The rows that hold anything, with their cells as typed."""
    first, _, rest = text.partition("\n")
    if first.lower().strip('"').startswith("sep=") and len(first.strip('"')) == 5:  # Excel's hint
        return _split("\n" + rest, first.strip('"')[4], label)
    return _split(text, max(_SEPARATORS, key=lambda one: _fit(text[:50_000], one)), label)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How many rows the separator splits into the commonest number of cells, and that number."""
    try:
        rows = csv.reader(io.StringIO(sample), delimiter=separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0, 0
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _split(text: str, separator: str, label: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, number = [], 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                rows.append(Row(number, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{label}:{number}: not valid CSV: {error}; check the quotes") from None
    return rows
