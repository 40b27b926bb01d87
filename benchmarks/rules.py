"""What a market's rules cost in time, as ratios to the same market without them."""

import json
from pathlib import Path
from typing import Any

from benchmarks.harness import BUILD, DATA, costs_of, fairassign, generated, heading, row
from benchmarks.scale import CITY

ALGORITHMS = ("ce", "ute", "ps", "rsd")
GOALS = ("placed", "worst-rank", "total-rank", "first-choices")
# 30 seats each leave room to move; the least popular item is still on enough lists for 5.
SCHOOL = "--agents 5000 --items 200 --seats 30 --popularity 1 --priority scores --samples 200"


def ratios(title: str, markets: dict[str, Path]) -> None:
    """The first market is the one without rules."""
    heading(title, "Algorithm", "Rules", "Seconds", "Ratio", "GiB")
    for algorithm in ALGORITHMS:
        commands = {
            name: fairassign("solve", path, "--algo", algorithm, "-o", BUILD / "odds.json")
            for name, path in markets.items()
        }
        costs = costs_of(commands)
        plain = next(iter(costs.values())).seconds
        for name, cost in costs.items():
            figures = (cost.seconds, cost.seconds / plain, cost.gib)
            row(algorithm, name, *(f"{figure:.2f}" for figure in figures))


def _generated(market: str, rules: dict[str, str]) -> dict[str, Path]:
    return {
        name: generated(f"rules-{at}.json", f"{market} {options}")
        for at, (name, options) in enumerate(({"none": ""} | rules).items())
    }


def _saved(name: str, instance: dict[str, Any]) -> Path:
    BUILD.mkdir(parents=True, exist_ok=True)
    (BUILD / name).write_text(json.dumps(instance))
    return BUILD / name


def city() -> None:
    rules = {"140 pools": "--pools 140", "unlisted: last": "--unlisted last"}
    ratios("The city with rules", _generated(CITY, rules))


def forcing() -> None:
    rules = {goal: f"--pools 40 --minimum 5 --goal {goal}" for goal in GOALS}
    ratios("5,000 agents, 200 items, 40 pools, minimums and a goal", _generated(SCHOOL, rules))


def wpi() -> None:
    if not (path := DATA / "wpi-2017" / "ties.json").is_file():
        print("\nThe WPI data is not here; set FAIRASSIGN_DATA to time a goal on it.")
        return
    placed = _saved("wpi-placed.json", json.loads(path.read_text()) | {"goals": ["placed"]})
    ratios("WPI with a goal", {"none": path, "placed": placed})
