"""Reads each person's list from a table whose layout is known."""

import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from itertools import groupby

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted, warn
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing import words
from fairassign_cli.importing.catalogue import LIST_SEPARATORS, Catalogue
from fairassign_cli.importing.direction import AS_TICKS, could_be_ticks
from fairassign_cli.importing.identity import id_column, is_distinct, names_in
from fairassign_cli.importing.layouts import Layout, claimed_columns
from fairassign_cli.importing.marks import read_marks
from fairassign_cli.importing.options import LAYOUTS, ImportOptions
from fairassign_cli.importing.readings import AmbiguityError, Reading, doubt
from fairassign_cli.importing.repeats import KEEPING, one_row_each, rows_by_person
from fairassign_cli.importing.table import SheetColumn, SheetTable, listed, require_none

Tiers = list[list[int]]  # items, best first; those of an inner list are tied


@dataclass(frozen=True)
class Answers:
    names: list[str]
    lists: list[Tiers]
    notes: list[str]
    table: SheetTable | None = None
    rows: Sequence[list[int]] = ()  # each person's, in the table
    layout: Layout | None = None


def read_answers(
    table: SheetTable, layout: Layout, catalogue: Catalogue, known: Set[str], options: ImportOptions
) -> Answers:
    """`known` holds the folded cells of a roster, or of another file about the same people."""
    marked = layout.columns if layout.kind == "grid" else [layout.rank] if layout.rank else []
    if not marked and (options.scale or options.cells == "ratings"):
        raise InputError(
            f"{options.given('cells', 'scale')[0]} is for cells that hold ranks or ratings, "
            f"but {table.label} has {LAYOUTS[layout.kind]}"
        )
    if layout.kind != "columns" or table.columns[-1] not in layout.columns:
        table.require_no_overflow()
    table.used.update(
        layout.columns, marked, layout.corroboration.columns if layout.corroboration else ()
    )
    ids = [table.column(name, "--id") for name in options.id]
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
    if layout.kind == "names":
        lists = [[[0]] for _ in people]
    elif layout.kind == "grid":
        lists, meaning = _from_grid(table, layout, people, options)
    elif layout.kind == "long":
        lists, meaning = _from_rows(table, layout, names, people, catalogue, options)
    else:
        lists = _from_names(table, layout, people, catalogue, options)
    if options.cells == "ticks":
        meaning = "ticks (all equally good)"
        lists = [[[item for tier in own for item in tier]] if own else [] for own in lists]
    notes = [f"{LAYOUTS[layout.kind]}; people from {listed(ids)}"]
    if layout.columns:
        source = listed(layout.columns) + (f" by {layout.rank}" if layout.rank else "")
        notes.append(f"choices from {source}" + (f", as {meaning}" if meaning else ""))
    skipped = len(table.row_numbers) - len(kept)
    notes.append(
        f"{counted(len(table.row_numbers) + table.rows_around, 'row')}: {len(kept):,} of answers, "
        f"{table.rows_around:,} of headings or around the table, {skipped:,} skipped"
    )
    notes = [f"{table.label}: {note}" for note in notes]
    return Answers([names[rows[0]] for rows in people], lists, notes, table, people, layout)


def _id_column(
    table: SheetTable, layout: Layout, known: Set[str], options: ImportOptions
) -> SheetColumn:
    taken = table.used | claimed_columns(table, options)
    free = [column for column in table.columns if column not in taken]
    carried = {column for name in options.carry for column in table.find(name)}
    could_be_long = layout.kind in ("long", "columns") and len(layout.columns) == 1
    try:
        return id_column(table, free, known, not could_be_long)
    except AmbiguityError as error:
        if carried.intersection(free) and not carried.issuperset(free):
            return id_column(table, [c for c in free if c not in carried], known, not could_be_long)
        is_list_of_items = could_be_long and is_distinct(layout.columns[0])
        if is_list_of_items and options.transpose is None and all(c.is_numeric for c in free):
            across = Reading("if each column is a person", transpose=True)
            raise AmbiguityError(error.cause, across, *error.readings) from None
        raise


