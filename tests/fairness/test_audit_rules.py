"""The audit under a market's rules, against known answers and the definitions."""

from fractions import Fraction
from itertools import product

import pytest
from audit_support import NUMBERS, as_lottery, audited, holds_in, in_floats
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, fractions, held, marginals
from reference.rules import RuleReference
from rule_strategies import GOALS, permitted_lotteries, rule_instances, tiered_instances
from support import cases

import fairassign_cli as fa

LOTTERY_PROPERTIES = ("ex-post", "lef", "1-lef")
any_rules = st.one_of(rule_instances(), rule_instances(), tiered_instances())


def settled(instance):
    reference = RuleReference(instance)
    return reference.closing(reference.best_closings()[0])


def expected_verdicts(reference, odds):
    stable = {"stable": not reference.blocking_pairs(odds)} if reference.tiers else {}
    return stable | reference.verdicts(odds)


@pytest.mark.slow
@pytest.mark.parametrize("case", cases("rules"))
def test_known_verdicts_under_rules(case):
    judged = case["judged"]
    for odds in (judged["assignment"], in_floats(judged["assignment"])):
        entry = audited(case["instance"], odds)
        holds = holds_in(entry)
        assert (holds["oe"], holds["prop"]) == (judged["oe"], judged["prop"])
        assert entry["properties"]["sef"]["violations"] == judged["sef_violations"]
        assert None not in holds.values()


@pytest.mark.parametrize("case", cases("item-priorities"))
@pytest.mark.slow
def test_known_verdicts_under_item_tiers(case):
    judged = case["judged"]
    for odds in (judged["assignment"], in_floats(judged["assignment"])):
        entry = audited(case["instance"], odds)
        assert holds_in(entry)["stable"] == judged["stable"]
        assert entry["properties"]["sef"]["violations"] == judged["sef_violations"]


def check_moves(reference, odds, witness):
    """Making the moves keeps every rule, hurts nobody and helps the first mover."""
    amount, moves = Fraction(witness["amount"]), witness["moves"]
    after = {agent: {**row, None: 1 - sum(row.values())} for agent, row in odds.items()}
    for move in moves:
        agent, gives, gets = move["agent"], move["gives"], move["gets"]
        gain = reference.level(agent, gives) - reference.level(agent, gets)
        assert gain >= 0 and move["gains"] == (gain > 0)
        after[agent][gives] -= amount
        after[agent][gets] = after[agent].get(gets, 0) + amount
    assert amount > 0 and moves[0]["gains"]
    assert all(share >= 0 for row in after.values() for share in row.values())
    seated = {a: {i: p for i, p in row.items() if i and p} for a, row in after.items()}
    assert reference.is_feasible(seated)


def check_block(reference, odds, witness):
    agent, item = witness["agent"], witness["item"]
    assert (agent, item) in reference.blocking_pairs(odds)
    inside = reference.limits[witness.get("pool", item)][0]
    if other := witness.get("other"):
        assert held(odds, other, inside)
        assert reference.tier(other, item) > reference.tier(agent, item)
    if witness["kind"] != "worse-tier":
        assert sum(held(odds, who, [item]) for who in odds) < reference.seats[item]


def check_witness(reference, name, odds, terms, witness):
    agent, other = witness["agent"], witness.get("envies")
    stated = {key: Fraction(witness[key]) for key in (*NUMBERS, "mendable") if key in witness}
    if "term" in witness:
        odds = marginals([(1, terms[witness["term"] - 1][1])])
    if "items" in witness:
        prefix = reference.prefixes(agent)[witness["choices"] - 1]
        assert sorted(witness["items"]) == sorted(prefix)
        assert stated["own"] == held(odds, agent, prefix)
    if "limit" in witness:
        assert stated["limit"] == reference.envy_limits(name)[agent, other]
    if rule := witness.get("excused_by"):
        assert f"'{rule}'" in str(reference.instance) and f"`{rule}`" in witness["text"]
    if name == "stable":
        check_block(reference, odds, witness)
    elif "moves" in witness:
        check_moves(reference, odds, witness)
    elif "theirs" in witness:
        assert stated["theirs"] == held(odds, other, prefix)
        mendable = held(odds, other, reference.mendable(odds, agent, other, prefix))
        assert stated["own"] + stated["gap"] == (stated["theirs"] if rule else mendable)
        assert stated["gap"] > stated.get("limit", 0)
        assert name != "sef" or reference.dominates(agent, other)
    elif "due" in witness:
        assert stated["due"] == reference.due(agent, prefix) > stated["own"]
        assert witness["seats"] == reference.seats_in(prefix)
    elif "probability" in witness:
        envies = reference.would_envy if rule else reference.envies
        often = sum(weight for weight, one in terms if envies(one, agent, other))
        assert stated["probability"] == often > stated["limit"]


