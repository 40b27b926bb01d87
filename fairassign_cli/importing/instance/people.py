"""Joins the answers with a roster, an earlier result and the judges' file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.files.tables import Sheet
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import Tiers
from fairassign_cli.importing.instance.codes import SentCodes, read_codes
from fairassign_cli.importing.instance.earlier import EarlierResult, open_earlier
from fairassign_cli.importing.lists.responses import Responses
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import curable, listed, require_none
from fairassign_cli.importing.sheet.headers import (
    filled,
    first_full_row,
    table_below,
    table_of_names,
)
from fairassign_cli.importing.sheet.identity import as_name, names_in
from fairassign_cli.importing.sheet.opening import choose_sheet, open_sheets
from fairassign_cli.importing.sheet.orientation import with_people_in_rows
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable, no_such_column
from fairassign_cli.notices import setting, warn

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Source:
    """A table that says something about people."""

    option: str  # that gave its file; empty for the answers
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
        """Where a message says that this stands."""
        table, rows = self.source.table, self.source.rows[person]
        return table.at(rows[0], self.column) if rows else f"{table.label}: {self.column}"

    def read(self, reader: Callable[[str], _Value]) -> list[_Value | None]:
        """Each person's value, or None for a blank. A ValueError is told with its place."""
        values, problems = {}, []
        for cell in (one for one in dict.fromkeys(self.cells) if not words.is_blank(one)):
            try:
                values[cell] = reader(cell)
            except ValueError as error:
                problems.append(f"{self.at(self.cells.index(cell))}: {error}")
        require_none(problems)
        return list(map(values.get, self.cells))


@dataclass(frozen=True)
class People:
    """Everyone who takes part, whether or not she answered."""

    names: list[str]
    lists: list[Tiers]
    sources: list[Source]  # in the order in which a column is looked for
    holds: dict[int, int]  # the item that an earlier result gave a person
    notes: list[str]

    def attribute_named(self, name: str, option: str) -> Attribute:
        """The one column that `option` names."""
        if len(found := self.attributes(name, option)) > 1:
            raise InputError(f"{setting(option)} takes one column, and {name} is {len(found)}")
        return found[0]

    def attributes(self, name: str, option: str) -> list[Attribute]:
        """The column with this heading, or those with these letters."""
        for source in self.sources:
            if column := source.table.headed(name):
                return [self.attribute(source, column, option)]
        if not self.sources:
            raise InputError(
                f"{setting(option)}: a PrefLib file has no columns; give them with "
                f"{setting('roster')}"
            )
        if columns := self.sources[0].table.lettered(name):
            return [self.attribute(self.sources[0], column, option) for column in columns]
        raise no_such_column(name, option, [source.table for source in self.sources])

    def attribute(self, source: Source, column: SheetColumn, role: str) -> Attribute:
        """Each person's cell in the column. If she has several rows, they must agree."""
        source.table.use(role, column)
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


@dataclass(frozen=True)
class Register:
    """The other files that say who there is."""

    sheets: list[Sheet]  # of the roster, or else of the judges' file
    earlier: EarlierResult | None
    codes: SentCodes | None

    def known(self, answers: Sheet) -> set[str]:
        """The folded cells among which the people's names must be."""
        others = (sheet for sheet in self.sheets if sheet.label != answers.label)
        cells = {cell for one in others for row in one.rows for cell in row.cells}
        if self.codes:  # a person's id is the first of her details
            cells = cells or {next(iter(own.values()), "") for own in self.codes.details.values()}
        return set(map(fold_cell, cells or (self.earlier.people() if self.earlier else ())))


def register_of(options: ImportOptions) -> Register:
    """Open those files, which must be known before the people's column can be told."""
    file = options.roster or options.judges
    return Register(
        open_sheets(file, options.encoding) if file else [],
        open_earlier(options.holds_from) if options.holds_from else None,
        read_codes(options.codes_from) if options.codes_from else None,
    )


def join(
    responses: Responses, register: Register, catalogue: Catalogue, options: ImportOptions
) -> People:
    """Those who answered come first, in their order."""
    names, roster, holds = list(responses.names), None, {}
    sources = [Source("", responses.table, list(responses.rows))] if responses.table else []
    notes: list[str] = []
    if options.roster is not None:
        sheet = _sheet_about(register.sheets, "roster_sheet", names, sources, options)
        roster, listed_names = _table_about(sheet, names, options, notes, is_roster=True)
        rows = _rows_of(names, roster, listed_names)
        absent = sorted({row for row, name in enumerate(listed_names) if name}.difference(rows))
        # The roster is the official record, so its spelling wins.
        names = [listed_names[row] for row in rows + absent]
        sources.insert(0, Source("roster", roster, [[row] for row in rows + absent]))
        if absent:
            silent = some_of([listed_names[row] for row in absent])
            warn(f"{roster.label}: no answer from {silent}; kept with an empty list")
    if earlier := register.earlier:
        name_of = register.codes.names(names) if register.codes else {}
        seats, left = earlier.seats(names, name_of, catalogue)
        holds = _add_holders(earlier.label, seats, left, names, has_roster=roster is not None)
        notes.append(f"{earlier.label}: {counted(len(holds), 'seat')} held")
        if not holds:
            warn(f"{earlier.label}: nobody has a seat in it")
    if options.judges is not None:
        sheets = open_sheets(options.judges, options.encoding) if roster else register.sheets
        source, others = source_about(sheets, "judges_sheet", names, sources, options, notes)
        sources.insert(0, source)
        if others:
            warn(
                f"{source.table.label}: left out {some_of(others)}, "
                f"who did not answer; {setting('roster')} keeps such people"
            )
    for source in sources:
        source.rows.extend([] for _ in range(len(names) - len(source.rows)))
    lists = responses.lists + [[] for _ in names[len(responses.lists) :]]
    if register.earlier:
        register.earlier.warn_of_edits(names, lists, holds, name_of)
    return People(names, lists, sources, holds, notes)


