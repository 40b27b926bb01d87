"""Puts the cells of a column in order: numbers, dates, or words whose order is given."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from fairassign_cli.errors import some_of, suggestion
from fairassign_cli.files.cell_text import Dated, without_residue
from fairassign_cli.files.names import fold_cell
from fairassign_cli.files.numbers import read_real
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.moments import read_moment, zone_name
from fairassign_cli.importing.options import DATE_ORDERS, ImportOptions
from fairassign_cli.importing.remedies import Remedy, UnsettledError, require_none, unknown_order
from fairassign_cli.notices import setting, warn

Tiers = list[list[int]]  # items or people, best first; those of an inner list are tied

_DIRECTIONS = {"ascending": 1, "descending": -1}


def number_reader(cells: Iterable[str]) -> Callable[[str], float]:
    """A reader that takes 1,250 and 1.250 in the light of the numbers around them.

    It drops a formula's residue, which would break a tie.
    """
    texts = set(cells)
    has_points = any("." in text for text in texts)
    has_decimal_commas = any(re.fullmatch(r"-?(\d+,(\d\d?|\d{4,})|0,\d+)", text) for text in texts)

    def read(cell: str) -> float:
        if re.fullmatch(r"-?\d{1,3}((,\d{3})+\.|(\.\d{3})+,)\d+", cell):  # 1,250.5 or 1.250,5
            return read_real(cell.replace("," if cell.rfind(".") > cell.rfind(",") else ".", ""))
        if has_decimal_commas and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell):
            raise ValueError(f"{cell!r} is ambiguous among decimal commas; write it as they are")
        return read_real(cell.replace(",", ".") if has_decimal_commas and not has_points else cell)

    return lambda cell: without_residue(read(cell))


def are_dates(cells: Sequence[str]) -> bool:
    """Whether most cells are dates or times."""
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
    candidates = [[read_moment(cell, order) for cell in cells] for order in orders]
    fewest = min(moments.count(None) for moments in candidates)
    candidates = [moments for moments in candidates if moments.count(None) == fewest]
    require_none(
        f"{at(place)}: expected a date like the others, not {cells[place][:40]!r}"
        for place, moment in enumerate(candidates[0])
        if moment is None
    )
    if len(zones := sorted(set(map(zone_name, cells)) - {""})) > 1:
        warn(f"{at(0)}: the times are compared as written, though in {some_of(zones)}")
    found = []
    for moments in candidates:
        earliest = min(filter(None, moments))
        found.append([(moment - earliest).total_seconds() for moment in filter(None, moments)])
    # Where both candidates put people in the same order, it does not matter which is meant.
    outcomes = [
        seconds
        if options.given("noise", "prior", "bias")
        else sorted(range(len(cells)), key=seconds.__getitem__)
        for seconds in found
    ]
    if outcomes[0] != outcomes[-1]:
        place, both = next(
            (n, pair) for n, pair in enumerate(zip(*candidates, strict=True)) if pair[0] != pair[1]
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
    option: str,
    options: ImportOptions,
) -> dict[str, float]:
    """A key for each cell that is not blank, lowest for the first. `option` gave `order`.

    A cell that holds several classes counts as the best of them.
    """
    distinct = list(dict.fromkeys(cells))
    alone, whole = set(map(fold_cell, (*distinct, *order))), set(map(fold_cell, order))
    parts = {c: [c] if fold_cell(c) in whole else _classes_in(c, alone) for c in distinct}
    cell_with = {part: cell for cell in reversed(distinct) for part in parts[cell]}
    classes = [part for cell in distinct for part in parts[cell]]
    keys = _keys_of_classes(classes, lambda part: at(cell_with[part]), order, option, options)
    found = {cell: [keys[part] for part in parts[cell] if part in keys] for cell in distinct}
    return {cell: min(own) for cell, own in found.items() if own}


def _classes_in(cell: str, alone: set[str]) -> list[str]:
    """A comma or a slash may be part of a name, so it separates only what also stands `alone`."""
    if words.is_blank(cell) or words.is_number(cell) or are_dates([cell]):
        return [cell]
    parts = [part.strip() for part in re.split(r"[;|\n,/+&]| and ", cell)]
    if not all(fold_cell(part) in alone for part in parts):
        is_listed = any(fold_cell(part.strip()) in alone for part in cell.split(","))
        parts = [part.strip() for part in re.split(r"[;|\n,]" if is_listed else r"[;|\n]", cell)]
    return parts


def _keys_of_classes(
    cells: Sequence[str],
    at: Callable[[str], str],
    order: Sequence[str],
    option: str,
    options: ImportOptions,
) -> dict[str, float]:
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
                Remedy(f"if the {least} does", **{option: ["ascending"]}),
                Remedy(f"if the {most} does", **{option: ["descending"]}),
            )
        spellings = list({fold_cell(cell): cell for cell in stated}.values())
        raise unknown_order(cause, spellings, option)
    direction = _DIRECTIONS.get(order[0].lower()) if len(order) == 1 else None
    if direction and is_dated:
        seconds = seconds_of(stated, lambda place: at(stated[place]), options)
        return {cell: direction * one for cell, one in zip(stated, seconds, strict=True)}
    read, keys, problems = number_reader(stated), {}, []
    for cell in stated:
        try:
            if not direction and fold_cell(cell) not in place_of:
                raise ValueError(f"{cell!r} is not in {setting(option)}{suggestion(cell, order)}")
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


def orders_of_people(instance: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each mapping of an instance that holds tiers of people, with the key that they are under."""
    priority, sections = instance.get("priority"), (instance["items"], instance.get("pools"))
    for ranking in priority.get("rankings", ()) if isinstance(priority, dict) else ():
        yield ranking, "order"
    for entry in (one for part in sections if isinstance(part, dict) for one in part.values()):
        if isinstance(entry, dict) and entry.get("prefers"):
            yield entry, "prefers"
