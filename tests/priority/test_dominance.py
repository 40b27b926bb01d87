"""Layers and quantiles of hundreds of agents, against tables of exact running sums."""

from math import lcm

import numpy as np
import pytest

from fairassign_cli import parallel
from fairassign_cli.model.arrays import sort_rows, transposed
from fairassign_cli.model.beliefs import Rankings
from fairassign_cli.priority import dominance
from fairassign_cli.priority.randomness import Stream
from fairassign_cli.priority.ranks import QUANTILES, rank_distributions

AGENTS = 240


def judged(weights, noise, marks):
    rng = np.random.default_rng(len(weights))
    seen = rng.random(AGENTS) + noise * rng.normal(size=(len(weights), AGENTS))
    given = np.clip(np.rint(seen * marks), 0, marks)
    return Rankings(weights, (given[:, :, None] > given[:, None, :]).sum(axis=2, dtype=np.int32))


def running_sums(rankings):
    """[agent, rank]: the probability of that rank or a better one, and its denominator."""
    sizes = (rankings.ahead[:, :, None] == rankings.ahead[:, None, :]).sum(axis=2).astype(object)
    common, places = lcm(*sizes.ravel()), np.arange(1, AGENTS + 1)
    sums = sum(
        np.clip(places - ahead[:, None], 0, size[:, None]) * (weight * common // size[:, None])
        for weight, ahead, size in zip(rankings.weights, rankings.ahead, sizes, strict=True)
    )
    return sums, common * sum(rankings.weights)


@pytest.mark.slow
@pytest.mark.parametrize(
    "rankings",
    [
        judged((1,) * 8, 0.1, 6),
        judged((1,) * 16, 0.02, 12),
        judged((1,) * 20, 0.15, 20),
        judged((1,) * 3, 0.01, 10**9),
        judged((1, 2), 0.3, 4),
        # The light ranking decides between many agents, by less than 64 bits can show.
        judged((10**30, 10**30, 1), 0.1, 3),
    ],
)
def test_dominance_layers_and_quantiles_follow_the_definitions(rankings, monkeypatch):
    monkeypatch.setattr(dominance, "_BLOCK", (16, 40))
    sums, total = running_sums(rankings)
    places = np.array([np.unique(column, return_inverse=True)[1] for column in sums.T]).T
    holds = (places[:, None] >= places[None, :]).all(axis=2)
    layers, waiting = np.zeros(AGENTS, dtype=int), np.ones(AGENTS, dtype=bool)
    while (waiting := (holds & ~holds.T)[waiting].any(axis=0)).any():
        layers += waiting
    quantiles = [
        (sums * QUANTILES >= max(1, q * total)).argmax(axis=1) for q in range(QUANTILES + 1)
    ]

    ranks = rank_distributions(rankings)
    found = dominance.Dominance(ranks)
    assert (quantiles == ranks.quantiles[ranks.type_of].T).all()
    assert (found.holds(*np.indices(holds.shape).reshape(2, -1)) == holds.ravel()).all()
    assert (found.layers == layers).all()


@pytest.mark.parametrize("outlier", [0.0, 1e-300, 1e9, -1.7e308, np.inf])
def test_keys_are_put_in_order_however_they_are_spread(outlier):
    keys = np.random.default_rng(0).normal(size=(3, 5000))
    keys[1, :2] = outlier, 1.7e308
    assert Stream(0).order(keys).tolist() == [
        sorted(range(5000), key=row.__getitem__) for row in keys.tolist()
    ]


def test_batches_that_are_drawn_ahead_take_the_numbers_that_they_would_in_turn():
    def keys(stream):
        return np.floor(stream.uniform(2, 30) * 10_000)  # about one batch in twelve has a tie

    one, other, batches = Stream(1), Stream(1), [slice(at, at + 1) for at in range(300)]
    found = [order.tolist() for _, _, order in one.orders(lambda _: keys(one), batches)]
    assert found == [other.order(keys(other)).tolist() for _ in batches]
    assert one.uniform(1) == other.uniform(1)


@pytest.mark.parametrize("cores", [1, 3])
def test_threads_change_no_result(cores, monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: cores)
    matrix = np.random.default_rng(0).integers(1000, size=(30_001, 50), dtype=np.int32)
    assert (transposed(matrix) == matrix.T).all()
    expected = np.sort(matrix, axis=1)
    sort_rows(matrix)
    assert (matrix == expected).all()
