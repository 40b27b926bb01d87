"""Reads who answered, and what, from a table whose layout is known."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import chain

from fairassign_cli.errors import InputError, counted
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells.catalogue import LIST_SEPARATORS, Catalogue
from fairassign_cli.importing.cells.ordering import Tiers
from fairassign_cli.importing.cells.words import is_padding
from fairassign_cli.importing.layout.recognition import Layout, claimed_columns
from fairassign_cli.importing.lists.choices import (
    KEEPING,
    lists_from_grid,
    lists_from_names,
    lists_from_rows,
)
from fairassign_cli.importing.options import LAYOUTS, ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, listed, require_none
from fairassign_cli.importing.sheet.identity import (
    could_identify,
    id_column,
    is_distinct,
    likeliest,
    names_in,
    number_and_names,
    warn_of_namesakes,
)
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_NO_NAME = ("", "-", "–", "—", "#N/A", "N/A")


@dataclass(frozen=True)
class Responses:
    """Those who answered, their lists, and where in the table each one stands."""

    names: list[str]
    lists: list[Tiers]
    notes: list[str]
    table: SheetTable | None = None
    rows: Sequence[list[int]] = ()  # each person's, in the table
    layout: Layout | None = None  # with the columns of all slots
    by_slot: dict[str, list[Tiers]] = field(default_factory=dict)  # then `lists` joins these
    carried: Sequence[SheetColumn] = ()  # the names, where a number identifies people


def read_responses(
    table: SheetTable,
    layouts: dict[str, Layout],
    catalogue: Catalogue,
    known: Set[str],
    options: ImportOptions,
) -> Responses:
    """`layouts` has one for each slot, or one under "". `known` holds the people of other files."""
    for one in layouts.values():
        is_marked = one.kind == "grid" or one.rank
        if not is_marked and (
            options.scale or (options.cells == "ratings" and one.separator != "<")
        ):
            raise InputError(
                f"{options.given('cells', 'scale')[0]} is for cells that hold ranks or ratings, "
                f"but {table.label} has {LAYOUTS[one.kind]}"
            )
        table.use("choices", *one.columns)
        table.use("rank", one.rank)
        table.use("evidence", *(one.evidence.columns if one.evidence else ()))
    layout = replace(one, columns=[c for one in layouts.values() for c in one.columns])
    if layout.kind != "columns" or table.columns[-1] not in layout.columns:
        table.require_no_overflow()
    ids, carried = [table.column(name, "id") for name in options.id], list[SheetColumn]()
    if not ids:
        taken = {*table.roles, *claimed_columns(table, options)}
        free = [column for column in table.columns if column not in taken]
        ids, carried = number_and_names(free, known)
        warn_of_namesakes(table, ids, carried)
        ids = ids or [_id_column(table, free, layout, known, options)]
    table.use("carry", *carried)
    names = names_in(table, ids)
    if not ids[0].heading:
        _require_whole_names(table, names, catalogue)
    people = rows_by_person(table, names, [*layout.columns, *filter(None, [layout.rank])])
    if layout.kind != "long":
        people = one_row_each(table, names, people, layout, options.keep)
    kept = {row for rows in people for row in rows}
    _warn_of_unfinished(table, kept)
    notes, by_slot = [f"{LAYOUTS[layout.kind]}; people from {listed(ids)}"], {}
    for slot, one in layouts.items():
        by_slot[slot], meaning = _lists(table, one, names, people, catalogue, options)
        if source := listed(one.columns) + (f" by {one.rank}" if one.rank else ""):
            whose = f"choices for {slot}" if slot else "choices"
            notes.append(f"{whose} from {source}" + (f", as {meaning}" if meaning else ""))
    everything, below = len(table.sheet.rows), len(table.row_numbers)
    notes.append(
        f"{counted(everything, 'row')}: {len(kept):,} of answers, "
        f"{everything - below:,} of headings or around the table, {below - len(kept):,} skipped"
    )
    lists = by_slot.pop("", None) or [
        list(chain(*own)) for own in zip(*by_slot.values(), strict=True)
    ]
    notes, names = [f"{table.label}: {note}" for note in notes], [names[rows[0]] for rows in people]
    return Responses(names, lists, notes, table, people, layout, by_slot, carried)


def _lists(
    table: SheetTable,
    layout: Layout,
    names: list[str],
    people: list[list[int]],
    catalogue: Catalogue,
    options: ImportOptions,
) -> tuple[list[Tiers], str]:
    """Each person's list, and what the cells were taken for."""
    options, meaning = replace(options, cells="ticks") if layout.are_boxes else options, ""
    if layout.kind == "names":
        lists = [[[0]] for _ in people]
    elif layout.kind == "grid":
        lists, meaning = lists_from_grid(table, layout, people, options)
    elif layout.kind == "long":
        lists, meaning = lists_from_rows(table, layout, names, people, catalogue, options)
    else:
        lists = lists_from_names(table, layout, people, catalogue, options)
    if options.cells == "ticks":
        return [[list(chain(*own))] if own else [] for own in lists], "ticks (all equally good)"
    return lists, meaning


def _id_column(
    table: SheetTable,
    free: list[SheetColumn],
    layout: Layout,
    known: Set[str],
    options: ImportOptions,
) -> SheetColumn:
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
    if layout.kind == "grid" and len(layout.columns) == 2:
        item, rank = map(table.reference, layout.columns)
        condition = f"if each row has a choice in {layout.columns[0]}, and how good it is beside it"
        remedies.append(Remedy(condition, layout="long", choices=[item], rank=rank))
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
