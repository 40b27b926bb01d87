"""Reads `priority.rankings`."""

from contextlib import suppress
from decimal import Context
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np

from fairassign_cli.errors import some_of
from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_fraction
from fairassign_cli.files.ranked_lists import read_lists
from fairassign_cli.model.arrays import offsets, over_one_denominator, run_starts
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.model.tolerances import WEIGHTS_SUM

MOST_DENOMINATOR_DIGITS = 1_000
_PATH = ("priority", "rankings")


def read_rankings(document: Document, stated: list[Any], agents: Names) -> Rankings | None:
    """The rankings, or None if the document has problems."""
    stated = [ranking if isinstance(ranking, dict) else {} for ranking in stated]
    usable = [isinstance(ranking.get("order"), list) for ranking in stated]
    lists: list[list[Any]] = [
        r["order"] if fine else [] for r, fine in zip(stated, usable, strict=True)
    ]
    read = read_lists(lists, agents)

    def problem(entry: int, message: str) -> None:
        document.problem((*_PATH, int(read.row[entry]), "order", *read.steps_to(entry)), message)

    for entry in document.first_of(np.flatnonzero(read.found < 0)):
        problem(entry, agents.complaint(read.name(entry)))
    repeats = read.repeats()
    for entry in document.first_of(repeats):
        problem(entry, f"{read.name(entry)!r} stands twice in this ranking")
    start = offsets(np.bincount(read.row, minlength=len(stated)))
    wasted = np.append(read.row[read.found < 0], read.row[repeats])
    ranked = np.diff(start) - np.bincount(wasted, minlength=len(stated))
    is_short = np.array(usable, dtype=bool) & (ranked < len(agents.declared))
    for index in document.first_of(np.flatnonzero(is_short)):
        absent = np.ones(len(agents.declared) + 1, dtype=bool)
        absent[read.found[start[index] : start[index + 1]]] = False
        left_out = [agents.declared[agent] for agent in np.flatnonzero(absent[:-1]).tolist()]
        document.problem((*_PATH, index, "order"), f"this ranking omits {some_of(left_out)}")

    weights = _read_weights(document, stated)
    if document.problems:
        return None
    tier_starts = run_starts(read.row, read.place)
    first_of_tier = np.flatnonzero(tier_starts)[tier_starts.cumsum() - 1]
    ahead = np.empty((len(stated), len(agents.declared)), dtype=np.int32)
    ahead[read.row, read.found] = first_of_tier - start[read.row]
    return Rankings.canonical(over_one_denominator(weights)[0], list(ahead))


def _read_weights(document: Document, stated: list[dict[str, Any]]) -> list[Fraction]:
    if not any("weight" in ranking for ranking in stated):
        return [Fraction(1)] * len(stated)
    weights, denominator = [], 1
    for index, ranking in enumerate(stated):
        if "weight" not in ranking:
            document.problem((*_PATH, index), "this ranking has no weight, though others have one")
        with suppress(ValueError):  # the schema reports it
            weights.append(read_fraction(ranking.get("weight")))
            denominator = lcm(denominator, weights[-1].denominator)
        if denominator > 10**MOST_DENOMINATOR_DIGITS:
            limit = f"{MOST_DENOMINATOR_DIGITS:,} digits"
            document.problem(_PATH, f"the weights' common denominator has over {limit}")
            return []
    if len(weights) == len(stated):
        total = sum(weights, Fraction(0))
        in_percent = any("%" in ranking["weight"] for ranking in stated)
        are_chances = in_percent or (max(weights, default=0) <= 1 and denominator > 1)
        if not any(weights):
            document.problem(_PATH, "at least one weight must be positive")
        elif are_chances and abs(total - 1) > WEIGHTS_SUM:
            shown = Context(10).divide(total.numerator, total.denominator)  # no float holds 1e400
            document.warning(_PATH, f"the weights sum to {shown:g}; they are scaled to 1")
    return weights
