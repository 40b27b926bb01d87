"""A sheet below its header, by column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fairassign_cli.errors import InputError, suggestion
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.workbooks import column_index, column_letters
from fairassign_cli.importing.cells.words import NO, YES, is_number, is_padding, is_unlimited, plain
from fairassign_cli.importing.options import OPTIONS
from fairassign_cli.importing.remedies import (
    EvidentRemedy,
    Remedy,
    UnsettledError,
    listed,
    require_none,
)
from fairassign_cli.notices import setting

_MOST_SAMPLED = 200
_LETTERS = re.compile(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?")


@dataclass(eq=False)
class SheetColumn:
    """One column's heading, and its cells below the header."""

    index: int
    heading: str
    code: str  # a survey's short name for it, such as Q2_1
    cells: Sequence[str]

    def __str__(self) -> str:
        return repr(self.heading[:80]) if self.heading else f"column {self.letters}"

    @property
    def letters(self) -> str:
        """As a spreadsheet calls it."""
        return column_letters(self.index)

    @cached_property
    def values(self) -> Counter[str]:
        """How often each cell occurs, padding aside."""
        return Counter({cell: n for cell, n in Counter(self.cells).items() if not is_padding(cell)})

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        """A sample of `values` that is quick to judge by."""
        return self.values.most_common(_MOST_SAMPLED)

    def share(self, test: Callable[[str], object]) -> float:
        """The part of the cells that pass, judged by the commonest values."""
        passing = sum(count for cell, count in self.commonest if test(cell))
        return passing and passing / sum(count for _, count in self.commonest)

    @property
    def is_numeric(self) -> bool:
        """Whether most cells are numbers."""
        has_numbers = self.share(is_number) and self.share(_is_amount) >= 0.5
        return bool(has_numbers) or (not self.values and "0" in self.cells)

    @cached_property
    def is_yes_or_no(self) -> bool:
        """Tutors X and Y are not two ways to say yes, and a 1 is as likely a number."""
        is_ticked = self.share(lambda cell: plain(cell) in YES - {"1"} | NO) >= 0.5
        return is_ticked and not {"x", "y"} <= set(map(plain, self.values))

    def is_counter(self) -> bool:
        """Whether it only numbers the rows, perhaps with gaps where some were deleted."""
        texts = [fold_cell(cell) for cell in self.cells]
        if not all(text.isdecimal() and len(text) < 9 for text in texts):
            return False
        return len(set(texts)) == len(texts) and max(map(int, texts)) <= 2 * len(texts) + 20


