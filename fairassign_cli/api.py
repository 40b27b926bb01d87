"""The Python interface. `fairassign_cli.__all__` names what is public."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from fairassign_cli.draws.procedures import CURRENT, Version, version_numbered
from fairassign_cli.errors import InputError
from fairassign_cli.files.departures import left_by_name
from fairassign_cli.files.document import Document
from fairassign_cli.files.instance import load_data, load_file
from fairassign_cli.files.receipt import open_receipt, receipt_from_data
from fairassign_cli.files.submission import submission_from_data, submission_from_file
from fairassign_cli.files.waiting_table import read_waiting_table
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Submission
from fairassign_cli.notices import warn
from fairassign_cli.operations import (
    auditing,
    committing,
    decomposing,
    drawing,
    refilling,
    verifying,
)
from fairassign_cli.solvers import algorithms
from fairassign_cli.views.audits import AuditsView, audit_entry, conclusion
from fairassign_cli.views.blocks import View
from fairassign_cli.views.formats import plain
from fairassign_cli.views.lotteries import DrawView, LotteryView
from fairassign_cli.views.odds import OddsView
from fairassign_cli.views.refills import RefillView
from fairassign_cli.views.showing import text_of
from fairassign_cli.views.verifications import VerificationView
from fairassign_cli.views.wording import size_of

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Odds, a lottery, a draw or a refill. `print` shows the command's table."""

    _view: View
    _market: Market
    _solution: algorithms.Solution | None = None

    def to_dict(self) -> dict[str, Any]:
        """What the command writes as JSON."""
        return plain(self._view.document())

    def __str__(self) -> str:
        return "".join(text_of(self._view, "table")).rstrip()

    def __repr__(self) -> str:
        kind = type(self._view).__name__.removesuffix("View")
        return f"<{kind} for {size_of(self._market)}>"


@dataclass(frozen=True, eq=False, repr=False)
class AuditResult:
    _market: Market
    _audit: auditing.Audit

    @property
    def ok(self) -> bool:
        """The odds are feasible, and every required property holds."""
        return self._audit.status == "pass"

    def __bool__(self) -> bool:
        # Otherwise `assert fa.audit(...)` could never fail.
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """One entry of `results` in the command's JSON."""
        return audit_entry(self._market, self._audit)

    def __str__(self) -> str:
        return "".join(text_of(AuditsView([self.to_dict()]), "table")).rstrip()

    def __repr__(self) -> str:
        return f"<Audit: {conclusion(self.to_dict())}>"


@dataclass(frozen=True, eq=False, repr=False)
class VerificationResult:
    _view: VerificationView

    @property
    def ok(self) -> bool:
        """The draw was repeated, and no check failed."""
        return self._view.verification.status == "pass"

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """What the command writes as JSON."""
        return self._view.document()

    def __str__(self) -> str:
        return "".join(text_of(self._view, "table")).rstrip()

    def __repr__(self) -> str:
        return f"<Verification: {self._view.conclusion()}>"


def load(source: Source) -> Market:
    """Read an instance: who wants what, the seats and rules, and the priority.

    Args:
        source: The path of a YAML or JSON file, or a dict of the same structure.

    Returns:
        The market, for the other functions. Its `agents` and `items` are the names in sorted
        order, and `seats` follows `items`.

    Raises:
        InputError: With every mistake found, each with its place, in `problems`.
    """
    if isinstance(source, str | os.PathLike):
        return load_file(os.fsdecode(source))
    return load_data(source)


def solve(
    market: Market,
    algorithm: str = "ce",
    *,
    exact: bool = False,
    samples: int | None = None,
    sample_seed: int | None = None,
    protected: str | Iterable[str] = (),
    procedure_version: int | None = None,
) -> Result:
    """Compute each agent's odds of each item.

    Args:
        market: From `load`.
        algorithm: "ce", "ute", "rsd" or "ps"; or one of the baselines "naive", "random-naive",
            "rooney" and "random-rooney".
        exact: Work in fractions, which `to_dict` gives as text such as "5/12".
        samples: How many orders RSD or a baseline samples, if it cannot go through them all.
        sample_seed: The seed of that sample.
        protected: The groups that the Rooney rule protects; by default those with a bias.
        procedure_version: The version of the draw that the fingerprint is for; by default 2.

    Returns:
        The odds. `to_dict()["assignment"]` maps each agent to her odds by item.

    Raises:
        InputError: If the rules cannot be met, the algorithm cannot run on this market, or the
            odds cannot be exact.
    """
    if not isinstance(exact, bool | np.bool_):
        raise InputError(f"exact must be True or False, not {exact!r}")
    groups, version = _names("protected", protected), _version(procedure_version) or CURRENT
    options = algorithms.SolverOptions(bool(exact), _number(samples), _number(sample_seed), groups)
    sampled, solution = committing.solve_for(version, _checked(market), algorithm, options)
    view = OddsView(sampled, solution.odds, version)
    return Result(view, market, solution if version is CURRENT else None)


