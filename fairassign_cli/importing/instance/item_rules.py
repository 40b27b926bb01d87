"""What the items file says besides seats: minimums, and the items that may close."""

import re
from collections.abc import Callable
from itertools import chain

from fairassign_cli.errors import counted, some_of
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.instance.draft import Draft
from fairassign_cli.importing.instance.eligibility import warn_of_ignored_eligibility
from fairassign_cli.importing.items.limit_columns import (
    is_a_supervisors,
    pooling,
    read_counts,
    steady_owner,
)
from fairassign_cli.importing.remedies import Remedy, confirming, curable, doubt
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn


def add_minimums(draft: Draft) -> None:
    """Give the items their `minimum`, and `optional` to those that may close."""
    entries, seats, options = draft.items, draft.seats, draft.options
    if (table := seats.table) is None:
        return
    minimum = _column(table, "minimum_column", lambda c: _is_minimum(c, seats.column))
    if minimum is None:
        if flags := options.given("optional", "optional_column"):
            offered = table.offer((c for c in table.unused() if c.is_numeric), "minimum_column")
            advice = f"name their column with {setting('minimum_column')}"
            raise curable(f"{flags[0]} needs minimums", advice, offered)
        return
    counts = read_counts(table, minimum, list(seats.of_item), "minimum")
    optional = None if options.optional else _column(table, "optional_column", _is_optional)
    may_close = (
        table.ticks(optional, "optional") if optional else [bool(options.optional)] * len(entries)
    )
    for entry, count, is_optional in zip(entries, counts, may_close, strict=True):
        if count:
            entry |= {"minimum": count, "optional": True} if is_optional else {"minimum": count}
    closing = counted(sum("optional" in entry for entry in entries), "item")
    told = f"{closing} may close instead" if optional or options.optional else "every item must run"
    draft.notes.append(f"{table.label}: minimums from {minimum}; {told}")


def add_unlimited(draft: Draft) -> None:
    """An item without a limit gets a seat for everyone."""
    for item in draft.seats.unlimited:
        entry = draft.items[item]
        entry["seats"] = max(len(draft.agents), entry.get("minimum", 0))
    if names := [draft.catalogue.names[item] for item in draft.seats.unlimited]:
        draft.notes.append(f"a seat for everyone in {some_of(names)}, with no limit")


def _column(
    table: SheetTable, option: str, fits: Callable[[SheetColumn], bool]
) -> SheetColumn | None:
    """The column that the option named, or else the first that fits."""
    stated = (column for column, role in table.roles.items() if role == option)
    table.use(option, found := next(chain(stated, filter(fits, table.unused())), None))
    return found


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


def warn_of_ignored_rules(draft: Draft) -> None:
    """A rule that is left out lets a draw break it, so a column that could be one is named."""
    if (table := (seats := draft.seats).table) is None:
        return
    offered = warn_of_ignored_eligibility(draft, table)
    for column in (one for one in table.unused() if one not in offered):
        name, remedies = table.reference(column), []
        if words.says_part_of_seats(column.heading):
            is_reserve = "reserv" in words.plain(column.heading)
            kind, role = ("reserve", "reserves seats for") if is_reserve else ("quota", "limits")
            remedies.append(Remedy(f"if it {role} a group", **{f"{kind}_column": [name]}))
        elif _holds_sizes(column):
            warn(
                f"{table.label}: ignored the ranges in {column}; if they are the fewest and the "
                "most people, split them into two columns, Min and Max"
            )
        elif column.is_numeric and not _is_a_label(column):
            numbers = list(map(words.rough_number, column.cells))
            fits = all(n <= most for n, most in zip(numbers, seats.of_item.values(), strict=True))
            is_own = column.heading and not seats.column and words.says_seats(column.heading)
            if is_own and not is_a_supervisors(column, seats.names):
                remedies.append(Remedy("if it holds each item's seats", seats_column=name))
            elif words.says_minimum(column.heading.partition("(")[0]) or (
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
    return not is_limit and words.says(column.heading, (words.NOT_SEATS | words.LEVEL) - {"number"})
