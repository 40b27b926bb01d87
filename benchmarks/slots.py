"""Time slots: the rounds beside an integer programme, beside looking ahead, and their cost."""

import time
from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import eye_array, kron, vstack

import fairassign_cli as fa
from benchmarks.harness import ROUNDS, heading, row

PUPILS, WORKSHOPS, LISTED, SLOTS = 420, 28, 6, ("Mon", "Tue", "Wed")
OFF_LIST = 12  # what a seat off her list counts as here
MARKETS, SPARE = 5, 1.15  # for each share; and the seats in each slot for each pupil
TARGETS = {1.0: 1.02, 0.7: 1.08, 0.3: 1.13}  # by the share of workshops that run in every slot

Instance = dict[str, Any]
Timetable = dict[str, dict[str, str]]


def project_week(share: float, seed: int, pupils: int = PUPILS) -> Instance:
    """The other workshops run in one slot or in two. Popularity falls off as in a real school."""
    random, names = np.random.default_rng(seed), [f"w{at:02}" for at in range(WORKSHOPS)]
    runs = np.ones((WORKSHOPS, len(SLOTS)), dtype=bool)
    for at in random.permutation(WORKSHOPS)[round(share * WORKSHOPS) :]:
        runs[at] = random.permutation(len(SLOTS)) < random.integers(1, len(SLOTS))
    seats = int(np.ceil(SPARE * pupils / runs.sum(axis=0).min()))
    liking = random.normal(0, 0.7, WORKSHOPS) + random.gumbel(size=(pupils, WORKSHOPS))
    lists = np.array(names)[np.argsort(-liking, axis=1)[:, :LISTED]].tolist()
    return {
        "slots": list(SLOTS),
        "items": {
            name: {"seats": seats, "in": np.array(SLOTS)[own].tolist()}
            for name, own in zip(names, runs, strict=True)
        },
        "agents": {f"p{at:05}": hers for at, hers in enumerate(lists)},
        "unlisted": "last",
        "goals": ["total-rank"],
    }


def _ranks(instance: Instance) -> np.ndarray:
    """[pupil, workshop]"""
    ranks = np.full((len(instance["agents"]), WORKSHOPS), OFF_LIST)
    for pupil, hers in enumerate(instance["agents"].values()):
        ranks[pupil, [int(name[1:]) for name in hers]] = np.arange(len(hers)) + 1
    return ranks


def _seats(instance: Instance) -> np.ndarray:
    """[workshop, slot]"""
    items = instance["items"].values()
    return np.array([[one["seats"] * (slot in one["in"]) for slot in SLOTS] for one in items])


def optimum(instance: Instance) -> np.ndarray:
    """[pupil, workshop, slot]: a timetable of least total rank that fills every slot."""
    ranks, seats = _ranks(instance), _seats(instance)
    pupils, slots = eye_array(len(ranks)), len(SLOTS)
    each_slot = kron(pupils, kron(np.ones((1, WORKSHOPS)), eye_array(slots)))
    never_twice = kron(pupils, kron(eye_array(WORKSHOPS), np.ones((1, slots))))
    within_seats = kron(np.ones((1, len(ranks))), eye_array(seats.size))
    found = milp(
        ranks.repeat(slots),
        constraints=[
            LinearConstraint(each_slot, 1, 1),
            LinearConstraint(
                vstack((never_twice, within_seats)), 0, [*[1] * ranks.size, *seats.flat]
            ),
        ],
        integrality=np.ones(ranks.size * slots),
        bounds=Bounds(0, 1),
    )
    assert found.status == 0, found.message
    return found.x.round().astype(int).reshape(*ranks.shape, slots)


def _summed(instance: Instance, timetable: Timetable) -> np.ndarray:
    """[pupil]: her summed rank. Every slot must be filled, and no workshop may come twice."""
    got = np.array([[int(name[1:]) for name in hers.values()] for hers in timetable.values()])
    assert all(len(set(hers)) == len(SLOTS) for hers in got.tolist())
    return np.take_along_axis(_ranks(instance), got, axis=1).sum(axis=1)


def in_rounds(instance: Instance, seed: str) -> Timetable:
    market = fa.load(instance)
    timetable: Timetable = fa.draw(market, fa.solve(market), seed).to_dict()["assignment"]
    return timetable


def scarce_slot_first(instance: Instance, seed: str) -> Timetable:
    """The slot with the fewest workshops is drawn first."""
    order = np.argsort((_seats(instance) > 0).sum(axis=0), kind="stable")
    return in_rounds(instance | {"slots": [SLOTS[slot] for slot in order]}, seed)


