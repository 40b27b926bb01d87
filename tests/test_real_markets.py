"""Glasgow's project bids, WPI's project centres and SDU's teams, under their rules."""

import json
from collections import Counter

import pytest
from support import DATA, needs_data, run, run_json, saved

import fairassign_cli as fa

pytestmark = needs_data

GLASGOW, WPI, SDU = "glasgow/2013.json", "wpi-2017/ties.json", "sdu-2016.json"
LEAST_TOTAL_RANK = {GLASGOW: 111, WPI: 971, SDU: 580}


def instance_of(name, *goals):
    return json.loads((DATA / name).read_text(encoding="utf-8")) | {"goals": list(goals)}


def figures(instance, rows):
    """Expected: unassigned, first choices and total rank."""
    shares = [
        (rank, rows[agent].get(item, 0))
        for agent, hers in instance["agents"].items()
        for rank, tie in enumerate(hers["preferences"] if isinstance(hers, dict) else hers, 1)
        for item in (tie if isinstance(tie, list) else [tie])
    ]
    return (
        len(instance["agents"]) - sum(share for _, share in shares),
        sum(share for rank, share in shares if rank == 1),
        sum(rank * share for rank, share in shares),
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "goals", "unassigned", "first_choices", "total_rank"),
    [  # PS, from linear programmes, and rounded
        (GLASGOW, [], 5.41, 23.5, 90.9),
        (GLASGOW, ["placed"], 0, 19.8, 128.9),
        (GLASGOW, ["total-rank"], 0, 22.0, 111),
        ("glasgow/2010.json", ["total-rank"], 0, 23.8, 50),
        (WPI, ["total-rank"], 0, 885, 971),
        (SDU, ["total-rank"], 0, None, 580),  # its first choices depend on which teams close
    ],
)
def test_the_reference_figures(name, goals, unassigned, first_choices, total_rank):
    instance = instance_of(name, *goals)
    found = figures(instance, fa.solve(fa.load(instance), "ps").to_dict()["assignment"])
    assert found[0] == pytest.approx(unassigned, abs=0.005)
    assert first_choices is None or found[1] == pytest.approx(first_choices, abs=0.051)
    assert found[2] == pytest.approx(total_rank, abs=0.051)


def check_draw(instance, outcome):
    taken, items = Counter(outcome.values()), instance["items"]
    assert None not in taken and set(outcome) == set(instance["agents"])
    for item, count in taken.items():
        stated = items[item] if isinstance(items, dict) else 1
        stated = stated if isinstance(stated, dict) else {"seats": stated}
        assert stated.get("minimum", 0) <= count <= stated["seats"]
    for pool in instance.get("pools", {}).values():
        assert sum(taken[item] for item in pool["items"]) <= pool["seats"]


@pytest.mark.slow
@pytest.mark.parametrize("goal", ["placed", "worst-rank", "total-rank", "first-choices"])
@pytest.mark.parametrize("name", [GLASGOW, WPI, SDU])
def test_solve_audit_draw_and_verify(name, goal):
    instance = instance_of(name, goal)
    market = fa.load(instance)
    odds = fa.solve(market, "ce")
    assert fa.audit(market, odds.to_dict(), work_limit=1).to_dict()["ok"]
    receipt = fa.draw(market, odds.to_dict(), seed="a public number").to_dict()
    assert fa.verify(market, receipt).ok
    check_draw(instance, receipt["assignment"])
    if goal == "total-rank":
        drawn = {agent: {item: 1} for agent, item in receipt["assignment"].items()}
        assert figures(instance, drawn)[2] == LEAST_TOTAL_RANK[name]


def test_the_commands_on_glasgow(tmp_path):
    instance = instance_of(GLASGOW, "worst-rank", "total-rank")
    path, odds, receipt = saved(tmp_path, instance), tmp_path / "odds.json", tmp_path / "draw.json"
    run("solve", path, "-o", odds)
    assert run_json("audit", path, "--assignment", odds, "--work-limit", 1)["results"][0]["ok"]
    run("draw", path, "--assignment", odds, "--seed", "a public number", "-o", receipt)
    run("verify", path, receipt)
    check_draw(instance, json.loads(receipt.read_text())["assignment"])
