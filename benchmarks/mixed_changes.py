"""Writes a list of mixed changes: `python -m benchmarks.mixed_changes INSTANCE RECEIPT OUTPUT`."""

import json
import random
import sys
from contextlib import suppress
from pathlib import Path

from fairassign_cli.files.changes import read_changes
from fairassign_cli.files.receipt import read_receipt
from fairassign_cli.files.text import file_at
from fairassign_cli.operations.changing import CannotChange, Office
from fairassign_cli.service.inputs import load, receipt_of

# Whether a change can be made depends on those before it, so the engine sifts random ones.
_MIX = {"leaves": 250, "declines": 200, "stays": 100, "withdraws": 100, "joins": 150}
_MIX |= {"moves": 90, "swaps": 50, "seats": 55, "closes": 5}


def write_changes(instance: str, receipt: str, path: str) -> None:
    """A list with so many changes of each kind as `_MIX` says, in random order."""
    market, rng = load(file_at(instance)), random.Random(0)
    drawn = read_receipt(receipt_of(file_at(receipt)), market)
    assert drawn.order is not None
    names, items = market.agents, market.items

    def candidate(kind: str, number: int) -> dict[str, object]:
        agent, other = rng.sample(range(len(names)), 2)
        item, first = rng.randrange(len(items)), market.preferences.start[agent]
        seats = max(0, int(market.seats[item]) + rng.randint(-3, 5))
        stated = {
            "withdraws": {"agent": names[agent], "from": items[market.preferences.item[first]]},
            "joins": {f"late {number}": rng.sample(items, 6)},
            "moves": {"agent": names[agent], "to": items[item], "override": True},
            "swaps": [names[agent], names[other]],
            "seats": {items[item]: seats},
            "closes": items[item],
        }
        return {kind: stated.get(kind, names[agent])}

    kinds = [kind for kind, count in _MIX.items() for _ in range(4 * count)]
    candidates = [candidate(kind, at) for at, kind in enumerate(rng.sample(kinds, len(kinds)))]
    read, left, kept = read_changes(market, candidates), dict(_MIX), []
    office = Office(read.market, drawn.outcome, drawn.order)
    for stated, change in zip(candidates, read.changes, strict=True):
        with suppress(CannotChange):
            if left[change.kind]:
                office.make(change)
                left[change.kind] -= 1
                kept.append(stated)
    assert len(kept) == sum(_MIX.values())
    Path(path).write_text(json.dumps(kept), encoding="utf-8")


if __name__ == "__main__":
    write_changes(*sys.argv[1:])
