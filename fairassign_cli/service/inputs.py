"""What the jobs read. Each input is a file's named bytes, or the plain data that it would hold."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from fairassign_cli.errors import InputError
from fairassign_cli.files.document import Document
from fairassign_cli.files.receipt import open_receipt, receipt_from_data
from fairassign_cli.files.submission import submission_from_data, submission_from_file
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

Given: TypeAlias = NamedBytes | Mapping[str, Any]
Loaded: TypeAlias = Market | Series
Instance: TypeAlias = Given | Loaded
# The odds that a job works on: submitted ones, an earlier run on the same market, or None for
# those of `Options.algorithm`.
OddsGiven: TypeAlias = Given | Solution | Planned | None


def load_any(instance: Instance) -> Market | Series:
    """What an instance describes: with `slots` or `picks` a series, and otherwise one market.

    Every mistake in it is reported at once.
    """
    if isinstance(instance, Market | Series):
        return instance
    return load_file(instance) if isinstance(instance, NamedBytes) else load_data(instance)


def load(instance: Instance, refusal: str = "this job is for one seat each") -> Market:
    """`load_any` for a job that takes only one market, and the reason to refuse a series."""
    if isinstance(market := load_any(instance), Series):
        raise InputError(f"the instance has `{market.key}`, and {refusal}")
    return market


def submission_of(market: Market, odds: Given, exact: bool | None = None) -> Submission:
    """Odds, a lottery, a draw or a table of who got what, which someone hands in."""
    if isinstance(odds, NamedBytes):
        return submission_from_file(market, odds, bool(exact))
    return submission_from_data(market, odds)


def receipt_of(receipt: Given) -> Document:
    """A receipt whose shape is checked. What it says is not."""
    return open_receipt(receipt) if isinstance(receipt, NamedBytes) else receipt_from_data(receipt)


def require_one_source(options: Options, has_odds: bool) -> None:
    """Odds come from an algorithm or are handed in."""
    if options.algorithm is not None and has_odds:
        raise InputError(f"give either {setting('algo')} or {setting('assignment')}, not both")


def require_no_repeats(options: Options) -> None:
    """The odds of one market need no trial draws."""
    if options.repeats is not None:
        raise InputError(f"{setting('repeats')} is only for an instance with `slots` or `picks`")


def subject_of(
    instance: Instance, odds: OddsGiven, options: Options
) -> tuple[Market, Solution | Submission]:
    """The odds to work on, with the market as their version of the draw samples it."""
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
