"""Numbers, names and origins, as data and as words."""

from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from fairassign_cli.errors import counted
from fairassign_cli.files.document import fraction_text
from fairassign_cli.model.arrays import Number, Numbers
from fairassign_cli.model.beliefs import Rankings, Sample
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Origin
from fairassign_cli.model.tolerances import RESIDUE
from fairassign_cli.rounds.series import Series
from fairassign_cli.solvers.algorithms import ALGORITHMS

NOTHING = "(unassigned)"


def number_data(value: Number) -> float | str:
    """A number for JSON: a float as it is, and a fraction as text such as "1/3"."""
    return float(value) if isinstance(value, float) else fraction_text(value)


def numbers_data(values: Numbers) -> list[Any]:
    """`number_data` for each number of an array."""
    return list(map(fraction_text, values)) if values.dtype == object else values.tolist()


def percent(value: float) -> str:
    """A percentage with one decimal place. Only the impossible is 0%, and only the certain 100%."""
    if RESIDUE < value < 0.0005 or 0.9995 <= value < 1 - RESIDUE:
        return "<0.1%" if value < 0.5 else ">99.9%"
    return f"{100 * value:.1f}".removesuffix(".0") + "%"


def estimated(value: Number) -> str:
    """A sampled percentage: ~0% and ~100% show that the sample does not make it certain."""
    shown = percent(value)
    return f"~{shown}" if shown in ("0%", "100%") else shown


def chance(value: Number) -> str:
    """A probability for people: a fraction if it is exact, and otherwise a percentage."""
    return fraction_text(value) if isinstance(value, Fraction) else percent(value)


def precise(value: Number) -> str:
    """A number with enough digits for evidence, where a small difference is the point."""
    if isinstance(value, Fraction) and value.denominator < 10**9:
        return fraction_text(value)
    rounded = f"{float(value):.6g}"
    return f"{float(value):.12g}" if float(rounded).is_integer() else rounded


def people(expected: float) -> str:
    """An expected number of people, with one decimal place unless it is whole."""
    return f"{expected:,.1f}".removesuffix(".0")


def ordinal(number: int) -> str:
    """1st, 2nd, 3rd and so on."""
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if 10 < number % 100 < 14 else number % 10, "th")
    return f"{number:,}{ending}"


def joined(words: Sequence[str], last: str = "and", most: int = 6) -> str:
    """Words as "a, b and c". Past `most` of them, the rest are only counted."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def size_of(market: Market | Series) -> str:
    """Such as "6 agents, 3 items, 5 seats", or "6 agents, 3 items, 2 slots"."""
    if isinstance(market, Series):
        sizes = (len(market.agents), len(market.items), len(market.names))
        return ", ".join(map(counted, sizes, ("agent", "item", market.key.removesuffix("s"))))
    counts = (len(market.agents), len(market.items), market.stated.limits.total_seats)
    words = list(map(counted, counts, ("agent", "item", "seat")))
    words[0] += f" ({market.sizes.sum():,} people)" * bool(market.rules.teams)
    return ", ".join(words)


def priority_in_words(market: Market) -> str:
    """The kind of priority in a few words, such as "scores with noise"."""
    priority = market.priority
    if not isinstance(priority, Rankings):
        beliefs = ["noise"] * bool(priority.noise) + ["a prior"] * bool(priority.prior)
        beliefs += [counted(len(priority.biases), "biased group")] * bool(priority.biases)
        return f"scores with {joined(beliefs)}" if beliefs else "scores"
    if not priority.ahead.any():
        return "by weight" if market.rules.weights else "everyone equal"
    count = len(priority.weights)
    noun = "distinct ranking" if count > 1 else "ranking"  # equal ones have been merged
    return counted(count, noun) + (
        "" if priority.is_strict else " with tiers" + " and weights" * bool(market.rules.weights)
    )


def title_of(algorithm: str | None) -> str:
    """The algorithm's full name, or "Submitted odds" if it is none of ours."""
    known = ALGORITHMS.get(algorithm or "")
    if known:
        return f"{known.title} ({known.name})"
    return f"Submitted odds, labelled {algorithm!r}" if algorithm else "Submitted odds"


def standard_error(estimate: Sample) -> float:
    """The largest standard error that a probability estimated from this sample can have."""
    return 0.5 / estimate.samples**0.5


def origin_data(origin: Origin) -> dict[str, Any]:
    """The JSON keys for how odds were made: the algorithm, samples, groups and closed items."""
    data: dict[str, Any] = {"algorithm": origin.algorithm}
    if origin.priority:
        data["priority"] = asdict(origin.priority)
    if origin.estimate:
        data["estimate"] = asdict(origin.estimate)
    if origin.protected:
        data["protected"] = list(origin.protected)
    if origin.closed is not None:
        data["closed"] = list(origin.closed)
    return data


def origin_lines(origin: Origin) -> list[str]:
    """Sentences on the samples, protected groups and closed items behind some odds."""
    lines = []
    if sample := origin.priority:
        lines.append(
            f"The priority is sampled: {counted(sample.samples, 'sample')}, seed {sample.seed}."
        )
    if estimate := origin.estimate:
        lines.append(
            f"The odds are an estimate from {counted(estimate.samples, 'order')} (seed "
            f"{estimate.seed}); each has a standard error of at most "
            f"{100 * standard_error(estimate):.2g} percentage points. What no sampled order gave "
            "can still be drawn."
        )
    if origin.protected:
        lines.append(f"Protected: {', '.join(origin.protected)}.")
    if origin.closed:
        lines.append(f"Closed: {joined(origin.closed, most=30)}.")
    return lines
