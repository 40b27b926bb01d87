"""For how long a command shows nothing on a terminal."""

import os
import subprocess
import time
from contextlib import suppress

from benchmarks.harness import BUILD, Command, fairassign, generated, heading, row, solving
from benchmarks.scale import CITY, COUNTRY


def _longest_silence(command: Command) -> tuple[float, float]:
    """In seconds, beside those of the whole command."""
    ours, theirs = os.openpty()
    times = [time.perf_counter()]
    process = subprocess.Popen(
        command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    )
    os.close(theirs)
    with suppress(OSError):  # Linux ends a terminal's output with an error
        while os.read(ours, 2**16):
            times.append(time.perf_counter())
    os.close(ours)
    if process.wait() not in (0, 1, 3):  # an audit may fail, or be undecided
        raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
    times.append(time.perf_counter())
    return max(map(float.__sub__, times[1:], times)), times[-1] - times[0]


def run() -> None:
    town, receipt = generated("town.json", f"{CITY} --agents 50000"), BUILD / "receipt.json"
    country = BUILD / "country.json"
    commands = {
        "50,000: audit of rsd": fairassign("audit", town, "--algo", "rsd"),
        "50,000: compare": fairassign("compare", town),
        "50,000: report": fairassign("report", town, "-o", BUILD / "report.html"),
        "country: generate": fairassign("generate", *COUNTRY.split(), "-o", country),
        "country: solve, as a table": fairassign("solve", country),
        "country: solve, to a file": solving(country, "ce"),
        "country: draw": fairassign("draw", country, "--seed", "1", "-o", receipt),
        "country: verify": fairassign("verify", country, receipt),
    }
    heading("Silence on a terminal", "Command", "Longest silence", "Whole command")
    for name, command in commands.items():
        row(name, *(f"{seconds:.1f} s" for seconds in _longest_silence(command)))
