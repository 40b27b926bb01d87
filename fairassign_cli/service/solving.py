"""Computes the odds."""

from fairassign_cli.draws.procedures import version_for
from fairassign_cli.operations.resampling import warn_if_the_seed_can_decide
from fairassign_cli.operations.solving import Solved
from fairassign_cli.service.inputs import Instance, subject_of
from fairassign_cli.service.options import Options
from fairassign_cli.solvers.algorithms import Solution
from fairassign_cli.views.odds import OddsView


def solve(instance: Instance, options: Options) -> OddsView:
    """Compute each agent's odds of each item."""
    market, run = subject_of(instance, None, options)
    assert isinstance(run, Solution)
    warn_if_the_seed_can_decide(market, run.odds)
    return OddsView(Solved(market, run, options.version or version_for(market)))
