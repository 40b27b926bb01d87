"""Reads who answered, and what, from a table whose layout is known."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

from fairassign_cli.errors import InputError, counted
from fairassign_cli.importing.cells.catalogue import LIST_SEPARATORS, Catalogue
from fairassign_cli.importing.cells.ordering import Tiers
from fairassign_cli.importing.layout.recognition import Layout, claimed_columns
from fairassign_cli.importing.lists.choices import (
    lists_from_grid,
    lists_from_names,
    lists_from_rows,
)
from fairassign_cli.importing.lists.repeats import one_row_each, rows_by_person
from fairassign_cli.importing.options import LAYOUTS, ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, listed
from fairassign_cli.importing.sheet.identity import id_column, is_distinct, names_in
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import warn


@dataclass(frozen=True)
class Responses:
    """Those who answered, their lists, and where in the table each one stands."""

    names: list[str]
    lists: list[Tiers]
    notes: list[str]
    table: SheetTable | None = None
    rows: Sequence[list[int]] = ()  # each person's, in the table
    layout: Layout | None = None


def read_responses(
    table: SheetTable, layout: Layout, catalogue: Catalogue, known: Set[str], options: ImportOptions
) -> Responses:
    """`known` holds the folded cells of a roster, or of another file about the same people."""
    marked = layout.columns if layout.kind == "grid" else [layout.rank] if layout.rank else []
    if not marked and (options.scale or (options.cells == "ratings" and layout.separator != "<")):
        raise InputError(
            f"{options.given('cells', 'scale')[0]} is for cells that hold ranks or ratings, "
            f"but {table.label} has {LAYOUTS[layout.kind]}"
        )
    if layout.kind != "columns" or table.columns[-1] not in layout.columns:
        table.require_no_overflow()
    table.use("choices", *layout.columns)
    table.use("rank", layout.rank)
    table.use("evidence", *(layout.evidence.columns if layout.evidence else ()))
    ids = [table.column(name, "id") for name in options.id]
    ids = ids or [_id_column(table, layout, known, options)]
    names = names_in(table, ids)
    if not ids[0].heading:
        _require_whole_names(table, names, catalogue)
    people = rows_by_person(table, names, [*layout.columns, *marked])
    if layout.kind != "long":
        people = one_row_each(table, names, people, layout, options.keep)
    kept = {row for rows in people for row in rows}
    _warn_of_unfinished(table, kept)
    meaning = ""
    if layout.are_boxes:
        options = replace(options, cells="ticks")
    if layout.kind == "names":
        lists = [[[0]] for _ in people]
    elif layout.kind == "grid":
        lists, meaning = lists_from_grid(table, layout, people, options)
    elif layout.kind == "long":
        lists, meaning = lists_from_rows(table, layout, names, people, catalogue, options)
    else:
        lists = lists_from_names(table, layout, people, catalogue, options)
    if options.cells == "ticks":
        meaning = "ticks (all equally good)"
        lists = [[[item for tier in own for item in tier]] if own else [] for own in lists]
    notes = [f"{LAYOUTS[layout.kind]}; people from {listed(ids)}"]
    if layout.columns:
        source = listed(layout.columns) + (f" by {layout.rank}" if layout.rank else "")
        notes.append(f"choices from {source}" + (f", as {meaning}" if meaning else ""))
    skipped, around = (
        len(table.row_numbers) - len(kept),
        len(table.sheet.rows) - len(table.row_numbers),
    )
    notes.append(
        f"{counted(len(table.sheet.rows), 'row')}: {len(kept):,} of answers, "
        f"{around:,} of headings or around the table, {skipped:,} skipped"
    )
    notes = [f"{table.label}: {note}" for note in notes]
    return Responses([names[rows[0]] for rows in people], lists, notes, table, people, layout)


def _id_column(
    table: SheetTable, layout: Layout, known: Set[str], options: ImportOptions
) -> SheetColumn:
    taken = set(table.roles) | claimed_columns(table, options)
    free = [column for column in table.columns if column not in taken]
    carried = {column for name in options.carry for column in table.find(name)}
    could_be_long = layout.kind in ("long", "columns") and len(layout.columns) == 1
    try:
        return id_column(table, free, known, not could_be_long)
    except UnsettledError as error:
        if carried.intersection(free) and not carried.issuperset(free):
            return id_column(table, [c for c in free if c not in carried], known, not could_be_long)
        is_list_of_items = could_be_long and is_distinct(layout.columns[0])
        if is_list_of_items and options.transpose is None and all(c.is_numeric for c in free):
            across = Remedy("if each column is a person", transpose=True)
            raise UnsettledError(error.cause, across, *error.remedies) from None
        raise


def _require_whole_names(table: SheetTable, names: list[str], catalogue: Catalogue) -> None:
    """In "Bea,Robotics;Poetry" the wrong separator would glue a first choice to the name."""
    for separator in set(LIST_SEPARATORS) - {" ", "/"}:
        if all(separator in n and catalogue.has(n.rpartition(separator)[2]) for n in names[:20]):
            raise UnsettledError(
                f"{table.at(0)}: the name {names[0]!r} ends in an item",
                Remedy("if that separates the columns", separator=separator),
            )


def _warn_of_unfinished(table: SheetTable, kept: set[int]) -> None:
    for column in table.columns:
        if "Finished" in (column.code, column.heading):
            rows = [row for row in sorted(kept) if column.cells[row].lower() in ("0", "false")]
            if rows:
                warn(f"{table.label}: kept the unfinished answers in {table.rows_text(rows)}")
