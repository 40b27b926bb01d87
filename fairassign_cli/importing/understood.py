"""What an import understood, in a form that can be shown to the person who knows the file."""

from dataclasses import dataclass, field
from itertools import zip_longest

from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.workbooks import column_letters
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable


@dataclass(frozen=True)
class Person:
    """One person's answer, as it was typed and as it was read."""

    name: str
    row_numbers: list[int]  # none if she did not answer in a sheet
    typed: str  # the cells of her choices, each after its heading
    choices: list[list[str]]  # best first; the items of an inner list are tied
    by_slot: dict[str, list[list[str]]]  # if she has a list for each slot; `choices` joins them

    def __str__(self) -> str:
        lists = [f"{_spelt_out(own)} in {slot}" for slot, own in self.by_slot.items() if own]
        return f"{self.name} wants {'; '.join(lists) or _spelt_out(self.choices)}"


def _spelt_out(tiers: list[list[str]]) -> str:
    places = [" = ".join(tier[:4]) + " = ..." * (len(tier) > 4) for tier in tiers]
    return " > ".join([*places[:5], *["..."] * (len(places) > 5)])


@dataclass(frozen=True)
class ShownColumn:
    """One column of a sheet, and what it was taken for."""

    letters: str
    heading: str
    reference: str  # the value by which an option names it
    role: str  # that option, such as "id" or "choices"; or "evidence" of direction, or "ignored"


@dataclass(frozen=True)
class LeftOut:
    """A row that does not count."""

    number: int
    cells: list[str]
    why: str


@dataclass(frozen=True)
class ShownSheet:
    """A sheet below its header, or all of it if the header is not known yet."""

    label: str
    columns: list[ShownColumn]
    row_numbers: list[int]
    rows: list[tuple[str, ...]]
    left_out: list[LeftOut]


@dataclass
class Seen:
    """How far the files were read. It outlasts an error, so that a question can show them."""

    sheet: Sheet | None = None
    tables: dict[str, SheetTable] = field(default_factory=dict)  # by option; "" for the answers
    claimed: dict[SheetColumn, str] = field(default_factory=dict)  # by options, if not yet read

    def shown(self) -> ShownSheet | None:
        """The answers' table, else their bare sheet, else nothing."""
        if "" in self.tables or not self.sheet:
            return _shown(self.tables[""], self.claimed) if self.sheet else None
        columns = list(zip_longest(*(row.cells for row in self.sheet.rows), fillvalue=""))
        letters = map(column_letters, range(len(columns)))
        return ShownSheet(
            self.sheet.label,
            [ShownColumn(one, "", one, "ignored") for one in letters],
            [row.number for row in self.sheet.rows],
            list(zip(*columns, strict=True)),
            [],
        )

    def others(self) -> dict[str, ShownSheet]:
        """The tables other than the answers, by the option that gave their file."""
        return {option: _shown(table, {}) for option, table in self.tables.items() if option}


def _shown(table: SheetTable, claimed: dict[SheetColumn, str]) -> ShownSheet:
    """The table with each column's role, and the rows that were left out."""
    roles = claimed | table.roles
    columns = [
        ShownColumn(c.letters, c.heading, table.reference(c), roles.get(c, "ignored"))
        for c in table.columns
    ]
    left_out = [
        LeftOut(row.number, row.cells, table.left_out[row.number])
        for row in table.sheet.rows
        if row.number in table.left_out
    ]
    rows = list(zip(*(column.cells for column in table.columns), strict=True))
    return ShownSheet(table.label, columns, table.row_numbers, rows, left_out)
