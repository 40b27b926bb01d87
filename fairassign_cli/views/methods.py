"""The algorithms and properties in plain words, for a committee or a coordinator."""

from fairassign_cli.errors import counted
from fairassign_cli.fairness.properties import PROPERTIES
from fairassign_cli.operations.recommending import Recommendation
from fairassign_cli.solvers.algorithms import ALGORITHMS, PriorityKind
from fairassign_cli.views.wording import joined

_SUITED: dict[PriorityKind, str] = {
    "equal": "Apart from the rules, nobody comes before anybody else here, and this method gives "
    "people with the same wishes and claims the same chances.",
    "certain": "There is one ranking here and no doubt about it, and this method follows it: "
    "chance decides only between people who rank the same.",
    "uncertain": "Who deserves to come first is uncertain here, and this method shares the chances "
    "where the evidence is close, so that a small gap does not decide everything.",
}
_NOT_SUITED = (
    "The method that usually suits such a priority cannot be used here. This one can, and it "
    "failed nothing that it promises."
)


def plain_name(algorithm: str) -> str:
    """What a page calls an algorithm. A row without a plain name goes by its title."""
    return ALGORITHMS[algorithm].plain_name or ALGORITHMS[algorithm].title


def property_heading(name: str) -> str:
    """What a page calls a property. Its sentence is the `meaning` of its row."""
    return PROPERTIES[name].heading or PROPERTIES[name].title.capitalize()


def reasons(recommendation: Recommendation) -> list[str]:
    """Why it is recommended and what speaks for another, in sentences."""
    lines = [_SUITED[recommendation.priority] if recommendation.is_suited else _NOT_SUITED]
    if passes := [property_heading(name).lower() for name in recommendation.passes]:
        lines.append(f"On this data it passes these checks: {joined(passes, most=len(passes))}.")
    if same := [f"“{plain_name(name)}”" for name in recommendation.same_odds]:
        lines.append(f"{joined(same)} {'give' if same[1:] else 'gives'} the same chances here.")
    if rival := recommendation.rival:
        more = counted(round(rival.more_first_choices), "more first choice")
        lines.append(
            f"“{plain_name(rival.algorithm)}” would give about {more}. "
            + ALGORITHMS[rival.algorithm].when
        )
    return lines
