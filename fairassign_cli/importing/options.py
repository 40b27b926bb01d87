"""What the flags of `fairassign import` say."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

LAYOUTS = {
    "columns": "one column per choice",
    "grid": "a grid with one column per item",
    "long": "one row per choice",
    "list": "the whole list in one cell",
    "names": "a list of names, who all want the one item",
}
COMMA_SEPARATED = ("scale", "weights", "class_order", "prefers_order", "goal")


@dataclass(frozen=True)
class ImportOptions:
    """Each field is the flag of the same name, which is None or empty unless given."""

    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    separator: str | None = None
    transpose: bool | None = None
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
    items_header_row: int | None = None
    item_column: Sequence[str] = ()
    seats_column: str | None = None
    capacity: int | None = None
    ignore_column: Sequence[str] = ()
    minimum_column: str | None = None
    optional_column: str | None = None
    optional: bool | None = None
    only_column: str | None = None
    pools: str | None = None
    pools_sheet: str | None = None
    pool_column: Sequence[str] = ()
    pool_seats_column: Sequence[str] = ()
    pool_minimum_column: Sequence[str] = ()
    pool_items_column: Sequence[str] = ()
    barred: Sequence[str] = ()
    eligible: str | None = None
    holds: str | None = None
    placed: str | None = None
    holds_from: str | None = None
    unlisted: str | None = None
    goal: Sequence[str] = ()
    prefers: Sequence[str] = ()
    prefers_grid: str | None = None
    prefers_sheet: str | None = None
    prefers_order: Sequence[str] = ()
    roster: str | None = None
    roster_sheet: str | None = None
    roster_header_row: int | None = None
    roster_id: Sequence[str] = ()
    carry: Sequence[str] = ()
    judges: str | None = None
    judges_sheet: str | None = None
    score: Sequence[str] = ()
    weights: Sequence[str] = ()
    best: str | None = None
    dates: str | None = None
    unscored: str | None = None
    group: Sequence[str] = ()
    priority_class: str | None = None
    class_order: Sequence[str] = ()
    noise: str | None = None
    prior: str | None = None
    bias: Sequence[str] = ()

    def given(self, *fields: str) -> list[str]:
        """The flags, among these fields, that were given."""
        return [flag_of(name) for name in fields if getattr(self, name) not in (None, (), [])]

    @property
    def files(self) -> list[str]:
        """Those that the flags name."""
        paths = self.items, self.pools, self.roster, self.judges, self.prefers_grid, self.holds_from
        return [path for path in paths if path is not None]


def flag_of(field: str) -> str:
    return "--" + field.removeprefix("priority_").replace("_", "-")


def flags_text(values: Mapping[str, object]) -> str:
    """These fields as they are typed in a shell."""
    typed = []
    for field, value in values.items():
        flag = flag_of(field)
        if isinstance(value, bool):
            typed.append(flag if value else f"--no-{flag[2:]}")
        elif value is not None:
            entries = list(value) if isinstance(value, list | tuple) else [str(value)]
            if field in COMMA_SEPARATED and entries and not any("," in one for one in entries):
                entries = [",".join(entries)]
            typed += [part for one in entries for part in (flag, "tab" if one == "\t" else one)]
    return shlex.join(typed)
