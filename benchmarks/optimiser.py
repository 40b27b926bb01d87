"""SciPy's integer optimiser beside `goals: [total-rank]`, on real markets.

The optimiser is written as an office would write it, from the instance's data. It returns one best
assignment, picked by the order of its rows. Both results are audited alike, as odds.
"""

import json
import time
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

import fairassign_cli as fa
from benchmarks.harness import DATA, heading, row

MARKETS = ("glasgow/2010.json", "glasgow/2013.json", "wpi-2017/ties.json", "sdu-2016.json")

Rows = dict[str, dict[str, float]]


def _ranks(instance: dict[str, Any]) -> dict[tuple[str, str], int]:
    return {
        (agent, item): rank
        for agent, entry in instance["agents"].items()
        for rank, tie in enumerate(entry["preferences"] if isinstance(entry, dict) else entry, 1)
        for item in (tie if isinstance(tie, list) else [tie])
    }


def optimised(instance: dict[str, Any]) -> Rows:
    """Place everyone with the least total rank. Each choice and each item has a variable."""
    ranks, items = _ranks(instance), instance["items"]
    if isinstance(items, list):
        items = dict.fromkeys(items, 1)
    items = {name: one if isinstance(one, dict) else {"seats": one} for name, one in items.items()}
    of_agent: dict[str, dict[int, int]] = {agent: {} for agent in instance["agents"]}
    of_item: dict[str, dict[int, int]] = {item: {} for item in items}
    for column, (agent, item) in enumerate(ranks):
        of_agent[agent][column] = of_item[item][column] = 1
    rows: list[tuple[dict[int, int], float, float]] = [(one, 1, 1) for one in of_agent.values()]
    for is_open, (item, stated) in enumerate(items.items(), len(ranks)):
        rows.append((of_item[item] | {is_open: -stated["seats"]}, -np.inf, 0))
        rows.append((of_item[item] | {is_open: -stated.get("minimum", 0)}, 0, np.inf))
    for pool in instance.get("pools", {}).values():
        rows.append(({at: 1 for item in pool["items"] for at in of_item[item]}, 0, pool["seats"]))
    matrix = lil_array((len(rows), len(ranks) + len(items)))
    for at, (cells, _, _) in enumerate(rows):
        matrix[at, list(cells)] = list(cells.values())
    _, least, most = zip(*rows, strict=True)
    found = milp(
        [*ranks.values(), *[0] * len(items)],
        constraints=LinearConstraint(matrix.tocsr(), least, most),
        bounds=Bounds([*[0] * len(ranks), *(not one.get("optional") for one in items.values())], 1),
        integrality=1,
        options={"mip_rel_gap": 0},
    )
    return {agent: {item: 1.0} for (agent, item), x in zip(ranks, found.x, strict=False) if x > 0.5}


def _ours(instance: dict[str, Any], algorithm: str) -> Rows:
    return fa.solve(fa.load(instance), algorithm).to_dict()["assignment"]


def run() -> None:
    if not DATA.is_dir():
        print("\nThe real markets are not here; set FAIRASSIGN_DATA to run an optimiser on them.")
        return
    titles = ("Market", "Method", "Seconds", "Placed", "Total rank", "Envy pairs", "Excused")
    heading("An optimiser beside us, in process", *titles)
    for at, name in enumerate((MARKETS[0], *MARKETS)):  # the first round only imports
        instance = json.loads((DATA / name).read_text()) | {"goals": ["total-rank"]}
        market, ranks = fa.load(instance), _ranks(instance)
        for method in ("scipy.optimize.milp", "ce", "ute"):
            begin = time.perf_counter()
            odds = _ours(instance, method) if method in ("ce", "ute") else optimised(instance)
            seconds = time.perf_counter() - begin
            shares = {(agent, item): odds[agent][item] for agent in odds for item in odds[agent]}
            total = sum(ranks[pair] * share for pair, share in shares.items())
            sef = fa.audit(market, {"assignment": odds}, require="sef").to_dict()["properties"][
                "sef"
            ]
            if at:
                figures = f"{seconds:.2f}", f"{sum(shares.values()):.0f}", f"{total:.0f}"
                row(name, method, *figures, sef["violations"], sef.get("excused", 0))
