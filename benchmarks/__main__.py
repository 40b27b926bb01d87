"""Runs the named benchmarks, or all of them, and prints Markdown tables."""

import argparse
import subprocess
from collections.abc import Callable
from compileall import compile_dir
from functools import partial

from benchmarks import after, closings, refusals, rules, scale, silence, small, stages
from benchmarks.harness import BASELINE, ROOT, print_against_baseline, python


def _in_own_process(module: str, function: str = "run") -> None:
    code = f"from benchmarks.{module} import {function}; {function}()"
    subprocess.run(python(code), cwd=ROOT, check=True)


BENCHMARKS: dict[str, Callable[[], None]] = {
    "startup": small.startup,
    "stages": stages.run,
    "city": scale.city,
    "rounded": scale.rounded,
    "yaml": scale.yaml,
    "country": scale.country,
    "report": scale.report,
    "judges": scale.judges,
    "ties": small.ties,
    "many-ties": small.many_ties,
    "grid": small.grid,
    "rules-city": rules.city,
    "rules-forcing": rules.forcing,
    "rules-wpi": rules.wpi,
    "closings": closings.school,
    "closings-hard": closings.hard,
    "interrupted": closings.interrupted,
    "crowded": small.crowded,
    "after": after.city,
    "page": partial(_in_own_process, "page"),
    "workbench": partial(_in_own_process, "workbench"),
    "optimiser": partial(_in_own_process, "optimiser"),
    "stable": partial(_in_own_process, "stable"),
    "stable-city": partial(_in_own_process, "stable", "city"),
    "quotas": partial(_in_own_process, "admissions", "quotas"),
    "reserves": partial(_in_own_process, "admissions", "reserves"),
    "slots": partial(_in_own_process, "slots"),
    "slots-cost": partial(_in_own_process, "slots", "cost"),
    "electives": partial(_in_own_process, "electives"),
    "refusals": refusals.run,
    "silence": silence.run,
    "peer": partial(_in_own_process, "peer"),
    "decided": partial(_in_own_process, "decided"),
    "tie-breaking": partial(_in_own_process, "tie_breaking"),
    "growth": scale.growth,  # last, because its plot makes this process large
}

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
names = parser.parse_args().names
if unknown := set(names) - set(BENCHMARKS):
    parser.error(f"there is no benchmark named {unknown.pop()}")
compile_dir(ROOT / "fairassign_cli", quiet=1)  # as an installation does
if BASELINE:
    compile_dir(f"{BASELINE}/fairassign_cli", quiet=1)
for name, benchmark in BENCHMARKS.items():
    if name in names or not names:
        benchmark()
        print_against_baseline()
