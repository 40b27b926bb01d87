"""Finds the items in the answers themselves, when no file lists them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from fairassign_cli.errors import some_of
from fairassign_cli.files.tables import Sheet
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import LIST_SEPARATORS, heading_parts, spelling_key
from fairassign_cli.importing.cells.lookalikes import warn_of_lookalikes
from fairassign_cli.importing.cells.ranks import is_mark
from fairassign_cli.importing.layout.choice_columns import choosing
from fairassign_cli.importing.layout.direction import captions_of
from fairassign_cli.importing.layout.recognition import open_columns
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, curable, doubt, listed
from fairassign_cli.importing.sheet.headers import filled, first_full_row, table_at, table_below
from fairassign_cli.importing.sheet.identity import as_name, is_distinct
from fairassign_cli.importing.sheet.opening import top_rows
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_MOST_COMPARED = 300  # names or columns; each is compared with every other


def guess_items(sheet: Sheet, options: ImportOptions) -> list[str]:
    """The items in the order of their first mention, each in its commonest spelling."""
    mentions = Counter(["seat"]) if options.layout == "names" else _mentions(sheet, options)
    names = some_of(list(mentions), 20)
    warn(f"{sheet.label}: with no {setting('items')}, the items are taken to be {names}")
    warn_of_lookalikes(sheet.label, "items", mentions.elements())
    return list(mentions)


def _mentions(sheet: Sheet, options: ImportOptions) -> Counter[str]:
    if not options.choices and (below := _under_one_question(sheet)):
        return Counter(_respelt(name, options.same) for name in below)
    if options.header_row is None and _starts_with_answers(sheet):
        table = table_at(sheet, 0)
    elif options.header_row is None:
        table = table_below(sheet, first_full_row(sheet))
    else:
        table = table_at(sheet, options.header_row)
    columns = open_columns(table, options)
    if not options.choices:
        columns = _without_particulars(table, columns, options)
    mentions: Counter[str] = Counter()
    for name, count in Counter(_in_columns(sheet.label, columns, options)).items():
        mentions[_respelt(name, options.same)] += count
    refused = set(map(spelling_key, options.unacceptable))
    spelling: dict[str, str] = {}
    for name, _ in mentions.most_common():
        if spelling_key(name) not in refused:
            spelling.setdefault(spelling_key(name), as_name(name))
    if not spelling:
        raise curable(
            f"{sheet.label}: cannot tell what the items are",
            f"list them with {setting('items', 'FILE')}, give the columns of the choices with "
            f"{setting('choices')}, give {setting('layout', 'grid')} if the headings are the "
            "items, "
            f"or for a list of people who all want the same give {setting('layout', 'names')}",
            [
                *[Remedy("if the headings are the items", layout="grid")] * (len(columns) > 1),
                *(
                    choosing(table, [c], f"if {c} holds the choices")
                    for c in table.columns[1:7]
                    if c.values
                ),
                Remedy("if these people all want the same", layout="names"),
            ],
        )
    found: Counter[str] = Counter()
    for name, count in mentions.items():
        if spelling_key(name) in spelling:
            found[spelling[spelling_key(name)]] += count
    return found


def _respelt(name: str, same: Sequence[str]) -> str:
    for typed, _, item in (text.rpartition("=") for text in same):
        if spelling_key(typed.strip()) == spelling_key(name) and item.strip():
            name = item.strip()
    return name


def _under_one_question(sheet: Sheet) -> list[str]:
    """The items of a second header row, which is about nobody and fills the first one's gaps."""
    rows = sheet.rows[first_full_row(sheet) :]
    if len(rows) < 3 or any(map(str.isalnum, rows[1].cells[0])) or not rows[2].cells[0]:
        return []
    pairs = list(zip_longest(rows[0].cells, rows[1].cells, fillvalue=""))
    gaps = [n for n, (upper, lower) in enumerate(pairs) if n and lower and not upper]
    if not gaps or gaps[-1] - gaps[0] >= len(gaps):
        return []
    return list(
        dict.fromkeys(as_name(lower) for _, lower in pairs[gaps[0] - 1 : gaps[-1] + 1] if lower)
    )


def _starts_with_answers(sheet: Sheet) -> bool:
    """A header's words do not come again below it, and choices do."""
    rows, top = top_rows(sheet), first_full_row(sheet)
    first = {c for c in filled(rows[top])[1:] if not words.is_number(c) and not words.is_padding(c)}
    below = {cell for row in rows[top + 1 :] if row.cells != rows[top].cells for cell in row.cells}
    return 2 * len(first & below) >= len(first) > 0


def _without_particulars(
    table: SheetTable, columns: list[SheetColumn], options: ImportOptions
) -> list[SheetColumn]:
    """Leave out names, remarks and times. Unless a heading says otherwise, the names come first."""
    about_choices = [c for c in columns if words.says(c.heading, words.ITEM | words.RANK)]
    others = [column for column in columns if column not in about_choices]
    people = [column for column in others if words.says(column.heading, words.PERSON)]
    first = table.columns[0]
    if words.says(first.heading, words.PERSON - {"id", "name"}) and not words.place_in(
        first.heading
    ):
        people.append(first)  # even as a corner such as "Student \ Project"
    if not people and not options.id:
        people = [column for column in others if column is first]
    return [
        column
        for column in columns
        if column not in people
        and (column in about_choices or column.heading not in options.carry)
        and not words.says(column.heading, words.REMARK)
        and (
            column.share(words.is_moment) < 0.5
            or words.says_only(
                words.without_places(column.heading),
                words.ITEM | words.RANK | words.SLOT - {"time", "day"},
            )
        )
    ]


