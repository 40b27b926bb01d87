"""Turns what a caller passes to a job, such as `solve` or `audit`, into the model's objects.

The command line and the workbench pass files, as named bytes. The Python API may instead pass the
plain data that the file would hold, or an object from an earlier call.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Submission
from fairassign_cli.notices import setting
from fairassign_cli.operations.committing import solve_for
from fairassign_cli.rounds.reading import load_data, load_file
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Planned
from fairassign_cli.service.options import DEFAULT_ALGORITHM, Options
from fairassign_cli.solvers.algorithms import Solution

Given: TypeAlias = NamedBytes | Mapping[str, Any]  # a file or its data, not yet checked
Loaded: TypeAlias = Market | Series  # one seat for each agent, or several (`slots` or `picks`)
Instance: TypeAlias = Given | Loaded
# The odds that a job works on: submitted ones, an earlier run on the same instance (`Solution` for
# a market, `Planned` for a series), or None to run `Options.algorithm` now.
OddsGiven: TypeAlias = Given | Solution | Planned | None


def load_any(instance: Instance) -> Market | Series:
    """What an instance describes: with `slots` or `picks` a series, and otherwise one market.

    Every mistake in it is reported at once.
    """
    if isinstance(instance, Market | Series):
        return instance
    return load_file(instance) if isinstance(instance, NamedBytes) else load_data(instance)


def load(instance: Instance, refusal: str = "this job is for one seat each") -> Market:
    """Like `load_any`, but refuse a series. `refusal` ends the message that says so."""
    if isinstance(market := load_any(instance), Series):
        raise InputError(f"the instance has `{market.key}`, and {refusal}")
    return market


def submission_of(market: Market, odds: Given, exact: bool | None = None) -> Submission:
    """Read what someone hands in: odds, a lottery, a receipt or a table of who got what."""
    from fairassign_cli.files.submission import submission_from_data, submission_from_file

    if isinstance(odds, NamedBytes):
        return submission_from_file(market, odds, bool(exact))
    return submission_from_data(market, odds)


def receipt_of(receipt: Given) -> Document:
    """Read a receipt and check its shape, but not whether what it says is true."""
    from fairassign_cli.files.receipt import open_receipt, receipt_from_data

    return open_receipt(receipt) if isinstance(receipt, NamedBytes) else receipt_from_data(receipt)


def require_one_source(options: Options, has_odds: bool) -> None:
    """Raise InputError if odds are handed in and an algorithm is named as well."""
    if options.algorithm is not None and has_odds:
        raise InputError(f"give either {setting('algo')} or {setting('assignment')}, not both")


def require_no_repeats(options: Options) -> None:
    """Raise InputError for `repeats`, the number of trial draws, which only a series needs."""
    if options.repeats is not None:
        raise InputError(f"{setting('repeats')} is only for an instance with `slots` or `picks`")


def subject_of(
    instance: Instance, odds: OddsGiven, options: Options
) -> tuple[Market, Solution | Submission]:
    """The market and the odds that a job is about: those given, or else the algorithm's.

    Go on with the market that is returned. If the algorithm was run, it holds the sample of
    scores that was used, which depends on the version of the draw.
    """
    require_one_source(options, odds is not None)
    market = load(instance)
    require_no_repeats(options)
    assert not isinstance(odds, Planned)  # which is of a series
    if odds is None:
        algorithm = options.algorithm or DEFAULT_ALGORITHM
        return solve_for(options.version, market, algorithm, options.sampling)
    if isinstance(odds, Solution):
        return market, odds
    return market, submission_of(market, odds, options.exact)
