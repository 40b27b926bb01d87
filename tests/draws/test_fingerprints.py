"""Every field of the model is hashed, irrelevant or refused, and each version says which."""

import dataclasses

import pytest
from reference import draw_2 as specified
from reference.rules import RuleReference

import fairassign_cli as fa
from fairassign_cli.draws.procedures import VERSIONS
from fairassign_cli.model.beliefs import Bias, Distribution, Rankings, Sample, ScoreModel
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market, Preferences
from fairassign_cli.model.parts import Quota, Reserve
from fairassign_cli.model.results import Origin
from fairassign_cli.model.rules import ItemTiers, Rules

# A released version cannot hash anything more. A new field must therefore either decide nothing,
# or be a rule that its `supports` leaves out, and then it needs a new version.
HASHED = {
    Market: "agents items limits preferences priority scores groups rules",
    Preferences: "start item level",
    Limits: "seats",
    Rankings: "weights ahead",
    ScoreModel: "sample highest_is_best noise prior biases",
    Sample: "samples seed",
    Bias: "multiplicative distribution",
    Distribution: "family first second",
    Origin: "algorithm priority estimate protected",
}
REFUSED_BY_1_AND_HASHED_BY_2 = {
    Limits: "minimum parent pools",
    Rules: "optional only barred holds unlisted_last goals prefers",
    ItemTiers: "keys tier",
    Origin: "closed",
}
HASHED_BY_3_ALONE = {
    Rules: "quotas reserves weights teams",
    Quota: "item group seats minimum",
    Reserve: "item group seats is_first",
}
IRRELEVANT = {
    Rules: "eligible",  # like `roles`, only in a market that is derived from an instance
    Limits: "unlimited",  # it matters only when seats change after the draw
    Market: "agent_order item_order details name description source closed closed_from roles",
    # The version of the draw sets two, and `tier` follows from the receipts of earlier rounds.
    ScoreModel: "version sum_of_normals tier",
    ItemTiers: "chooser last_tier",  # they follow from the pools and the tiers
}


@pytest.mark.parametrize(
    "model", [*HASHED, *HASHED_BY_3_ALONE, ItemTiers], ids=lambda model: model.__name__
)
def test_every_field_is_declared(model):
    tables = (HASHED, REFUSED_BY_1_AND_HASHED_BY_2, HASHED_BY_3_ALONE, IRRELEVANT)
    declared = [name for table in tables for name in table.get(model, "").split()]
    assert sorted(declared) == sorted(field.name for field in dataclasses.fields(model))


def instance(x=(), ana=(), **top):
    agents = {
        "ana": {"preferences": ["x"], "groups": ["g"]} | dict(ana),
        "ben": {"preferences": []},
    }
    return {"items": {"x": {"seats": 2} | dict(x), "y": {"seats": 1}}, "agents": agents} | top


WITH_RULES = [
    instance(pools={"p": {"items": ["x", "y"], "seats": 2}}),
    instance(pools={"q": {"items": ["x", "y"], "seats": 2}}),
    instance(pools={"p": {"items": ["x"], "seats": 2}}),
    instance(pools={"p": {"items": ["x"], "seats": 2, "minimum": 1}}),
    instance(pools={"p": {"items": ["x"], "seats": 2, "prefers": ["ana"]}}),
    instance(x={"minimum": 1}),
    instance(x={"minimum": 1, "optional": True}),
    instance(x={"only": ["g"]}),
    instance(x={"prefers": []}),
    instance(x={"prefers": ["ana", "ben"]}),
    instance(x={"prefers": [["ana", "ben"]]}),
    instance(ana={"barred": ["y"]}),
    instance(ana={"holds": "x"}),
    instance(unlisted="last"),
    instance(goals=["total-rank", "worst-rank"]),
    instance(goals=["worst-rank", "total-rank"]),
]


def test_version_2_hashes_every_rule_and_version_1_refuses_it():
    markets = [fa.load(one) for one in WITH_RULES]
    assert {key for market in markets for key in market.rule_keys} == set(VERSIONS[2].supports)
    found = [VERSIONS[2].instance_fingerprint(one) for one in (fa.load(instance()), *markets)]
    assert len(set(found)) == len(found)
    assert found[1:] == [
        specified.instance_fingerprint(one, RuleReference(one)) for one in WITH_RULES
    ]
    for market in markets:
        with pytest.raises(fa.InputError, match="version 1"):
            fa.draw(market, {"assignment": {"ana": "x"}}, "s", procedure_version=1)


def test_a_score_model_is_hashed_as_specified():
    groups = {
        "g": {"bias": "multiplicative", "distribution": "lognormal", "mu": -0.0, "sigma": 0.1}
    }
    model = {"best": "lowest", "seed": 7, "noise": {"distribution": "exponential", "mean": 2}}
    scored = instance(ana={"score": 71.5}, priority={"scores": model | {"groups": groups}})
    scored["agents"]["ben"]["score"] = 3
    expected = specified.instance_fingerprint(scored, RuleReference(instance()))
    assert VERSIONS[2].instance_fingerprint(fa.load(scored)) == expected


@pytest.mark.parametrize("version", VERSIONS)
def test_details_and_titles_enter_no_fingerprint(version):
    described = instance({"details": {"room": "4"}}, {"details": {"mail": "a@b"}}, name="Autumn")
    one, other = (fa.load(data) for data in (instance(), described))
    assert (
        len(
            {
                str(fa.draw(m, fa.solve(m, procedure_version=version), "s").to_dict())
                for m in (one, other)
            }
        )
        == 1
    )


def test_no_fingerprint_is_valid_under_two_versions():
    market = fa.load(instance())
    receipts = (fa.draw(market, fa.solve(market, procedure_version=one), "s") for one in VERSIONS)
    found = [one for receipt in receipts for one in receipt.to_dict()["fingerprints"].values()]
    assert len(set(found)) == len(found)
