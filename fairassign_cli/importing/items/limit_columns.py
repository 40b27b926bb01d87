"""Tells the numbers in an items file apart: an item's own, and those that a supervisor's share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from fairassign_cli.errors import InputError
from fairassign_cli.files.cell_text import without_residue
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.numbers import read_whole
from fairassign_cli.files.schema import MOST_SEATS
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, confirming, doubt, require_none
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_OF_A_PERSON = frozenset({"load", "projects", "workload"})  # an item has no load
_LIMIT = words.SEATS | words.MINIMUM | {"limit", "load", "workload"}


@dataclass(frozen=True)
class PoolColumns:
    """The column that names pools, and those with their limits."""

    pool: SheetColumn
    seats: SheetColumn | None
    minimum: SheetColumn | None


def read_counts(
    table: SheetTable, column: SheetColumn, names: Sequence[str], noun: str
) -> list[int | None]:
    """Each row's whole number, or None where it is empty or says that there is no limit."""
    table.use(f"{noun}_column", column)
    counts: list[int | None] = []
    problems = []
    for row, cell in enumerate(column.cells):
        if len(cell) > 14 and words.is_number(cell):
            cell = f"{without_residue(words.rough_number(cell)):.15g}"
        is_empty = words.is_blank(cell) if noun == "minimum" else not cell  # "none" may be 0 seats
        try:
            counts.append(
                None if is_empty or words.is_unlimited(cell) else read_whole(cell, 0, MOST_SEATS)
            )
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
    for one in found:
        table.use("pool_column", one.pool)
        table.use("pool_seats_column", one.seats)
        table.use("pool_minimum_column", one.minimum)
    return found


def _stated(table: SheetTable, options: ImportOptions) -> list[PoolColumns]:
    stated = options.pool_column, options.pool_seats_column, options.pool_minimum_column
    if not any(stated[1:]) or any(len(one) not in (0, len(stated[0])) for one in stated):
        raise InputError(
            f"give each {setting('pool_column')} its {setting('pool_seats_column')} or "
            f"{setting('pool_minimum_column')}, "
            f"or the caps as a table with {setting('pools')}"
        )
    return [
        PoolColumns(
            table.column(pool, "pool_column"),
            table.column(seats, "pool_seats_column") if seats else None,
            table.column(minimum, "pool_minimum_column") if minimum else None,
        )
        for pool, seats, minimum in zip_longest(*stated)
    ]


def _recognised(
    table: SheetTable, names: list[SheetColumn], options: ImportOptions
) -> list[PoolColumns]:
    limits = [c for c in table.unused() if c.is_numeric and _is_limit(c)]
    caps = [column for column in limits if not words.says_minimum(column.heading)]
    owner_of = {c: owner for c in limits if (owner := _named_owner(table, c, names))}
    unnamed = [column for column in caps if column not in owner_of]
    has_capacity = options.capacity is not None or options.seats_column is not None
    if not (has_capacity or unnamed):
        # Then a room's capacity is all there is to say how many an item takes.
        owner_of = {c: owner for c, owner in owner_of.items() if _is_supervisor(owner)}
    for column in unnamed:
        owner = steady_owner(table, column)
        if (
            not owner
            or not _is_supervisor(owner)
            or words.says(column.heading, {"seats", "places"})
        ):
            continue
        if (has_capacity and len(unnamed) == 1) or any(not _is_steady(c, owner) for c in unnamed):
            owner_of[column] = owner  # the items' own seats are stated apart from it
            doubt(
                f"{table.label}: took {column} for the cap of each {owner}",
                Remedy("if it holds each item's own seats", seats_column=table.reference(column)),
            )
    found = []
    for owner in dict.fromkeys(owner_of.values()):
        columns = [column for column in owner_of if owner_of[column] is owner]
        seats = next((column for column in columns if column in caps), None)
        found.append(PoolColumns(owner, seats, next((c for c in columns if c not in caps), None)))
    return found


def warn_if_shared(table: SheetTable, seats: SheetColumn) -> None:
    """Seats that go with another column, and not with the item, may be a cap."""
    gaps = list(map(bool, seats.cells))
    for column in filter(_is_supervisor, table.unused()):
        if not all(gaps) and list(map(bool, column.cells)) == gaps:
            warn(
                f"{table.label}: took {seats} for each item's own seats, though it is filled just "
                f"where {column} is; if it is her cap, name her in each of her rows"
            )
    owner, counts = steady_owner(table, seats), set(seats.cells)
    if owner is None or owner in table.roles or counts == {"1"}:
        return
    is_plain = words.says(seats.heading, {"seats", "places"})
    if len(counts) > 1 or (_is_supervisor(owner) and not is_plain):
        shared = pooling(table, owner, seats, f"if it is the cap of each {owner}")
        doubt(
            f"{table.label}: took {seats} for each item's own seats",
            Remedy(shared.condition, **shared.values, capacity=1),
            confirming(seats_column=table.reference(seats)),
        )


def pooling(table: SheetTable, owner: SheetColumn, cap: SheetColumn, condition: str) -> Remedy:
    """Offers to read `cap` as a limit that all the items of one `owner` share."""
    return Remedy(
        condition, pool_column=[table.reference(owner)], pool_seats_column=[table.reference(cap)]
    )


def is_a_supervisors(column: SheetColumn, names: list[SheetColumn]) -> bool:
    """Whether the heading speaks of a supervisor, unless the supervisors are the items."""
    said = words.words_of(column.heading)
    is_hers = any(word.startswith(tuple(words.SUPERVISOR)) for word in said)
    return is_hers and not any(map(_is_supervisor, names))


def _is_supervisor(column: SheetColumn) -> bool:
    return words.says(column.heading, words.SUPERVISOR)


def _is_limit(column: SheetColumn) -> bool:
    said = words.words_of(column.heading)
    endings = tuple(word for word in _LIMIT if len(word) > 5)  # as in Betreuerkapazität
    is_of_people = words.says_seats(column.heading) or not words.says(column.heading, words.LEVEL)
    return is_of_people and any(word in _LIMIT or word.endswith(endings) for word in said)


def _groupings(table: SheetTable) -> list[SheetColumn]:
    """The columns that could name pools, those that name supervisors first."""
    found = [
        column
        for column in table.columns
        if column.heading
        and column.values
        and not _is_limit(column)
        and (max(column.values.values()) > 1 or _is_supervisor(column))
        and not column.is_yes_or_no
    ]
    return sorted(found, key=lambda c: (not _is_supervisor(c), c.is_numeric))


def _named_owner(
    table: SheetTable, column: SheetColumn, names: list[SheetColumn]
) -> SheetColumn | None:
    """The "Room" of "Room capacity", or the "Lecturer" of "Max per supervisor"."""
    said = words.words_of(column.heading)
    others = [other for other in _groupings(table) if other not in names]

    def is_named(other: SheetColumn) -> bool:
        stems = set(words.words_of(other.heading)) - {"id", "name"}
        return bool(stems) and all(any(word.startswith(stem) for word in said) for stem in stems)

    # A supervisor's cap that differs between her rows is a mistake, and is reported as one.
    found = [
        other
        for other in filter(is_named, others)
        if _is_supervisor(other) or (not other.is_numeric and _is_steady(column, other))
    ]
    if not found and (is_a_supervisors(column, names) or not _OF_A_PERSON.isdisjoint(said)):
        found = list(filter(_is_supervisor, others))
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
