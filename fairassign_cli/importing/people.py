"""Joins the answers with a roster and with the judges' file."""

from collections.abc import Sequence
from dataclasses import dataclass

from fairassign_cli.errors import InputError, some_of, warn
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.files.tables import Row, Sheet
from fairassign_cli.importing import words
from fairassign_cli.importing.answers import Answers, Tiers
from fairassign_cli.importing.headers import (
    filled,
    first_full_row,
    table_below,
    table_without_header,
)
from fairassign_cli.importing.identity import as_name, names_in
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.sheets import choose_sheet, open_sheets
from fairassign_cli.importing.table import (
    SheetColumn,
    SheetTable,
    listed,
    no_such_column,
    require_none,
)


@dataclass(frozen=True)
class Source:
    """A table that says something about people."""

    table: SheetTable
    rows: list[list[int]]  # each person's; none if she is not in it


@dataclass(frozen=True)
class Attribute:
    """One column, by person."""

    source: Source
    column: SheetColumn
    cells: list[str]

    def __str__(self) -> str:
        return f"{self.column} of {self.source.table.label}"

    def at(self, person: int) -> str:
        table, rows = self.source.table, self.source.rows[person]
        return table.at(rows[0], self.column) if rows else f"{table.label}: {self.column}"


@dataclass(frozen=True)
class People:
    names: list[str]
    lists: list[Tiers]
    sources: list[Source]  # in the order in which a column is looked for
    notes: list[str]

    def attributes(self, name: str, flag: str) -> list[Attribute]:
        """The column with this heading, or those with these letters."""
        for source in self.sources:
            if column := source.table.headed(name):
                return [self.attribute(source, column)]
        if not self.sources:
            raise InputError(f"{flag}: a PrefLib file has no columns; give them with --roster")
        if columns := self.sources[0].table.lettered(name):
            return [self.attribute(self.sources[0], column) for column in columns]
        raise no_such_column(name, flag, [source.table for source in self.sources])

    def attribute(self, source: Source, column: SheetColumn) -> Attribute:
        source.table.used.add(column)
        cells, problems = [], []
        for name, rows in zip(self.names, source.rows, strict=True):
            stated = [column.cells[row] for row in rows if column.cells[row]]
            if len(stated) > 1 and len(set(map(fold_cell, stated))) > 1:
                problems.append(
                    f"{source.table.label}: {column} differs for {name!r} "
                    f"between {source.table.rows_text(rows)}"
                )
            cells.append(stated[0] if stated else "")
        require_none(problems)
        return Attribute(source, column, cells)


def join(answers: Answers, options: ImportOptions) -> People:
    names, lists = list(answers.names), list(answers.lists)
    sources: list[Source] = []
    notes: list[str] = []
    if options.roster is not None:
        sheet = _sheet_about(
            options.roster, options.roster_sheet, "--roster-sheet", answers, options
        )
        table, listed_names = _table_about(sheet, names, options.roster_id, notes)
        rows = _rows_of(names, table, listed_names)
        absent = sorted({row for row, name in enumerate(listed_names) if name}.difference(rows))
        rows += absent
        # The roster is the official record, so its spelling wins.
        names = [listed_names[row] for row in rows]
        lists += [[] for _ in absent]
        sources.append(Source(table, [[row] for row in rows]))
        if absent:
            silent = some_of([listed_names[row] for row in absent])
            warn(f"{table.label}: no answer from {silent}; kept with an empty list")
    if options.judges is not None:
        sheet = _sheet_about(
            options.judges, options.judges_sheet, "--judges-sheet", answers, options
        )
        table, listed_names = _table_about(sheet, names, (), notes)
        known = Names("person", listed_names, from_cells=True)
        rows = [known.find(name) for name in names]
        sources.insert(0, Source(table, [[row] if row >= 0 else [] for row in rows]))
        if others := sorted({row for row, name in enumerate(listed_names) if name} - set(rows)):
            warn(
                f"{table.label}: left out {some_of([listed_names[row] for row in others])}, "
                "who did not answer; --roster keeps such people"
            )
    if answers.table:
        unanswered: list[list[int]] = [[]] * (len(names) - len(answers.names))
        sources.append(Source(answers.table, [*answers.rows, *unanswered]))
    return People(names, lists, sources, notes)


def _sheet_about(
    path: str, name: str | None, flag: str, answers: Answers, options: ImportOptions
) -> Sheet:
    keys = set(map(fold_cell, answers.names))

    def fits(sheet: Sheet) -> bool:
        if answers.table and sheet.label == answers.table.label:
            return False
        return any(fold_cell(cell) in keys for row in sheet.rows for cell in filled(row))

    return choose_sheet(open_sheets(path, options.encoding), name, flag, fits)


def _table_about(
    sheet: Sheet, names: list[str], stated: Sequence[str], notes: list[str]
) -> tuple[SheetTable, list[str]]:
    """The sheet's table, and the name in each row. Nobody may stand in it twice."""
    keys, top = set(map(fold_cell, names)), first_full_row(sheet)
    has_header = _is_header(sheet.rows[top], keys)
    table = table_below(sheet, top) if has_header else table_without_header(sheet, top)
    table.require_no_overflow()
    ids = [table.column(name, "--roster-id") for name in stated] or [_matching_column(table, keys)]
    notes.append(f"{table.label}: people from {listed(ids)}")
    listed_names = names_in(table, ids)
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(listed_names):
        rows_of.setdefault(fold_cell(name), []).append(row)
    if nameless := rows_of.pop("", None):
        warn(f"{table.label}: skipped {table.rows_text(nameless)}, with no name")
    require_none(
        f"{table.label}: {listed_names[rows[0]]!r} stands in {table.rows_text(rows)}"
        for rows in rows_of.values()
        if len(rows) > 1
    )
    return table, listed_names


def _is_header(row: Row, keys: set[str]) -> bool:
    cells = filled(row) or [""]
    if not row.cells[0] and len(cells) > 1:  # the empty corner of a grid
        return True
    if fold_cell(cells[0]) in keys:
        return False
    if any(words.says(cell, words.PERSON) and not words.numbers_in(cell) for cell in cells):
        return True
    return len(cells) > 1 and not any(map(words.is_number, cells))


def _matching_column(table: SheetTable, keys: set[str]) -> SheetColumn:
    """The column that holds the people who answered."""
    matches = {c: len(keys & {fold_cell(as_name(v)) for v in set(c.cells)}) for c in table.columns}
    # Row numbers and scores can equal numeric ids by chance, so a heading counts for more.
    found = [c for c in table.columns if matches[c] and words.says(c.heading, words.PERSON)]
    found = [c for c in found if 2 * matches[c] > max(matches.values())] or table.columns
    most = max(matches[column] for column in found)
    found = [column for column in found if matches[column] == most]
    if not most:
        raise InputError(
            f"{table.label}: no column holds the people who answered; "
            "name the columns that match with --id and --roster-id"
        )
    if len({tuple(map(fold_cell, column.cells)) for column in found}) > 1:
        raise InputError(
            f"{table.label}: {listed(found)} could each identify people; head the right one "
            "'ID' and no other, or for a roster name it with --roster-id"
        )
    return found[0]


def _rows_of(names: list[str], roster: SheetTable, listed_names: list[str]) -> list[int]:
    known = Names("person", listed_names, from_cells=True)
    rows = [known.find(name) for name in names]
    require_none(
        f"{roster.label}: someone answered who is not on the roster: {known.complaint(name)}"
        for name, row in zip(names, rows, strict=True)
        if row < 0
    )
    return rows
