"""Samples of orders, and the tables that are made from them in pieces."""

from collections import Counter

import numpy as np
import pytest

from fairassign_cli.model.beliefs import Rankings, Sample
from fairassign_cli.priority import ranks
from fairassign_cli.priority.orders import some_orders
from fairassign_cli.priority.randomness import Stream


@pytest.mark.parametrize("marks", [5, 150, 10**9])  # everyone ties, a few do, and nobody does
def test_only_the_tied_are_shuffled_and_as_if_everyone_were(monkeypatch, marks):
    uniform = Stream.uniform  # made so coarse that lots are often equal too
    monkeypatch.setattr(Stream, "uniform", lambda *a, **k: np.ceil(uniform(*a, **k) * 20) / 21)
    rankings = Rankings.by_key(np.random.default_rng(0).integers(marks, size=40))
    stream = Stream(3)
    stream.uniform(1)  # which picks the rankings
    keys, expected = rankings.ahead + stream.uniform(25, 40) / 2, []
    for row in keys.tolist():
        lots = stream.uniform(40) if len(set(row)) < 40 else row
        expected.append(sorted(range(40), key=lambda agent: (row[agent], lots[agent])))
    assert some_orders(rankings, Sample(25, 3)).agent.tolist() == expected


@pytest.mark.parametrize("batch", [64, 1024, 2**20])
def test_each_rank_has_those_who_stand_there(monkeypatch, batch):
    monkeypatch.setattr(ranks, "_BATCH", batch)
    ahead = np.random.default_rng(0).permuted(np.tile(np.arange(101), (6, 1)), axis=1)
    found = ranks.rank_distributions(Rankings((1,) * 6, ahead)).intervals()
    by_rank = np.split(found.member, found.start[1:-1])
    assert [Counter(one.tolist()) for one in by_rank] == [
        Counter(np.nonzero(ahead == rank)[1].tolist()) for rank in range(101)
    ]
