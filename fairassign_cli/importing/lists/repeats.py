"""Which rows belong to one person, and what happens if she answered twice."""

from collections.abc import Sequence

from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells.words import is_padding
from fairassign_cli.importing.layout.recognition import Layout
from fairassign_cli.importing.remedies import (
    EvidentRemedy,
    Remedy,
    UnsettledError,
    listed,
    require_none,
)
from fairassign_cli.importing.sheet.identity import could_identify, is_distinct, likeliest
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_NO_NAME = ("", "-", "–", "—", "#N/A", "N/A")
KEEPING = [EvidentRemedy(f"to keep the {one}", keep=one) for one in ("first", "last")]


def rows_by_person(
    table: SheetTable, names: list[str], answer: Sequence[SheetColumn]
) -> list[list[int]]:
    """Each person's rows. A row without a name must have nothing in the columns of `answer`."""
    key_of = {name: fold_cell(name) for name in set(names)}
    rows_of: dict[str, list[int]] = {}
    nameless = []
    for row, name in enumerate(names):
        if name in _NO_NAME:
            nameless.append(row)
        else:
            rows_of.setdefault(key_of[name], []).append(row)
    require_none(
        (
            f"{table.at(row)}: this answer has no name; fill it in, "
            f"or name another column with {setting('id')}"
            for row in nameless
            if not all(is_padding(column.cells[row]) for column in answer)
        ),
        remedies=table.offer((c for c in table.unused() if nameless and _names_all(c)), "id"),
    )
    table.leave_out(nameless, "It has no name and no choice")
    if nameless:
        warn(f"{table.label}: skipped {table.rows_text(nameless)}, with no name and no choice")
    if len(rows_of) + len(set(names).intersection(_NO_NAME)) < len(key_of):
        spellings = (list(dict.fromkeys(names[row] for row in rows)) for rows in rows_of.values())
        merged = (" = ".join(map(repr, one)) for one in spellings if len(one) > 1)
        warn(f"{table.label}: took as one person: {listed(merged, 3)}")
    return list(rows_of.values())


def _names_all(column: SheetColumn) -> bool:
    return all(column.cells) and could_identify(column) and is_distinct(column)


def one_row_each(
    table: SheetTable, names: list[str], people: list[list[int]], layout: Layout, keep: str | None
) -> list[list[int]]:
    """The row that counts for each person. Asks which, if she has two and `keep` is None."""
    repeated = [rows for rows in people if len(rows) > 1]
    if repeated and keep is None:
        twice = (
            f"{names[rows[0]]!r} answered more than once, in {table.rows_text(rows)}"
            for rows in repeated
        )
        raise UnsettledError(
            f"{table.label}: {listed(twice)}", *KEEPING, *_other_remedies(table, layout, repeated)
        )
    kept = slice(-1, None) if keep == "last" else slice(1)
    for rows in repeated:
        why = f"The same person's answer in {table.rows_text(rows[kept])} counts"
        table.leave_out(set(rows).difference(rows[kept]), why)
    if repeated:
        who = listed(f"{names[rows[0]]!r} ({table.rows_text(rows[kept])})" for rows in repeated)
        warn(f"{table.label}: of several answers, kept the {keep} in the file for {who}")
    return [rows[kept] for rows in people]


def _other_remedies(table: SheetTable, layout: Layout, repeated: list[list[int]]) -> list[Remedy]:
    """Those under which nobody has answered twice."""
    others = [column for column in table.unused() if could_identify(column)]
    remedies = [
        Remedy("if these are different people", id=[table.reference(column)])
        for column in likeliest(list(filter(is_distinct, others)))
    ]
    if layout.kind == "columns" and len(layout.columns) == 1:
        remedies += [
            Remedy("if that column says how much each row is wanted", rank=table.reference(column))
            for column in others
            if not is_distinct(column)
            and any(column.cells[rows[0]] != column.cells[rows[1]] for rows in repeated)
        ][:2]
        remedies.append(Remedy("if the order of her rows is her list", layout="long"))
        remedies.append(Remedy("if they are equally good", layout="long", cells="ticks"))
    return remedies
