"""Items that prefer some people: against the packages `matching` and `algmatch`, and in a city."""

import csv
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import fairassign_cli as fa
from benchmarks.harness import BUILD, DATA, ROOT, ROUNDS, generated, heading, row
from benchmarks.rules import ratios
from benchmarks.scale import CITY

PEERS = {"matching": "1.4.3", "algmatch": "1.5.2"}
ALGORITHMS = ("ce", "ute", "ps", "rsd")
SIZE, SMALL_MARKETS = 5_000, 100
_INTERPRETER = BUILD / "stable" / "bin" / "python"

Market = dict[str, Any]  # as stable_peers.py reads it


def _install() -> None:
    """They get an environment of their own, so that their pins and licences stay out of ours."""
    subprocess.run([sys.executable, "-m", "venv", _INTERPRETER.parent.parent], check=True)
    pinned = [f"{name}=={version}" for name, version in PEERS.items()]
    subprocess.run([_INTERPRETER, "-m", "pip", "-q", "install", *pinned], check=True)


def _theirs(markets: list[Market]) -> list[dict[str, Any]]:
    command = [_INTERPRETER, "-W", "ignore", ROOT / "benchmarks" / "stable_peers.py"]
    return json.loads(subprocess.check_output(command, input=json.dumps(markets), text=True))


def _market(lists: dict[str, list[str]], seats: dict[str, int], scores: Any, pooled: int) -> Market:
    """Each chooser ranks its applicants by `scores[agent, chooser]`; a pool has `pooled` items."""
    wanted = {item for hers in lists.values() for item in hers}
    seats = {item: count for item, count in seats.items() if item in wanted}
    chooser_of = {item: str(int(item) // pooled) for item in seats}
    applicants: dict[str, dict[str, None]] = {chooser: {} for chooser in chooser_of.values()}
    for agent, hers in lists.items():
        for item in hers:
            applicants[chooser_of[item]][agent] = None
    rankings = {
        chooser: sorted(agents, key=lambda agent: -scores[int(agent), int(chooser)])
        for chooser, agents in applicants.items()
    }
    market = {"lists": lists, "seats": seats, "rankings": rankings}
    if pooled == 1:
        return market
    inside = {pool: [seats[i] for i in seats if chooser_of[i] == pool] for pool in rankings}
    pool_seats = {pool: max(*counts, sum(counts) * 4 // 5) for pool, counts in inside.items()}
    return market | {"pool_of": chooser_of, "pool_seats": pool_seats}


def _random(seed: int, agents: int, items: int, length: int, pooled: int) -> Market:
    """Items differ in popularity, have a seat for everyone between them, and partly agree."""
    rng = np.random.default_rng(seed)
    liking = rng.normal(size=items) + rng.gumbel(size=(agents, items))
    choices = np.argsort(-liking, axis=1)[:, :length].astype(str).tolist()
    lists = {str(agent): hers for agent, hers in enumerate(choices)}
    seats = dict.fromkeys(map(str, range(items)), -(-agents // items))
    scores = rng.normal(size=(agents, 1)) + rng.normal(size=(agents, items))
    return _market(lists, seats, scores, pooled)


def _wpi(pooled: int) -> Market:
    """The students' lists, and each director's scores; equal ones go by the student's number."""
    instance = json.loads((DATA / "wpi-2017" / "strict.json").read_text())
    with (DATA / "wpi-2017" / "project_preference.csv").open() as table:
        header, *rows = csv.reader(table)
    scores = {
        (int(float(agent)), int(item)): float(score)
        for agent, *hers in rows
        for item, score in zip(header[1:], hers, strict=True)
    }
    if pooled > 1:  # a pool goes by the director of its last centre
        last = max(item for _, item in scores)
        pools = range(last // pooled + 1)
        agents = {agent for agent, _ in scores}
        scores = {(a, p): scores[a, min(last, (p + 1) * pooled - 1)] for a in agents for p in pools}
    lists = {a[1:]: [item[1:] for item in hers] for a, hers in instance["agents"].items() if hers}
    return _market(lists, {i[1:]: seats for i, seats in instance["items"].items()}, scores, pooled)


def _instance(market: Market) -> dict[str, Any]:
    seats, rankings, pool_of = market["seats"], market["rankings"], market.get("pool_of")
    if not pool_of:
        items = {item: {"seats": seats[item], "prefers": rankings[item]} for item in seats}
        return {"items": items, "agents": market["lists"]}
    pools = {
        f"pool {pool}": {
            "items": [item for item in seats if pool_of[item] == pool],
            "seats": market["pool_seats"][pool],
            "prefers": ranking,
        }
        for pool, ranking in rankings.items()
    }
    return {"items": seats, "agents": market["lists"], "pools": pools}


def _ours(market: Market, algorithm: str) -> dict[str, Any]:
    instance, begin = _instance(market), time.process_time()
    loaded = fa.load(instance)
    solving = time.process_time()
    odds = fa.solve(loaded, algorithm)
    end = time.process_time()
    rows = odds.to_dict()["assignment"]
    return {"odds": rows, "solve": end - solving, "in_all": end - begin}


def _agreements(markets: list[Market], theirs: list[dict[str, Any]]) -> Iterator[str]:
    """For each peer: in how many markets all our algorithms give its outcome, with certainty."""
    ours = [[_ours(market, name)["odds"] for name in ALGORITHMS] for market in markets]
    for peer in PEERS:
        same = 0
        for market, results, found in zip(markets, ours, theirs, strict=True):
            outcome = found[peer]["outcome"]
            odds = {a: {outcome[a]: 1} if a in outcome else {} for a in market["lists"]}
            same += all(result == odds for result in results)
        yield f"{same} of {len(markets)}"


def run() -> None:
    _install()
    kinds = {"Hospitals and residents": 1, "Students, projects and lecturers": 4}
    timed = {}
    heading("Strict rankings", "Problem", "Markets", *(f"Equal to {peer}" for peer in PEERS))
    for kind, pooled in kinds.items():
        large = _random(0, SIZE, 100, 12, pooled)
        families = {
            "WPI": [_wpi(pooled)] if DATA.is_dir() else [],
            "60 agents": [_random(seed, 60, 16, 6, pooled) for seed in range(SMALL_MARKETS)],
            f"{SIZE:,} agents": [large],
        }
        for family, markets in families.items():
            theirs = _theirs(markets)
            row(kind, family, *_agreements(markets, theirs))
        timed[kind] = large, theirs[0]

    for kind, (market, theirs) in timed.items():
        columns = "Solver", "Solving", "Times faster", "With loading", "Times faster"
        heading(f"{kind}, {SIZE:,} agents, in CPU seconds", *columns)
        runs = {f"{peer} {version}": [theirs[peer]] for peer, version in PEERS.items()}
        runs |= {name: [_ours(market, name) for _ in range(ROUNDS)] for name in ALGORITHMS}
        for name, found in runs.items():
            cells = []
            for measure in ("solve", "in_all"):
                seconds = np.median([one[measure] for one in found])
                quicker = min(theirs[peer][measure] for peer in PEERS)
                cells += [f"{seconds:.3f}", f"{quicker / seconds:.1f}"]
            row(name, *cells)


def city() -> None:
    markets = {
        "none": generated("city.json", CITY),
        "three tiers": generated("city-tiers.json", f"{CITY} --item-tiers 3"),
    }
    ratios("The city with tiers at each item", markets)
