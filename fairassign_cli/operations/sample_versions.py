"""Which version of the sampler made a file that does not say."""

from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.operations.recognising import as_claimed, recorded_options
from fairassign_cli.priority.fragility import version_1_readings
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions


def as_sampled_for(market: Market, odds: Odds) -> Market:
    """The market with version 1's sample, if that makes the odds their algorithm's."""
    if odds.origin.algorithm not in ALGORITHMS or priority_of(market).sample is None:
        return market
    options = recorded_options(odds, SolverOptions())
    readings = version_1_readings(market)
    return next((one for one in readings if as_claimed(one, odds, options)), market)
