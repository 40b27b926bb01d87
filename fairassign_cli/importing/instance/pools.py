"""Makes the pools, from columns of the items file or from a table of their own."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from fairassign_cli.errors import InputError, counted, some_of
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.lookalikes import warn_of_lookalikes
from fairassign_cli.importing.instance.draft import Draft, ImportedPool
from fairassign_cli.importing.items.limit_columns import PoolColumns, read_counts
from fairassign_cli.importing.items.seats import Seats
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import listed, require_none
from fairassign_cli.importing.sheet.headers import columns_of, first_full_row, table_of_names
from fairassign_cli.importing.sheet.identity import as_name
from fairassign_cli.importing.sheet.opening import choose_sheet, open_sheets
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn


def add_pools(draft: Draft) -> None:
    """Fill `draft.pools`."""
    seats, options, pools, notes = draft.seats, draft.options, draft.pools, draft.notes
    if table := seats.table:
        for columns in seats.pools:
            pools += _pools(table, columns, [[row] for row in range(len(seats.of_item))], notes)
        if pools and options.pools is None:
            _warn_of_unpooled(table, pools, list(seats.of_item))
    if options.pools is not None:
        pools += _from_file(options.pools, draft)
    for name, count in Counter(fold_cell(pool.name) for pool in pools).items():
        if count > 1:
            raise InputError(
                f"two columns or files each make a pool called {name!r}; rename one, or leave "
                f"out one's cap with {setting('ignore_column')}"
            )


def _warn_of_unpooled(table: SheetTable, pools: list[ImportedPool], items: Sequence[str]) -> None:
    pooled = {item for pool in pools for item in pool.items}
    if free := [name for item, name in enumerate(items) if item not in pooled]:
        warn(f"{table.label}: no pool has {some_of(free)}")


def _pool_names(cells: Sequence[str], known: Sequence[str] = ()) -> list[list[str]]:
    """Each cell's pools. "Ames & Boll" is two if one of them also stands alone."""
    alone = set(map(fold_cell, (*cells, *known)))
    found = []
    for cell in cells:
        parts = [part.strip() for part in re.split(r"[;|,/&+\n]| and ", cell)]
        if fold_cell(cell) in map(fold_cell, known) or alone.isdisjoint(map(fold_cell, parts)):
            parts = cell.split(";")
        found.append([as_name(part.strip()) for part in parts if not words.is_blank(part.strip())])
    return found


def _pools(
    table: SheetTable, columns: PoolColumns, items: list[list[int]], notes: list[str]
) -> list[ImportedPool]:
    """Each row gives `items` to its pool. A limit may stand in one of a pool's rows, or in all."""
    stated = {"seats": columns.seats, "minimum": columns.minimum}
    counts = {key: read_counts(table, c, columns.pool.cells, key) for key, c in stated.items() if c}
    pools: dict[str, ImportedPool] = {}
    first_row: dict[tuple[str, str], int] = {}
    problems = []
    for row, names in enumerate(_pool_names(columns.pool.cells)):
        limits = {key: count for key in counts if (count := counts[key][row]) is not None}
        if limits and not names:
            problems.append(f"{table.at(row, columns.pool)}: a limit, but no name; fill it in")
        for name in names:
            pool = pools.setdefault(fold_cell(name), ImportedPool(name))
            pool.items += [item for item in items[row] if item not in pool.items]
            for key, count in limits.items():
                first = first_row.setdefault((pool.name, key), row)
                if pool.entry.setdefault(key, count) != count:
                    problems.append(
                        f"{table.label}: {stated[key]} differs for {name!r} between "
                        f"{table.rows_text([first, row])}; a pool has one"
                    )
    require_none(problems)
    warn_of_lookalikes(table.label, "pools", (pool.name for pool in pools.values()))
    if unlimited := [pool.name for pool in pools.values() if not pool.entry]:
        warn(f"{table.label}: there is no limit for {some_of(unlimited)}")
    if empty := [pool.name for pool in pools.values() if not pool.items]:
        warn(f"{table.label}: skipped {some_of(empty)}, with no item")
    found = [pool for pool in pools.values() if pool.items]
    sources = listed(f"{key} from {column}" for key, column in stated.items() if column)
    notes.append(f"{table.label}: {counted(len(found), 'pool')} from {columns.pool}, {sources}")
    return found


