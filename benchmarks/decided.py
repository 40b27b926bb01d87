"""How often the audit decides lef within its default work limit."""

from collections import Counter
from itertools import product

import fairassign_cli as fa
from benchmarks.harness import heading, row
from fairassign_cli.study.generating import Recipe, synthetic_instance

INSTANCES = 100
SHAPES = {
    "12 items, 3 rankings": {"items": 12, "rankings": 3},
    "12 items, 10 noisy rankings": {"items": 12, "rankings": 10, "noise": 3.0, "popularity": 1.0},
    "12 items, 2 tiers": {"items": 12, "priority": "tiers", "tiers": 2, "popularity": 1.0},
    "4 items of 3 seats, 5 rankings": {"items": 4, "rankings": 5, "noise": 1.0},
}


def run() -> None:
    title = f"lef on {INSTANCES} random 12-agent instances of each shape"
    heading(title, "Shape", "Algorithm", "Pass", "Fail", "Unknown")
    for (shape, settings), algorithm in product(SHAPES.items(), ("ce", "ute")):
        verdicts: Counter[str] = Counter()
        for seed in range(INSTANCES):
            market = fa.load(synthetic_instance(Recipe(agents=12, seed=seed, **settings)))
            found = fa.audit(market, fa.solve(market, algorithm), require="lef").to_dict()
            verdicts[found["properties"]["lef"]["verdict"]] += 1
        row(shape, algorithm, *(verdicts[name] for name in ("pass", "fail", "unknown")))
