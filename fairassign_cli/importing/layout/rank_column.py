"""With one row per choice: finds the column that says how much each row is wanted."""

from collections.abc import Set

from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.ranks import are_rankings, is_mark
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, confirming, doubt
from fairassign_cli.importing.sheet.identity import could_identify, is_distinct
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable


def rank_column(
    table: SheetTable, items: SheetColumn, claimed: Set[SheetColumn], options: ImportOptions
) -> SheetColumn | None:
    """That column, if there is one. `items` holds the choices, and `claimed` other things."""
    if options.rank is not None:
        return table.column(options.rank, "rank")
    others = [c for c in table.columns if c not in claimed and c is not items and any(c.cells)]
    if options.scale:
        said = set(map(fold_cell, (*options.scale, *options.unacceptable)))
        found = [c for c in others if c.share(lambda cell: fold_cell(cell) in said) >= 0.5]
    else:
        found = _by_numbers(table, items, others, options)
    if len(found) > 1:
        raise table.either(found, "hold the rank of a row's choice", "rank")
    return found[0] if found else None


def _by_numbers(
    table: SheetTable, items: SheetColumn, others: list[SheetColumn], options: ImportOptions
) -> list[SheetColumn]:
    marked = [column for column in others if column.share(is_mark) >= 0.5]
    headed = [column for column in marked if words.says(column.heading, words.RANK)]
    people = [c for c in table.columns if c is not items and c not in headed and could_identify(c)]
    people = [column for column in people if words.says(column.heading, words.PERSON)] or people[:1]
    do_people_repeat = bool(people) and not any(map(is_distinct, people))
    people = [column for name in options.id for column in table.find(name)] or people
    # Her own ranks count from 1 down her rows, unlike the ranks that the items give her.
    hers = [c for c in headed if _ranks_her_rows(c, people)]
    others = [column for column in others if not words.says(column.heading, words.PERSON)]
    found = hers or [column for column in headed if column in others]
    if len(found) > 1 and len(plain := list(filter(_is_plainly_a_place, found))) == 1:
        rivals = [Remedy("if that does", rank=table.reference(c)) for c in found if c not in plain]
        doubt(
            f"{table.label}: took {plain[0]} to order each person's rows",
            *rivals,
            confirming(rank=table.reference(plain[0])),
        )
        return plain
    is_long = options.layout == "long" or options.cells in ("ranks", "ratings") or do_people_repeat
    if found or not is_long:
        return found
    found = [column for column in marked if column.index > 0 and column in others]
    found = found or [c for c in others if words.says(c.heading, words.RANK | words.RATING)]
    if len(found) == 1 and found[0].heading and not words.says(found[0].heading, words.RATING):
        doubt(
            f"{table.label}: took {found[0]} to order each person's rows",
            confirming(rank=table.reference(found[0])),
        )
    return found


def _is_plainly_a_place(column: SheetColumn) -> bool:
    """As "Rank" is, and "School rank" is not."""
    return words.says(column.heading, words.PLACE) and words.says_only(column.heading, words.RANK)


def _ranks_her_rows(column: SheetColumn, people: list[SheetColumn]) -> bool:
    cells_of: dict[tuple[str, ...], list[str]] = {}
    for cell, *name in zip(column.cells, *(one.cells for one in people), strict=True):
        cells_of.setdefault(tuple(name), []).append(cell)
    return len(cells_of) < len(column.cells) and are_rankings(list(cells_of.values()))
