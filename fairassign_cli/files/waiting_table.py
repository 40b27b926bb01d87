"""Reads waiting lists as `draw` wrote them, in CSV or a workbook, to check what was published."""

from fairassign_cli.errors import InputError
from fairassign_cli.files.names import unguard_formula
from fairassign_cli.files.tables import Row, read_sheets
from fairassign_cli.files.text import MOST_RESULT_BYTES, NamedBytes
from fairassign_cli.model.spelling import fold

WAITING_SHEET = "Waiting lists"
WAITING_HEADINGS = ("waiting for", "place", "agent")


def read_waiting_table(file: NamedBytes) -> list[Row]:
    """The cells under `WAITING_HEADINGS`. Other columns are details, or someone's notes."""
    sheet = read_sheets(file.read(MOST_RESULT_BYTES), file.label, enough=WAITING_SHEET)[0]
    for top, row in enumerate(sheet.rows[:50]):
        if set(WAITING_HEADINGS) <= set(headings := list(map(fold, row.cells))):
            columns = list(map(headings.index, WAITING_HEADINGS))
            plain = str if sheet.name else unguard_formula
            return [
                Row(one.number, [plain("".join(one.cells[at : at + 1])) for at in columns])
                for one in sheet.rows[top + 1 :]
            ]
    raise InputError(f"{sheet.label}: expected the columns {', '.join(WAITING_HEADINGS)}")
