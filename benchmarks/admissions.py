"""What quotas and reserves cost in time, as ratios to the same market without them."""

import json
from pathlib import Path
from typing import Any

from benchmarks.harness import generated
from benchmarks.rules import SCHOOL, ratios
from benchmarks.scale import CITY


def _with(path: Path, name: str, instance: dict[str, Any]) -> Path:
    changed = path.with_name(name)
    changed.write_text(json.dumps(instance))
    return changed


def reserves() -> None:
    """Two in five of the city's pupils, whatever their scores, have a claim to 40% of the seats."""
    path = generated("city-tiers.json", f"{CITY} --item-tiers 3")
    city = json.loads(path.read_text())
    for number, pupil in enumerate(city["agents"].values()):
        pupil["groups"] = [*pupil.get("groups", ()), *["low-income"] * (number % 5 < 2)]
    reserved = city | {"reserves": [{"group": "low-income", "seats": "40%"}]}
    markets = {
        "three tiers": _with(path, "city-groups.json", city),
        "and a reserve": _with(path, "city-reserves.json", reserved),
    }
    ratios("The city with tiers, and with a reserve at every item", markets)


def quotas() -> None:
    """An item's 30 seats hold 1.5 of each class on average, so a quota of 2 binds often."""
    path = generated("school.json", SCHOOL)
    school, classes = json.loads(path.read_text()), [f"class {number}" for number in range(20)]
    for number, pupil in enumerate(school["agents"].values()):
        pupil["groups"] = [classes[number % len(classes)]]
    limited = school | {"quotas": [{"groups": classes, "seats": 2}]}
    markets = {
        "none": _with(path, "school-groups.json", school),
        "quotas": _with(path, "school-quotas.json", limited),
    }
    ratios("5,000 agents at 200 items, with quotas for 20 groups", markets)
