"""Probabilistic Serial and the decomposition against socialchoicekit's PS, in process."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

import fairassign_cli as fa
from benchmarks.harness import BUILD, ROUNDS, against, heading, row

SIZE = 1_000
Result = TypeVar("Result")

_THEIR_RUN = """
import sys, time, numpy
from socialchoicekit.profile_utils import StrictCompleteProfile
from socialchoicekit.randomized_allocation import ProbabilisticSerial

profile = StrictCompleteProfile.of(numpy.load(sys.argv[1]))
begin = time.perf_counter()
odds = ProbabilisticSerial().bistochastic(profile)
print(time.perf_counter() - begin)
numpy.save(sys.argv[1], odds)
"""


def _theirs(lists: np.ndarray) -> tuple[np.ndarray, float]:
    """It gets an environment of its own, so that its pins and licences stay out of ours."""
    interpreter, exchange = BUILD / "peer" / "bin" / "python", BUILD / "peer.npy"
    subprocess.run([sys.executable, "-m", "venv", BUILD / "peer"], check=True)
    subprocess.run(
        [interpreter, *["-m", "pip", "install", "-q", "socialchoicekit==1.0.0"]], check=True
    )
    np.save(exchange, lists.argsort(axis=1) + 1)
    seconds = subprocess.check_output([interpreter, "-W", "ignore", "-c", _THEIR_RUN, exchange])
    return np.load(exchange), float(seconds)


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    times = []
    for _ in range(ROUNDS):
        begin = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - begin)
    return result, float(np.median(times))


def run() -> None:
    lists = np.random.default_rng(0).random((SIZE, SIZE)).argsort(axis=1)
    expected, theirs = _theirs(lists)
    names = [str(number) for number in range(SIZE)]
    agents = dict(zip(names, np.array(names)[lists].tolist(), strict=True))
    # A fresh market for each round, so that none gains from what an earlier one cached.
    markets = [fa.load({"items": names, "agents": agents}) for _ in range(ROUNDS)]
    market = markets[0]
    odds, solving = _timed(lambda: fa.solve(markets.pop(), "ps"))
    lottery, decomposing = _timed(lambda: fa.decompose(market, odds))
    for agent, hers in odds.to_dict()["assignment"].items():
        expected[int(agent), list(map(int, hers))] -= list(hers.values())
    gap, terms = np.abs(expected).max(), len(lottery.to_dict()["lottery"])

    heading(f"socialchoicekit 1.0.0, {SIZE:,} agents and items", "Measure", "Value", "Target")
    row("Its PS", f"{theirs:.1f} s", "")
    row("Our PS", f"{solving:.3f} s", "")
    row("Times faster", f"{theirs / solving:.0f}", against("150", theirs >= 150 * solving))
    row("Largest difference", f"{gap:.1e}", against("1e-9", gap <= 1e-9))
    share = decomposing / theirs
    row("Our decomposition", f"{decomposing:.2f} s", "")
    row("As a share of its PS", f"{share:.3f}", against("0.125", share <= 1 / 8))
    row("Terms", f"{terms:,}", against("4,000", terms <= 4_000))
