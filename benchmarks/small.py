"""Starting up, and tied preferences."""

from pathlib import Path

from benchmarks.harness import (
    DATA,
    ROOT,
    costs_of,
    fairassign,
    generated,
    heading,
    made,
    python,
    ratio_table,
    row,
    solving,
)

_FEW = ("--samples", 100)  # orders, for RSD
_IN_TIERS = "--agents 80000 --items 700 --popularity 1 --priority tiers"
TIED = f"{_IN_TIERS} --ties 0.3"
CROWDED = "--agents 5001 --items 50 --seats 100 --list-length 50 --item-tiers 3"


def startup() -> None:
    commands = {
        "importing the libraries": python("import typer, rich, pydantic, yaml, numpy"),
        "--help": fairassign("--help"),
        "solve a small file": fairassign("solve", ROOT / "instances" / "admissions.yaml"),
    }
    ratio_table("Starting up", costs_of(commands, rounds=21))


def ties() -> None:
    if not (folder := DATA / "wpi-2017").is_dir():
        print("\nThe WPI data is not here; set FAIRASSIGN_DATA to time ties on it.")
        return
    _ties_table("Ties on the WPI data", folder / "strict.json", folder / "ties.json")


def _ties_table(title: str, broken: Path, tied: Path, *options: object) -> None:
    heading(title, "Algorithm", "Ties broken", "Ties kept", "Ratio", "GiB")
    for name in ("ce", "ute", "ps", "rsd"):
        commands = {path.name: solving(path, name, *options) for path in (broken, tied)}
        before, after = costs_of(commands).values()
        seconds = (f"{cost.seconds:.2f} s" for cost in (before, after))
        row(name, *seconds, f"{after.seconds / before.seconds:.2f}", f"{after.gib:.2f}")


def many_ties() -> None:
    """Without `--ties` the generator makes the same lists, with their ties broken."""
    paths = generated("broken.json", _IN_TIERS), generated("tied.json", TIED)
    _ties_table("Ties among 80,000 agents", *paths, *_FEW)


def grid() -> None:
    commands = {
        f"{agents:,} agents": solving(made(f"grid-{agents}.json", "grid", agents), "rsd", *_FEW)
        for agents in (2_000, 20_000)
    }
    ratio_table("RSD on 40 items rated from 1 to 5, 100 samples", costs_of(commands))


def crowded() -> None:
    for priority, options in (("three judges", ""), ("scores", "--priority scores --samples 200")):
        path = generated("crowded.json", f"{CROWDED} {options}")
        commands = {name: solving(path, name) for name in ("ce", "ute")}
        ratio_table(f"5,001 agents who list all 50 items, with {priority}", costs_of(commands))
