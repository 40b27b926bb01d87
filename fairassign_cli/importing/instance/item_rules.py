"""What the items file says besides seats: minimums, optional items, and whom an item is for."""

import re
from collections.abc import Callable

from fairassign_cli.errors import counted
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.items.limit_columns import (
    is_a_supervisors,
    pooling,
    read_counts,
    steady_owner,
)
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy, confirming, curable, doubt, require_none
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_EVERYONE = frozenset({"all", "any", "anyone", "everyone", "open"})
_LIKE_ONLY = frozenset({"eligibility", "eligible", "only", "restricted", "restriction"})


def add_minimums(draft: Draft) -> None:
    """Give the items their `minimum`, and `optional` to those that may close."""
    entries, seats, options = draft.items, draft.seats, draft.options
    if (table := seats.table) is None:
        return
    minimum = _column(table, options, "minimum_column", lambda c: _is_minimum(c, seats.column))
    if minimum is None:
        if flags := options.given("optional", "optional_column"):
            offered = table.offer((c for c in table.unused() if c.is_numeric), "minimum_column")
            advice = f"name their column with {setting('minimum_column')}"
            raise curable(f"{flags[0]} needs minimums", advice, offered)
        return
    counts = read_counts(table, minimum, list(seats.of_item), "minimum")
    optional = (
        None if options.optional else _column(table, options, "optional_column", _is_optional)
    )
    may_close = _ticks(table, optional) if optional else [bool(options.optional)] * len(entries)
    for entry, count, is_optional in zip(entries, counts, may_close, strict=True):
        if count:
            entry |= {"minimum": count, "optional": True} if is_optional else {"minimum": count}
    closing = counted(sum("optional" in entry for entry in entries), "item")
    told = f"{closing} may close instead" if optional or options.optional else "every item must run"
    draft.notes.append(f"{table.label}: minimums from {minimum}; {told}")


def _column(
    table: SheetTable, options: ImportOptions, option: str, fits: Callable[[SheetColumn], bool]
) -> SheetColumn | None:
    if (name := getattr(options, option)) is not None:
        found = [table.column(name, option)]
    else:
        found = list(filter(fits, table.unused()))[:1]
    table.use(option, *found)
    return found[0] if found else None


def _is_minimum(column: SheetColumn, seats: SheetColumn | None) -> bool:
    """Of people, unlike "Minimum grade": so it is where the seats are a maximum of the same."""
    counted_in_seats = words.words_of(seats.heading) if seats else []
    allowed = words.MINIMUM | words.SEATS | words.HEADCOUNT | set(counted_in_seats)
    said = words.words_of(column.heading)
    return words.says_minimum(column.heading) and all(
        word in allowed or word.removeprefix("mindest") in allowed for word in said
    )


def _is_optional(column: SheetColumn) -> bool:
    return words.says_only(column.heading, {"optional"})


def _ticks(table: SheetTable, column: SheetColumn) -> list[bool]:
    said = [words.plain(fold_cell(cell)) for cell in column.cells]
    yes = words.YES | {"optional"}
    require_none(
        f"{table.at(row, column)}: expected yes or no, not {column.cells[row]!r}"
        for row, word in enumerate(said)
        if word not in yes | words.NO and not words.is_padding(word)
    )
    return [word in yes for word in said]


def add_only(draft: Draft) -> None:
    """A cell names groups, or people. Those it names join a new group."""
    entries, seats, options = draft.items, draft.seats, draft.options
    if (table := seats.table) is None or options.only_column is None:
        return
    table.use("only_column", column := table.column(options.only_column, "only_column"))
    known = Names("group", draft.groups(), from_cells=True)
    people = Names("person", draft.people.names, from_cells=True)
    problems = []
    for row, (item, cell) in enumerate(zip(seats.of_item, column.cells, strict=True)):
        is_whole = max(known.find(cell), people.find(cell)) >= 0
        if not is_whole and (words.is_blank(cell) or words.plain(cell) in _EVERYONE):
            continue
        only = []
        for name in [cell] if is_whole else filter(None, map(str.strip, re.split("[;,|\n]", cell))):
            if known.find(name) >= 0:
                only.append(known.declared[known.find(name)])
            elif people.find(name) >= 0:
                only.append(f"eligible for {item}")
                draft.agents[people.find(name)].setdefault("groups", []).append(only[-1])
            else:
                problems.append(f"{table.at(row, column)}: {known.complaint(name)}")
                only.append(name)
        if only:
            entries[row]["only"] = list(dict.fromkeys(only))
    if not known.declared:
        require_none(
            problems, f"give the column that holds each person's groups to {setting('group')}"
        )
    for problem in problems:  # nobody of that group may have applied
        warn(f"{problem}; nobody is in it")
    draft.notes.append(f"{table.label}: whom each item is for from {column}")


def warn_of_ignored_rules(draft: Draft) -> None:
    """A rule that is left out lets a draw break it, so a column that could be one is named."""
    if (table := (seats := draft.seats).table) is None:
        return
    for column in table.unused():
        name, remedies = table.reference(column), []
        if words.says(column.heading, _LIKE_ONLY) and column.values:
            remedies.append(
                Remedy("if it names the groups that may take the item", only_column=name)
            )
        elif _holds_sizes(column):
            warn(
                f"{table.label}: ignored the ranges in {column}; if they are the fewest and the "
                "most people, split them into two columns, Min and Max"
            )
        elif column.is_numeric and not _is_a_label(column):
            numbers = list(map(words.rough_number, column.cells))
            fits = all(n <= most for n, most in zip(numbers, seats.of_item.values(), strict=True))
            if words.says_minimum(column.heading.partition("(")[0]) or (
                fits and not any(n % 1 for n in numbers)
            ):
                remedies.append(Remedy("if it is the fewest people", minimum_column=name))
            if owner := steady_owner(table, column):
                remedies.append(pooling(table, owner, column, f"if it is the cap of each {owner}"))
            elif is_a_supervisors(column, seats.names) or words.says_seats(column.heading):
                warn(
                    f"{table.label}: ignored {column}; if it is a cap that items share, give it to "
                    f"{setting('pool_seats_column')}, and whose it is to {setting('pool_column')}"
                )
        if remedies:
            doubt(f"{table.label}: ignored {column}", *remedies, confirming(ignore_column=[name]))


def _holds_sizes(column: SheetColumn) -> bool:
    is_size = words.says(column.heading, (words.HEADCOUNT | words.SEATS) - {"class", "group"})
    return is_size and column.share(re.compile(r"\d+ ?[-–] ?\d+").fullmatch) > 0


def _is_a_label(column: SheetColumn) -> bool:
    """Such as "Room" or "Tutor ID", and unlike "Room capacity"."""
    is_limit = words.says_seats(column.heading) or words.says_minimum(column.heading)
    return not is_limit and words.says(column.heading, words.NOT_SEATS - {"number"})