def _require_whole_names(table: SheetTable, names: list[str], catalogue: Catalogue) -> None:
    """In "Bea,Robotics;Poetry" the wrong separator would glue a first choice to the name."""
    for separator in set(LIST_SEPARATORS) - {" ", "/"}:
        if all(separator in n and catalogue.has(n.rpartition(separator)[2]) for n in names[:20]):
            raise AmbiguityError(
                f"{table.at(0)}: the name {names[0]!r} ends in an item",
                Reading("if that separates the columns", separator=separator),
            )


def _warn_of_unfinished(table: SheetTable, kept: set[int]) -> None:
    for column in table.columns:
        if "Finished" in (column.code, column.heading):
            rows = [row for row in sorted(kept) if column.cells[row].lower() in ("0", "false")]
            if rows:
                warn(f"{table.label}: kept the unfinished answers in {table.rows_text(rows)}")


def _tiers(keyed: Iterable[tuple[float, int]]) -> Tiers:
    return [[item for _, item in tied] for _, tied in groupby(sorted(keyed), lambda pair: pair[0])]


def _from_grid(
    table: SheetTable, layout: Layout, people: list[list[int]], options: ImportOptions
) -> tuple[list[Tiers], str]:
    cells = list(zip(*(column.cells for column in layout.columns), strict=True))
    answers = [(row, cells[row]) for (row,) in people]
    settled = None if options.scale else layout.corroboration
    if settled and options.cells is None:
        options = replace(options, cells=settled.cells)
    key, meaning = read_marks(table, layout.columns, answers, layout.question, options)
    if settled and settled.cells == options.cells:
        meaning += f", which {listed(settled.columns, 2)} confirm"
    elif settled and options.cells != "ticks":
        warn(
            f"{table.label}: by {listed(settled.columns, 2)} the numbers are {settled.cells}, so "
            f"--cells {options.cells} reads every list backwards"
        )
    return [
        _tiers(
            (key[cell], item) for cell, item in zip(row, layout.items, strict=True) if cell in key
        )
        for _, row in answers
    ], meaning


def _items_by_cell(
    table: SheetTable, layout: Layout, rows: list[int], catalogue: Catalogue, options: ImportOptions
) -> dict[str, Tiers]:
    """What each distinct cell of the choice columns lists."""
    refused = set(map(fold_cell, options.unacceptable))
    found: dict[str, Tiers] = {}
    unknown: dict[str, list[tuple[int, SheetColumn]]] = {}
    for column in layout.columns:
        for row in rows:
            if (cell := column.cells[row]) in found:
                continue
            tiers, is_known = [], True
            for entry in catalogue.split(cell, layout.separator) if layout.separator else [cell]:
                tier = []
                for name in catalogue.tied(entry) if layout.separator else [entry]:
                    if refused and fold_cell(name) in refused:
                        continue
                    if (item := catalogue.find(name)) >= 0:
                        tier.append(item)
                    elif not words.is_padding(name):
                        unknown.setdefault(name, []).append((row, column))
                        is_known = False
                tiers += [tier] if tier else []
            if is_known:
                found[cell] = tiers
    problems = [
        f"{table.at(*places[0])}: {catalogue.complaint(name)}"
        + (f" (and in {counted(len(places) - 1, 'more cell')})" if places[1:] else "")
        for name, places in unknown.items()
    ]
    require_none(problems, "if such a cell means no choice, give its text to --unacceptable")
    return found


