"""Finding the declared name that a reference means."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from fairassign_cli.errors import some_of, suggestion
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.spelling import fold

_MOST_SUGGESTIONS = 40  # each one costs a pass over the names
_MOST_REMEMBERED = 50_000  # other spellings; a wrong file can have millions
_MOST_IN_A_DICT = 200_000  # names; with more, each look-up waits for memory four times
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,](?!000$)0+")  # 1.000 may be a thousand
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def look_alikes(names: Sequence[str]) -> list[str]:
    """The first set of these distinct names that `fold` makes equal, if there is one."""
    # One pass over the joined text is several times quicker than folding name by name.
    joined = "\0".join(names)
    in_one = fold(joined)
    folded = list(map(str.strip, names if in_one == joined else in_one.split("\0")))
    if folded == list(names) or joined.count("\0") >= len(names) or len(set(folded)) == len(names):
        return []
    shared = Counter(folded).most_common(1)[0][0]
    return [name for name, one in zip(names, folded, strict=True) if one == shared]


def fold_number(name: str) -> str:
    """The form in which names are compared: as `fold` gives it, and an export's 1.0 as 1."""
    match = _WHOLE_NUMBER.fullmatch(name.strip())
    return match[1] if match else fold(name)


def fold_cell(name: str) -> str:
    """Like `fold_number`, but 007 is 7 as in a spreadsheet, and inner spaces count as one."""
    folded = " ".join(fold_number(name).split())
    return folded.lstrip("0") or "0" if folded.isdecimal() else folded


def guard_formula(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run. `unguard_formula` undoes it."""
    return "'" + name if name.lstrip("' ").startswith(_FORMULA_START) else name


def unguard_formula(cell: str) -> str:
    """Remove the apostrophe that `guard_formula` put before a name."""
    guarded = cell.startswith("'") and cell.lstrip("' ").startswith(_FORMULA_START)
    return cell[1:] if guarded else cell


def _joined(names: Sequence[str], declared: Sequence[str]) -> Ints:
    """Each name's place among the declared, or -1, by sorting both by their hashes."""
    wanted, known = (np.fromiter(map(hash, one), np.int64, len(one)) for one in (names, declared))
    asking, by_hash, found = wanted.argsort(), known.argsort(), np.empty_like(wanted)
    found[asking] = by_hash.take(known[by_hash].searchsorted(wanted[asking]), mode="clip")
    texts, theirs = (np.fromiter(one, object, len(one)) for one in (names, declared))
    return np.where(theirs[found] == texts, found, -1)


class Names:
    """The declared names of agents, items or groups; an id is a place in `declared`."""

    def __init__(self, noun: str, declared: Sequence[str], from_cells: bool = False) -> None:
        self.noun, self.declared = noun, declared
        self._folds: list[Callable[[str], str]] = [fold, fold_cell if from_cells else fold_number]
        self._suggested: dict[str, str] = {}

    @cached_property
    def _id_of(self) -> dict[str, int]:
        return dict(zip(self.declared, range(len(self.declared)), strict=True))

    @cached_property
    def _by_fold(self) -> list[dict[str, list[int]]]:
        tables: list[dict[str, list[int]]] = [{} for _ in self._folds]
        for table, folding in zip(tables, self._folds, strict=True):
            for index, name in enumerate(self.declared):
                table.setdefault(folding(name), []).append(index)
        return tables

    def _alike(self, name: str) -> list[int]:
        for table, folding in zip(self._by_fold, self._folds, strict=True):
            if found := table.get(folding(name)):
                return found
        return []

    def find(self, name: str) -> int:
        """The id, or -1 if the name is unknown or fits several."""
        if (found := self._id_of.get(name)) is None:
            alike = self._alike(name)
            found = alike[0] if len(alike) == 1 else -1
            if len(self._id_of) < len(self.declared) + _MOST_REMEMBERED:
                self._id_of[name] = found
        return found

    def find_exactly(self, values: Iterable[Any], count: int) -> Ints | None:
        """A shortcut for `find_all`, or None. It needs few names, and each value to be one."""
        if len(self.declared) > _MOST_IN_A_DICT:
            return None
        try:
            return np.fromiter(map(self._id_of.__getitem__, values), np.int32, count)
        except (KeyError, TypeError):
            return None

    def find_all(self, names: Sequence[str]) -> Ints:
        """The id of each name, with -1 for one that is unknown or fits several."""
        if not names:
            return np.empty(0, dtype=np.int64)
        if min(len(names), len(self.declared)) > _MOST_IN_A_DICT:
            found = _joined(names, self.declared)
        else:
            found = np.fromiter(map(self._id_of.get, names, repeat(-1)), np.int64, len(names))
        inexact = np.flatnonzero(found < 0)
        found[inexact] = np.fromiter((self.find(names[int(at)]) for at in inexact), np.int64)
        return found

    def complaint(self, name: str) -> str:
        """The message for a name that `find` could not resolve, with what it may have meant."""
        if alike := self._alike(name):
            return f"{name!r} could mean {some_of([self.declared[index] for index in alike])}"
        if name not in self._suggested and len(self._suggested) < _MOST_SUGGESTIONS:
            self._suggested[name] = suggestion(name, self.declared)
        return f"unknown {self.noun} {name[:200]!r}{self._suggested.get(name, '')}"
