"""The Python interface. `fairassign_cli.__all__` names what is public."""

import os
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fairassign_cli.errors import InputError
from fairassign_cli.files.batches import instance_at
from fairassign_cli.files.text import NamedBytes, file_at
from fairassign_cli.service import (
    auditing,
    decomposing,
    drawing,
    explaining,
    inputs,
    printing,
    refilling,
    solving,
    verifying,
)
from fairassign_cli.service.inputs import Given, Loaded, OddsGiven
from fairassign_cli.service.options import Options
from fairassign_cli.views.audits import AuditsView, conclusion
from fairassign_cli.views.blocks import View
from fairassign_cli.views.formats import plain
from fairassign_cli.views.grouping import listing_named, one_table
from fairassign_cli.views.listings import Listed
from fairassign_cli.views.odds import OddsView
from fairassign_cli.views.output import choose_format, require_writable, write
from fairassign_cli.views.rounds.odds import SeriesOddsView
from fairassign_cli.views.rounds.report import SeriesReportView
from fairassign_cli.views.showing import show, text_of
from fairassign_cli.views.verifications import VerificationView
from fairassign_cli.views.wording import size_of

if TYPE_CHECKING:
    from fairassign_cli.service.importing import Imported

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
ChangeSource: TypeAlias = str | os.PathLike[str] | Sequence[Mapping[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a function returns. `print` shows the command's table."""

    _view: View
    _market: Loaded

    def to_dict(self) -> dict[str, Any]:
        """What the command writes as JSON."""
        return plain(self._view.document())

    def rows(self, by: str = "person") -> list[dict[str, Any]]:
        """One of the lists of odds, a draw or a refill, as a dict for each row.

        `by` is person, item, waiting, or a detail such as "Class"; for a refill also moves,
        changes or tell.
        """
        headings, rows = one_table(listing_named(self._listed(), str(by))).rows()
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def write(self, path: str | os.PathLike[str], by: str | None = None) -> None:
        """Save odds, a draw or a refill in the format of the path's extension, as `-o` does.

        For a draw or a refill, .html is the applicants' page; with `by`, it is that list to
        print, or "slips".
        """
        view, name = self._listed(), os.fsdecode(path)
        formats = ("table", "json", "yaml", "csv", "xlsx")
        has_pages = isinstance(view, printing.OutcomeView)
        chosen = choose_format(None, name, formats + ("html",) * has_pages)
        require_writable(name, [self._market.source])
        if by is not None and chosen in ("json", "yaml"):
            raise InputError(f"`by` is for a table or CSV; {chosen} holds the whole result")
        if isinstance(view, printing.OutcomeView):
            printing.write_outcome(view, chosen, name, by)
        else:
            if isinstance(view, OddsView | SeriesOddsView):
                solving.warn_of_publishing_odds(view.market, "odds file", chosen)
            show(view, chosen, name, by)

    def _listed(self) -> Listed:
        if not isinstance(self._view, Listed):
            raise InputError("only odds, a draw and a refill have lists")
        return self._view

    def __str__(self) -> str:
        return "".join(text_of(self._view, "table")).rstrip()

    def __repr__(self) -> str:
        kind = type(self._view).__name__.removesuffix("View")
        return f"<{kind} for {size_of(self._market)}>"


@dataclass(frozen=True, eq=False, repr=False)
class AuditResult:
    """An audit, which is true only if it is `ok`."""

    _audit: auditing.Audited

    @property
    def ok(self) -> bool:
        """The odds are feasible, and every required property holds."""
        return self._audit.status == "pass"

    def __bool__(self) -> bool:
        # Otherwise `assert fa.audit(...)` could never fail.
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """One entry of `results` in the command's JSON."""
        return deepcopy(self._audit.entry)

    def __str__(self) -> str:
        return "".join(text_of(AuditsView([self.to_dict()]), "table")).rstrip()

    def __repr__(self) -> str:
        return f"<Audit: {conclusion(self.to_dict())}>"


@dataclass(frozen=True, eq=False, repr=False)
class VerificationResult:
    """The check of a draw, which is true only if it is `ok`."""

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


@dataclass(frozen=True, eq=False, repr=False)
class ReportResult:
    """The page for a committee. A notebook shows it."""

    _report: explaining.Report | SeriesReportView

    @property
    def html(self) -> str:
        """What the command writes."""
        return "".join(self._report.html())

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the page, whole or not at all."""
        require_writable(name := os.fsdecode(path), [self._report.market.source])
        write(self._report.html(), name)

    def to_dict(self) -> dict[str, Any]:
        """The page's figures: what `compare` writes as JSON."""
        return self._report.document()

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{escape(self.html)}" width="100%" height="800"></iframe>'

    def __repr__(self) -> str:
        return f"<Report for {size_of(self._report.market)}>"


@dataclass(frozen=True, eq=False, repr=False)
class ImportResult:
    """An instance that was made from a table. `load` takes it, and `print` shows its account."""

    _imported: "Imported"

    @property
    def account(self) -> list[str]:
        """How the files were understood, as the command tells it."""
        return [str(line) for line in self._imported.account]

    def to_dict(self) -> dict[str, Any]:
        """The instance, as the command writes it in JSON."""
        return deepcopy(self._imported.instance)

    def __str__(self) -> str:
        return "\n".join(self.account)

    def __repr__(self) -> str:
        return f"<Import: {self.account[-1]}>"


def import_table(path: str | os.PathLike[str], **options: Any) -> ImportResult:
    """Make an instance from a spreadsheet or a PrefLib file.

    Args:
        path: The file of answers.
        **options: The flags of `fairassign import`, such as `items="seats.csv"` or
            `score="Mark"`. A flag that may be repeated takes a list, and `--class` is `class_`.

    Raises:
        InputError: Also where the file can be read in several ways. It names the options that
            choose one.
    """
    from fairassign_cli.service import importing  # the other functions need none of it

    files = {name: options[name] for name in importing.FILE_OPTIONS if options.get(name)}
    given = options | {name: _file(name, one) for name, one in files.items()}
    found = importing.import_table(_file("path", path), importing.options_of(given))
    if isinstance(found, importing.Question):
        found.give_up()
    return ImportResult(found)


def _file(option: str, path: object) -> NamedBytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{option} takes the path of a file, not {type(path).__name__}")
    return file_at(os.fsdecode(path))


def load(source: Source | ImportResult) -> Loaded:
    """Read an instance: who wants what, the seats and rules, and the priority.

    Args:
        source: The path of a YAML or JSON file, a dict of the same structure, or an import.

    Returns:
        The market, for the other functions. Its `agents` and `items` are the names in sorted
        order, and `seats` follows `items`.

    Raises:
        InputError: With every mistake found, each with its place, in `problems`.
    """
    if isinstance(source, str | os.PathLike):
        return inputs.load_any(instance_at(os.fsdecode(source)))
    if isinstance(source, ImportResult):
        source = source.to_dict()
    return inputs.load_any(source)


def solve(
    market: Loaded,
    algorithm: str = "ce",
    *,
    exact: bool = False,
    samples: int | None = None,
    sample_seed: int | None = None,
    protected: str | Iterable[str] = (),
    procedure_version: int | None = None,
    repeats: int | None = None,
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
        procedure_version: The version of the draw that the fingerprint is for; by default 2, or 3
            if the market needs it.
        repeats: With `slots` or `picks`, how many trial draws estimate the later rounds. They are
            made when the odds are first read, so a draw does not wait for them.

    Returns:
        The odds. `to_dict()["assignment"]` maps each agent to her odds by item.

    Raises:
        InputError: If the rules cannot be met, the algorithm cannot run on this market, or the
            odds cannot be exact.
    """
    options = _options(locals())
    return Result(solving.solve(_checked(market), options, is_lazy=True), market)


def audit(
    market: Loaded,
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
    options = _options(locals())
    return AuditResult(auditing.audit(_checked(market), _odds(market, odds, options), options))


def decompose(
    market: Loaded,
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
    options = _options(locals())
    given = _odds(market, odds, options)
    return Result(decomposing.decompose(_checked(market), given, options, respect), market)


def draw(
    market: Loaded,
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
        procedure_version: 1, 2 or 3, for odds without a fingerprint; others bring their own.

    Returns:
        The receipt. `to_dict()["assignment"]` maps each agent to her item, or to None; with
        `slots` or `picks`, to one of those for each round.

    Raises:
        InputError: If the seed is blank or the odds are infeasible.
    """
    options = _options(locals())
    given = _odds(market, odds, options)
    view = drawing.draw(_checked(market), given, seed, options)
    drawing.warn_of_publishing(view, "receipt")
    return Result(view, market)


def verify(
    market: Loaded | None,
    receipt: Result | Source,
    *,
    seed: str | None = None,
    fingerprint: str | None = None,
    odds: Result | Source | None = None,
    waiting: str | os.PathLike[str] | None = None,
    page_fingerprint: str | None = None,
    refill: Result | Source | None = None,
    changes: ChangeSource | None = None,
) -> VerificationResult:
    """Repeat a draw from its receipt, and confirm it.

    A receipt is not signed: without what was published, it shows only that some draw gave it.

    Args:
        market: From `load`; or None, to check the receipt alone. That cannot tell whether the odds
            are the algorithm's, or repeat a draw in which agents picked in turn.
        receipt: What `draw` returned, or a path or dict of it; or the path of the applicants' page.
        seed: The published seed.
        fingerprint: The published fingerprint, or its first 16 digits or more.
        odds: The published odds or lottery.
        waiting: The path of the published waiting lists, in CSV or a workbook.
        page_fingerprint: The published fingerprint of the page, or its first 32 digits or more.
        refill: What `refill` returned, or a path or dict of it, to repeat and confirm.
        changes: The changes that the refill, the lists or the page follow from.

    Returns:
        The verification, which is true only if the draw was repeated and no check failed.
        `to_dict()["checks"]` lists each as "passed", "failed" or "not made".

    Raises:
        InputError: If this is no receipt. One that does not verify is a finding, not an error.
    """
    if not isinstance(waiting, str | os.PathLike | None):
        raise InputError(f"waiting takes the path of a file, not {type(waiting).__name__}")
    view = verifying.verify(
        None if market is None else _checked(market),
        _given(receipt),
        seed=seed,
        fingerprint=fingerprint,
        odds=None if odds is None else _given(odds),
        waiting=None if waiting is None else file_at(os.fsdecode(waiting)),
        page_fingerprint=page_fingerprint,
        refill=None if refill is None else _given(refill),
        changes=_changes(changes),
    )
    return VerificationResult(view)


def refill(
    market: Loaded,
    receipt: Result | Source,
    left: str | Iterable[str] = (),
    *,
    changes: ChangeSource | None = None,
    since: int = 0,
    seed: str | None = None,
    fingerprint: str | None = None,
) -> Result:
    """Make the changes since a draw, and after each fill the free seats from the waiting lists.

    Args:
        market: From `load`, as it was at the draw.
        receipt: What `draw` returned, or a path or dict of it. It is verified first.
        left: Everyone who has left since the draw, in the order in which they left. A further
            name never undoes a move. Without any, the result has the draw's own waiting lists.
        changes: In place of `left`, every change since the draw, in order: the path of a YAML or
            JSON file or a table, or a list such as `[{"declines": "ana"}, {"closes": "chess"}]`.
        since: For `rows("tell")`: everyone has been told of so many changes.
        seed: The published seed, to check as well.
        fingerprint: The published fingerprint, or its first 16 digits or more.

    Returns:
        The refill. `to_dict()` has the new `assignment`, the `moves`, the `waiting` lists, what
        is now `below_minimum`, and any `changes`.

    Raises:
        InputError: If a name is unknown, a change cannot be made, or the receipt does not verify
            or is of version 1.
    """
    if isinstance(left, set | frozenset):
        raise InputError("left takes a list and no set, because the order of leaving matters")
    if type(since) is not int:
        raise InputError(f"since takes a whole number of changes, not {since!r:.40}")
    view = refilling.refill(
        _checked(market),
        _given(receipt),
        changes=_changes(changes),
        left=_names("left", left),
        since=since,
        seed=seed,
        fingerprint=fingerprint,
    )
    return Result(view, market)


def _changes(changes: ChangeSource | None) -> refilling.Changes | None:
    return file_at(os.fsdecode(changes)) if isinstance(changes, str | os.PathLike) else changes


def compare(
    market: Loaded,
    algorithms: str | Iterable[str] = (),
    *,
    assignment: Result | Source | None = None,
    goals: bool | None = None,
    tolerance: float | None = None,
    work_limit: int | None = None,
    samples: int | None = None,
    sample_seed: int | None = None,
    protected: str | Iterable[str] = (),
) -> Result:
    """Put the algorithms side by side: by default all that can run on this market.

    `assignment` adds odds of your own as the column "current". `goals` says whether to show what
    each goal gains and costs, by default up to 1,000 agents. The other options are those of `solve`
    and `audit`. `to_dict()["columns"]` has the figures and verdicts of each.
    """
    options = _options(locals())
    names, beside = _names("algorithms", algorithms), _given_if(assignment)
    view = explaining.compare(_checked(market), options, names, beside, _truth("goals", goals))
    return Result(view, market)


def explain(
    market: Loaded,
    agent: str,
    algorithm: str | None = None,
    *,
    assignment: Result | Source | None = None,
    exact: bool = False,
    samples: int | None = None,
    sample_seed: int | None = None,
    protected: str | Iterable[str] = (),
    repeats: int | None = None,
) -> Result:
    """Tell one agent why she has her odds, in words that name nobody else.

    The odds are those of `algorithm`, by default "ce", or else those that `solve` gave as
    `assignment`. The other options are those of `solve`.
    """
    options = _options(locals())
    view = explaining.explain(_checked(market), str(agent), _given_if(assignment), options)
    return Result(view, market)


def report(
    market: Loaded,
    algorithm: str | None = None,
    *,
    assignment: Result | Source | None = None,
    goals: bool | None = None,
    tolerance: float | None = None,
    work_limit: int | None = None,
    samples: int | None = None,
    sample_seed: int | None = None,
    protected: str | Iterable[str] = (),
    repeats: int | None = None,
) -> ReportResult:
    """Make the page for a committee, on the odds of `algorithm` or else of `assignment`.

    The options are those of `compare`. The result has the page as `html`, and `write(path)`.
    """
    options = _options(locals())
    beside, goals = _given_if(assignment), _truth("goals", goals)
    return ReportResult(explaining.report(_checked(market), options, beside, goals))


def _options(arguments: Mapping[str, Any]) -> Options:
    """The service's options among a function's arguments, as Python's own types."""
    numbers = ("samples", "sample_seed", "tolerance", "work_limit", "procedure_version", "repeats")
    require = arguments.get("require")
    return Options(
        algorithm=arguments.get("algorithm"),
        exact=_truth("exact", arguments.get("exact")),
        protected=_names("protected", arguments.get("protected", ())),
        require=None if require is None else _names("require", require) or ("none",),
        **{name: _number(arguments.get(name)) for name in numbers},
    )


def _truth(option: str, given: object) -> bool | None:
    if not isinstance(given, bool | np.bool_ | None):
        raise InputError(f"{option} must be True or False, not {given!r}")
    return None if given is None else bool(given)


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


def _checked(market: object) -> Loaded:
    if not isinstance(market, Loaded):
        raise InputError(f"expected a market from load(), not {type(market).__name__}")
    return market


def _given(source: Result | Source) -> Given:
    if isinstance(source, str | os.PathLike):
        return file_at(os.fsdecode(source))
    if source is None:  # which the service would take for no input at all
        raise InputError("expected a result, a path or a dict, not None")
    return source.to_dict() if isinstance(source, Result) else source


def _given_if(source: Result | Source | None) -> Given | None:
    return None if source is None else _given(source)


def _odds(market: Loaded, odds: Result | Source, options: Options) -> OddsGiven:
    """An earlier run is used as it is, unless other options could choose another.

    Ids mean nothing in another market, so a result from one goes through its names.
    """
    view = odds._view if isinstance(odds, Result) and odds._market is market else None
    is_resampled = options.samples is not None or options.sample_seed is not None
    if isinstance(view, SeriesOddsView) and not is_resampled and options.version is None:
        return view.estimate.start
    if isinstance(view, OddsView):
        solved = view.solved
        is_own_version = options.version in (None, solved.version)
        if solved.market is market and solved.is_current and is_own_version and not is_resampled:
            return solved.run
    return _given(odds)
