"""Electives beside fairpyx's round robin and iterated maximum matching."""

import json
import subprocess
import sys
import time
from typing import Any

import numpy as np

import fairassign_cli as fa
from benchmarks.harness import BUILD, heading, row

PEER = "fairpyx==0.1"
STUDENTS, COURSES, LISTED, PICKS, MARKETS = 400, 40, 10, 3, 5
OFF_LIST = LISTED + 1  # the rank of a course off her list, or of a seat that she misses
_INTERPRETER = BUILD / "fairpyx" / "bin" / "python"

Instance = dict[str, Any]
Bundles = dict[str, list[str]]

# Its agents value a course by Borda points, and pick in a shuffled order.
_THEIR_RUN = """
import json, random, sys, time
import fairpyx
from fairpyx import algorithms

given, name = json.load(sys.stdin), sys.argv[1]
students = list(given["agents"])
random.Random(0).shuffle(students)
points = len(given["agents"][students[0]]) + 2
begin = time.process_time()
instance = fairpyx.Instance(
    valuations={
        student: dict.fromkeys(given["items"], 1)
        | {item: points - rank for rank, item in enumerate(given["agents"][student], 1)}
        for student in students
    },
    agent_capacities=given["picks"],
    item_capacities=given["items"],
    item_conflicts={
        item: {other for clash in given["clashes"] if item in clash for other in clash} - {item}
        for item in given["items"]
    },
)
bundles = fairpyx.divide(getattr(algorithms, name), instance=instance)
json.dump([bundles, time.process_time() - begin], sys.stdout)
"""


def _install() -> None:
    """It gets an environment of its own, so that its pins and licences stay out of ours."""
    subprocess.run([sys.executable, "-m", "venv", _INTERPRETER.parent.parent], check=True)
    subprocess.run([_INTERPRETER, "-m", "pip", "-q", "install", PEER], check=True)


def electives(spread: float, seed: int) -> Instance:
    """There are 10% more seats than are wanted, and ten pairs of courses that clash."""
    random, names = np.random.default_rng(seed), np.array([f"c{at:02}" for at in range(COURSES)])
    liking = random.normal(0, spread, COURSES) + random.gumbel(size=(STUDENTS, COURSES))
    lists = names[np.argsort(-liking, axis=1)[:, :LISTED]].tolist()
    return {
        "picks": PICKS,
        "items": dict.fromkeys(names.tolist(), round(1.1 * STUDENTS * PICKS / COURSES)),
        "clashes": random.permutation(names)[:20].reshape(-1, 2).tolist(),
        "agents": {f"s{at:03}": hers for at, hers in enumerate(lists)},
        "unlisted": "last",
    }


def _theirs(instance: Instance, name: str) -> tuple[Bundles, float]:
    command = [str(_INTERPRETER), "-W", "ignore", "-c", _THEIR_RUN, name]
    bundles, seconds = json.loads(
        subprocess.check_output(command, input=json.dumps(instance).encode())
    )
    return bundles, seconds


def _ours(instance: Instance, algorithm: str, goals: list[str]) -> tuple[Bundles, float]:
    begin = time.process_time()
    market = fa.load(instance | {"goals": goals})
    drawn = fa.draw(market, fa.solve(market, algorithm), "4 8 15").to_dict()["assignment"]
    bundles = {name: [*filter(None, hers.values())] for name, hers in drawn.items()}
    return bundles, time.process_time() - begin


def _figures(instance: Instance, bundles: Bundles) -> list[float]:
    """The mean and the worst summed rank; who envies anyone; and who does beyond one seat."""
    points = np.ones((STUDENTS, COURSES + 1))
    points[:, -1] = 0  # no seat
    got = np.full((STUDENTS, PICKS), COURSES)
    for at, (student, hers) in enumerate(instance["agents"].items()):
        points[at, [int(name[1:]) for name in hers]] = OFF_LIST - np.arange(len(hers))
        got[at, : len(bundles[student])] = [int(name[1:]) for name in bundles[student]]
        assert not any({*clash} <= {*bundles[student]} for clash in instance["clashes"])
    worth = points[:, got]  # [envier, owner, seat]
    own = worth[np.arange(STUDENTS), np.arange(STUDENTS)]
    summed = (OFF_LIST + 1 - np.maximum(own, 1)).sum(axis=1)
    gap = worth.sum(axis=2) - own.sum(axis=1)[:, None]
    envious = [(one > 0).any(axis=1).sum() for one in (gap, gap - worth.max(axis=2))]
    return [summed.mean(), summed.max(), *envious]


def run() -> None:
    _install()
    ways = {
        "fairpyx, round robin": lambda one: _theirs(one, "round_robin"),
        "fairpyx, iterated matching": lambda one: _theirs(
            one, "iterated_maximum_matching_unadjusted"
        ),
        "fairpyx, iterated matching, adjusted": lambda one: _theirs(
            one, "iterated_maximum_matching_adjusted"
        ),
        "ce": lambda one: _ours(one, "ce", []),
        "rsd": lambda one: _ours(one, "rsd", []),
        "ce, total-rank": lambda one: _ours(one, "ce", ["total-rank"]),
    }
    for spread, tastes in ((0.5, "mixed tastes"), (1.5, "a few courses that nearly all want")):
        title = f"{STUDENTS} students, {PICKS} of {COURSES} courses, {tastes}; {MARKETS} markets"
        heading(
            title, "Way", "Summed rank", "Worst-off", "Envious", "Beyond one seat", "CPU seconds"
        )
        markets = [electives(spread, seed) for seed in range(MARKETS)]
        for name, way in ways.items():
            found = [
                [*_figures(one, bundles), seconds]
                for one in markets
                for bundles, seconds in [way(one)]
            ]
            mean, *counts, seconds = np.mean(found, axis=0)
            row(name, f"{mean:.2f}", *(f"{count:.1f}" for count in counts), f"{seconds:.2f}")
