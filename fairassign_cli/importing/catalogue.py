"""The items, and the ways in which a cell or a heading names them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime

from fairassign_cli.files.names import Names
from fairassign_cli.importing.moments import DATE_ORDERS, read_moment
from fairassign_cli.importing.words import is_moment, is_number, is_padding

LIST_SEPARATORS = (";", "\n", "|", ">", ",", "/", " ")
_NUMBERED = re.compile(r"\(?(\d{1,4})(?:[.):]\s*|\s+[-–]\s+)(\D.*)", re.DOTALL)
_BEFORE_OPTION = re.compile(r" [-–—] |[:?] (?![-–—] )|_")
_PLAIN_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")


def plainly_typed(name: str) -> str:
    """Undo what keyboards add: curled quotes, long dashes, wide letters and a closing point."""
    return unicodedata.normalize("NFKC", name).translate(_PLAIN_PUNCTUATION).removesuffix(".")


class Catalogue:
    """An item's id is its place in `names`."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.is_numbered = any(map(is_number, names))
        self._exact = Names("item", names, from_cells=True)
        self._plain = Names("item", list(map(plainly_typed, names)), from_cells=True)
        self._most_parts = {
            one: 1 + max((name.count(one) for name in names), default=0) for one in LIST_SEPARATORS
        }
        self._by_moment: dict[tuple[str, datetime], set[int]] = {}
        for order in DATE_ORDERS:
            dated = {n: read_moment(name, order) for n, name in enumerate(names) if is_moment(name)}
            for item, moment in dated.items():
                if moment:
                    self._by_moment.setdefault((order, moment), set()).add(item)

    def _spelt(self, text: str) -> int:
        item = self._exact.find(text)
        item = item if item >= 0 else self._plain.find(plainly_typed(text))
        return item if item >= 0 or not self._by_moment else self._at_the_same_time(text)

    def _at_the_same_time(self, text: str) -> int:
        """9:00 is 09:00:00."""
        found: set[int] = set()
        for order in DATE_ORDERS:
            if moment := read_moment(text, order):
                found |= self._by_moment.get((order, moment), set())
        return found.pop() if len(found) == 1 else -1

    def find(self, cell: str) -> int:
        """The id of "Robotics" or "2. Robotics", or -1."""
        if (item := self._spelt(cell)) < 0 and (numbered := _NUMBERED.fullmatch(cell)):
            return self._spelt(numbered[2])
        return item

    def number_before(self, cell: str) -> int | None:
        """The 2 of "2. Robotics", unless it is part of the name."""
        numbered = _NUMBERED.fullmatch(cell)
        return int(numbered[1]) if numbered and self._spelt(cell) < 0 else None

    def has(self, cell: str) -> bool:
        return self.find(cell) >= 0

    def complaint(self, cell: str) -> str:
        return self._exact.complaint(cell)

    def split(self, cell: str, separator: str) -> list[str]:
        """The entries of a list. A name that holds the separator stays whole."""
        if cell.startswith("[") and cell.endswith("]") and not self.has(cell):
            cell = cell[1:-1]
        parts, entries, start = cell.split(separator), [], 0
        while start < len(parts):
            for end in range(min(start + self._most_parts[separator], len(parts)), start, -1):
                entry = separator.join(parts[start:end]).strip()
                if not self.has(entry):
                    entry = entry.strip("\"'")
                if self.has(entry):
                    break
            if self.has(entry) or not is_padding(entry):
                entries.append(entry)
            start = end
        return entries

    def tied(self, entry: str) -> list[str]:
        """The names in "Robotics = Poetry"."""
        return [entry] if self.has(entry) else [name.strip() for name in entry.split("=")]

    def listed_in(self, cell: str, separator: str) -> int:
        """How many items the cell lists, or 0 if most of it is something else."""
        names = [name for entry in self.split(cell, separator) for name in self.tied(entry)]
        known = sum(map(self.has, names))
        return known if known == len(names) or (separator != " " and 2 * known >= len(names)) else 0

    def entries(self, cell: str) -> list[str]:
        """The names in a cell that holds one item or a list, with whichever separator fits."""
        if self.has(cell):
            return [cell]
        found = {one: self.listed_in(cell, one) for one in LIST_SEPARATORS if one in cell}
        if not any(found.values()):
            return [] if is_padding(cell) else [cell]
        best = max(found, key=found.__getitem__)
        return [name for entry in self.split(cell, best) for name in self.tied(entry)]

    def items_in(self, cell: str) -> list[int]:
        return [item for item in map(self.find, self.entries(cell)) if item >= 0]

    def is_choice(self, cell: str) -> bool:
        """Whether the cell is an item or a list of items."""
        if self.has(cell):
            return True
        return any(one in cell and self.listed_in(cell, one) > 1 for one in LIST_SEPARATORS)

    def in_heading(self, heading: str) -> tuple[str, int] | None:
        """The question and the item of a grid's heading."""
        for question, option in [("", heading), *heading_parts(heading)]:
            if (item := self.find(option)) >= 0:
                return question, item
        return None


def heading_parts(heading: str) -> list[tuple[str, str]]:
    """Each way to take a heading as "question [option]" or "question - option"."""
    readings = [
        (heading[: m.start()], heading[m.end() :]) for m in _BEFORE_OPTION.finditer(heading)
    ]
    if heading.endswith(("]", ")")):
        opening = "[" if heading.endswith("]") else "("
        starts = [index for index, letter in enumerate(heading) if letter == opening]
        readings[:0] = [(heading[:start].strip(), heading[start + 1 : -1]) for start in starts]
    return readings
