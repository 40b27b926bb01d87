"""Reads the file of items and their seats."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise, permutations

from fairassign_cli.errors import InputError
from fairassign_cli.files.cell_text import Merged
from fairassign_cli.files.names import fold_number
from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.items.limit_columns import (
    PoolColumns,
    is_a_supervisors,
    pool_columns,
    read_counts,
    warn_if_shared,
)
from fairassign_cli.importing.items.mentions import count_used, is_used
from fairassign_cli.importing.items.slots import Timetable, read_timetable, with_one_row_each
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import (
    Remedy,
    UnsettledError,
    confirming,
    curable,
    doubt,
    listed,
    require_none,
)
from fairassign_cli.importing.sheet.headers import columns_of, first_full_row, table_of_names
from fairassign_cli.importing.sheet.identity import as_name, is_distinct, joined_names
from fairassign_cli.importing.sheet.opening import choose_sheet, open_sheets, top_rows
from fairassign_cli.importing.sheet.orientation import split_at_colons, split_at_spaces
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.importing.understood import Seen
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import setting, warn

_OF_THE_ITEMS = (
    *("seats_column", "minimum_column", "optional_column", "only_column", "only_from", "only_to"),
    *("slot_column", "clash_column"),
)


@dataclass(frozen=True)
class Seats:
    """The items with their seats, and the table and columns that these came from."""

    of_item: dict[str, int]
    table: SheetTable | None = None  # with a row for each item, in their order
    names: list[SheetColumn] = field(default_factory=list)
    pools: list[PoolColumns] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    column: SheetColumn | None = None  # of the seats
    unlimited: Sequence[int] = ()  # the items that take everyone, however many that will be
    timetable: Timetable | None = None


def equal_seats(names: list[str], capacity: int | None) -> Seats:
    """For items that no file gives seats."""
    if capacity is None:
        cause = "every item gets 1 seat"
        advice = f"give {setting('items', 'FILE')} or {setting('capacity', 'N')} to change that"
        doubt(cause, confirming(capacity=1), told=f"{cause}; {advice}")
    return Seats(dict.fromkeys(names, 1 if capacity is None else capacity))


def lists_seats(sheet: Sheet) -> bool:
    """Whether a short heading speaks of seats."""
    headings = sheet.rows[first_full_row(sheet)].cells
    return any(words.says(one, words.SEATS) and len(words.words_of(one)) < 4 for one in headings)


def require_answers(sheet: Sheet, options: ImportOptions) -> None:
    """Ask if the file of answers has a column of seats, and no other that could hold choices."""
    if not lists_seats(sheet) or options.given("id", "choices", "layout", "transpose"):
        return
    about_items = words.SEATS | words.BOUND | words.MINIMUM | words.NOT_SEATS | words.LEVEL
    columns = columns_of(sheet)
    numeric = [top for top, *cells in columns if any(map(words.is_number, cells))]
    about_people = words.RANK | words.PERSON - {"id", "name"}
    if (
        any(words.says_just_seats(one, columns[0][0]) for one in numeric)
        and all(words.says(one, about_items | words.ITEM) for one in numeric)
        and not any(words.says(top, about_people) for top, *_ in columns if top not in numeric)
    ):
        raise curable(
            f"{sheet.label}: this looks like the table of seats, and not like people's choices",
            f"give it to {setting('items')}, beside a file with the choices",
            [Remedy("if it does hold choices, and column A names the people", id=["A:A"])],
        )


def read_seats(
    file: NamedBytes, answers: Sequence[Sheet], options: ImportOptions, seen: Seen
) -> Seats:
    """The answers show which column holds the names, and whether the first row is an item."""
    sheets = open_sheets(file, options.encoding)
    sheet = choose_sheet(sheets, options.items_sheet, "items_sheet", lists_seats)
    answers = [one for one in answers if one.rows != sheet.rows]
    answers += [one for s in answers for one in (split_at_spaces(s), split_at_colons(s)) if one]
    table = seen.tables["items"] = _table_of(sheet, answers, options)
    table.require_no_overflow()
    table.use("ignored", *(table.column(name, "ignore_column") for name in options.ignore_column))
    for option in _OF_THE_ITEMS:  # no guess may take a column that an option names
        if (name := getattr(options, option)) is not None:
            table.use(option, table.column(name, option))
    for option in ("quota_column", "reserve_column"):
        for text in getattr(options, option):
            table.use(option, table.column(groups_and_column(table, text)[1], option))
    names = [table.column(name, "item_column") for name in options.item_column]
    names = names or [_name_column(table, answers)]
    timetable = None
    if options.slot_column is not None:
        timetable = read_timetable(table, joined_names(names), options)
        table = seen.tables["items"] = with_one_row_each(timetable)
        names = [table.columns[column.index] for column in names]
    items = _names(table, names)
    if not options.item_column and (pair := _code_and_title(table, items, answers)):
        names, items = pair
    table.use("item_column", *names)
    pools = pool_columns(table, names, options)
    seats = _seats_column(table, names, pools, options)
    if seats and options.seats_column is None and options.pools is None:
        warn_if_shared(table, seats)
    if seats:
        _warn_of_odd_seats(table, seats, items, answers)
    if options.capacity is not None and seats and all(seats.cells):
        warn(f"{setting('capacity')} has no effect, because {table.label} gives every item's seats")
    counts = read_counts(table, seats, items, "seats") if seats else [None] * len(items)
    unlimited = [
        row for row, cell in enumerate(seats.cells if seats else ()) if words.is_unlimited(cell)
    ]
    if options.capacity is None:
        require_none(
            (
                f"{table.at(row, seats)}: the seats of {name!r}: the cell is empty; "
                f"fill it, or give {setting('capacity', 'N')}"
                for row, name in enumerate(items)
                if counts[row] is None and row not in unlimited
            ),
            remedies=[
                Remedy("if an empty cell means one seat", capacity=1),
                Remedy("if it means none", capacity=0),
            ],
        )
    filled = [(options.capacity or 0) if count is None else count for count in counts]
    note = f"{table.label}: items from {listed(names)}, seats from {seats or setting('capacity')}"
    return Seats(
        dict(zip(items, filled, strict=True)),
        table,
        names,
        pools,
        [note],
        seats,
        unlimited,
        timetable,
    )


def groups_and_column(table: SheetTable, text: str) -> tuple[str, str]:
    """The two halves of GROUPS=COLUMN, of which the first may be missing."""
    groups, _, column = text.partition("=")
    return (groups.strip(), column.strip()) if column and not table.find(text) else ("", text)


def _table_of(sheet: Sheet, answers: Sequence[Sheet], options: ImportOptions) -> SheetTable:
    def most_used(one: Sheet) -> int:
        return max(count_used(cells, answers) for cells in columns_of(one))

    split = split_at_spaces(sheet)
    if split and not most_used(sheet) and most_used(split):
        sheet = split
    below = {cells[0]: cells[1:] for cells in columns_of(sheet)}
    return table_of_names(
        sheet, lambda cell: is_used(cell, below[cell], answers), options, "items_header_row"
    )


def _name_column(table: SheetTable, answers: Sequence[Sheet]) -> SheetColumn:
    """A wrong choice here cannot pass unnoticed: the answers would name unknown items."""
    others = [
        column
        for column in table.unused()
        if any(column.cells)
        and not (column.is_numeric and words.says(column.heading, words.SEATS | words.MINIMUM))
    ]
    if not others:
        raise InputError(f"{table.label}: expected a column of items beside the seats")
    has_plain_key = any(is_distinct(c) and words.says_only(c.heading, words.ITEM) for c in others)

    def fitness(column: SheetColumn) -> tuple[bool, int, bool, bool, bool]:
        is_rival = is_distinct(column) or not has_plain_key
        used = count_used(list(map(as_name, column.cells)), answers) if is_rival else 0
        # Numbers also match ranks and ids by chance.
        is_text = not column.is_numeric and 2 * len(column.values) > len(column.cells)
        is_headed = words.says(column.heading, words.ITEM)
        return (
            is_text and used > 0,
            used,
            is_headed or words.says_only(column.heading, {"name"}),
            is_text,
            all(a < b for a, b in pairwise(map(words.rough_number, column.cells))),  # a numbering
        )

    return max(others, key=fitness)


def _code_and_title(
    table: SheetTable, items: list[str], answers: Sequence[Sheet]
) -> tuple[list[SheetColumn], list[str]] | None:
    """The two columns and the names, where a form shows each item like "T1 - Kites"."""
    cells = {cell for sheet in answers for row in top_rows(sheet) for cell in row.cells}
    text, catalogue = fold("\n".join(cells)), Catalogue(items)
    keys = [c for c in table.columns if is_distinct(c) and not c.is_numeric]
    for pair in permutations(keys[:4], 2):
        for form in ("{} - {}", "{}: {}", "{} ({})", "{} {}"):
            names = list(map(as_name, map(form.format, *(column.cells for column in pair))))
            is_shown = sum(fold(name) in text for name in names[:300]) > 1
            if is_shown and count_used(names, answers) > 1:
                return None if any(map(catalogue.is_choice, cells)) else (list(pair), names)
    return None


def _warn_of_odd_seats(
    table: SheetTable, seats: SheetColumn, items: list[str], answers: Sequence[Sheet]
) -> None:
    if merged := [row for row, cell in enumerate(seats.cells) if isinstance(cell, Merged)]:
        warn(
            f"{table.at(merged[0], seats)}: the cell is merged with the one above, and each item "
            "gets that many seats; if they share them, make it a pool's cap with "
            f"{setting('pool_column')} "
            f"and {setting('pool_seats_column')}"
        )
    *counts, last = map(words.rough_number, seats.cells)
    if len(counts) > 2 and last == sum(counts) > 0 and not is_used(items[-1], items, answers):
        warn(
            f"{table.at(len(counts))}: {items[-1]!r} counts as an item, though nobody chose it "
            "and its seats are the sum of the others; if it is their total, delete the row"
        )


def _names(table: SheetTable, columns: list[SheetColumn]) -> list[str]:
    names, problems = joined_names(columns), []
    first_row: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            problems.append(f"{table.at(row, columns[0])}: the item has no name")
        elif (first := first_row.setdefault(fold_number(name), row)) != row:
            problems.append(f"{table.label}: {name!r} stands in {table.rows_text([first, row])}")
    if problems and all(names) and len(columns) == 1:
        texts = [c for c in table.columns if c in columns or not words.says_seats(c.heading)]
        if remedies := [
            Remedy("if both make the name", item_column=list(map(table.reference, pair)))
            for pair in combinations(texts[:20], 2)
            if columns[0] in pair
            and all(c.heading for c in pair)
            and len(set(joined_names(pair))) == len(names)
        ]:
            days = [c for c in table.unused() if words.says(c.heading, words.SLOT)]
            condition = "if each person gets an item in each of these slots"
            remedies += [Remedy(condition, slot_column=table.reference(one)) for one in days]
            raise UnsettledError(problems[0], *remedies)
    require_none(problems)
    return names


def _seats_column(
    table: SheetTable, names: list[SheetColumn], pools: list[PoolColumns], options: ImportOptions
) -> SheetColumn | None:
    if options.seats_column is not None:
        return table.column(options.seats_column, "seats_column")
    others = [
        column
        for column in table.unused()
        if not words.says_minimum(column.heading) and not is_a_supervisors(column, names)
    ]
    named = [column for column in others if words.says_seats(column.heading)]
    named = [column for column in named if column.is_numeric] or named
    found = [column for column in named if words.says_just_seats(column.heading, names[0].heading)]
    if not found and options.capacity is None:  # a guess must not overrule a stated capacity
        unlike = words.NOT_SEATS | words.LEVEL
        numeric = [c for c in others if c.is_numeric and not words.says(c.heading, unlike)]
        found = [c for c in named or numeric if not words.says_part_of_seats(c.heading)]
        if (
            len(found) == 1
            and found[0].heading
            and not words.says_only(found[0].heading, words.HEADCOUNT | words.ITEM)
        ):
            why = "though its heading says more" if named else "as the only column of numbers"
            doubt(
                f"{table.label}: took {found[0]} for the seats, {why}",
                Remedy("if it is not, and each item takes one person", capacity=1),
                confirming(seats_column=table.reference(found[0])),
            )
    if len(found) > 1:
        raise table.either(found, "hold the seats", "seats_column")
    if not found and options.capacity is None:
        shared = "".join(f"; {one.seats} is for each {one.pool}" for one in pools if one.seats)
        raise UnsettledError(
            f"{table.label}: found no column of seats{shared}",
            Remedy("if each item takes one person (or another number)", capacity=1),
            *(
                Remedy("if it holds each item's own", seats_column=table.reference(column))
                for column in table.unused()
                if column.is_numeric
                and not words.says_minimum(column.heading)
                and not words.says_part_of_seats(column.heading)
                and not words.says(column.heading, words.LEVEL)
            ),
        )
    return found[0] if found else None