def _from_file(file: NamedBytes, draft: Draft) -> list[ImportedPool]:
    seats, options, catalogue, notes = draft.seats, draft.options, draft.catalogue, draft.notes

    def fits(sheet: Sheet) -> bool:
        headings = " ".join(sheet.rows[first_full_row(sheet)].cells)
        is_other = seats.table is None or sheet.label != seats.table.label
        return is_other and words.says(headings, words.SEATS)

    sheet = choose_sheet(
        open_sheets(file, options.encoding), options.pools_sheet, "pools_sheet", fits
    )
    cells = {
        fold_cell(c) for one in (seats.table.columns if seats.table else ()) for c in one.values
    }

    marks = words.YES | words.NO | {"0", ""}
    above_ticks = {
        top
        for top, *rest in columns_of(sheet)
        if any(rest) and marks.issuperset(map(words.plain, rest))
    }

    def is_known(cell: str) -> bool:
        return cell not in above_ticks and (fold_cell(cell) in cells or catalogue.is_choice(cell))

    table = draft.seen.tables["pools"] = table_of_names(sheet, is_known, options, None)
    read = _item_reader(catalogue)
    ticked = [] if options.pool_items_column else _ticked_columns(table, catalogue)
    holding = table.columns_named(options.pool_items_column, "pool_items_column")
    table.use("pool_items_column", *holding)
    columns = _columns(table, catalogue, cells, options)
    if ticked:
        members = [
            [item for item, own in ticked if own[row]] for row in range(len(table.row_numbers))
        ]
    elif not holding and not (members := _from_items_file(table, columns.pool, seats)):
        holding = _item_columns(table, read)
    if not holding or table.columns[-1] not in holding:
        table.require_no_overflow()
    if holding:
        table.use("pool_items_column", *holding)
        members = _members(table, holding, read, catalogue, notes)
    pools = _pools(table, columns, members, notes)
    _warn_of_unpooled(table, pools, catalogue.names)
    for column in table.unused():
        if column.is_numeric and not words.says(column.heading, words.NOT_SEATS):
            warn(
                f"{table.label}: ignored the numbers in {column}; see "
                f"{setting('pool_minimum_column')}"
            )
    notes += table.account()
    return pools


def _ticked_columns(table: SheetTable, names: Catalogue) -> list[tuple[int, list[bool]]]:
    """The id and the ticks of each name that heads a column, if the table is a grid of ticks."""
    found = {c: one[1] for c in table.unused() if (one := names.in_heading(c.heading))}
    if not any(words.plain(cell) in words.YES for column in found for cell in column.values):
        return []
    table.use("pool_items_column", *found)
    for column in table.unused():
        if column.is_yes_or_no:
            warn(f"{table.label}: ignored the ticks in {column}, since its heading is not known")
    return [(number, table.ticks(column)) for column, number in found.items()]


def _columns(
    table: SheetTable, catalogue: Catalogue, known: set[str], options: ImportOptions
) -> PoolColumns:
    """`known` holds the folded cells of the items file, which may name the pools."""

    def pick(
        name: str, found: Callable[[list[SheetColumn]], list[SheetColumn]]
    ) -> SheetColumn | None:
        stated = getattr(options, name)
        if len(stated) > 1:
            raise InputError(f"with {setting('pools')}, give {setting(name)} once")
        columns = [table.column(one, name) for one in stated] or found(table.unused())
        if len(columns) > 1:
            raise table.either(columns, f"be the {setting(name)}", name)
        table.use(name, *columns)
        return columns[0] if columns else None

    def pools(free: list[SheetColumn]) -> list[SheetColumn]:
        texts = [c for c in free if not c.is_numeric and c.share(catalogue.is_choice) < 0.5]
        texts.sort(key=lambda column: column.share(lambda cell: fold_cell(cell) in known) < 0.5)
        return texts[:1] or [c for c in free if c.index == 0 and not words.says_seats(c.heading)]

    def minimums(free: list[SheetColumn]) -> list[SheetColumn]:
        return [c for c in free if c.is_numeric and words.says_minimum(c.heading)]

    def caps(free: list[SheetColumn]) -> list[SheetColumn]:
        numeric = [column for column in free if column.is_numeric]
        named = [column for column in numeric if words.says_seats(column.heading)]
        return named or [
            c
            for c in numeric
            if not words.says(c.heading, words.NOT_SEATS | words.ITEM | words.LEVEL)
        ]

    pool, minimum = pick("pool_column", pools), pick("pool_minimum_column", minimums)
    seats = pick("pool_seats_column", caps)
    if pool is None or not (seats or minimum):
        raise InputError(
            f"{table.label}: expected a column of pools and one of caps among "
            f"{listed(table.columns)}; name them with {setting('pool_column')} and "
            f"{setting('pool_seats_column')}"
        )
    return PoolColumns(pool, seats, minimum)


