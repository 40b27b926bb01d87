"""The Python interface. `fairassign_cli.__all__` names what is public."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.files.instance import load_data, load_file
from fairassign_cli.files.submission import submission_from_data, submission_from_file
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Submission
from fairassign_cli.operations import auditing, decomposing, drawing
from fairassign_cli.solvers import algorithms
from fairassign_cli.views.audits import AuditsView, audit_entry, conclusion
from fairassign_cli.views.blocks import View
from fairassign_cli.views.lotteries import DrawView, LotteryView
from fairassign_cli.views.odds import OddsView
from fairassign_cli.views.showing import text_of
from fairassign_cli.views.wording import size_of

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Odds, a lottery or a draw. `print` shows the command's table."""

    _view: View
    _market: Market
    _solution: algorithms.Solution | None = None

    def to_dict(self) -> dict[str, Any]:
        """What the command writes as JSON."""
        parts = self._view.document().items()
        return {key: list(part) if isinstance(part, Iterator) else part for key, part in parts}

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


def load(source: Source) -> Market:
    """Read an instance from a path, or from a dict of the same structure."""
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
) -> Result:
    """Each agent's odds of each item."""
    if not isinstance(exact, bool | np.bool_):
        raise InputError(f"exact must be True or False, not {exact!r}")
    groups = _names("protected", protected)
    options = algorithms.SolverOptions(bool(exact), _number(samples), _number(sample_seed), groups)
    solution = algorithms.solve(_checked(market), algorithm, options)
    return Result(OddsView(market, solution.odds), market, solution)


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
    """Which properties the odds, the lottery or the draw has, with evidence."""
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
) -> Result:
    """The odds as a lottery over whole assignments."""
    standards = auditing.Standards(None, _number(tolerance), _number(work_limit))
    lottery = decomposing.lottery_for(market, _subject(market, odds), standards, respect)
    return Result(LotteryView(market, lottery), market)


def draw(
    market: Market, odds: Result | Source, seed: str, *, tolerance: float | None = None
) -> Result:
    """One assignment with these odds, as a receipt."""
    standards = auditing.Standards(tolerance=_number(tolerance))
    receipt = drawing.draw(market, _subject(market, odds), seed, standards)
    return Result(DrawView(market, receipt), market)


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


def _subject(market: Market, odds: Result | Source) -> algorithms.Solution | Submission:
    _checked(market)
    if isinstance(odds, Result):
        # Ids mean nothing in another market, so a result from one goes through its names.
        if odds._solution and odds._market is market:
            return odds._solution
        odds = odds.to_dict()
    if isinstance(odds, str | os.PathLike):
        return submission_from_file(market, os.fsdecode(odds))
    return submission_from_data(market, odds)
