"""Reads who got what from an earlier result, for a second round."""

from dataclasses import dataclass, field

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.assignment_columns import find_columns
from fairassign_cli.files.assignment_table import (
    is_structured,
    pairs_in,
    sheet_of_text,
    sheet_of_workbook,
)
from fairassign_cli.files.document import parse
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.files.tables import Sheet
from fairassign_cli.files.text import MOST_RESULT_BYTES, WORKBOOK_MARKS, NamedBytes, decode
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import Tiers
from fairassign_cli.importing.remedies import require_none
from fairassign_cli.model.codes import is_code
from fairassign_cli.notices import setting, warn

_EXPECTED = (
    f"{setting('holds_from')} takes the result of a draw or a refill, in which each has one item "
    "or none"
)
HOW_TO_MOVE = (
    "A held seat is given up for a better one, so to move someone for good, record it as `moves` "
    f"in the changes of a refill, or give her item to {setting('placed')}"
)


@dataclass(frozen=True)
class EarlierResult:
    """A table, or else the `assignment` of a receipt or a refill and those who `left`."""

    label: str
    sheet: Sheet | None
    assignment: dict[str, str | None] = field(default_factory=dict)
    left: list[str] = field(default_factory=list)
    has_moves: bool = False  # the office moved someone

    def people(self) -> list[str]:
        """Cells among which its people are."""
        rows = [row.cells for row in self.sheet.rows] if self.sheet else [list(self.assignment)]
        return [cell for cells in rows for cell in cells[: 1 if self._is_ours else None]]

    @property
    def _is_ours(self) -> bool:
        """Whether it is a table as `draw` and `refill` write them."""
        return bool(self.sheet and self.sheet.rows[0].cells[:3] == ["agent", "item", "choice"])

    def seats(
        self, names: list[str], name_of: dict[str, str], catalogue: Catalogue
    ) -> tuple[dict[str, int], list[str]]:
        """Each person's item, and those who left. `name_of` says whom each code stands for."""
        label, pairs, left = self.label, list(self.assignment.items()), self.left
        if self.sheet:
            pairs, left = _from_table(self.sheet, [*names, *name_of], catalogue)
        if (
            pairs
            and all(is_code(n) and n not in name_of for n, _ in pairs)
            and not is_code(names[0])
        ):
            raise InputError(
                f"{label}: it knows people by their codes; give the instance that it was drawn "
                f"from to {setting('codes_from')}"
            )
        holds, problems, seen = {}, [], set()
        for name, item in ((name_of.get(name, name), item) for name, item in pairs):
            if fold_cell(name) in seen or not (name.strip() or item is None):
                problems.append(f"{label}: {name!r} is no name, or stands here twice")
            elif item is not None and not catalogue.has(item):
                problems.append(f"{label}: the seat of {name!r}: {catalogue.complaint(item)}")
            elif item is not None:
                holds[name] = catalogue.find(item)
            seen.add(fold_cell(name))
        require_none(problems)
        return holds, [name_of.get(name, name) for name in left]

    def warn_of_edits(
        self, names: list[str], lists: list[Tiers], holds: dict[int, int], name_of: dict[str, str]
    ) -> None:
        """Someone who was moved by editing the result would move back, as she may move up.

        A table of ours shows an edit by a `choice` that is not the item's place on her list.
        Nothing shows one in any other table.
        """
        people, moved = Names("person", names, from_cells=True), []
        for row in self.sheet.rows[1:] if self.sheet and self._is_ours else ():
            name, _, choice, *_ = *row.cells, "", ""
            if (person := people.find(name_of.get(name, name))) in holds and lists[person]:
                places = [
                    str(n) for n, tier in enumerate(lists[person], 1) if holds[person] in tier
                ]
                moved += [names[person]] * (
                    [choice] != places and bool(places or choice.isdecimal())
                )
        rows = self.sheet.rows if self.sheet else ()
        if self.has_moves or any("moved by the office" in row.cells for row in rows):
            warn(
                f"{self.label}: those whom the office moved may move again; {setting('placed')} "
                "keeps them"
            )
        if moved:
            cause = (
                f"the seats of {some_of(moved)} are not the choices that it says, so either it or "
                "their answers have changed"
            )
        elif self.sheet and not self._is_ours:
            cause = "this table was made or changed outside fairassign"
        else:
            return
        warn(f"{self.label}: {cause}. {HOW_TO_MOVE}")


def open_earlier(file: NamedBytes) -> EarlierResult:
    """Parse a receipt, a refill or a table."""
    label, data = file.label, file.read(MOST_RESULT_BYTES)
    if data.startswith(WORKBOOK_MARKS):
        return EarlierResult(label, sheet_of_workbook(data, label))
    if not is_structured(text := decode(data, label), label):
        return EarlierResult(label, sheet_of_text(text, label))
    document = parse(text, label)
    document.report()
    rows = document.data.get("assignment") if isinstance(document.data, dict) else None
    if not isinstance(rows, dict) or not all(isinstance(row, str | None) for row in rows.values()):
        raise InputError(f"{label}: expected an `assignment` of items; {_EXPECTED}")
    left, changes = (
        found if isinstance(found := document.data.get(key), list) else []
        for key in ("left", "changes")
    )
    has_moves = any(isinstance(c, dict) and c.get("change") in ("moves", "swaps") for c in changes)
    return EarlierResult(label, None, rows, list(map(str, left)), has_moves)


def _from_table(
    sheet: Sheet, names: list[str], catalogue: Catalogue
) -> tuple[list[tuple[str, str | None]], list[str]]:
    agents = Names("agent", names, from_cells=True)
    items = Names("item", catalogue.names, from_cells=True)
    columns = find_columns(sheet, agents, items)
    if columns.probability is not None:
        raise InputError(f"{sheet.label}: these are odds; {_EXPECTED}")
    pairs = list(zip(*pairs_in(sheet, columns, agents, items), strict=True))
    if columns.header[:4] != ["agent", "item", "choice", "status"]:  # as a refill has them
        return pairs, []
    statuses = zip(pairs, columns.cells(3), strict=True)
    return pairs, [name for (name, _), status in statuses if status == "left"]