@dataclass(eq=False)
class SheetTable:
    """A sheet's columns, with a record of what was made of them. Rows count from 0."""

    sheet: Sheet
    columns: list[SheetColumn]
    row_numbers: list[int]
    overflowing: list[int]  # rows with more cells than the header
    remarks: list[str]  # on how the header was found
    left_out: dict[int, str]  # why, by the number of the row
    roles: dict[SheetColumn, str] = field(default_factory=dict)  # the option that each one serves

    @property
    def label(self) -> str:
        """How messages name it."""
        return self.sheet.label

    def use(self, role: str, *columns: SheetColumn | None) -> None:
        """Record what these columns were taken for. A column keeps its first role."""
        self.roles |= {column: role for column in columns if column and column not in self.roles}

    def leave_out(self, rows: Iterable[int], why: str) -> None:
        """Record that these rows do not count."""
        self.left_out |= {self.row_numbers[row]: why for row in rows}

    def at(self, row: int, column: SheetColumn | None = None) -> str:
        """Where a message says that this stands."""
        return f"{self.label}:{self.row_numbers[row]}" + (f": {column}" if column else "")

    def rows_text(self, rows: Sequence[int]) -> str:
        """Such as "rows 2 and 5"."""
        numbers = [str(self.row_numbers[row]) for row in rows]
        return f"row{'s' * (len(rows) > 1)} {listed(numbers)}"

    def headed(self, name: str) -> SheetColumn | None:
        """The column with this heading or survey code."""
        key = fold_cell(name)
        found = [c for c in self.columns if key in (fold_cell(c.heading), fold_cell(c.code))]
        if len(found) > 1:
            raise InputError(
                f"{self.label}: the columns {listed(c.letters for c in found)} are all headed "
                f"{name!r}; give the letter of the one you mean"
            )
        return found[0] if found else None

    def lettered(self, name: str) -> list[SheetColumn]:
        """The columns that C or C:F names."""
        match = _LETTERS.fullmatch(name.strip())
        if not match or (last := column_index(match[2] or match[1])) >= len(self.columns):
            return []
        return self.columns[column_index(match[1]) : last + 1]

    def find(self, name: str) -> list[SheetColumn]:
        """The columns that a heading or letters name."""
        return [column] if (column := self.headed(name)) else self.lettered(name)

    def column(self, name: str, option: str) -> SheetColumn:
        """The one column that `option` names."""
        if len(found := self.find(name)) != 1:
            raise no_such_column(name, option, [self])
        return found[0]

    def columns_named(self, names: Iterable[str], option: str) -> list[SheetColumn]:
        """All the columns that `option` names."""
        return [c for name in names for c in self.find(name) or [self.column(name, option)]]

    def reference(self, column: SheetColumn) -> str:
        """What a flag can call the column."""
        key = fold_cell(column.heading)
        alike = [c for c in self.columns if key in (fold_cell(c.heading), fold_cell(c.code))]
        return column.heading if 0 < len(key) < 50 and len(alike) == 1 else self.span([column])

    def offer(self, columns: Iterable[SheetColumn], option: str) -> list[Remedy]:
        """For each of these columns, the remedy that gives it to `option`."""
        many = OPTIONS[option].many
        named = ((column, self.reference(column)) for column in columns)
        return [EvidentRemedy(f"if it is {c}", **{option: [n] if many else n}) for c, n in named]

    def either(self, columns: Sequence[SheetColumn], role: str, option: str) -> UnsettledError:
        """Asks which of these columns is meant."""
        cause = f"{self.label}: {listed(columns)} could each {role}"
        return UnsettledError(cause, *self.offer(columns, option))

    def span(self, columns: Sequence[SheetColumn]) -> str:
        """The letters of columns that stand side by side."""
        first, last = columns[0].letters, columns[-1].letters
        is_heading = any(fold_cell(c.heading) == fold_cell(first) for c in self.columns)
        return first if first == last and not is_heading else f"{first}:{last}"

    def unused(self) -> list[SheetColumn]:
        """The columns that hold anything and have no role yet."""
        return [c for c in self.columns if c not in self.roles and (c.heading or any(c.cells))]

    def ticks(self, column: SheetColumn, *also: str) -> list[bool]:
        """Whether each cell says yes, or one of the words `also`. Any other must say no."""
        said, yes = [plain(fold_cell(cell)) for cell in column.cells], YES.union(also)
        require_none(
            f"{self.at(row, column)}: expected yes or no, not {column.cells[row]!r}"
            for row, word in enumerate(said)
            if word not in yes | NO and not is_padding(word)
        )
        return [word in yes for word in said]

    def require_no_overflow(self) -> None:
        """Refuse rows that are longer than the header, since their cells may have shifted."""
        require_none(
            f"{self.at(row)}: more cells than the header has; quote any that holds the separator"
            for row in self.overflowing
        )

    def account(self) -> list[str]:
        """What was left out."""
        ignored = [f"ignored {listed(unused, 12)}"] if (unused := self.unused()) else []
        return [f"{self.label}: {remark}" for remark in (*self.remarks, *ignored)]


def _is_amount(cell: str) -> bool:
    return is_number(cell) or is_unlimited(cell)


def no_such_column(name: str, option: str, tables: Sequence[SheetTable]) -> InputError:
    """The error for a name that fits no column."""
    columns = [column for table in tables for column in table.columns]
    hint = suggestion(name, (column.heading for column in columns))
    files = " or ".join(table.label for table in tables)
    return InputError(
        f"{setting(option)}: no column {name!r} in "
        f"{files}{hint or f'; there are {listed(columns, 12)}'}"
    )
