"""Finds the list that someone asks for by name, which may be a detail such as a class."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fairassign_cli.errors import InputError, suggestion
from fairassign_cli.model.arrays import Ints, grouped
from fairassign_cli.model.spelling import fold
from fairassign_cli.views.blocks import Block, Heading, Rows, previewed
from fairassign_cli.views.listings import Listed, Listing

NO_VALUE = "(none)"


@dataclass(frozen=True)
class Grouping:
    """A list that is divided by the values in one of its columns."""

    listing: Listing
    heading: str
    rows: Mapping[str, Ints]  # value: its rows, in the order for showing

    @classmethod
    def of(cls, listing: Listing, heading: str, is_sorted: bool) -> "Grouping":
        """Sorted values are a detail's, so 5a and 5A are one. Others keep the list's order."""
        cells = listing.columns[heading]
        values = list(dict.fromkeys(cells))
        if is_sorted:
            values.sort(key=_natural_key)
        first: dict[Any, tuple[int, str]] = {}  # by key: the group's number and its title
        number = {
            value: first.setdefault(
                _natural_key(value) if is_sorted else value, (len(first), value or NO_VALUE)
            )[0]
            for value in values
        }
        rows, start = grouped(np.array([*map(number.get, cells)], dtype=np.int64), len(first))
        found: dict[str, Ints] = {}
        for at, title in first.values():
            found[title + " " * (title in found)] = rows[start[at] : start[at + 1]]
        return cls(listing, heading, found)

    def whole(self) -> Listing:
        """One list, with each value's rows together."""
        return self.listing.only(np.concatenate([np.empty(0, np.int64), *self.rows.values()]))

    def parts(self) -> Iterator[tuple[str, Listing]]:
        """Each value with its own list, which leaves out the column that is the same throughout."""
        whole, start = self.whole(), 0
        for value, rows in self.rows.items():
            own, details = (
                {
                    key: cells[start : start + len(rows)]
                    for key, cells in some.items()
                    if key != self.heading
                }
                for some in (whole.own, whole.details)
            )
            start += len(rows)
            yield value, replace(whole, own=own, details=details, grouped=0)


def _natural_key(value: str | None) -> tuple[bool, tuple[tuple[int, str], ...]]:
    """Puts 5a before 10a, and no value last."""
    runs = re.split(r"(\d+)", " ".join(fold(value or "").split()))
    return not any(runs), tuple((len(run) * (at % 2), run) for at, run in enumerate(runs))


def shared_details(view: Listed) -> list[str]:
    """The details worth listing a result by: those that people share, unlike a name."""
    details = view.listings()["person"]().details
    given = {heading: list(filter(None, cells)) for heading, cells in details.items()}
    return [heading for heading, cells in given.items() if 0 < 1.5 * len({*cells}) <= len(cells)]


def listing_named(view: Listed, name: str) -> Listing | Grouping:
    """One of the result's own lists, or the list by person divided by a detail."""
    makers = view.listings()
    if name in makers:
        return makers[name]()
    people = makers["person"]()
    if fold(name) in makers and name not in people.details:
        return makers[fold(name)]()
    for heading in people.details:
        if fold(heading) == fold(name):
            return Grouping.of(people, heading, is_sorted=True)
    known = [*makers, *people.details]
    raise InputError(
        f"unknown list {name!r} (choose from {', '.join(known)}){suggestion(name, known)}"
    )


def one_table(found: Listing | Grouping) -> Listing:
    """The list, with any groups one after another."""
    return found.whole() if isinstance(found, Grouping) else found


@dataclass(frozen=True)
class ListingView:
    """One list, in the place of the whole result."""

    whole: Listed
    found: Listing | Grouping

    def document(self) -> Mapping[str, Any]:
        """The whole result, since JSON and YAML have no form for one list."""
        return self.whole.document()

    def rows(self) -> Rows:
        """The list's rows."""
        return one_table(self.found).rows()

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """The result's heading, and the list as a table, or as one for each value of a detail."""
        yield Heading(self.whole.title())
        if isinstance(self.found, Listing):
            yield from previewed(self.found.table(), on_terminal)
            return
        for value, listing in self.found.parts():
            yield Heading(f"{self.found.heading}: {value}")
            yield from previewed(listing.table(), on_terminal)
