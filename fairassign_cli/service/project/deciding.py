"""From a project's instance to its result: choosing the method, publishing, and the draw."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fairassign_cli.errors import InputError, UnverifiedError
from fairassign_cli.files.text import NamedBytes, in_memory
from fairassign_cli.model.market import Market
from fairassign_cli.notices import collected, setting
from fairassign_cli.operations.recommending import Recommendation, recommend
from fairassign_cli.rounds.reporting import Means
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import FEWEST_REPEATS
from fairassign_cli.service import auditing, drawing, explaining, solving, verifying
from fairassign_cli.service.attempts import remembered
from fairassign_cli.service.inputs import load_any
from fairassign_cli.service.options import Options
from fairassign_cli.service.project.chances import first_market, run_of
from fairassign_cli.service.project.editing import require_unlocked
from fairassign_cli.service.project.folder import Project, Stored
from fairassign_cli.service.project.state import (
    CHANGES,
    INSTANCE,
    ODDS,
    RECEIPT,
    PastDraw,
    Publication,
)
from fairassign_cli.views.comparisons import ComparisonView
from fairassign_cli.views.lotteries import DrawView
from fairassign_cli.views.odds import OddsView
from fairassign_cli.views.rounds.odds import SeriesOddsView
from fairassign_cli.views.rounds.report import SeriesReportView
from fairassign_cli.views.rounds.timetables import SeriesDrawView
from fairassign_cli.views.showing import text_of


def required(project: Project, name: str) -> Stored:
    """A file that an earlier step makes."""
    if stored := project.file(name):
        return stored
    raise InputError(f"this project has no {name} yet; finish the earlier steps first")


def as_bytes(chunks: Iterable[str]) -> bytes:
    """The content of a file that a command would write from these pieces."""
    return "".join(chunks).encode()


@remembered
def _market(instance: Stored) -> Market | Series:
    return load_any(instance.named())


def market_of(project: Project) -> Market | Series:
    """The market in the project's instance file, which is what a command would read too."""
    with collected():  # its warnings stand with the seats and rules, where they can be acted on
        return _market(required(project, INSTANCE))


@remembered
def _comparison(market: Market) -> ComparisonView:
    return explaining.compare(market, Options())


def comparison_of(project: Project) -> tuple[ComparisonView, Recommendation | None]:
    """The algorithms side by side on its first round, and the one to recommend."""
    market = market_of(project)
    compared = _comparison(first_market(market))
    found = recommend(compared.market, compared.columns)
    if found and found.priority == "equal" and isinstance(market, Series) and market.worst_first:
        # Later rounds have a priority of their own, which the method for equals would ignore.
        heeding = [one for one in compared.columns if one.name != found.algorithm]
        found = recommend(compared.market, heeding)
        found = found and replace(found, is_suited=True)
    return compared, found


@remembered
def _timetables(series: Series, algorithm: str) -> dict[str, Means]:
    found = explaining.report(series, Options(algorithm, repeats=FEWEST_REPEATS))
    assert isinstance(found, SeriesReportView)
    return found.report.methods


def timetables_of(project: Project, algorithm: str) -> dict[str, Means]:
    """What each algorithm gives over all rounds, by trial draws. Empty for one seat each."""
    market = market_of(project)
    return _timetables(market, algorithm) if isinstance(market, Series) else {}


def with_algorithm(project: Project, name: str) -> Project:
    """Choose the method. One that cannot run on this market is refused."""
    require_unlocked(project)
    algorithm = Options(name).algorithm
    _solved(market_of(project), algorithm)
    return project.saved("Chose the method", algorithm=algorithm)


@remembered
def _solved(market: Market | Series, algorithm: str | None) -> OddsView | SeriesOddsView:
    return solving.solve(market, Options(algorithm), is_lazy=True)


def odds_of(project: Project) -> OddsView | SeriesOddsView:
    """The odds under the chosen method."""
    return _solved(market_of(project), project.state.algorithm)


@remembered
def _audited(
    market: Market | Series, algorithm: str | None, odds: Stored | None
) -> auditing.Audited:
    given = odds.named() if odds else run_of(_solved(market, algorithm))
    return auditing.audit(market, given, Options())


