"""Recognises how a table holds its choices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import LIST_SEPARATORS, Catalogue
from fairassign_cli.importing.layout.choice_columns import (
    choosing,
    grid_of,
    in_order_of_choice,
    rank_column,
    several_questions,
    with_siblings,
)
from fairassign_cli.importing.layout.direction import Evidence, evidence_of_direction
from fairassign_cli.importing.options import LAYOUTS, ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, listed
from fairassign_cli.importing.sheet.identity import joined_names
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable, no_such_column
from fairassign_cli.model.spelling import fold
from fairassign_cli.notices import setting, warn

_OF_THE_ANSWERS = ("id", "prefers", "rank")
_OF_THE_PEOPLE = [
    *("score", "group", "priority_class", "barred", "eligible", "holds", "placed", "attends"),
    *("picks_column", "weight_column", "team", "partner", "priority_at"),
]


@dataclass(frozen=True)
class Layout:
    """Which columns hold the choices, and how."""

    kind: str  # a key of LAYOUTS
    columns: list[SheetColumn]  # best choice first, unless this is a grid
    items: list[int] = field(default_factory=list)  # of a grid's columns
    question: str = ""  # what the headings say about the numbers below them
    rank: SheetColumn | None = None  # with one row per choice
    separator: str = ""  # within a list
    evidence: Evidence | None = None  # of a grid's direction
    are_boxes: bool = False  # each column holds the item in its heading, or nothing


def claimed_columns(table: SheetTable, options: ImportOptions) -> dict[SheetColumn, str]:
    """The columns that options claim for something other than choices, each with its option."""
    claimed, stated = dict[SheetColumn, str](), options.stated()
    for option in (*_OF_THE_ANSWERS, *_OF_THE_PEOPLE):
        names = stated.get(option, ()) if option != "score" or not options.judges else ()
        for name in [names] if isinstance(names, str) else names:
            # Where there is a further file about the people, a letter means a column of that.
            is_here = option in _OF_THE_ANSWERS or not options.given("roster", "judges")
            claimed |= dict.fromkeys(
                table.find(name) if is_here or table.headed(name) else (), option
            )
    return claimed


def open_columns(table: SheetTable, options: ImportOptions) -> list[SheetColumn]:
    """The columns of `choices`, or else all that no other flag claims."""
    claimed = claimed_columns(table, options)
    free = [column for column in table.columns if column not in claimed]
    chosen = []
    for name in options.choices:
        containing = [
            c for c in free if fold(name) in fold(c.heading) or fold(name) == fold(c.code)
        ]
        if len(name) <= 3:  # "AM" is a word of its own, and not the middle of "Name"
            start = re.compile(rf"(?<![^\W\d_]){re.escape(fold(name))}")
            containing = [
                c for c in containing if start.search(fold(f"{c.heading} {c.code}"))
            ] or containing
        containing = containing or [c for c in free if c.code.startswith(f"{name}_")]
        exact = [column for column in containing if fold(column.heading) == fold(name)]
        if not (found := exact or table.lettered(name) or containing):
            raise no_such_column(name, "choices", [table])
        chosen += found
    return list(dict.fromkeys(chosen)) or free


def recognise(
    table: SheetTable,
    catalogue: Catalogue,
    options: ImportOptions,
    among: Sequence[SheetColumn] = (),
) -> Layout:
    """The layout of all columns or of those `among`, by where the items stand in them."""
    if options.layout == "names":
        if len(catalogue.names) > 1:
            raise InputError(
                f"{setting('layout', 'names')} is for one item, and {setting('items')} lists "
                "several"
            )
        return Layout("names", [])
    columns = list(among) or open_columns(table, options)
    naming = [column for column in columns if _names_items(column, catalogue, options)]
    if not options.choices:  # such as the school that a pupil is at now
        carried = {column for name in options.carry for column in table.find(name)}
        naming = [c for c in naming if c not in carried or words.place_in(c.heading)] or naming
    headed = [column for column in columns if catalogue.in_heading(column.heading)]
    is_open = not options.given("layout", "cells") and all(c in headed for c in naming)
    if is_open and len(naming) > 1 and all(_is_a_box(column, catalogue) for column in headed):
        return Layout("columns", grid_of(table, headed, catalogue, False)[0], are_boxes=True)
    if options.layout == "grid" or (
        options.layout is None and _is_grid(table, headed, naming, catalogue, options)
    ):
        if not headed:
            raise _unrecognised(table, catalogue, "no heading names an item")
        grid, items, question = grid_of(table, columns, catalogue, bool(options.choices))
        absent = [name for item, name in enumerate(catalogue.names) if item not in items]
        if absent and not options.given("slots", "slot_column"):
            warn(f"{table.label}: there is no column for {some_of(absent)}")
        settled = evidence_of_direction(table, dict(zip(items, grid, strict=True)), catalogue)
        others = [c for c in naming if c not in (*headed, *(settled.columns if settled else ()))]
        if others and not catalogue.is_numbered and options.layout is None:
            raise several_questions(table, [headed, others])
        return Layout("grid", grid, items, question, evidence=settled)
    if not naming and options.choices:
        naming = columns
    if not naming:
        if len(catalogue.names) == 1 and options.layout is None and not _could_answer(columns):
            return Layout("names", [])
        raise _unrecognised(table, catalogue, "no column or heading names the items")
    layout = _layout_of_names(table, columns, naming, catalogue, options)
    if not options.choices and not catalogue.is_numbered:
        for column in columns:
            if column not in (*layout.columns, *carried) and column.share(catalogue.has):
                warn(
                    f"{table.label}: ignored {column}, though it names items; see "
                    f"{setting('choices')}"
                )
    _warn_of_marks(table, layout, columns)
    return layout


def _warn_of_marks(table: SheetTable, layout: Layout, columns: list[SheetColumn]) -> None:
    """As in "Topic 1, Points 1, Topic 2, Points 2"."""
    beside = [c for c in table.columns[1:] if table.columns[c.index - 1] in layout.columns]
    marks = [c for c in beside if c in columns and c.is_numeric and c not in layout.columns]
    said = " ".join(column.heading for column in marks)
    if 1 < len(marks) == len(layout.columns) and words.says(said, words.RANK | words.RATING):
        warn(
            f"{table.label}: the order of the columns counts, and not the numbers in "
            f"{listed(marks, 3)}; if those rank the choices, write one row per choice"
        )


def _is_a_box(column: SheetColumn, catalogue: Catalogue) -> bool:
    found = catalogue.in_heading(column.heading)
    return not catalogue.is_numbered and all(
        found and catalogue.find(cell) == found[1] for cell in column.values
    )


def _could_answer(columns: list[SheetColumn]) -> bool:
    """Whether a column may say that someone wants something else, or nothing."""
    return any(
        words.says(column.heading, words.ITEM | words.RANK)
        or any(words.plain(cell) in words.NO for cell, _ in column.commonest)
        for column in columns
    )


def with_joined_items(table: SheetTable, parts: list[SheetColumn]) -> SheetTable:
    """Join the columns that hold the parts of an item's name, as `parts` do in the items file."""
    known = [set(map(fold_cell, part.values)) for part in parts]
    holding = [
        [c for c in table.columns if c.share(lambda cell: fold_cell(cell) in one) >= 0.5]  # noqa: B023
        for one in known
    ]
    if same := [c for part in parts if part.heading and (c := table.headed(part.heading))]:
        holding = [[column] for column in same] if len(same) == len(parts) else holding
    columns: list[SheetColumn] = list(table.columns)
    joined: set[SheetColumn] = set()
    for first in holding[0]:
        group = [first]
        for candidates in holding[1:]:
            group += [c for c in candidates if c not in joined and c not in group][:1]
        if first not in joined and len(group) == len(parts):
            joined.update(group)
            for column in group:
                columns[column.index] = SheetColumn(column.index, "", "", [""] * len(first.cells))
            columns[first.index] = SheetColumn(
                first.index, first.heading, first.code, joined_names(group)
            )
    return replace(table, columns=columns)


