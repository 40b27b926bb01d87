"""What `solve` says when more people could be placed."""

from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.operations.placing import Remedy, remedies


def placing_lines(market: Market, odds: Odds) -> list[str]:
    if not (found := remedies(market, odds)):
        return []
    placed, everyone = f"{odds.share.astype(float).sum():,.1f}", len(market.agents)
    about = "about " * bool(odds.origin.estimate)
    return [
        f"These odds place {about}{placed.removesuffix('.0')} of {everyone:,} on average. "
        "A change to the instance would place more:",
        *(_line(remedy, everyone) for remedy in found),
    ]


def _line(remedy: Remedy, everyone: int) -> str:
    keys = ["`goals: [placed]`"] * remedy.adds_goal + ["`unlisted: last`"] * remedy.adds_unlisted
    placed = f"all {everyone:,}" if remedy.placed == everyone else f"{remedy.placed:,}"
    costs = ["some get an item that they did not list"] * remedy.adds_unlisted
    costs += ["a short list can then pay"] * remedy.adds_goal
    return f"- {' with '.join(keys)} places {placed}, though {', and '.join(costs)}."
