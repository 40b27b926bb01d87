"""The instance while it is being written, which each rule adds its keys to."""

from collections.abc import Set
from dataclasses import dataclass, field
from typing import Any

from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.instance.people import People
from fairassign_cli.importing.items.seats import Seats
from fairassign_cli.importing.lists.responses import Responses
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import Remedy
from fairassign_cli.importing.sheet.identity import is_distinct
from fairassign_cli.importing.sheet.table import SheetColumn
from fairassign_cli.importing.understood import Seen

Entries = list[dict[str, Any]]  # the instance's keys for each item, or for each person


@dataclass
class ImportedPool:
    """Items that share a limit. `entry` holds its other keys, such as `seats`."""

    name: str
    items: list[int] = field(default_factory=list)
    entry: dict[str, Any] = field(default_factory=dict)


@dataclass
class Draft:
    """What the earlier stages read, and the entries that are made of it."""

    options: ImportOptions
    seen: Seen
    seats: Seats
    catalogue: Catalogue
    responses: Responses
    people: People
    items: Entries
    agents: Entries
    pools: list[ImportedPool] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was understood

    def groups(self) -> list[str]:
        """The groups that anyone is in."""
        return sorted({group for entry in self.agents for group in entry.get("groups", ())})


def offered_groups(draft: Draft, vocabulary: Set[str] = frozenset()) -> list[Remedy]:
    """The people's unused columns in which values recur, or whose headings have these words."""

    def fits(column: SheetColumn) -> bool:
        return words.says(column.heading, vocabulary) if vocabulary else not is_distinct(column)

    tables = (source.table for source in draft.people.sources)
    return [one for table in tables for one in table.offer(filter(fits, table.unused()), "group")]
