"""After a draw in the city: the workbook against the receipt, and `refill` against `verify`."""

import subprocess
import sys
from pathlib import Path

from benchmarks.harness import BUILD, costs_of, fairassign, generated, python, ratio_table
from benchmarks.scale import CITY

DEPARTURES = 1_000
_LEAVING = """
import json, random
with open({receipt!r}) as file:
    placed = [agent for agent, item in json.load(file)["assignment"].items() if item]
with open({left!r}, "w") as file:
    print(*random.Random(0).sample(placed, {count}), sep="\\n", file=file)
"""


def _workbook(title: str, path: Path, receipt: Path) -> None:
    drawing = ("draw", path, "--seed", "1", "-o")
    draws = {
        "draw, receipt": fairassign(*drawing, receipt),
        "draw, workbook": fairassign(*drawing, BUILD / "results.xlsx"),
    }
    ratio_table(f"{title}: the workbook", costs_of(draws))


def _refills(title: str, path: Path, receipt: Path) -> None:
    left = BUILD / "left.txt"
    leaving = _LEAVING.format(receipt=str(receipt), left=str(left), count=DEPARTURES)
    subprocess.run(python(leaving), check=True)
    refill = fairassign("refill", path, receipt, "--left-file", left, "-o", BUILD / "refill.json")
    changes = BUILD / "changes.json"
    mixing = [sys.executable, "-m", "benchmarks.mixed_changes", path, receipt, changes]
    subprocess.run(list(map(str, mixing)), check=True)
    changed = fairassign("refill", path, receipt, "--changes", changes, "-o", BUILD / "now.json")
    refills = {
        "verify": fairassign("verify", path, receipt),
        f"{DEPARTURES:,} people leave": refill,
        "1,000 mixed changes": changed,
    }
    ratio_table(f"{title}: refill", costs_of(refills))


def city() -> None:
    for title, name, options in (
        ("City", "city.json", ""),
        ("City with 140 pools and a last class", "after-rules.json", "--pools 140 --unlisted last"),
    ):
        path, receipt = generated(name, f"{CITY} {options}"), BUILD / "receipt.json"
        _workbook(title, path, receipt)
        _refills(title, path, receipt)
