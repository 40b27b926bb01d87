"""The items, and the ways in which a cell or a heading names them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from difflib import get_close_matches

from fairassign_cli.errors import InputError
from fairassign_cli.files.names import Names, fold_cell
from fairassign_cli.importing.cells.moments import read_moment
from fairassign_cli.importing.cells.words import is_moment, is_number, is_padding
from fairassign_cli.importing.options import DATE_ORDERS
from fairassign_cli.importing.remedies import Remedy
from fairassign_cli.notices import setting

LIST_SEPARATORS = (";", "\n", "|", ">", "<", ",", "/", " ")
_NUMBERED = re.compile(r"\(?(\d{1,4})(?:[.):]\s*|\s+[-–]\s+)(\D.*)", re.DOTALL)
_BEFORE_OPTION = re.compile(r" [-–—] |[:?] (?![-–—] )|_")
_PLAIN_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")


def plainly_typed(name: str) -> str:
    """Undo what keyboards add: curled quotes, long dashes, wide letters and a closing point."""
    return unicodedata.normalize("NFKC", name).translate(_PLAIN_PUNCTUATION).removesuffix(".")


def spelling_key(name: str) -> str:
    """Equal for two ways to type one name."""
    return fold_cell(plainly_typed(name))


def nearest(typed: str, names: Sequence[str], likeness: float) -> list[str]:
    """The few names that are spelt most like this one. A `likeness` of 1 asks for the same."""
    folded = {name[:80].casefold(): name for name in names}
    return [
        folded[one] for one in get_close_matches(typed[:80].casefold(), folded, cutoff=likeness)
    ]


def same_as(typed: str, item: str) -> Remedy:
    """Offers to read one name as another."""
    return Remedy(f"if {typed!r} is {item!r}", same=[f"{typed}={item}"])


class Catalogue:
    """An item's id is its place in `names`."""

    def __init__(self, names: Sequence[str], same: Sequence[str] = ()) -> None:
        """`same` holds other spellings, each as TYPED=ITEM."""
        self.names = names
        self.is_numbered = any(map(is_number, names))
        self._exact = Names("item", names, from_cells=True)
        self._plain = Names("item", list(map(plainly_typed, names)), from_cells=True)
        self._most_parts = {
            one: 1 + max((name.count(one) for name in (*names, *same)), default=0)
            for one in LIST_SEPARATORS
        }
        self._by_moment: dict[tuple[str, datetime], set[int]] = {}
        for order in DATE_ORDERS:
            dated = {n: read_moment(name, order) for n, name in enumerate(names) if is_moment(name)}
            for item, moment in dated.items():
                if moment:
                    self._by_moment.setdefault((order, moment), set()).add(item)
        self._respelt: dict[str, int] = {}
        for text in same:
            self._respelt |= self._other_spelling(text)

    def _other_spelling(self, text: str) -> dict[str, int]:
        splits = [
            (text[: m.start()].strip(), text[m.end() :].strip()) for m in re.finditer("=", text)
        ]
        for typed, name in splits:
            if typed and (item := self._spelt(name)) >= 0:
                if self._spelt(typed) not in (-1, item):
                    raise InputError(f"{setting('same')}: {typed!r} already names another item")
                return {spelling_key(typed): item}
        if splits and splits[-1][0]:
            raise InputError(f"{setting('same')}: {self.complaint(splits[-1][1])}")
        raise InputError(
            f"{setting('same')}: expected TYPED=ITEM, such as Robotcs=Robotics, not {text!r}"
        )

    def respellings(self, typed: str) -> list[Remedy]:
        """Offers to take an unknown name for one of the items that are spelt most like it."""
        near = [] if self.is_choice(typed) else nearest(typed, self.names[:5000], 0.5)
        return [same_as(typed, name) for name in near]

    def _spelt(self, text: str) -> int:
        if self._respelt and (key := spelling_key(text)) in self._respelt:
            return self._respelt[key]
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
        """Whether the cell names an item."""
        return self.find(cell) >= 0

    def complaint(self, cell: str) -> str:
        """Says that the cell names no item, and which one it may mean."""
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
        """The items that a cell lists, without what is unknown."""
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
    parts = [(heading[: m.start()], heading[m.end() :]) for m in _BEFORE_OPTION.finditer(heading)]
    if heading.endswith(("]", ")")):
        opening = "[" if heading.endswith("]") else "("
        starts = [index for index, letter in enumerate(heading) if letter == opening]
        parts[:0] = [(heading[:start].strip(), heading[start + 1 : -1]) for start in starts]
    return parts
