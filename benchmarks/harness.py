"""Times whole processes, and prints the figures as Markdown tables.

A child's peak memory starts from its parent's, so this process imports nothing large.
"""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build" / "benchmarks"
DATA = Path(os.environ.get("FAIRASSIGN_DATA", ROOT.parent / "shared" / "data"))
ROUNDS = int(os.environ.get("ROUNDS", 3))
BASELINE = os.environ.get("BASELINE")  # a checkout of another version, to run beside this one

Command = list[str]


@dataclass(frozen=True)
class Cost:
    seconds: float
    gib: float
    busy: float  # seconds of processor time, which other work on the machine changes less


_compared: list[tuple[str, Cost, Cost]] = []  # a command, with its cost in the baseline and here


def fairassign(*arguments: object) -> Command:
    return [sys.executable, "-m", "fairassign_cli", *map(str, arguments)]


def solving(path: Path, algorithm: str, *options: object) -> Command:
    return fairassign("solve", path, "--algo", algorithm, *options, "-o", BUILD / "odds.json")


def python(code: str) -> Command:
    return [sys.executable, "-c", code]


def loading(path: Path) -> str:
    return f"import json; data = json.load(open({str(path)!r}))"


def cost_of(command: Command, exit_code: int = 0) -> Cost:
    begin = time.perf_counter()
    messages = subprocess.DEVNULL if exit_code else None
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
    _, status, usage = os.wait4(process.pid, 0)
    seconds, process.returncode = time.perf_counter() - begin, os.waitstatus_to_exitcode(status)
    if process.returncode != exit_code:
        raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
    gib = usage.ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20)
    return Cost(seconds, gib, usage.ru_utime + usage.ru_stime)


def costs_of(commands: Mapping[str, Command], rounds: int = ROUNDS) -> dict[str, Cost]:
    """The median of each. They take turns, so that a slow spell of the machine hits all alike."""
    turns: dict[tuple[str, bool], Command] = {}
    for name, command in commands.items():
        if BASELINE and "fairassign_cli" in command:
            at = command.index("fairassign_cli") - 2
            there = ["env", f"PYTHONPATH={BASELINE}", sys.executable, "-P"]
            turns[name, True] = [*command[:at], *there, *command[at + 1 :]]
        turns[name, False] = command
    runs: list[dict[tuple[str, bool], Cost]] = [{} for _ in range(rounds)]
    for run in runs:
        for key, command in list(turns.items()):
            try:
                run[key] = cost_of(command)
            except SystemExit:
                if not key[1]:
                    raise
                del turns[key]  # the baseline lacks this command
    costs = {
        key: sorted((run[key] for run in runs), key=lambda cost: cost.seconds)[rounds // 2]
        for key in turns
    }
    _compared.extend(
        (name, costs[name, True], costs[name, False]) for name, is_there in turns if is_there
    )
    return {name: costs[name, False] for name in commands}


def print_against_baseline() -> None:
    """Each command since the last call, as ratios to the same command in the baseline."""
    if _compared:
        heading("Against the baseline", "Command", "Its seconds", "Time", "Processor", "Memory")
    for name, old, new in _compared:
        ratios = (new.seconds / old.seconds, new.busy / old.busy, new.gib / old.gib)
        row(name, *(f"{figure:.2f}" for figure in (old.seconds, *ratios)))
    _compared.clear()


def generated(name: str, options: str) -> Path:
    BUILD.mkdir(parents=True, exist_ok=True)
    subprocess.run(fairassign("generate", *options.split(), "-o", BUILD / name), check=True)
    return BUILD / name


def made(name: str, shape: str, *arguments: object) -> Path:
    """Write what a function of shapes.py returns, in a process of its own."""
    BUILD.mkdir(parents=True, exist_ok=True)
    code = f"import benchmarks.shapes as s; s.write(s.{shape}{arguments!r}, {str(BUILD / name)!r})"
    subprocess.run(python(code), cwd=ROOT, check=True)
    return BUILD / name


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def ratio_table(title: str, costs: Mapping[str, Cost]) -> None:
    """The first cost is the one that the others are divided by."""
    heading(title, "Command", "Seconds", "Ratio", "GiB")
    base = next(iter(costs.values())).seconds
    for name, cost in costs.items():
        row(name, f"{cost.seconds:.2f}", f"{cost.seconds / base:.2f}", f"{cost.gib:.2f}")
