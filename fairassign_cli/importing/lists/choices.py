"""Makes each person's list from her cells, in each layout."""

import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fairassign_cli import progress
from fairassign_cli.errors import InputError, counted
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import Tiers, tiers_of
from fairassign_cli.importing.layout.recognition import Layout
from fairassign_cli.importing.lists.marks import read_marks
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import (
    EvidentRemedy,
    Remedy,
    UnsettledError,
    doubt,
    listed,
    require_none,
)
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

KEEPING = [EvidentRemedy(f"to keep the {one}", keep=one) for one in ("first", "last")]
_WORST_FIRST = re.compile(r"(?i)\b(least|worst)\W+(\w+ ){0,2}to (\w+ )?(most|best)\b")


def lists_from_grid(
    table: SheetTable, layout: Layout, people: list[list[int]], options: ImportOptions
) -> tuple[list[Tiers], str]:
    """The lists from a column for each item, and what its cells were taken for."""
    cells = list(zip(*(column.cells for column in layout.columns), strict=True))
    answers = [(row, cells[row]) for (row,) in people]
    settled = None if options.scale else layout.evidence
    if settled and options.cells is None:
        options = replace(options, cells=settled.cells)
    key, meaning = read_marks(table, layout.columns, answers, layout.question, options)
    if settled and settled.cells == options.cells:
        meaning += f", which {listed(settled.columns, 2)} confirm"
    elif settled and options.cells != "ticks":
        warn(
            f"{table.label}: by {listed(settled.columns, 2)} the numbers are {settled.cells}, so "
            f"{setting('cells', options.cells)} reads every list backwards"
        )
    return [
        tiers_of(
            (key[cell], item) for cell, item in zip(row, layout.items, strict=True) if cell in key
        )
        for _, row in answers
    ], meaning


def _tied(entry: str, layout: Layout, catalogue: Catalogue) -> list[str]:
    """The names in "Maps = Owls", or in "Maps, Owls" where both were ticked for one place."""
    if layout.separator:
        return catalogue.tied(entry)
    if layout.kind == "columns" and re.search(", |;", entry):
        names = catalogue.entries(entry)
        return names if all(map(catalogue.has, names)) else [entry]
    return [entry]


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
                for name in _tied(entry, layout, catalogue):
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
    for name in list(unknown)[:1]:
        refusal = Remedy(f"if {name!r} means no choice", unacceptable=[name])
        advice = (
            f"correct a misspelling in the file or with {setting('same')}; "
            f"if such a cell means no choice, give its text to {setting('unacceptable')}"
        )
        require_none(problems, advice, remedies=[*catalogue.respellings(name), refusal])
    return found


def lists_from_names(
    table: SheetTable,
    layout: Layout,
    people: list[list[int]],
    catalogue: Catalogue,
    options: ImportOptions,
) -> list[Tiers]:
    """The lists from a column for each place, or from one cell that holds them all."""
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
            tiers = tiers_of((place, item) for item, place in place_of.items())
        lists.append(tiers)
    if repeating:
        warn(
            f"{table.label}: an item is repeated in {table.rows_text(repeating)}; "
            "its first place counts"
        )
    if layout.separator == "<":  # between ranks the smaller is better, and between ratings worse
        if options.cells is None and any(len(tiers) > 1 for tiers in lists):
            raise UnsettledError(
                f"{table.label}: cannot tell which way the < in {layout.columns[0]} runs",
                Remedy("if A < B means that B is better", cells="ratings"),
                Remedy("if it means that A is better", cells="ranks"),
            )
        return [tiers[::-1] for tiers in lists] if options.cells == "ratings" else lists
    if (
        options.cells is None
        and layout.separator
        and _WORST_FIRST.search(layout.columns[0].heading)
    ):
        doubt(
            f"{table.label}: took the last in each cell for the best, as {layout.columns[0]} says",
            Remedy("if the first is best", cells="ranks"),
        )
        return [tiers[::-1] for tiers in lists]
    if options.cells is None:
        _warn_of_ticks(table, layout, lists)
    if not layout.separator and (
        tied := [row for row, own in zip(rows, lists, strict=True) if _has_tie(own)]
    ):
        warn(f"{table.label}: items that share a cell are a tie, in {table.rows_text(tied)}")
    return lists


def _warn_of_ticks(table: SheetTable, layout: Layout, lists: list[Tiers]) -> None:
    columns = layout.columns
    if layout.separator:
        is_ordered = re.search(r"(?i)\brank|^order\b|\bin order\b", columns[0].heading)
        is_doubtful = layout.separator != ">" and not is_ordered
    else:  # a column for each box, which holds its item or nothing
        is_doubtful = all(len(c.values) < 2 for c in columns) and any(
            words.is_padding(left) and not words.is_padding(right)
            for pair in pairwise(columns)
            for left, right in zip(*(column.cells for column in pair), strict=True)
        )
    if is_doubtful and _could_be_ticks(lists):
        doubt(
            f"{table.label}: read {listed(columns, 3)} as rankings, "
            "though no two items ever swap places",
            Remedy("if they are ticks, all equally good", cells="ticks"),
            Remedy("to confirm rankings", cells="ranks"),
        )


def _could_be_ticks(lists: list[Tiers]) -> bool:
    """A form writes what was ticked in its own order, which every list then follows."""
    if any(map(_has_tie, lists)):
        return False
    after: dict[int, set[int]] = {}
    for tiers in lists:
        for (better,), (worse,) in pairwise(tiers):
            after.setdefault(better, set()).add(worse)
    try:
        TopologicalSorter(after).prepare()
    except CycleError:
        return False
    return bool(after)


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


def lists_from_rows(
    table: SheetTable,
    layout: Layout,
    names: list[str],
    people: list[list[int]],
    catalogue: Catalogue,
    options: ImportOptions,
) -> tuple[list[Tiers], str]:
    """The lists from a row for each choice, and what they were ordered by."""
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
        again = (row for row in rows if tiers_in[cells[row]] and row not in row_of.values())
        table.leave_out(again, "Another row has the same person and choice")
    if twice and options.keep is None:
        raise UnsettledError(listed(twice, 3), *KEEPING)
    if twice:
        warn(f"{listed(twice, 1)}; kept the {options.keep} row of each such pair, and all others")
    if rank is None:
        lists = [tiers_of((row, item) for item, row in row_of.items()) for row_of in chosen]
        return lists, "ranked by the order of the rows"
    answers = [
        (rows[0], [rank.cells[row] for row in row_of.values()])
        for rows, row_of in zip(people, chosen, strict=True)
    ]
    key, meaning = read_marks(table, [rank], answers, layout.question, options)
    if blank := sorted(
        r for row_of in chosen for r in row_of.values() if words.is_blank(rank.cells[r])
    ):
        table.leave_out(blank, "It has no rank")
        warn(
            f"{table.label}: {rank} is missing in {table.rows_text(blank)}; "
            "such choices are dropped"
        )
    lists = [
        tiers_of(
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