def check_witnesses(reference, entry, odds, terms):
    for name, verdict in entry["properties"].items():
        assert bool(verdict.get("witnesses")) == (verdict["verdict"] == "fail")
        assert bool(verdict.get("excused_witnesses")) == bool(verdict.get("excused"))
        for witness in (*verdict.get("witnesses", ()), *verdict.get("excused_witnesses", ())):
            check_witness(reference, name, odds, terms, witness)


@pytest.mark.slow
@given(any_rules, st.data())
def test_any_permitted_odds_get_the_verdicts_of_the_definitions(instance, data):
    reference = settled(instance)
    terms = data.draw(permitted_lotteries(reference))
    odds = marginals(terms)
    entry, expected = audited(instance, odds), expected_verdicts(reference, odds)
    assert holds_in(entry) == holds_in(audited(instance, in_floats(odds))) == expected
    found = entry["properties"]
    assert found["sef"]["violations"] == len(reference.envy_pairs(odds))
    assert found["sef"].get("excused", 0) == len(reference.excused_pairs(odds))
    assert found["prop"].get("violations", 0) == len(reference.short_agents(odds))
    if reference.tiers:
        assert found["stable"].get("violations", 0) == len(reference.blocking_pairs(odds))
    assert "notes" not in entry
    check_witnesses(reference, entry, odds, terms)


