"""The items, and the ways in which a cell or a heading names them."""

import re
import unicodedata
from collections.abc import Sequence

from fairassign_cli.files.names import Names
from fairassign_cli.importing.words import is_number, is_padding

LIST_SEPARATORS = (";", "\n", "|", ">", ",", "/", " ")
_NUMBERED = re.compile(r"\(?(\d{1,4})(?:[.):]\s*|\s+[-–]\s+)(\D.*)", re.DOTALL)
_BEFORE_OPTION = re.compile(r" [-–—] |: |\? |_")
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

    def _spelt(self, text: str) -> int:
        item = self._exact.find(text)
        return item if item >= 0 else self._plain.find(plainly_typed(text))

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

    def is_choice(self, cell: str) -> bool:
        """Whether the cell is an item or a list of items."""
        if self.has(cell):
            return True
        return any(one in cell and self.listed_in(cell, one) > 1 for one in LIST_SEPARATORS)

    def in_heading(self, heading: str) -> tuple[str, int] | None:
        """The question and the item of a grid's heading."""
        for question, option in [("", heading), *readings_of(heading)]:
            if (item := self.find(option)) >= 0:
                return question, item
        return None


def readings_of(heading: str) -> list[tuple[str, str]]:
    """Each way to take a heading as "question [option]" or "question - option"."""
    readings = [
        (heading[: m.start()], heading[m.end() :]) for m in _BEFORE_OPTION.finditer(heading)
    ]
    if heading.endswith(("]", ")")):
        opening = "[" if heading.endswith("]") else "("
        starts = [index for index, letter in enumerate(heading) if letter == opening]
        readings[:0] = [(heading[:start].strip(), heading[start + 1 : -1]) for start in starts]
    return readings
