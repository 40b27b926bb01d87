"""Decompositions rebuild their odds."""

from collections import Counter
from fractions import Fraction
from math import ceil, floor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import GUARANTEES, Reference, fractions, largest_gap, marginals, terms_of
from strategies import instances, lotteries
from support import DATA, INSTANCES, needs_data

import fairassign_cli as fa
from fairassign_cli.errors import InfeasibleError, UnattainableError
from fairassign_cli.study.generating import Recipe, synthetic_instance


def check_terms(reference, odds, terms):
    weights = [weight for weight, _ in terms]
    assert weights == sorted(weights, reverse=True) and weights[-1] > 0
    entries = sum(len(row) + (sum(row.values()) < 1) for row in odds.values())
    assert len(terms) <= entries + len(reference.seats) + 1
    for _, outcome in terms:
        for agent, item in outcome.items():
            assert odds[agent].get(item) or (item is None and sum(odds[agent].values()) < 1)
        counts = Counter(outcome.values())
        for item in reference.seats:
            expected = sum(row.get(item, 0) for row in odds.values())
            assert floor(expected) <= counts[item] <= ceil(expected)


def decomposed(instance, odds, **options):
    # Naming an eating algorithm keeps odds that happen to be RSD's from getting RSD's lottery.
    submitted = {"algorithm": "ps", "assignment": odds}
    return terms_of(fa.decompose(fa.load(instance), submitted, **options).to_dict())


@pytest.mark.slow
@given(instances(most_agents=6), st.data())
def test_exact_odds_are_rebuilt_exactly(instance, data):
    reference = Reference(instance)
    odds = marginals(data.draw(lotteries(reference)))
    terms = decomposed(instance, odds)
    assert marginals(terms) == odds and sum(weight for weight, _ in terms) == 1
    check_terms(reference, odds, terms)


@pytest.mark.slow
@given(instances(most_agents=6), st.data())
def test_floats_with_residue_are_rebuilt(instance, data):
    reference = Reference(instance)
    odds = marginals(data.draw(lotteries(reference)))
    residue = st.sampled_from([0, 1e-12, -1e-12, 1e-16])
    noisy = {
        agent: dict.fromkeys(data.draw(st.sets(st.sampled_from(list(reference.seats)))), 1e-17)
        | {item: float(share) + data.draw(residue) for item, share in row.items()}
        for agent, row in odds.items()
    }
    terms = decomposed(instance, noisy)
    assert largest_gap(marginals(terms), odds) < 1e-9
    assert abs(sum(weight for weight, _ in terms) - 1) < 1e-12
    check_terms(reference, odds, terms)


def test_a_dense_matrix_of_floats():
    matrix = np.random.default_rng(0).random((40, 40))
    for _ in range(200):
        matrix = (matrix / matrix.sum(axis=0)).T
    items = [f"i{n}" for n in range(40)]
    odds = {f"s{n}": dict(zip(items, row, strict=True)) for n, row in enumerate(matrix.tolist())}
    terms = decomposed({"items": items, "agents": dict.fromkeys(odds, items)}, odds)
    assert largest_gap(marginals(terms), odds) < 1e-9 and len(terms) < 800
    assert all(set(outcome.values()) == set(items) for _, outcome in terms)


@pytest.mark.slow
@given(instances(ties=False))
def test_rsd_gives_its_own_lottery_also_from_a_file(instance):
    market, reference = fa.load(instance), Reference(instance)
    expected = Counter()
    for order, weight in reference.orders.items():
        expected[tuple(reference.pick(order).values())] += weight
    odds = fa.solve(market, "rsd", exact=True)
    for given_as in (odds, odds.to_dict()):
        terms = terms_of(fa.decompose(market, given_as).to_dict())
        assert {tuple(outcome.values()): weight for weight, outcome in terms} == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lef", "1-lef", "ex-post"])
@given(instances(), st.data())
def test_respect_finds_a_lottery_exactly_when_there_is_one(name, instance, data):
    reference = Reference(instance)
    own = fa.solve(fa.load(instance), "ute", exact=True).to_dict()["assignment"]
    odds = data.draw(st.just(fractions(own)) | lotteries(reference).map(marginals))
    if reference.some_lottery_has(name, odds):
        terms = decomposed(instance, odds, respect=name)
        assert marginals(terms) == odds and reference.lottery_has(name, terms)
    else:
        with pytest.raises(UnattainableError):
            decomposed(instance, odds, respect=name)


@pytest.mark.parametrize(
    "odds",
    [
        {"a": {"x": "51/100"}, "b": {"x": "1/4"}, "c": {"x": "1/4"}},
        {"a": {"x": "34/100", "y": "34/100", "z": "33/100"}, "b": {}, "c": {}},
    ],
)
def test_fractions_that_fit_only_within_the_tolerance_overbook_nothing(odds):
    instance = {"items": list("xyz"), "agents": dict.fromkeys("abc", ("x", "y", "z"))}
    terms = decomposed(instance, odds, tolerance=0.01)
    assert largest_gap(marginals(terms), odds) < 0.01
    assert all(list(outcome.values()).count("x") <= 1 for _, outcome in terms)


def test_infeasible_odds_are_refused():
    market = fa.load(INSTANCES / "admissions.yaml")
    odds = {"assignment": {"ana": {"south": 0.7}, "ben": {"south": Fraction(1, 2)}}}
    for operation in (fa.decompose, lambda *both: fa.draw(*both, "seed")):
        with pytest.raises(InfeasibleError):
            operation(market, odds)


def test_a_lottery_that_is_too_long_points_to_draw(monkeypatch):
    monkeypatch.setattr("fairassign_cli.lottery.decomposition.MOST_CELLS", 2000)
    market = fa.load(synthetic_instance(Recipe(agents=200, items=20, popularity=1)))
    with pytest.raises(fa.InputError, match="fairassign draw"):
        fa.decompose(market, fa.solve(market, "ps"))


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("file", ["strict", "ties"])
@pytest.mark.parametrize("algorithm", GUARANTEES)
def test_wpi_lotteries_pass_their_audits(file, algorithm):
    market = fa.load(DATA / "wpi-2017" / f"{file}.json")
    odds = fa.solve(market, algorithm, samples=50)
    lottery = fa.decompose(market, odds).to_dict()
    terms = [(term["weight"], term["assignment"]) for term in lottery["lottery"]]
    assert largest_gap(marginals(terms), odds.to_dict()["assignment"]) < 1e-9
    assert fa.audit(market, lottery, samples=50).ok