def _layout_of_names(
    table: SheetTable,
    columns: list[SheetColumn],
    naming: list[SheetColumn],
    catalogue: Catalogue,
    options: ImportOptions,
) -> Layout:
    """The layout of a table whose cells name the items."""
    if len(naming) == 1 and options.layout != "columns":
        separator = _list_separator(naming[0], catalogue)
        if options.layout == "list" or (separator and options.layout is None):
            return Layout("list", naming, separator=separator or ";")
        rank = rank_column(table, naming[0], set(claimed_columns(table, options)), options)
        if rank or options.layout == "long":
            return Layout("long", naming, question=rank.heading if rank else "", rank=rank)
    if options.layout in ("list", "long") or options.rank:
        raise several_questions(table, [[column] for column in naming])
    if options.choices:
        if len(options.choices) == len(columns) or options.cells == "ticks":
            return Layout("columns", columns)
        is_lettered = all(map(table.lettered, options.choices))
        return Layout("columns", in_order_of_choice(table, columns, is_lettered))
    if sum(column.share(catalogue.has) < 0.5 for column in naming) and len(naming) > 1:
        raise several_questions(table, [[column] for column in naming])
    columns = with_siblings(naming, columns)
    if options.cells == "ticks":
        return Layout("columns", columns)
    return Layout("columns", in_order_of_choice(table, columns, False))


