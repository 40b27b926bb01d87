"""Tells whether numbers look like ranks."""

import re
from collections.abc import Sequence
from itertools import groupby

from fairassign_cli.importing.cells import words

LABELLED_NUMBER = re.compile(r"[^\d/-]*(\d{1,4})\D*")  # "Choice 2", "5 - fun"; not "#DIV/0!"
NEARLY_ALL = 0.9
_MOST_COMPARED = 2000  # people


def is_mark(cell: str) -> bool:
    """Whether the cell could be a rank or a rating."""
    if words.is_number(cell):
        return True
    is_labelled = words.says(cell, words.RANK) and LABELLED_NUMBER.fullmatch(cell)
    return len(cell) < 40 and bool(words.ordinals_in(cell) or is_labelled)


def rough_mark(cell: str) -> float:
    """The number or the place in a cell, or 0."""
    return words.rough_number(cell) or words.place_in(cell)


def is_ranking(ranks: Sequence[float]) -> bool:
    """Whether sorted numbers count places, with a tie as 1 1 2, 1 1 3 or 1.5 1.5 3."""
    ahead = 0
    for tiers, (rank, tied) in enumerate(groupby(ranks), 1):
        size = len(list(tied))
        if rank not in (tiers, ahead + 1, ahead + (size + 1) / 2):
            return False
        ahead += size
    return True


def are_rankings(lines: Sequence[Sequence[str]]) -> bool:
    """Whether nearly every line counts places from 1, without a tie."""
    given = [
        sorted(rough_mark(cell) for cell in line if not words.is_padding(cell))
        for line in lines[:_MOST_COMPARED]
    ]
    return sum(one == list(range(1, len(one) + 1)) for one in given) >= NEARLY_ALL * len(given)
