"""Files that released versions wrote still open, verify, and draw the same result.

Add to tests/stored; never change a file there. `NAME.yaml` is the instance of every `NAME.*.json`,
and `X.receipt.json` was drawn from `X.odds.json` or `X.lottery.json`.
`X.refill.json` was made from that receipt.
"""

import json

import pytest
import yaml
from support import ROOT

import fairassign_cli as fa

REFILLS = sorted((ROOT / "tests" / "stored").glob("*.refill.json"))
STORED = sorted({*(ROOT / "tests" / "stored").glob("*.json")} - {*REFILLS})
PUBLISHED = [
    (path, receipt)
    for path in STORED
    if path.name.endswith((".odds.json", ".lottery.json"))
    and (receipt := path.with_suffix("").with_suffix(".receipt.json")).exists()
]


def instance_of(path):
    return path.with_name(f"{path.name.split('.')[0]}.yaml")


def content(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_stored_files_still_open_and_verify(path):
    stored, market = content(path), fa.load(instance_of(path))
    if "seed" in stored:
        assert fa.verify(market, path)
    # The baselines guarantee nothing, and an estimate is judged by the sample that it names.
    is_baseline = "seed" not in stored and stored["algorithm"].endswith(("naive", "rooney"))
    samples = stored.get("estimate", {}).get("samples")
    require = "ex-post" if is_baseline else None
    # The least work spares long searches for what is not required. Only RSD promises lef.
    work = None if is_baseline or stored["algorithm"] == "rsd" else 1
    found = fa.audit(market, path, require=require, samples=samples, work_limit=work)
    assert found.ok and "warnings" not in found.to_dict()
    assert found.to_dict()["algorithm"] == stored["algorithm"]


@pytest.mark.slow
@pytest.mark.parametrize(("path", "receipt"), PUBLISHED, ids=lambda path: path.name)
def test_published_files_draw_what_they_always_drew(path, receipt):
    expected = content(receipt)
    drawn = fa.draw(fa.load(instance_of(path)), path, expected["seed"]).to_dict()
    assert drawn == expected and fa.verify(fa.load(instance_of(path)), receipt, odds=path)
    assert content(path)["fingerprint"] in drawn["fingerprints"].values()


@pytest.mark.parametrize("path", REFILLS, ids=lambda path: path.name)
@pytest.mark.slow
def test_the_same_departures_give_the_moves_they_always_gave(path):
    stored, market = content(path), fa.load(instance_of(path))
    receipt = content(path.with_suffix("").with_suffix(".receipt.json"))
    assert fa.refill(market, receipt, stored["left"]).to_dict() == stored
    # Those who left may have taken a minimum or a goal with them, and then nothing can be drawn.
    # Nor does a refill say who is in which reserve.
    if not stored["below_minimum"] and not {"goals", "reserves"} & rules_in(instance_of(path)):
        assert fa.draw(market, path, "any").to_dict()["assignment"] == stored["assignment"]


# Every rule of a single round, by its place in the instance.
RULES = [
    *(f"items.{key}" for key in ("minimum", "optional", "only", "prefers")),
    *(f"pools.{key}" for key in ("seats", "minimum", "prefers")),
    *(f"agents.{key}" for key in ("barred", "holds")),
    *(f"goals.{goal}" for goal in ("placed", "worst-rank", "total-rank", "first-choices")),
    *("unlisted", "quotas", "reserves", "agents.weight", "agents.members"),
]


def rules_in(path):
    instance = yaml.safe_load(path.read_text(encoding="utf-8"))
    rules = {*instance, *(f"goals.{goal}" for goal in instance.get("goals", []))}
    for section in ("items", "pools", "agents"):
        entries = instance[section].values() if isinstance(instance.get(section), dict) else []
        rules |= {f"{section}.{key}" for one in entries if isinstance(one, dict) for key in one}
    return rules


@pytest.mark.parametrize("algorithms", [("ce", "ute"), ("rsd",)], ids=["eating", "picking"])
def test_every_rule_has_a_stored_receipt_and_refill(algorithms):
    covered = set()
    for _, receipt in PUBLISHED:
        stored, refill = content(receipt), receipt.with_suffix("").with_suffix(".refill.json")
        if stored["algorithm"] in algorithms and refill in REFILLS:
            assert stored["procedure"].endswith(("/2", "/3"))
            covered |= rules_in(instance_of(receipt))
    assert [rule for rule in RULES if rule not in covered] == []