def audit(
    market: Market,
    odds: Result | Source,
    *,
    require: str | Iterable[str] | None = None,
    tolerance: float | None = None,
    work_limit: int | None = None,
    samples: int | None = None,
    sample_seed: int | None = None,
) -> AuditResult:
    """Judge which properties the odds, the lottery or the draw has, with evidence.

    Args:
        market: From `load`.
        odds: An earlier result, or a path or dict in any form that `--assignment` reads.
        require: The properties that must hold, or "all" or "none". By default those that the
            algorithm guarantees; for a draw "ex-post"; for other odds "oe" and "sef".
        tolerance: How far each probability may be off; by default 1e-9, and 0 for fractions.
        work_limit: The effort on each search for a lottery, in steps of about a millisecond.
        samples: The size of the sample of orders against which an estimate is judged.
        sample_seed: The seed of that sample.

    Returns:
        The audit, which is true only if the odds are feasible and every required property holds.

    Raises:
        InputError: If the odds cannot be read. Infeasible odds are a finding, not an error.
    """
    required = None
    if require is not None:
        required = auditing.property_names(_names("require", require) or "none")
    sampling = algorithms.SolverOptions(samples=_number(samples), sample_seed=_number(sample_seed))
    if isinstance(odds, Result) and sampling != algorithms.SolverOptions():
        odds = odds.to_dict()  # the audit's own options choose the sample
    standards = auditing.Standards(required, _number(tolerance), _number(work_limit), sampling)
    return AuditResult(market, auditing.audit(market, _subject(market, odds), standards))


def decompose(
    market: Market,
    odds: Result | Source,
    *,
    respect: str | None = None,
    tolerance: float | None = None,
    work_limit: int | None = None,
    procedure_version: int | None = None,
) -> Result:
    """List the odds as a lottery over whole assignments, each of which keeps every rule.

    Args:
        market: From `load`.
        odds: An earlier result, or a path or dict in any form that `--assignment` reads.
        respect: "lef", "1-lef" or "ex-post", for a lottery that has this property.
        tolerance: How far each probability may be off, for odds that were published rounded.
        work_limit: The effort on the search for `respect`, in steps of about a millisecond.
        procedure_version: The version of the draw that the fingerprint is for; by default that
            of the odds, or 2.

    Returns:
        The lottery, heaviest assignment first. Exact odds give exact weights.

    Raises:
        InputError: If the odds are infeasible, the lottery is too long to list, or none with
            the property was found.
    """
    standards = auditing.Standards(None, _number(tolerance), _number(work_limit))
    asked = _version(procedure_version)
    subject = _subject(market, odds, asked)
    sampled, version, lottery = decomposing.lottery_for(market, subject, standards, respect, asked)
    return Result(LotteryView(sampled, lottery, version), market)


def draw(
    market: Market,
    odds: Result | Source,
    seed: str,
    *,
    tolerance: float | None = None,
    procedure_version: int | None = None,
) -> Result:
    """Draw one assignment with these odds. The same odds and seed always give the same result.

    Args:
        market: From `load`.
        odds: An earlier result, or a path or dict in any form that `--assignment` reads.
        seed: Any text that nobody could choose or foresee when the odds were published.
        tolerance: How far each probability may be off, for odds that were published rounded.
        procedure_version: 1 or 2, for odds without a fingerprint; others bring their own.

    Returns:
        The receipt. `to_dict()["assignment"]` maps each agent to her item, or to None.

    Raises:
        InputError: If the seed is blank or the odds are infeasible.
    """
    standards, asked = auditing.Standards(tolerance=_number(tolerance)), _version(procedure_version)
    receipt = drawing.draw(market, _subject(market, odds, asked), seed, standards, asked)
    return Result(DrawView(market, receipt), market)