def lists_that_look_ahead(instance: Instance, seed: str) -> Timetable:
    """Each round ranks her workshops by the best week that she could still have with them.

    That ignores the other pupils. Each round is an ordinary instance, written out here.
    """
    ranks, runs, names = _ranks(instance), _seats(instance) > 0, list(instance["items"])
    timetable: Timetable = {pupil: {} for pupil in instance["agents"]}
    for slot, label in enumerate(SLOTS):
        agents, fared = {}, {}
        for at, (pupil, had) in enumerate(timetable.items()):
            left = [int(name[1:]) for name in instance["agents"][pupil] if name not in had.values()]
            weeks = {}
            for first, *rest in permutations(
                [*left, *[-1] * (len(SLOTS) - slot)], len(SLOTS) - slot
            ):
                later = (
                    ranks[at, one] if one >= 0 and runs[one, on] else OFF_LIST
                    for on, one in enumerate(rest, slot + 1)
                )
                if first >= 0 and runs[first, slot]:
                    weeks[first] = min(weeks.get(first, np.inf), ranks[at, first] + sum(later))
            ties = [
                [names[one] for one in weeks if weeks[one] == cost]
                for cost in sorted({*weeks.values()})
            ]
            agents[pupil] = {"preferences": ties, "barred": list(had.values())}
            fared.setdefault(sum(ranks[at, int(name[1:])] for name in had.values()), []).append(
                pupil
            )
        market = fa.load(
            {key: instance[key] for key in ("unlisted", "goals")}
            | {"items": dict(zip(names, _seats(instance)[:, slot], strict=True)), "agents": agents}
            | {"priority": {"rankings": [{"order": [fared[one] for one in sorted(fared)[::-1]]}]}}
        )
        for pupil, item in (
            fa.draw(market, fa.solve(market), f"{seed} {label}").to_dict()["assignment"].items()
        ):
            timetable[pupil][label] = item
    return timetable


def seats_as_planned(instance: Instance, seed: str, plan: np.ndarray) -> Timetable:
    """Before the last slot, a workshop takes only as many as it has in the best timetable."""
    seats = np.column_stack((plan.sum(axis=0)[:, :-1], _seats(instance)[:, -1])).tolist()
    items = ({"seats": dict(zip(SLOTS, own, strict=True))} for own in seats)
    return in_rounds(instance | {"items": dict(zip(instance["items"], items, strict=True))}, seed)


def run() -> None:
    title = f"{PUPILS} pupils, {WORKSHOPS} workshops, 3 slots; {MARKETS} markets of each kind"
    heading(
        title, "In all slots", "Way", "Total rank", "At worst", "Target", "Spread", "CPU seconds"
    )
    for share, target in TARGETS.items():
        found: dict[str, list[tuple[float, float, float]]] = {}
        for instance in (project_week(share, seed) for seed in range(MARKETS)):
            begin, plan = time.process_time(), optimum(instance)
            best = (plan.sum(axis=2) * _ranks(instance)).sum(axis=1)
            found.setdefault("Programme", []).append((1, best.std(), time.process_time() - begin))
            ways: dict[str, Callable[[Instance, str], Timetable]] = {
                "Rounds": in_rounds,
                "Scarce slot first": scarce_slot_first,
                "Lists that look ahead": lists_that_look_ahead,
                "Seats as planned": partial(seats_as_planned, plan=plan),
            }
            for name, way in ways.items():
                begin, sums = time.process_time(), _summed(instance, way(instance, "4 8 15"))
                seconds = time.process_time() - begin
                found.setdefault(name, []).append((sums.sum() / best.sum(), sums.std(), seconds))
        for name, rows in found.items():
            (ratio, spread, seconds), worst = np.mean(rows, axis=0), max(rows)[0]
            row(
                f"{share:.0%}",
                name,
                f"{ratio:.3f}",
                f"{worst:.3f}",
                target,
                f"{spread:.1f}",
                f"{seconds:.2f}",
            )


def _seconds(instance: Instance, algorithm: str, is_drawn: bool = True) -> float:
    """Of loading and solving, and of writing down the receipt or else the odds."""
    begin, market = time.process_time(), fa.load(instance)
    odds = fa.solve(market, algorithm)
    (fa.draw(market, odds, "1") if is_drawn else odds).to_dict()
    return time.process_time() - begin


def cost() -> None:
    """Against the same market without `slots`. Start-up, which both would share, is left out."""
    heading("A draw of three slots, in CPU seconds", "Market", "One", "Three", "Ratio", "solve")
    _seconds(project_week(1.0, 0, 20), "ce")  # the first call imports
    for pupils, algorithm, without in (
        (PUPILS, "ce", ()),
        (20_000, "ce", ()),
        (20_000, "ce", ("goals",)),
        (2_000, "rsd", ("goals", "unlisted")),
        (2_000, "rsd", ("goals",)),
    ):
        three = project_week(1.0, 0, pupils) | dict.fromkeys(without)
        one = three | {"slots": None, "items": {k: v["seats"] for k, v in three["items"].items()}}
        runs = [[_seconds(instance, algorithm) for instance in (one, three)] for _ in range(ROUNDS)]
        (first, whole), estimating = np.median(runs, axis=0), _seconds(three, algorithm, False)
        rules = [f"`{key}`" for key in ("unlisted", "goals") if key not in without]
        label = ", ".join([f"{pupils:,} pupils", algorithm, *rules])
        row(label, f"{first:.2f}", f"{whole:.2f}", f"{whole / first:.1f}", f"{estimating:.0f}")
