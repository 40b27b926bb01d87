"""Where the time of `solve` goes, stage by stage."""

import json
import subprocess
import time
from collections.abc import Iterator
from itertools import pairwise

from benchmarks.harness import BUILD, ROOT, ROUNDS, generated, heading, python, row
from benchmarks.scale import CITY, COUNTRY
from benchmarks.small import CROWDED, TIED

STAGES = ("Start", "Read", "Check", "Solve", "Fingerprint", "Write")
# The name, the options of `generate`, the algorithms, and RSD's orders where it draws its own.
_MARKETS = (
    ("City", CITY, ("ce", "ute", "rsd"), None),
    ("Country", COUNTRY, ("ce", "ps"), None),
    ("Ties", TIED, ("rsd",), 100),
    ("Crowded", CROWDED, ("ute",), None),
)


def _steps(path: str, algorithm: str, samples: int | None) -> Iterator[None]:
    """Do what the command does, and yield after each stage."""
    from fairassign_cli.commands.app import tune_the_process
    from fairassign_cli.parallel import solver_jobs

    tune_the_process()
    solver_jobs.set(0)
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.files.document import without_garbage_collection
    from fairassign_cli.files.instance import parse_instance, read_market
    from fairassign_cli.service.options import Options
    from fairassign_cli.service.solving import solve
    from fairassign_cli.views.showing import show

    yield
    with without_garbage_collection():
        document = parse_instance(instance_at(path))
        yield
        market = read_market(document)
        del document
    yield
    view = solve(market, Options(algorithm=algorithm, samples=samples))
    yield
    assert view.solved.commitment.fingerprint
    yield
    show(view, "json", str(BUILD / "odds.json"), None)
    yield


def time_one(path: str, algorithm: str, samples: int | None, launched: float) -> None:
    """Print when the process was launched, and when each stage ended."""
    print(json.dumps([launched, *(time.time() for _ in _steps(path, algorithm, samples))]))


def run() -> None:
    heading("The share of each stage", "Market", "Algorithm", *STAGES, "Seconds")
    for name, options, algorithms, samples in _MARKETS:
        path = str(generated("stages.json", options))
        for algorithm in algorithms:
            runs = []
            for _ in range(ROUNDS):
                call = f"time_one{(path, algorithm, samples, time.time())!r}"
                command = python(f"from benchmarks.stages import time_one; {call}")
                done = subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
                runs.append(json.loads(done.stdout))
            ends = sorted(runs, key=lambda ends: ends[-1] - ends[0])[ROUNDS // 2]
            total = ends[-1] - ends[0]
            shares = (f"{(end - begin) / total:.0%}" for begin, end in pairwise(ends))
            row(name, algorithm.upper(), *shares, f"{total:.1f}")
