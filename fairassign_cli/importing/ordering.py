"""Puts the cells of a column in order: numbers, dates, or words in the order that a flag gives."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any

from fairassign_cli.errors import some_of, suggestion
from fairassign_cli.files.cell_text import Dated
from fairassign_cli.files.names import fold_cell
from fairassign_cli.importing import words
from fairassign_cli.importing.moments import read_moment, zone_name
from fairassign_cli.importing.options import DATE_ORDERS, ImportOptions
from fairassign_cli.importing.remedies import (
    Remedy,
    UnknownOrderError,
    UnsettledError,
    require_none,
)
from fairassign_cli.importing.table import number_reader
from fairassign_cli.notices import setting, warn

Tiers = list[list[int]]  # items or people, best first; those of an inner list are tied

_DIRECTIONS = {"ascending": 1, "descending": -1}


def are_dates(cells: Sequence[str]) -> bool:
    sample = cells[:50]
    dated = [
        cell
        for cell in sample
        if isinstance(cell, Dated) or any(read_moment(cell, order) for order in DATE_ORDERS)
    ]
    return 2 * len(dated) > len(sample)


def seconds_of(
    cells: Sequence[str], at: Callable[[int], str], options: ImportOptions
) -> list[float]:
    """Each date as the seconds since the earliest. `at` says where a cell stands."""
    orders = [options.dates] if options.dates else DATE_ORDERS
    readings = [[read_moment(cell, order) for cell in cells] for order in orders]
    fewest = min(moments.count(None) for moments in readings)
    readings = [moments for moments in readings if moments.count(None) == fewest]
    require_none(
        f"{at(place)}: expected a date like the others, not {cells[place][:40]!r}"
        for place, moment in enumerate(readings[0])
        if moment is None
    )
    if len(zones := sorted(set(map(zone_name, cells)) - {""})) > 1:
        warn(f"{at(0)}: the times are compared as written, though in {some_of(zones)}")
    found = []
    for moments in readings:
        earliest = min(filter(None, moments))
        found.append([(moment - earliest).total_seconds() for moment in filter(None, moments)])
    # Where both readings put people in the same order, it does not matter which is meant.
    outcomes = [
        seconds
        if options.given("noise", "prior", "bias")
        else sorted(range(len(cells)), key=seconds.__getitem__)
        for seconds in found
    ]
    if outcomes[0] != outcomes[-1]:
        place, both = next(
            (n, pair) for n, pair in enumerate(zip(*readings, strict=True)) if pair[0] != pair[1]
        )
        raise UnsettledError(
            f"{at(place)}: cannot tell the day from the month in {cells[place]!r}",
            *(
                Remedy(f"if it is {one:%d %B}", dates=order)
                for one, order in zip(both, orders, strict=True)
            ),
        )
    return min(found, key=max)


def keys_of(
    cells: Sequence[str],
    at: Callable[[str], str],
    order: Sequence[str],
    field: str,
    options: ImportOptions,
) -> dict[str, float]:
    """A key for each cell that is not blank, lowest for the first. `field` is the order's flag."""
    flag = setting(field)
    place_of: dict[str, float] = {fold_cell(name): place for place, name in enumerate(order)}
    stated = [c for c in dict.fromkeys(cells) if fold_cell(c) in place_of or not words.is_blank(c)]
    if not stated:
        return {}
    is_dated = are_dates(stated)
    if not order:
        cause = f"{at(stated[0])}: cannot tell which of {some_of(stated, 12)} comes first"
        if is_dated or all(map(words.is_number, stated)):
            least, most = ("earliest", "latest") if is_dated else ("lowest", "highest")
            raise UnsettledError(
                cause,
                Remedy(f"if the {least} does", **{field: ["ascending"]}),
                Remedy(f"if the {most} does", **{field: ["descending"]}),
            )
        spellings = list({fold_cell(cell): cell for cell in stated}.values())
        raise UnknownOrderError(
            cause, f"list them, best first, with {setting(field, list('ABC'))}", field, spellings
        )
    direction = _DIRECTIONS.get(order[0].lower()) if len(order) == 1 else None
    if direction and is_dated:
        seconds = seconds_of(stated, lambda place: at(stated[place]), options)
        return {cell: direction * one for cell, one in zip(stated, seconds, strict=True)}
    read, keys, problems = number_reader(stated), {}, []
    for cell in stated:
        try:
            if not direction and fold_cell(cell) not in place_of:
                raise ValueError(f"{cell!r} is not in {flag}{suggestion(cell, order)}")
            keys[cell] = direction * read(cell) if direction else place_of[fold_cell(cell)]
        except ValueError as error:
            problems.append(f"{at(cell)}: {error}")
    require_none(problems)
    return keys


def tiers_of(keyed: Iterable[tuple[Any, int]]) -> Tiers:
    """The ids by their keys, lowest first, with equal keys as a tie."""
    return [[one for _, one in tied] for _, tied in groupby(sorted(keyed), lambda pair: pair[0])]


def named_tiers(tiers: Tiers, names: Sequence[str]) -> list[str | list[str]]:
    """As an instance writes them."""
    return [names[tier[0]] if len(tier) == 1 else [names[one] for one in tier] for tier in tiers]
