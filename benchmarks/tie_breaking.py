"""How many WPI students get a top-rated centre, with ties kept and with ties broken at random."""

import json
from random import Random
from statistics import mean, stdev
from typing import Any

import fairassign_cli as fa
from benchmarks.harness import DATA, heading, row

REPEATS = 20


def _broken(classes: list[list[str]], random: Random) -> list[str]:
    return [item for tie in classes for item in random.sample(tie, len(tie))]


def _top_rated(instance: dict[str, Any], algorithm: str, best: dict[str, list[str]]) -> float:
    odds = fa.solve(fa.load(instance), algorithm).to_dict()["assignment"]
    return sum(odds[student].get(item, 0) for student, items in best.items() for item in items)


def run() -> None:
    if not (path := DATA / "wpi-2017" / "ties.json").exists():
        print("\nThe WPI data is not here; set FAIRASSIGN_DATA to compare tie-breaking on it.")
        return
    instance, random = json.loads(path.read_text()), Random(0)
    classes = {
        student: [place if isinstance(place, list) else [place] for place in places]
        for student, places in instance["agents"].items()
    }
    best = {student: hers[0] for student, hers in classes.items() if hers}
    strict = [
        instance | {"agents": {student: _broken(hers, random) for student, hers in classes.items()}}
        for _ in range(REPEATS)
    ]
    title = f"Expected students at a top-rated centre, of {len(classes)}"
    heading(title, "Algorithm", "Ties kept", f"Broken at random ({REPEATS} times)", "More")
    for algorithm in ("ce", "ute", "ps", "rsd"):
        kept = _top_rated(instance, algorithm, best)
        broken = [_top_rated(one, algorithm, best) for one in strict]
        estimate = f"{mean(broken):.1f} ± {stdev(broken) / REPEATS**0.5:.1f}"
        row(algorithm, f"{kept:.1f}", estimate, f"{kept - mean(broken):.0f}")
