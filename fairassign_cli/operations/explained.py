"""The run that `explain` tells of, for odds from a file."""

from dataclasses import replace

from fairassign_cli.errors import InputError
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.model.results import differences
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE
from fairassign_cli.operations.drawing import as_odds
from fairassign_cli.operations.provenance import provenance
from fairassign_cli.solvers.algorithms import Solution, SolverOptions


def explainable(
    market: Market, submission: Submission, options: SolverOptions, label: str
) -> tuple[Market, Solution]:
    """The run of the file's algorithm, with the file's own split within ties."""
    found = provenance(market, as_odds(submission), options)
    if not (run := found.run):
        only = "only odds that `solve` wrote for this instance, as JSON or YAML, can be explained"
        raise InputError(*(f"{label}: {why}" for why in (*found.doubts, only)))
    found.warn()
    odds, origin = found.submission.odds, found.origin
    if (abs(differences(odds, run.odds)[2]) > FLOAT_TOLERANCE).any():
        return found.market, replace(run, odds=odds if options.exact else odds.in_floats())
    if options.exact:
        options = replace(options, protected=origin.protected)
        run = found.version.solve(found.market, str(origin.algorithm), options)
    return found.market, run