def _item_reader(catalogue: Catalogue) -> Callable[[str], list[tuple[str, int]]]:
    """Reads a cell's entries, each with its item or -1.

    A bare number is the item with that number in its name, and never the item at that position:
    PrefLib's "Project 0" is its alternative 1.
    """
    numbered: dict[int, int] = {}
    for item, name in enumerate(catalogue.names):
        if len(numbers := words.numbers_in(name)) == 1:
            numbered[numbers[0]] = -1 if numbers[0] in numbered else item

    def read(cell: str) -> list[tuple[str, int]]:
        if not catalogue.has(cell) and re.fullmatch(r"\d{1,9}([\s,;|/]+\d{1,9})*[,;]?", cell):
            return [(n, numbered.get(int(n), -1)) for n in re.findall(r"\d+", cell)]
        return [(name, catalogue.find(name)) for name in catalogue.entries(cell)]

    return read


def _item_columns(
    table: SheetTable, read: Callable[[str], list[tuple[str, int]]]
) -> list[SheetColumn]:
    def reach(column: SheetColumn) -> int:
        return len({item for cell in set(column.cells) for _, item in read(cell)} - {-1})

    free = [c for c in table.unused() if not words.says_only(c.heading, words.NOT_SEATS)]
    if not (found := [column for column in free if reach(column)]):
        raise InputError(
            f"{table.label}: no column names the items, and no column of "
            f"{setting('items', 'names')} these "
            "pools; one of the two must say which items a pool has"
        )
    best = max(found, key=reach)
    stem = words.without_places(best.heading)
    return [
        column
        for column in table.unused()
        if words.without_places(column.heading) in (stem, "")
        and (column is best or column.index > found[0].index or column in found)
    ]


def _members(
    table: SheetTable,
    columns: list[SheetColumn],
    read: Callable[[str], list[tuple[str, int]]],
    catalogue: Catalogue,
    notes: list[str],
) -> list[list[int]]:
    entries = [
        [entry for cell in cells for entry in read(cell)]
        for cells in zip(*(column.cells for column in columns), strict=True)
    ]
    require_none(
        f"{table.at(row)}: {catalogue.complaint(name)}"
        for row, own in enumerate(entries)
        for name, item in own
        if item < 0
    )
    note = f"{table.label}: their items from {listed(columns)}"
    if numbers := [(n, item) for own in entries for n, item in own if not catalogue.has(n)]:
        note += f", where {numbers[0][0]} is {catalogue.names[numbers[0][1]]!r}"
    notes.append(note)
    return [list(dict.fromkeys(item for _, item in own)) for own in entries]


def _from_items_file(table: SheetTable, pool: SheetColumn, seats: Seats) -> list[list[int]]:
    """Each row's items, if the items file names these pools, in a column or above ticks."""
    if seats.table is None:
        return []
    distinct = list({fold_cell(cell): cell for cell in pool.cells}.values())
    known = Names("pool", distinct, from_cells=True)
    members: list[list[int]] = [[] for _ in distinct]
    if ticked := _ticked_columns(seats.table, Catalogue(distinct)):
        for number, own in ticked:
            members[number] += [item for item, is_in in enumerate(own) if is_in]
        return [members[known.find(cell)] for cell in pool.cells]
    free = [
        c
        for c in seats.table.columns
        if c not in seats.table.roles or any(c is one.pool for one in seats.pools)
    ]
    shares = {column: column.share(lambda cell: known.find(cell) >= 0) for column in free}
    link = max(
        shares,
        key=lambda c: (shares[c] >= 0.5 and c.heading == pool.heading, shares[c]),
        default=None,
    )
    if link is None or shares[link] < 0.5:
        return []
    seats.table.use("pool_column", link)
    named = _pool_names(link.cells, distinct)
    require_none(
        f"{seats.table.at(row, link)}: {known.complaint(name)} (not in {table.label})"
        for row, names in enumerate(named)
        for name in names
        if known.find(name) < 0
    )
    for item, names in enumerate(named):
        for name in names:
            members[known.find(name)].append(item)
    return [members[known.find(cell)] for cell in pool.cells]
