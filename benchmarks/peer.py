"""Probabilistic Serial and the decomposition against socialchoicekit's PS, in process."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

import fairassign_cli as fa
from benchmarks.harness import BUILD, ROUNDS, heading, row

PEER = "socialchoicekit==1.0.0"
SIZE = 1_000
_INTERPRETER = BUILD / "peer" / "bin" / "python"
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


def _install() -> None:
    """It gets an environment of its own, so that its pins and licences stay out of ours."""
    subprocess.run([sys.executable, "-m", "venv", _INTERPRETER.parent.parent], check=True)
    subprocess.run([_INTERPRETER, "-m", "pip", "-q", "install", PEER], check=True)


def _theirs(lists: np.ndarray) -> tuple[np.ndarray, float]:
    exchange = BUILD / "peer.npy"
    np.save(exchange, lists.argsort(axis=1) + 1)
    seconds = subprocess.check_output([_INTERPRETER, "-W", "ignore", "-c", _THEIR_RUN, exchange])
    return np.load(exchange), float(seconds)


def _timed(work: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    begin = time.perf_counter()
    return work(*arguments), time.perf_counter() - begin


def run() -> None:
    _install()
    lists = np.random.default_rng(0).random((SIZE, SIZE)).argsort(axis=1)
    names = [str(number) for number in range(SIZE)]
    agents = dict(zip(names, np.array(names)[lists].tolist(), strict=True))
    rounds = []
    for _ in range(ROUNDS):
        expected, theirs = _theirs(lists)
        market = fa.load({"items": names, "agents": agents})  # afresh, with nothing cached
        odds, solving = _timed(fa.solve, market, "ps")
        lottery, decomposing = _timed(fa.decompose, market, odds)
        rounds.append((theirs, solving, decomposing))
    theirs, solving, decomposing = np.median(rounds, axis=0)
    for agent, hers in odds.to_dict()["assignment"].items():
        expected[int(agent), list(map(int, hers))] -= list(hers.values())
    gap, terms = np.abs(expected).max(), len(lottery.to_dict()["lottery"])

    heading(f"{PEER}, {SIZE:,} agents and items", "Measure", "Value")
    row("Its PS", f"{theirs:.1f} s")
    row("Our PS", f"{solving:.3f} s")
    row("Times faster", f"{theirs / solving:.0f}")
    row("Largest difference", f"{gap:.1e}")
    share = decomposing / theirs
    row("Our decomposition", f"{decomposing:.2f} s")
    row("As a share of its PS", f"{share:.3f}")
    row("Terms", f"{terms:,}")
