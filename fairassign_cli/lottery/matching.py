"""Rows placed in columns that have room for several, mended path by path as entries come and go.

SciPy's matchings and flows start afresh at every call, and its Hopcroft-Karp takes exponential
time on the banded graphs that similar preferences give.
"""

from itertools import chain

import numpy as np

_UNPLACED = -1


class Matching:
    def __init__(self, rows: int, room: list[int]) -> None:
        self.entries = np.zeros(rows, dtype=np.intp)  # [row]: the entry that places it
        self._entry = self.entries.data  # quicker than the array for one element at a time
        self._column = [_UNPLACED] * rows
        self._room = room
        # Dicts stand in for sets, so that the order of a search is the same everywhere.
        self._open = {column: None for column, seats in enumerate(room) if seats}
        self._options: list[dict[int, int]] = [{} for _ in range(rows)]  # column: entry
        self._takers: list[dict[int, None]] = [{} for _ in room]  # rows that may go there
        self._holders: list[dict[int, None]] = [{} for _ in room]  # rows that are there

    def allow(self, entry: int, row: int, column: int) -> None:
        self._options[row][column] = entry
        self._takers[column][row] = None

    def withdraw(self, row: int) -> None:
        """Take the row out of its column, and forbid the entry that placed it."""
        column, self._column[row] = self._column[row], _UNPLACED
        del self._holders[column][row], self._options[row][column], self._takers[column][row]
        self._room[column] += 1
        self._open[column] = None

    def place(self, row: int) -> bool:
        """Search from the row and from the open columns at once, until the two searches meet."""
        options, holders, takers = self._options, self._holders, self._takers
        room, column_of = self._room, self._column
        comer: dict[int, int] = {}  # column: a row that can come to it
        leaver: dict[int, tuple[int, int]] = {}  # column: a row that can leave it, and for where
        forward, vacated = [{row: None}], list[int]()
        backward, head_start = chain(self._open, vacated), len(self._open)
        for mover in chain.from_iterable(forward):
            for column in options[mover]:
                if column not in comer:
                    comer[column] = mover
                    if room[column] or column in leaver:
                        self._shift(column, comer, leaver)
                        return True
                    forward.append(holders[column])
            if len(comer) > head_start + len(leaver):
                if (target := next(backward, None)) is None:
                    return False
                for taker in takers[target]:
                    column = column_of[taker]
                    if column not in leaver and column != _UNPLACED and not room[column]:
                        leaver[column] = taker, target
                        if column in comer:
                            self._shift(column, comer, leaver)
                            return True
                        vacated.append(column)
        return False

    def _shift(
        self, meeting: int, comer: dict[int, int], leaver: dict[int, tuple[int, int]]
    ) -> None:
        end = meeting
        while end in leaver:
            row, end = leaver[end]
            self._move(row, end)
        self._room[end] -= 1
        if not self._room[end]:
            del self._open[end]
        while meeting != _UNPLACED:
            meeting = self._move(comer[meeting], meeting)

    def _move(self, row: int, column: int) -> int:
        """Return the column that the row leaves."""
        left, self._column[row] = self._column[row], column
        if left != _UNPLACED:
            del self._holders[left][row]
        self._holders[column][row] = None
        self._entry[row] = self._options[row][column]
        return left