def _from_names(
    table: SheetTable,
    layout: Layout,
    people: list[list[int]],
    catalogue: Catalogue,
    options: ImportOptions,
) -> list[Tiers]:
    rows = [row for (row,) in people]
    tiers_in = _items_by_cell(table, layout, rows, catalogue, options)
    if layout.separator:
        _require_numbers_in_order(table, layout, catalogue)
    lists: list[Tiers] = []
    repeating = []
    for row in rows:
        if len(lists) % 10_000 == 0:
            progress.report("Reading the lists", len(lists) / len(rows))
        tiers = [tier for column in layout.columns for tier in tiers_in[column.cells[row]]]
        items = [item for tier in tiers for item in tier]
        if len(set(items)) < len(items):
            repeating.append(row)
            place_of = {item: n for n, tier in list(enumerate(tiers))[::-1] for item in tier}
            tiers = _tiers((place, item) for item, place in place_of.items())
        lists.append(tiers)
    if repeating:
        warn(
            f"{table.label}: an item is repeated in {table.rows_text(repeating)}; "
            "its first place counts"
        )
    heading = layout.columns[0].heading
    is_ordered = layout.separator == ">" or re.search(r"(?i)\brank|^order\b|\bin order\b", heading)
    if layout.separator and not is_ordered and options.cells is None and could_be_ticks(lists):
        doubt(
            f"{table.label}: read {layout.columns[0]} as rankings, "
            "though no two items ever swap places",
            AS_TICKS,
            Reading("to confirm rankings", cells="ranks"),
        )
    return lists


def _require_numbers_in_order(table: SheetTable, layout: Layout, catalogue: Catalogue) -> None:
    """In "2. Poetry; 1. Maps" the numbers are labels only if each item always has the same."""
    column, labels, unordered = layout.columns[0], set(), []
    for cell, _ in column.commonest:
        entries = catalogue.split(cell, layout.separator)
        pairs = [(n, catalogue.find(e)) for e in entries if (n := catalogue.number_before(e))]
        labels.update(pairs)
        unordered += [cell] if pairs != sorted(pairs) else []
    if unordered and len(labels) > len({item for _, item in labels}):
        raise InputError(
            f"{table.at(column.cells.index(unordered[0]), column)}: the numbers in "
            f"{unordered[0][:80]!r} disagree with its order; put the best choice first"
        )


def _from_rows(
    table: SheetTable,
    layout: Layout,
    names: list[str],
    people: list[list[int]],
    catalogue: Catalogue,
    options: ImportOptions,
) -> tuple[list[Tiers], str]:
    cells, rank = layout.columns[0].cells, layout.rank
    tiers_in = _items_by_cell(
        table, layout, [r for rows in people for r in rows], catalogue, options
    )
    chosen: list[dict[int, int]] = []  # the row of each item
    twice = []
    for rows in people:
        row_of: dict[int, int] = {}
        for row in rows:
            for (item,) in tiers_in[cells[row]]:
                if item in row_of:
                    twice.append(
                        f"{table.label}: {names[row]!r} chose {catalogue.names[item]!r} twice, in "
                        f"{table.rows_text([row_of[item], row])}"
                    )
                if item not in row_of or options.keep == "last":
                    row_of[item] = row
        chosen.append(row_of)
    if twice and options.keep is None:
        raise AmbiguityError(listed(twice, 3), *KEEPING)
    if twice:
        warn(f"{listed(twice, 1)}; kept the {options.keep} row of each such pair, and all others")
    if rank is None:
        lists = [_tiers((row, item) for item, row in row_of.items()) for row_of in chosen]
        return lists, "ranked by the order of the rows"
    answers = [
        (rows[0], [rank.cells[row] for row in row_of.values()])
        for rows, row_of in zip(people, chosen, strict=True)
    ]
    key, meaning = read_marks(table, [rank], answers, layout.question, options)
    if blank := sorted(
        r for row_of in chosen for r in row_of.values() if words.is_blank(rank.cells[r])
    ):
        warn(
            f"{table.label}: {rank} is missing in {table.rows_text(blank)}; "
            "such choices are dropped"
        )
    lists = [
        _tiers(
            (key[rank.cells[row]], item) for item, row in row_of.items() if rank.cells[row] in key
        )
        for row_of in chosen
    ]
    tied = [names[rows[0]] for rows, one in zip(people, lists, strict=True) if _has_tie(one)]
    if tied and options.cells in (None, "ranks") and not options.scale:
        warn(
            f"{table.label}: equal ranks are read as a tie, not as a second answer, "
            f"for {listed(map(repr, tied))}"
        )
    return lists, meaning


def _has_tie(tiers: Tiers) -> bool:
    return any(len(tier) > 1 for tier in tiers)