def audit_of(project: Project) -> auditing.Audited:
    """The audit of the odds; once they are published, of the very file that was."""
    return _audited(market_of(project), project.state.algorithm, project.file(ODDS))


def explanation_of(project: Project, person: str) -> dict[str, Any]:
    """Why one person has her odds, as `explain` gives it; of several rounds, in the first."""
    market, run = market_of(project), run_of(odds_of(project))
    # The later rounds' odds are at hand already, so the least of an estimate will do here.
    options = Options(repeats=1) if isinstance(market, Series) else Options()
    told = explaining.explain(market, person, run, options).document()
    return dict(told.get("first_round", told))


def publication_of(project: Project) -> Publication:
    """What was announced. No real draw is made or shown without it."""
    if publication := project.state.published:
        return publication
    raise InputError("publish the chances before the real draw")


def published(project: Project, seed_source: str) -> Project:
    """Write the odds, and lock the instance for as long as their fingerprint is to hold."""
    require_unlocked(project)
    if not seed_source.strip():
        raise InputError(f"{setting('seed_source')}: say where the seed will come from")
    odds = odds_of(project)
    fingerprint, revision = odds.document()["fingerprint"], project.state.revision + 1
    return project.saved(
        "Published the chances",
        {ODDS: as_bytes(text_of(odds, "json"))},
        published=Publication(fingerprint, seed_source.strip(), revision),
        undo=None,
    )


def unlocked(project: Project) -> Project:
    """Withdraw the published odds, and any draw from them. The history keeps their files."""
    if not project.state.published:
        raise InputError("nothing is published, so nothing is locked")
    withdrawn = dict.fromkeys((ODDS, RECEIPT, CHANGES))
    return project.saved("Unlocked the project", withdrawn, published=None, undo=None)


@remembered
def _drawn(
    market: Market | Series, odds: Stored | str | None, seed: str
) -> DrawView | SeriesDrawView:
    given = odds.named() if isinstance(odds, Stored) else run_of(_solved(market, odds))
    return drawing.draw(market, given, seed, Options())


def trial_of(project: Project, seed: str) -> DrawView | SeriesDrawView:
    """A draw of which nothing is written."""
    return _drawn(market_of(project), project.file(ODDS) or project.state.algorithm, seed)


def drawn(project: Project, seed: str, reason: str = "") -> Project:
    """The real draw. Any after the first takes a reason, which stays on record beside it."""
    publication = publication_of(project)
    if project.state.draws and not reason.strip():
        raise InputError(f"{setting('reason')}: say why the earlier draw does not stand")
    view = trial_of(project, seed)
    receipt = as_bytes(text_of(view, "json"))
    past = confirmed_draw(market_of(project), in_memory(RECEIPT, receipt), publication)
    draws = [
        *project.state.draws,
        replace(past, revision=project.state.revision + 1, reason=reason),
    ]
    return project.saved("Made the draw", {RECEIPT: receipt, CHANGES: None}, draws=draws, undo=None)


def confirmed_draw(
    market: Market | Series, receipt: NamedBytes, publication: Publication
) -> PastDraw:
    """What a receipt says of its draw, once that is verified against the published fingerprint."""
    view = verifying.verify(market, receipt, fingerprint=publication.fingerprint)
    found = view.document()
    if not found["ok"]:
        reasons = found["mismatches"] or [view.conclusion()]
        raise UnverifiedError(*(f"the receipt does not verify: {why}" for why in reasons))
    return PastDraw(found["seed"], publication.fingerprint, 0)


@remembered
def _seed_in(market: Market | Series, receipt: Stored, publication: Publication) -> str:
    return confirmed_draw(market, receipt.named(), publication).seed


def result_of(project: Project) -> DrawView | SeriesDrawView:
    """The real draw. The receipt is not believed: it is verified, and the draw is repeated."""
    publication, market = publication_of(project), market_of(project)
    seed = _seed_in(market, required(project, RECEIPT), publication)
    view = _drawn(market, required(project, ODDS), seed)
    fixed = view.receipt.commitment if isinstance(view, DrawView) else view.receipt.plan
    if fixed.fingerprint != publication.fingerprint:
        raise UnverifiedError(f"{ODDS} does not have the published fingerprint")
    return view
