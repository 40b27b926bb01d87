"""Tells the numbers in an items file apart: an item's own, and those that a supervisor's share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from fairassign_cli.errors import InputError
from fairassign_cli.files.cell_text import without_residue
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.files.schema import MOST_SEATS
from fairassign_cli.importing import words
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.readings import Reading, doubt
from fairassign_cli.importing.table import SheetColumn, SheetTable, require_none

_LIMIT = words.SEATS | words.MINIMUM | {"load", "workload"}
_COMMON = _LIMIT | words.PERSON | words.ITEM | words.HEADCOUNT


@dataclass(frozen=True)
class PoolColumns:
    pool: SheetColumn
    seats: SheetColumn | None
    minimum: SheetColumn | None


def read_counts(
    table: SheetTable, column: SheetColumn, names: Sequence[str], noun: str
) -> list[int | None]:
    """Each row's whole number, or None for an empty cell."""
    table.used.add(column)
    counts: list[int | None] = []
    problems = []
    for row, cell in enumerate(column.cells):
        if len(cell) > 14 and words.is_number(cell):
            cell = f"{without_residue(words.rough_number(cell)):.15g}"
        is_empty = words.is_blank(cell) if noun == "minimum" else not cell  # "none" may be 0 seats
        try:
            counts.append(None if is_empty else read_whole(cell, 0, MOST_SEATS))
        except ValueError as error:
            problems.append(f"{table.at(row, column)}: the {noun} of {names[row]!r}: {error}")
    require_none(problems)
    return counts


def pool_columns(
    table: SheetTable, names: list[SheetColumn], options: ImportOptions
) -> list[PoolColumns]:
    """Those that the flags name, or else those that the headings and cells show."""
    if options.pools is None and options.pool_column:
        found = _stated(table, options)
    else:
        found = _recognised(table, names, options)
    table.used.update(c for one in found for c in (one.pool, one.seats, one.minimum) if c)
    return found


def _stated(table: SheetTable, options: ImportOptions) -> list[PoolColumns]:
    stated = options.pool_column, options.pool_seats_column, options.pool_minimum_column
    if not any(stated[1:]) or any(len(one) not in (0, len(stated[0])) for one in stated):
        raise InputError(
            "give each --pool-column its --pool-seats-column or --pool-minimum-column, "
            "or the caps as a table with --pools"
        )
    return [
        PoolColumns(
            table.column(pool, "--pool-column"),
            table.column(seats, "--pool-seats-column") if seats else None,
            table.column(minimum, "--pool-minimum-column") if minimum else None,
        )
        for pool, seats, minimum in zip_longest(*stated)
    ]


def _recognised(
    table: SheetTable, names: list[SheetColumn], options: ImportOptions
) -> list[PoolColumns]:
    own = [
        c
        for name in (options.seats_column, options.minimum_column)
        if name
        for c in table.find(name)
    ]
    limits = [c for c in table.unused() if c.is_numeric and c not in own and _is_limit(c)]
    caps = [column for column in limits if not words.says(column.heading, words.MINIMUM)]
    owner_of = {c: owner for c in limits if (owner := _named_owner(table, c))}
    unnamed = [column for column in caps if column not in owner_of]
    for column in unnamed:
        owner = steady_owner(table, column)
        if not owner or not words.says(owner.heading, words.SUPERVISOR):
            continue
        shared = pooling(table, owner, column, f"if it is the cap of each {owner}")
        others = [other for other in unnamed if not _is_steady(other, owner)]
        if others or (options.capacity is not None and all(column.cells) and len(unnamed) == 1):
            owner_of[column] = owner  # the items' own seats are stated apart from it
            doubt(
                f"{table.label}: took {column} for the cap of each {owner}",
                Reading("if it holds each item's own seats", seats_column=table.reference(column)),
            )
        elif len(unnamed) == 1 and not own and options.pools is None:
            shared.flags["capacity"] = 1
            doubt(f"{table.label}: took {column} for each item's own seats", shared)
    found = []
    for owner in dict.fromkeys(owner_of.values()):
        columns = [column for column in owner_of if owner_of[column] is owner]
        seats = next((column for column in columns if column in caps), None)
        found.append(PoolColumns(owner, seats, next((c for c in columns if c not in caps), None)))
    return found


def pooling(table: SheetTable, owner: SheetColumn, cap: SheetColumn, condition: str) -> Reading:
    return Reading(
        condition, pool_column=[table.reference(owner)], pool_seats_column=[table.reference(cap)]
    )


def could_be_shared(table: SheetTable, column: SheetColumn) -> bool:
    """Whether the heading speaks of a supervisor, or of another column that groups the items."""
    return words.says(column.heading, words.SUPERVISOR) or _named_owner(table, column) is not None


def _is_limit(column: SheetColumn) -> bool:
    said = words.words_of(column.heading)
    endings = tuple(word for word in _LIMIT if len(word) > 5)  # as in Betreuerkapazität
    return any(word in _LIMIT or word.endswith(endings) for word in said)


def _groupings(table: SheetTable) -> list[SheetColumn]:
    """The columns that could name pools, those that name supervisors first."""
    found = [
        column
        for column in table.columns
        if column.heading
        and column.values
        and not _is_limit(column)
        and column.share(lambda cell: words.plain(cell) in words.YES - {"1"} | words.NO) < 0.5
        and (max(column.values.values()) > 1 or words.says(column.heading, words.SUPERVISOR))
    ]
    return sorted(found, key=lambda c: (not words.says(c.heading, words.SUPERVISOR), c.is_numeric))


def _named_owner(table: SheetTable, column: SheetColumn) -> SheetColumn | None:
    """The "Room" of "Room capacity"."""
    said = words.words_of(column.heading)
    others = [other for other in _groupings(table) if other is not column]
    found = [
        other
        for other in others
        if any(
            word.startswith(stem[: max(4, len(stem) - 2)])
            for stem in words.words_of(other.heading)
            if len(stem) > 2 and stem not in _COMMON
            for word in said
        )
    ]
    if not found and words.says(column.heading, words.SUPERVISOR):
        found = [other for other in others if words.says(other.heading, words.SUPERVISOR)]
    return max(found, key=lambda other: _is_steady(column, other), default=None)


def steady_owner(table: SheetTable, column: SheetColumn) -> SheetColumn | None:
    """A column that groups the items so that each group has one number, as a shared cap would."""
    for other in _groupings(table):
        if (
            other is not column
            and not other.is_numeric
            and max(other.values.values()) > 1
            and _is_steady(column, other)
        ):
            return other
    return None


def _is_steady(column: SheetColumn, owner: SheetColumn) -> bool:
    pairs = {
        (fold_cell(name), fold_cell(cell))
        for name, cell in zip(owner.cells, column.cells, strict=True)
        if name and cell
    }
    return len(pairs) == len({name for name, _ in pairs})
