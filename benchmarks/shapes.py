"""Ordinary markets that `fairassign generate` does not make. `harness.made` writes them."""

import json
from typing import Any

import numpy as np

from fairassign_cli.study.generating import Recipe, synthetic_instance

Instance = dict[str, Any]


def write(instance: Instance, path: str) -> None:
    with open(path, "w") as file:
        json.dump(instance, file)


def _by_mark(names: list[str], marks: np.ndarray) -> list[list[str]]:
    """Those with equal marks are tied, and the highest come first."""
    named = np.array(names, dtype=object)
    return [named[marks == mark].tolist() for mark in np.unique(marks)[::-1]]


def grid(agents: int) -> Instance:
    """Everyone rates 40 items from 1 to 5, partly agreeing. A seat each, and no priority."""
    rng, items = np.random.default_rng(0), [f"i{number}" for number in range(40)]
    liking = 0.7 * rng.normal(size=len(items)) + rng.normal(size=(agents, len(items)))
    ratings = np.clip(np.rint(3 + liking), 1, 5)
    return {
        "items": dict.fromkeys(items, agents // len(items)),
        "agents": {f"a{number}": _by_mark(items, hers) for number, hers in enumerate(ratings)},
    }


def judged(agents: int) -> Instance:
    """20 judges mark everyone from 0 to 20: her merit (sd 3) plus their own error (sd 2)."""
    recipe = Recipe(agents=agents, items=agents // 100, popularity=1.0, priority="uniform")
    instance, rng = synthetic_instance(recipe), np.random.default_rng(0)
    seen = 10 + 3 * rng.normal(size=agents) + 2 * rng.normal(size=(20, agents))
    orders = (_by_mark(list(instance["agents"]), his) for his in np.clip(np.rint(seen), 0, 20))
    return instance | {"priority": {"rankings": [{"order": order} for order in orders]}}