def _add_holders(
    label: str, seats: dict[str, int], left: list[str], names: list[str], has_roster: bool
) -> dict[int, int]:
    """Add to `names` those who have a seat and did not answer again: it is still theirs."""
    known = Names("person", list(names), from_cells=True)
    holds = {known.find(name): item for name, item in seats.items()}
    holds.pop(-1, None)
    others = [name for name in seats if known.find(name) < 0]
    if others and has_roster:
        warn(f"{label}: {some_of(others)} left the roster, so the seats are free again")
    elif others:
        holds |= {person: seats[name] for person, name in enumerate(others, len(names))}
        names += others
        warn(
            f"{label}: no answer from {some_of(others)}, who keep their seats; "
            f"if they did answer under other names, give the column with these to {setting('id')}"
        )
    if back := [name for name in left if known.find(name) >= 0]:
        warn(f"{label}: {some_of(back)} had left, and take part again; delete their rows if not")
    return holds


def source_about(
    sheets: list[Sheet],
    option: str,
    names: list[str],
    sources: list[Source],
    options: ImportOptions,
    notes: list[str],
    items: Catalogue | None = None,
) -> tuple[Source, list[str]]:
    """A further table about these people, and the others in it. `items` may head its columns."""
    sheet = _sheet_about(sheets, option, names, sources, options)
    if items:
        keys = set(map(fold_cell, names))
        top = sheet.rows[first_full_row(sheet)].cells[1:]
        if any(fold_cell(c) in keys for c in top) and not any(map(items.in_heading, top)):
            sheet = with_people_in_rows(sheet, items, ImportOptions(transpose=True))
    table, listed_names = _table_about(sheet, names, options, notes, items=items)
    known = Names("person", listed_names, from_cells=True)
    rows = [known.find(name) for name in names]
    others = sorted({row for row, name in enumerate(listed_names) if name} - set(rows))
    source = Source(
        "prefers_grid" if items else "judges", table, [[row] if row >= 0 else [] for row in rows]
    )
    return source, [listed_names[row] for row in others]


def _sheet_about(
    sheets: list[Sheet],
    option: str,
    names: list[str],
    sources: list[Source],
    options: ImportOptions,
) -> Sheet:
    keys = set(map(fold_cell, names))

    def fits(sheet: Sheet) -> bool:
        if any(sheet.label == source.table.label for source in sources):
            return False
        return any(fold_cell(cell) in keys for row in sheet.rows for cell in filled(row))

    return choose_sheet(sheets, getattr(options, option), option, fits)


def _table_about(
    sheet: Sheet,
    names: list[str],
    options: ImportOptions,
    notes: list[str],
    is_roster: bool = False,
    items: Catalogue | None = None,
) -> tuple[SheetTable, list[str]]:
    """The sheet's table, and the name in each row. Nobody may stand in it twice."""
    keys = set(map(fold_cell, names))
    if items:
        table = table_below(sheet, first_full_row(sheet))
    else:
        option = "roster_header_row" if is_roster else None
        table = table_of_names(
            sheet, lambda cell: fold_cell(cell) in keys, options, option, is_of_people=True
        )
    table.require_no_overflow()
    ids = [table.column(name, "roster_id") for name in options.roster_id if is_roster]
    ids = ids or [_matching_column(table, keys, is_roster, options.id)]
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


def _matching_column(
    table: SheetTable, keys: set[str], is_roster: bool, id_headings: Sequence[str]
) -> SheetColumn:
    """The column that holds the people who answered, whose ids there have these headings."""
    matches = {c: len(keys & {fold_cell(as_name(v)) for v in set(c.cells)}) for c in table.columns}
    # Row numbers and scores can equal numeric ids by chance, so a heading counts for more.
    found = [c for c in table.columns if matches[c] and words.says(c.heading, words.PERSON)]
    found = [c for c in found if 2 * matches[c] > max(matches.values())] or table.columns
    most = max(matches[column] for column in found)
    found = [column for column in found if matches[column] == most]
    found = [c for c in found if fold_cell(c.heading) in map(fold_cell, id_headings)] or found
    if not most:
        raise InputError(
            f"{table.label}: no column holds the people who answered; "
            f"name the columns that match with {setting('id')} and {setting('roster_id')}"
        )
    if len({tuple(map(fold_cell, column.cells)) for column in found}) > 1:
        raise curable(
            f"{table.label}: {listed(found)} could each identify people",
            "head the right one 'ID' and no other, or for a roster name it with "
            f"{setting('roster_id')}",
            table.offer(found if is_roster else (), "roster_id"),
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
