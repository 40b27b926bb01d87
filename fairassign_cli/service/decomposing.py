"""Turns odds into a lottery."""

from dataclasses import replace

from fairassign_cli.operations.committing import commitment_to_lottery
from fairassign_cli.operations.decomposing import lottery_for
from fairassign_cli.service.inputs import Instance, OddsGiven, load, subject_of
from fairassign_cli.service.options import Options
from fairassign_cli.views.lotteries import LotteryView


def decompose(
    instance: Instance, odds: OddsGiven, options: Options, respect: str | None = None
) -> LotteryView:
    """List the odds as a lottery over whole assignments, with the property `respect` if given."""
    market = load(instance, "`decompose` cannot list its lottery: later rounds depend on the draw")
    market, subject = subject_of(market, odds, options)
    market, version, lottery = lottery_for(
        market, subject, options.standards, respect, options.version
    )
    if options.exact is not None:
        lottery = replace(lottery, is_exact=options.exact)
    return LotteryView(market, lottery, commitment_to_lottery(market, version, lottery))
