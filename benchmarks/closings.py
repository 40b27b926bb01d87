"""Choosing which optional items close, in schools whose courses run with 8 to 10 people."""

import signal
import subprocess
import time

from benchmarks.harness import (
    BUILD,
    costs_of,
    fairassign,
    generated,
    heading,
    ratio_table,
    row,
    solving,
)

_SCHOOL = (
    "--agents {} --items {} --seats 10 --minimum 8 --optional-share 1 --list-length 5 "
    "--popularity {} --priority uniform"
)


def _measure(title: str, options: str) -> None:
    path, receipt = generated("school.json", options), BUILD / "receipt.json"
    commands = {
        "solve": solving(path, "ce"),
        "draw": fairassign("draw", path, "--seed", "1", "-o", receipt),
        "verify": fairassign("verify", path, receipt),
    }
    ratio_table(title, costs_of(commands))


def school() -> None:
    for spread in (1, 0.5):
        _measure(f"2,000 people, popularity {spread}", _SCHOOL.format(2_000, 300, spread))


def hard() -> None:
    """With equally popular courses the bound is loosest. The large market is past any proof."""
    _measure("2,000 people, equally popular courses", _SCHOOL.format(2_000, 300, 0))
    _measure("20,000 people", _SCHOOL.format(20_000, 3_000, 0.5))


def interrupted() -> None:
    path = generated("school.json", _SCHOOL.format(2_000, 300, 0))
    heading("Ctrl-C while closings are chosen", "After", "Seconds to stop")
    for wait in (1, 3, 6, 10):
        process = subprocess.Popen(
            fairassign("solve", path, "-o", BUILD / "odds.json"),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        time.sleep(wait)
        begin = time.perf_counter()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        row(f"{wait} s", f"{time.perf_counter() - begin:.2f}")
