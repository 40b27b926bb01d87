"""Fixes everything about a draw but its seed, and fingerprints it."""

from dataclasses import replace

import numpy as np

from fairassign_cli.draws.procedures import (
    Source,
    Version,
    procedure_for,
    sealed,
    terms_and_tickets,
    version_for,
)
from fairassign_cli.model.arrays import as_written, over_one_denominator, quotients, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Commitment, OrderBy, Roster
from fairassign_cli.model.results import Lottery, Odds, Origin
from fairassign_cli.notices import setting, warn
from fairassign_cli.solvers.algorithms import ALGORITHMS, Solution, SolverOptions, is_picking

FEWEST_SAMPLES = 100  # with fewer, a standard error can pass 5 percentage points
FEWEST_WINS = 5  # a share that rests on fewer has a standard error of half its size


def solve_for(
    version: Version | None, market: Market, name: str, options: SolverOptions
) -> tuple[Market, Solution]:
    """An algorithm's run for one version of the draw, and the market as that version samples it."""
    version = version or version_for(market)
    version.require_support(market)
    market = version.samplings(market)[0]
    solution = version.solve(market, name, options)
    if market.rules.weights and ALGORITHMS[str(solution.odds.origin.algorithm)].suits == "equal":
        able = f"{setting('algo', 'ute')} or {setting('algo', 'rsd')}"
        warn(f"{solution.odds.origin.algorithm} ignores `weight`; to heed it, use {able}")
    if (estimate := solution.odds.origin.estimate) and _is_noise(solution.odds, estimate.samples):
        warn(
            f"{estimate.samples:,} sampled orders are too few for these odds to mean much: someone "
            f"shown without a chance may well have one. Raise {setting('samples')}, or use ce or "
            "ute, which compute the odds without sampling orders"
        )
    return market, solution


def _is_noise(odds: Odds, samples: int) -> bool:
    """Most of some item goes to people who each won it only a few times."""
    items = int(odds.item.max(initial=0)) + 1
    is_rare = odds.share * samples < FEWEST_WINS - 0.5
    rare, total = (sum_by(odds.item, part, items) for part in (odds.share * is_rare, odds.share))
    return samples < FEWEST_SAMPLES or bool(((total >= 0.5) & (rare > total / 2)).any())


def closed_as_in(market: Market, origin: Origin) -> Market:
    """The market without the items that a result lists as closed. Other names are passed over."""
    closed = set(origin.closed or ())
    return market.closing(item for item in market.rules.optional if market.items[item] in closed)


def commitment_to_odds(market: Market, version: Version, odds: Odds) -> Commitment:
    """The commitment to a draw from these odds, once they are rounded to whole tickets."""
    tickets = version.tickets_for(closed_as_in(market, odds.origin), odds, 0)
    return commitment_to(market, version, odds.origin, tickets, None)


def commitment_to_lottery(market: Market, version: Version, lottery: Lottery) -> Commitment:
    """The commitment to a draw from this lottery.

    To the weights as they are written, because a draw from the file will use those.
    """
    weights = quotients(lottery.weight_array, lottery.total, lottery.is_exact)
    written = replace(lottery, weights=tuple(over_one_denominator(as_written(weights))[0]))
    terms, tickets = terms_and_tickets(market, version, written, None)
    return commitment_to(market, version, lottery.origin, tickets, terms)


def commitment_to(
    market: Market, version: Version, origin: Origin, tickets: Odds, terms: Lottery | None
) -> Commitment:
    """Fix and fingerprint all that a draw from these tickets, or these terms, depends on."""
    procedure = procedure_for(version, source_for(origin, terms))
    order_by, layers = order_for(version, origin), None
    if order_by == "layer":
        layers_of = ALGORITHMS[str(origin.algorithm)].layers
        assert layers_of
        layers = layers_of(market).astype(np.int64)
    known = {"instance": version.instance_fingerprint(market)}
    return sealed(
        Commitment(
            procedure.name, origin, Roster.of(market), tickets, terms, known, order_by, layers
        )
    )


def source_for(origin: Origin, terms: Lottery | None) -> Source:
    """What the seed draws from: a lottery's terms, an order of picking, or the odds."""
    return "lottery" if terms else "order" if is_picking(origin.algorithm) else "odds"


def order_for(version: Version, origin: Origin) -> OrderBy | None:
    """How the order for waiting lists is drawn; None for version 1, which draws no order."""
    if not version.is_self_contained:
        return None
    return ALGORITHMS[origin.algorithm].order_by if origin.algorithm in ALGORITHMS else "lot"