def verify(
    market: Market | None,
    receipt: Result | Source,
    *,
    seed: str | None = None,
    fingerprint: str | None = None,
    odds: Result | Source | None = None,
    waiting: str | os.PathLike[str] | None = None,
) -> VerificationResult:
    """Repeat a draw from its receipt, and confirm it.

    A receipt is not signed: without what was published, it shows only that some draw gave it.

    Args:
        market: From `load`; or None, to check the receipt alone. That cannot tell whether the odds
            are the algorithm's, or repeat a draw in which agents picked in turn.
        receipt: What `draw` returned, or a path or dict of it.
        seed: The published seed.
        fingerprint: The published fingerprint, or its first 16 digits or more.
        odds: The published odds or lottery.
        waiting: The path of the published waiting lists, in CSV or a workbook.

    Returns:
        The verification, which is true only if the draw was repeated and no check failed.
        `to_dict()["checks"]` lists each as "passed", "failed" or "not made".

    Raises:
        InputError: If this is no receipt. One that does not verify is a finding, not an error.
    """
    if not isinstance(waiting, str | os.PathLike | None):
        raise InputError(f"waiting takes the path of a file, not {type(waiting).__name__}")
    document = _receipt(receipt)
    read_odds = None if odds is None else partial(_submission, odds=odds)
    known = None if market is None else _checked(market)
    lists = None if waiting is None else read_waiting_table(os.fsdecode(waiting))
    found = verifying.verify(known, document, seed, fingerprint, read_odds, lists)
    return VerificationResult(VerificationView(found))


def refill(
    market: Market,
    receipt: Result | Source,
    left: str | Iterable[str] = (),
    *,
    seed: str | None = None,
    fingerprint: str | None = None,
) -> Result:
    """Fill the seats of people who left, from the waiting lists. Nobody who stays is worse off.

    Args:
        market: From `load`, as it was at the draw.
        receipt: What `draw` returned, or a path or dict of it. It is verified first.
        left: Everyone who has left since the draw, in the order in which they left. A further
            name never undoes a move. Without any, the result has the draw's own waiting lists.
        seed: The published seed, to check as well.
        fingerprint: The published fingerprint, or its first 16 digits or more.

    Returns:
        The refill. `to_dict()` has the new `assignment`, the `moves`, the `waiting` lists, and
        what is now `below_minimum`.

    Raises:
        InputError: If a name is unknown, or the receipt does not verify or is of version 1.
    """
    if isinstance(left, set | frozenset):
        raise InputError("left takes a list and no set, because the order of leaving matters")
    read_left = partial(left_by_name, names=_names("left", left))
    found = refilling.refill(_checked(market), _receipt(receipt), read_left, seed, fingerprint)
    view = RefillView(found)
    for line in view.warnings():
        warn(line)
    return Result(view, market)


def _receipt(receipt: Result | Source) -> Document:
    if isinstance(receipt, str | os.PathLike):
        return open_receipt(os.fsdecode(receipt))
    return receipt_from_data(receipt.to_dict() if isinstance(receipt, Result) else receipt)


def _version(number: object) -> Version | None:
    return None if number is None else version_numbered(_number(number))


def _names(option: str, given: str | Iterable[str]) -> tuple[str, ...]:
    try:
        return (given,) if isinstance(given, str) else tuple(map(str, given))
    except TypeError:
        raise InputError(f"{option} takes a name or a list of names, not {given!r}") from None


def _number(given: object) -> Any:
    """Python's own number for NumPy's or a fraction. Whoever takes it refuses what is no number."""
    if isinstance(given, bool):
        raise InputError(f"expected a number, not {given}")
    if isinstance(given, Integral):
        return int(given)
    return float(given) if isinstance(given, Real) else given


def _checked(market: object) -> Market:
    if not isinstance(market, Market):
        raise InputError(f"expected a market from load(), not {type(market).__name__}")
    return market


def _subject(
    market: Market, odds: Result | Source, version: Version | None = None
) -> algorithms.Solution | Submission:
    _checked(market)
    # Ids mean nothing in another market, so a result from one goes through its names.
    is_own = isinstance(odds, Result) and odds._market is market and version in (None, CURRENT)
    return (isinstance(odds, Result) and is_own and odds._solution) or _submission(market, odds)


def _submission(market: Market, odds: Result | Source) -> Submission:
    if isinstance(odds, str | os.PathLike):
        return submission_from_file(market, os.fsdecode(odds))
    return submission_from_data(market, odds.to_dict() if isinstance(odds, Result) else odds)
