"""What the flags of `fairassign import` say."""

from collections.abc import Sequence
from dataclasses import dataclass

LAYOUTS = {
    "columns": "one column per choice",
    "grid": "a grid with one column per item",
    "long": "one row per choice",
    "list": "the whole list in one cell",
}


@dataclass(frozen=True)
class ImportOptions:
    """Each field is the flag of the same name, which is None or empty unless given."""

    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    separator: str | None = None
    layout: str | None = None
    id: Sequence[str] = ()
    choices: Sequence[str] = ()
    rank: str | None = None
    cells: str | None = None
    scale: Sequence[str] = ()
    unacceptable: Sequence[str] = ()
    keep: str | None = None
    items: str | None = None
    items_sheet: str | None = None
    item_column: str | None = None
    seats_column: str | None = None
    capacity: int | None = None
    roster: str | None = None
    roster_sheet: str | None = None
    roster_id: Sequence[str] = ()
    judges: str | None = None
    judges_sheet: str | None = None
    score: Sequence[str] = ()
    weights: Sequence[str] = ()
    best: str | None = None
    unscored: str | None = None
    group: Sequence[str] = ()
    priority_class: str | None = None
    class_order: Sequence[str] = ()
    noise: str | None = None
    prior: str | None = None
    bias: Sequence[str] = ()

    def given(self, *fields: str) -> list[str]:
        """The flags, among these fields, that were given."""
        stated = (name for name in fields if getattr(self, name) not in (None, (), []))
        return ["--" + name.replace("_", "-") for name in stated]
