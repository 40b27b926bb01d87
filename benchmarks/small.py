"""Starting up, and tied preferences."""

from benchmarks.harness import (
    BUILD,
    DATA,
    ROOT,
    against,
    costs_of,
    fairassign,
    generated,
    heading,
    python,
    ratio_table,
    row,
)

_TIES_TARGETS = {"ce": 5, "ute": 5, "ps": 5, "rsd": 20}


def startup() -> None:
    commands = {
        "importing the libraries": python("import typer, rich, pydantic, yaml, numpy"),
        "--help": fairassign("--help"),
        "solve a small file": fairassign("solve", ROOT / "instances" / "admissions.yaml"),
    }
    ratio_table("Starting up", costs_of(commands, rounds=21), {"solve a small file": 2})


def ties() -> None:
    if not (folder := DATA / "wpi-2017").is_dir():
        print("\nThe WPI data is not here; set FAIRASSIGN_DATA to time ties on it.")
        return
    heading("Ties on the WPI data", "Algorithm", "Strict", "Tied", "Ratio", "Target")
    for name, most in _TIES_TARGETS.items():
        commands = {
            kind: fairassign("solve", folder / f"{kind}.json", "--algo", name, "-f", "json")
            for kind in ("strict", "ties")
        }
        strict, tied = (cost.seconds for cost in costs_of(commands).values())
        target = against(str(most), tied <= most * strict)
        row(name, f"{strict:.2f} s", f"{tied:.2f} s", f"{tied / strict:.2f}", target)


def many_ties() -> None:
    heading("How far ties scale", "Agents", "Items", *_TIES_TARGETS)
    for agents, items in ((2_000, 50), (8_000, 100), (20_000, 200), (80_000, 700)):
        options = f"--agents {agents} --items {items} --popularity 1 --ties 0.3 --priority tiers"
        path, output = generated("tied.json", options), BUILD / "odds.json"
        commands = {
            name: fairassign("solve", path, "--algo", name, "--samples", 100, "-o", output)
            for name in _TIES_TARGETS
        }
        costs = costs_of(commands, rounds=1).values()
        row(f"{agents:,}", items, *(f"{cost.seconds:.1f} s" for cost in costs))
