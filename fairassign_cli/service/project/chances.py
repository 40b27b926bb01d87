"""Odds in one shape, whether people get one seat or several: as a list of rounds."""

from dataclasses import dataclass

from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.operations.figures import Figures
from fairassign_cli.operations.placing import Remedy
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.solving import Planned
from fairassign_cli.solvers.algorithms import Solution
from fairassign_cli.views.odds import OddsView
from fairassign_cli.views.rounds.lists import round_figures
from fairassign_cli.views.rounds.odds import SeriesOddsView


@dataclass(frozen=True, eq=False)
class Round:
    """The odds of one round. With one seat each there is one round, and it has no label."""

    label: str
    market: Market
    odds: Odds
    figures: Figures
    is_estimate: bool

    @property
    def closed(self) -> list[str]:
        """The optional items that do not run in it."""
        return [*(self.odds.origin.closed or (self.market.items[at] for at in self.market.closed))]


def markets_of(instance: Market | Series) -> list[tuple[str, Market]]:
    """Each market whose seats are its own, with its label: one for each slot, or else just one."""
    if not isinstance(instance, Series):
        return [("", instance)]
    slots = list(zip(instance.labels, instance.markets, strict=True))
    return slots if instance.has_slots else [("", instance.first)]


def first_market(instance: Market | Series) -> Market:
    """The market of the first round, which also has the names and details of them all."""
    return markets_of(instance)[0][1]


def run_of(view: OddsView | SeriesOddsView) -> Solution | Planned:
    """What a later job takes, so as not to solve again."""
    return view.solved.run if isinstance(view, OddsView) else view.estimate.start


def first_round(view: OddsView | SeriesOddsView) -> Round:
    """The one round whose odds need no trial draws."""
    if isinstance(view, OddsView):
        return Round(
            "", view.market, view.odds, view.solved.figures, bool(view.odds.origin.estimate)
        )
    return _of_series(view.series, 0, view.estimate.start.run.odds)


def rounds_of(view: OddsView | SeriesOddsView) -> list[Round]:
    """Every round."""
    if isinstance(view, OddsView):
        return [first_round(view)]
    return [_of_series(view.series, at, odds) for at, odds in enumerate(view.estimate.odds)]


def _of_series(series: Series, at: int, odds: Odds) -> Round:
    figures, is_estimate = round_figures(series, at, odds), bool(at or odds.origin.estimate)
    return Round(series.labels[at], series.markets[at], odds, figures, is_estimate)


def remedies_of(view: OddsView | SeriesOddsView) -> list[Remedy]:
    """The changes that would place more people. They are known only for one seat each."""
    return view.solved.remedies if isinstance(view, OddsView) else []