def _in_columns(label: str, columns: list[SheetColumn], options: ImportOptions) -> Iterable[str]:
    """Every mention of an item."""
    said = set(map(spelling_key, (*options.scale, *options.unacceptable)))
    marked = [
        column
        for column in columns
        if column.heading
        and (
            options.layout == "grid"
            or (
                column.share(lambda cell: spelling_key(cell) in said) >= 0.5
                if options.scale and column.values
                else _is_marked(column)
            )
        )
    ]
    placed = [
        column
        for column in columns
        if _is_headed_as_a_choice(column) and not (options.scale and column in marked)
    ]
    if options.layout is None and (worded := _worded_grid(columns, placed)):
        return _in_headings(worded)
    if options.layout == "columns" or (len(placed) > 1 and options.layout != "grid"):
        return _cells_of(placed if placed and not options.choices else columns)
    others = [c for c in columns if not words.says_only(c.heading, words.PLACE | words.RATING)]
    if (
        len(others) == 1 < len(columns)
        and not is_distinct(others[0])
        and options.layout != "grid"
        and others[0] in marked
    ):
        return _cells_of(others)  # one row per choice: "Bid" or "Rank" is no item
    if sum(bool(column.values) for column in marked) > 1 and options.layout in (None, "grid"):
        return _in_headings(marked)
    texts = [column for column in columns if column.values and column not in marked]
    if not any(column.heading for column in columns):
        texts = [column for column in texts if not _is_marked(column)] or texts
    for column in texts:
        if entries := _in_lists(column):
            return entries
    sharing = [c for c in texts[:_MOST_COMPARED] if any(_overlap(c, other) for other in texts)]
    if options.choices or not any(column.heading for column in columns):
        return _cells_of(texts or columns)
    named = [column for column in columns if words.says(column.heading, words.ITEM)]
    named = named or [column for column in texts if words.says(column.heading, words.RANK)]
    if sharing and options.layout is None and not named and not placed:
        doubt(
            f"{label}: took the words under {listed(sharing, 3)} for the items",
            Remedy("if the headings are the items, and the words say how good", layout="grid"),
        )
    beside_marks = texts if len(texts) == len(marked) == 1 else []  # one row per choice
    return _cells_of(sharing or named or beside_marks)


def _worded_grid(columns: list[SheetColumn], placed: list[SheetColumn]) -> list[SheetColumn]:
    """The columns that share words which people use twice, as they would not use an item."""
    texts = [c for c in columns[:_MOST_COMPARED] if c.heading and c.values and not _is_marked(c)]
    sharing = [column for column in texts if any(_overlap(column, other) for other in texts)]
    rows = [
        [cell for cell in cells if not words.is_padding(cell)]
        for cells in zip(*(column.cells[:_MOST_COMPARED] for column in sharing), strict=True)
    ]
    repeating = sum(len(set(cells)) < len(cells) for cells in rows)
    if 2 * repeating < len(rows) or any(words.says(c.heading, words.RANK) for c in placed):
        return []
    said = {cell for column in sharing for cell in column.values}
    return [
        c
        for c in columns
        if c in sharing or (sharing and c.heading and c.share(said.__contains__) >= 0.5)
    ]


def _is_marked(column: SheetColumn) -> bool:
    return not column.values or column.share(lambda c: is_mark(c) or c.lower() in words.YES) >= 0.5


def _is_headed_as_a_choice(column: SheetColumn) -> bool:
    heading = column.heading
    if words.ordinals_in(heading) and not _is_marked(column):
        return not words.says(heading, {"language"})
    has_place = words.ordinals_in(heading) or words.numbers_in(heading)
    is_bare = not heading_parts(heading) or not _is_marked(column)
    return bool(has_place) and is_bare and words.says(heading, words.RANK)


def _cells_of(columns: list[SheetColumn]) -> Iterable[str]:
    return (cell for column in columns for cell in column.values.elements())


def _overlap(column: SheetColumn, other: SheetColumn) -> bool:
    return other is not column and not column.is_yes_or_no and column.share(other.values.get) >= 0.5


def _in_headings(columns: list[SheetColumn]) -> list[str]:
    """The options of the questions that span several columns, or else the headings."""
    captions = captions_of(columns, columns)
    columns = [column for column in columns if column not in captions]
    asked = Counter(question for c in columns for question, _ in heading_parts(c.heading))
    options = []
    for column in columns:
        shared = [pair for pair in heading_parts(column.heading) if asked[pair[0]] > 1]
        if shared:
            options.append(max(shared, key=lambda pair: asked[pair[0]])[1])
    is_question = 2 * len(options) > len(columns)
    return options if is_question else [column.heading for column in columns]


def _in_lists(column: SheetColumn) -> list[str]:
    for separator in (one for one in LIST_SEPARATORS if one not in " /"):
        lists = [cell.split(separator) for cell in column.values.elements()]
        if 2 * sum(len(parts) > 1 for parts in lists) >= len(lists):
            names = (name.strip() for parts in lists for part in parts for name in part.split("="))
            entries = [name for name in names if not words.is_padding(name)]
            # Choices recur in new company; the halves of "Maps, old and new" do not.
            if len(set(entries)) <= sum(cell.count(separator) for cell in column.values):
                return entries
    return []
