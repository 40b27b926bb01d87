"""Rows placed in columns that have room for several, repaired path by path as cells come and go.

This is the network once slack rows have replaced its tree. The decomposition makes it so sparse,
with so few vacancies, that a search from both ends is ten times quicker than `residual`'s, which
cannot look back. SciPy's matchings and flows start afresh at every call, and its Hopcroft-Karp
takes exponential time on the banded graphs that similar preferences give.
"""

from itertools import chain

import numpy as np

_UNPLACED = -1
_Placement = tuple[int, int]  # a row, and the column that it goes to


class Matching:
    """A bipartite matching in which each row takes one column, and a column has `room` for rows."""

    def __init__(self, rows: int, room: list[int]) -> None:
        self.entries = np.zeros(rows, dtype=np.intp)  # [row]: the entry that places it
        self._entry = self.entries.data  # quicker than the array for one element at a time
        self._column = [_UNPLACED] * rows
        self._room = room
        # Dicts stand in for sets, so that the order of a search is the same everywhere.
        self._open: dict[int, _Placement | None] = {
            at: None for at, seats in enumerate(room) if seats
        }
        self._options: list[dict[int, int]] = [{} for _ in range(rows)]  # column: entry
        self._takers: list[dict[int, None]] = [{} for _ in room]  # rows that may go there
        self._holders: list[dict[int, None]] = [{} for _ in room]  # rows that are there

    def allow(self, entry: int, row: int, column: int) -> None:
        """Let the row go to the column. `entry` is the caller's number for that pair."""
        self._options[row][column] = entry
        self._takers[column][row] = None

    def withdraw(self, row: int) -> None:
        """Take the row out of its column, and forbid the entry that placed it."""
        column, self._column[row] = self._column[row], _UNPLACED
        del self._holders[column][row], self._options[row][column], self._takers[column][row]
        self._room[column] += 1
        self._open[column] = None

    def place(self, row: int) -> bool:
        """Find the row a column, moving other rows if need be. Return whether that is possible.

        The search starts from the row and from the columns with room at once, until the two meet.
        """
        options, holders, takers = self._options, self._holders, self._takers
        column_of = self._column
        comer: dict[int, int] = {}  # column: a row that can come to it
        vacant = self._open  # and then those that a row can leave, each with that move
        forward, backward, done = [{row: None}], list[int](), 0
        for mover in chain.from_iterable(forward):
            for column in options[mover]:
                if column not in comer:
                    comer[column] = mover
                    if column in vacant:
                        return self._shift(column, comer, vacant)
                    forward.append(holders[column])
            if len(comer) > len(vacant):
                if not done:  # only now is a copy cheap beside the search so far
                    vacant, backward = vacant | {_UNPLACED: None}, list(vacant)
                if done == len(backward):
                    return False
                target, done = backward[done], done + 1
                for taker in takers[target]:
                    if (column := column_of[taker]) not in vacant:
                        vacant[column] = taker, target
                        if column in comer:
                            return self._shift(column, comer, vacant)
                        backward.append(column)
        return False

    def _shift(
        self, meeting: int, comer: dict[int, int], vacant: dict[int, _Placement | None]
    ) -> bool:
        end = meeting
        while move := vacant[end]:
            row, end = move
            self._move(row, end)
        self._room[end] -= 1
        if not self._room[end]:
            del self._open[end]
        while meeting != _UNPLACED:
            meeting = self._move(comer[meeting], meeting)
        return True

    def _move(self, row: int, column: int) -> int:
        """Return the column that the row leaves."""
        left, self._column[row] = self._column[row], column
        if left != _UNPLACED:
            del self._holders[left][row]
        self._holders[column][row] = None
        self._entry[row] = self._options[row][column]
        return left