def _names_items(column: SheetColumn, catalogue: Catalogue, options: ImportOptions) -> bool:
    if catalogue.is_numbered and not options.choices and column.share(words.is_number):
        # Ids and ranks are small numbers too.
        is_first_unheaded = column.index == 0 and not column.heading
        is_person = words.says(column.heading, words.PERSON)
        is_rank = words.says_only(column.heading, (words.RANK | words.RATING) - {"choice"})
        is_rank = is_rank and column.share(words.is_number) == 1
        if (
            is_first_unheaded
            or is_rank
            or (is_person and not words.says(column.heading, words.ITEM))
        ):
            return False
    return column.share(catalogue.is_choice) >= 0.5


def _is_grid(
    table: SheetTable,
    headed: list[SheetColumn],
    naming: list[SheetColumn],
    catalogue: Catalogue,
    options: ImportOptions,
) -> bool:
    if len(headed) < min(2, len(catalogue.names)):
        return False
    filled = [column for column in headed if column.values]
    if not filled or not all(column in naming for column in filled) or options.cells:
        return True
    if not all(column.share(words.is_number) for column in filled):
        return False  # such as "Choice [1]" above names
    numbers = [n for column in headed for n in words.numbers_in(column.heading)[-1:]]
    if numbers not in (list(range(len(headed))), list(range(1, len(headed) + 1))):
        return True  # these headings count no places
    raise UnsettledError(
        f"{table.label}: the items are numbers, and so are the headings {listed(headed, 3)}",
        Remedy("if they are items, with ranks below", layout="grid"),
        Remedy("if they are places, with items below", layout="columns"),
    )


def _list_separator(column: SheetColumn, catalogue: Catalogue) -> str | None:
    """What separates the items in the column's cells, if any holds several."""
    cells = [cell for cell, _ in column.commonest if not catalogue.has(cell)]
    found = {one: sum(catalogue.listed_in(c, one) for c in cells) for one in LIST_SEPARATORS}
    best = max(found, key=found.__getitem__)
    return best if found[best] else None


def _unrecognised(table: SheetTable, catalogue: Catalogue, cause: str) -> InputError:
    found = (
        f"{table.label}: found no choices: {cause} ({listed(map(repr, catalogue.names), 3)}). "
        f"The columns are {listed(table.columns)}"
    )
    if len(catalogue.names) == 1:
        return UnsettledError(found, Remedy("if everyone here wants it", layout="names"))
    expected = (
        f"expected {', '.join(list(LAYOUTS.values())[:-1])}; if it is one of these, "
        f"see {setting('choices')}, {setting('header_row')}, {setting('separator')}, "
        f"{setting('transpose')} and {setting('item_column')}"
    )
    remedies = [choosing(table, [c], f"if {c} holds the choices") for c in table.columns[1:6]]
    across = Remedy("if the people stand across the top", transpose=True)
    return UnsettledError(found, across, *remedies, told=[found, expected])
