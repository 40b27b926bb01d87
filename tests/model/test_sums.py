"""Totals of many shares have one rounding, however they are added up."""

from math import fsum

import numpy as np
import pytest

from fairassign_cli.model.arrays import exact_sum_by


@pytest.mark.parametrize("alike", [0, 1, 20_000, 30_000])
def test_equal_shares_at_the_start_add_up_as_any_others(alike):
    rng = np.random.default_rng(0)
    keys, shares = rng.integers(7, size=30_000), rng.integers(1, 9, size=30_000) / 600
    shares[:alike] = 1 / 200
    expected = [fsum(shares[keys == key]) for key in range(8)]
    assert exact_sum_by(keys, shares, 8).tolist() == expected
