"""What `solve` says when more people could be placed."""

from fairassign_cli.operations.placing import Remedy
from fairassign_cli.operations.solving import Solved
from fairassign_cli.views.wording import people


def placing_lines(solved: Solved) -> list[str]:
    """Which lines in the instance would place more people, and at what cost. Empty if none."""
    if not (found := solved.remedies):
        return []
    placed, everyone = people(solved.figures.placed), solved.figures.agents
    about = "about " * bool(solved.odds.origin.estimate)
    return [
        f"These odds place {about}{placed} of {everyone:,} on average. "
        "A change to the instance would place more:",
        *(_line(remedy, everyone) for remedy in found),
    ]


def _line(remedy: Remedy, everyone: int) -> str:
    keys = ["`goals: [placed]`"] * remedy.adds_goal + ["`unlisted: last`"] * remedy.adds_unlisted
    placed = f"all {everyone:,}" if remedy.placed == everyone else f"{remedy.placed:,}"
    costs = ["some get an item that they did not list"] * remedy.adds_unlisted
    costs += ["people can then gain by listing less"] * remedy.adds_goal
    return f"- {' with '.join(keys)} places {placed}, though {', and '.join(costs)}."