@pytest.mark.slow
@given(any_rules, st.data())
def test_column_generation_keeps_the_rules(instance, data):
    reference = settled(instance)
    odds = marginals(data.draw(permitted_lotteries(reference)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fairassign_cli.fairness.pricing._MOST_LISTED", 0)
        for module in ("ex_post", "likely_envy"):
            patch.setattr(f"fairassign_cli.fairness.{module}.some_decomposition", lambda *_: None)
        assert holds_in(audited(instance, odds)) == expected_verdicts(reference, odds)


@pytest.mark.slow
@given(any_rules, st.data())
def test_a_lottery_is_judged_term_by_term(instance, data):
    reference = settled(instance)
    terms = data.draw(permitted_lotteries(reference))
    entry = fa.audit(fa.load(instance), as_lottery(terms)).to_dict()
    holds = holds_in(entry)
    for name in LOTTERY_PROPERTIES:
        assert holds[name] == reference.lottery_has(name, terms)
    for name in LOTTERY_PROPERTIES[1:]:
        over = [
            sum(
                sum(weight for weight, one in terms if envies(one, *pair)) > most
                for pair, most in reference.envy_limits(name).items()
            )
            for envies in (reference.envies, reference.would_envy)
        ]
        found = entry["properties"][name]
        assert [found.get("violations", 0), found.get("excused", 0)] == [over[0], over[1] - over[0]]
    if reference.tiers:
        blocked = [reference.blocking_pairs(marginals([(1, one)])) for _, one in terms]
        assert holds["stable"] == (not any(blocked))
    check_witnesses(reference, entry, marginals(terms), terms)


def is_permitted(reference, odds):
    """Optional items close as the odds say, but the goals are those of a best closing."""
    closed = reference.closing_unused(odds)
    if not closed.is_feasible(odds):
        return False
    goals = ["placed", *reference.goals] if reference.goals else []
    return closed.score(closed.permitted[0], goals) == reference.score(
        reference.permitted[0], goals
    )


@pytest.mark.slow
@given(rule_instances(), st.data())
def test_feasible_means_permitted(instance, data):
    reference, market = settled(instance), fa.load(instance)
    closed = data.draw(st.sets(st.sampled_from(reference.items))) & set(reference.optional)
    pool = reference.closing(closed).within_limits or reference.permitted
    terms = data.draw(permitted_lotteries(reference, pool))
    if data.draw(st.booleans()):
        whim = data.draw(st.sampled_from([*product(reference.agents, [*reference.items, None])]))
        terms[0] = terms[0][0], terms[0][1] | dict([whim])
    odds = marginals(terms)
    expected = is_permitted(reference, odds)
    for given_odds in (odds, in_floats(odds)):
        entry = audited(instance, given_odds, require="none")
        assert entry["feasible"] == entry["ok"] == expected
        assert expected or entry["feasibility"]["witnesses"]
    used = reference.closing_unused(odds)
    if expected:
        assert holds_in(entry) == used.verdicts(odds)
        assert ("notes" in entry) == (used.closed not in reference.best_closings())
    each = expected and all(used.permits(outcome) for _, outcome in terms)
    assert fa.audit(market, as_lottery(terms), require="none").ok == each


@pytest.mark.slow
@given(rule_instances(("goals", "pools", "unlisted", "minimum", "barred")), st.data())
def test_a_missed_goal_is_told_with_true_figures(instance, data):
    instance |= {"goals": data.draw(st.permutations(GOALS))[:3]}
    reference = RuleReference(instance)
    placing = [one for one in reference.within_limits if not reference.permits(one)]
    placing.sort(key=lambda one: reference.score(one, ["placed", *reference.goals]))
    for outcome in placing[:1] + placing[-1:]:
        [witness] = audited(instance, outcome)["feasibility"]["witnesses"]
        count = len(reference.agents)
        for key, one in (("value", outcome), ("best", reference.permitted[0])):
            told = reference.measures(one)
            told |= {"listed": count - told["placed"][1], "placed": count - told["placed"][0]}
            assert Fraction(witness[key]) == abs(told[witness["measure"]])
        assert Fraction(witness["value"]) != witness["best"]


@pytest.mark.slow
@given(any_rules, st.data())
def test_rounding_breaks_no_property_under_a_tolerance(instance, data):
    reference = settled(instance)
    odds = marginals(data.draw(permitted_lotteries(reference)))
    rounded = {a: {i: round(float(p), 3) for i, p in row.items()} for a, row in odds.items()}
    found = holds_in(audited(instance, rounded, tolerance=0.001))
    for name, holds in expected_verdicts(reference, odds).items():
        assert found[name] == holds or (name in ("lef", "1-lef") and not holds)


def promised(reference, algorithm):
    if reference.tiers:
        return {"ce": ["stable", "sef", "1-lef"], "rsd": ["stable", "lef", "1-lef"]}.get(
            algorithm, ["stable", "sef"]
        )
    return [name for name in GUARANTEES[algorithm] if name != "prop" or not reference.is_forcing]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", GUARANTEES)
@given(any_rules)
def test_each_algorithm_keeps_its_guarantees(algorithm, instance):
    market = fa.load(instance)
    result = fa.solve(market, algorithm, exact=True)
    odds = fractions(result.to_dict()["assignment"])
    reference = RuleReference(instance).closing_unused(odds)
    expected = expected_verdicts(reference, odds)
    if reference.tiers and algorithm == "rsd":  # its own lottery is what is stable
        terms = fa.decompose(market, result).to_dict()["lottery"]
        outcomes = (marginals([(1, term["assignment"])]) for term in terms)
        expected["stable"] = not any(map(reference.blocking_pairs, outcomes))
    assert all(expected[name] for name in promised(reference, algorithm))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fairassign_cli.fairness.ex_post._FEW_ENTRIES", 0)
        entry = fa.audit(market, result).to_dict()
    assert entry["ok"] and entry["required"] == promised(reference, algorithm)
    assert holds_in(entry) == holds_in(fa.audit(market, fa.solve(market, algorithm)).to_dict())
    assert holds_in(entry) == expected
