"""Seeded synthetic instances, as the data of an instance file."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.files.instance import MOST_AGENTS
from fairassign_cli.model.arrays import Floats, Ints, even_batches
from fairassign_cli.notices import setting
from fairassign_cli.priority.orders import DEFAULT_SAMPLES, require_room
from fairassign_cli.priority.randomness import Stream
from fairassign_cli.study.ruling import RuleRecipe, require_possible_rules, with_rules

PRIORITIES = ("uniform", "tiers", "rankings", "scores")
GROUP = "group-a"
MOST_NAMES = 20_000_000  # in all lists and rankings: about what a file may hold


@dataclass(frozen=True)
class Recipe(RuleRecipe):
    """The options of `generate`: the size, preferences and priority of a synthetic instance."""

    agents: int = 12
    items: int | None = None  # a third of the agents, up to 700
    seats: int | None = None  # of each item; about one for each agent in all
    list_length: int | None = None  # all items, up to 12
    popularity: float = 0.0  # sigma of the items' lognormal popularity; 0 is uniform
    ties: float = 0.0  # the chance that an entry ties with the one before it
    priority: str = "rankings"
    tiers: int = 4
    rankings: int = 3
    noise: float = 0.5  # sd of each judge's error, or of the scores' noise; merit has sd 1
    group_share: float = 0.0
    group_bias: float = 0.0  # mean of the group's further additive normal bias
    group_noise: float = 0.5  # and its sd
    distinct_scores: int | None = None
    samples: int = DEFAULT_SAMPLES
    seed: int = 0


def numbered(prefix: str, count: int) -> list[str]:
    """Names such as a1, a2, a3."""
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def synthetic_instance(recipe: Recipe) -> dict[str, Any]:
    """The data of a random instance file. The same recipe always gives the same one."""
    item_count = recipe.items or min(700, max(2, recipe.agents // 3))
    length = min(12, item_count) if recipe.list_length is None else recipe.list_length
    priority = require_one_of("priority", recipe.priority, PRIORITIES)
    _require_possible(recipe, item_count, length, priority)
    seats = max(1, round(recipe.agents / item_count)) if recipe.seats is None else recipe.seats
    require_possible_rules(recipe, item_count, seats, recipe.ties > 0)
    agents, items = numbered("a", recipe.agents), numbered("i", item_count)
    # One stream for each part, so that changing the priority leaves the preferences alone.
    wishes, tying, merits = (Stream(recipe.seed, part) for part in range(3))
    popularity = np.exp(recipe.popularity * wishes.normal(item_count))
    lists = np.array(items, dtype=object)[_draw_lists(wishes, popularity, len(agents), length)]
    entries: list[Any] = lists.tolist()
    if recipe.ties:
        is_tied = (tying.uniform(*lists.shape) < recipe.ties).tolist()
        entries = list(map(_with_ties, entries, is_tied))

    stated: Any = "uniform"
    if priority == "tiers":
        stated = {"rankings": [{"order": _tiers(merits, agents, recipe.tiers)}]}
    elif priority == "rankings":
        seen = merits.normal(len(agents)) + recipe.noise * merits.normal(
            recipe.rankings, len(agents)
        )
        orders = np.array(agents, dtype=object)[merits.order(-seen)].tolist()
        stated = {"rankings": [{"order": order} for order in orders]}
    elif priority == "scores":
        entries, stated = _scored(merits, entries, recipe)
    instance = {
        "items": dict.fromkeys(items, seats),
        "agents": dict(zip(agents, entries, strict=True)),
        "priority": stated,
    }
    return with_rules(instance, recipe, recipe.seed)


def _require_possible(recipe: Recipe, items: int, length: int, priority: str) -> None:
    for name, value in vars(recipe).items():
        if isinstance(value, float) and not (isfinite(value) and abs(value) < 1e9):
            raise InputError(f"{setting(name)} must be an ordinary number, not {value}")
    if length > items:
        raise InputError(
            f"{setting('list_length')} {length} needs at least as many items, not {items}"
        )
    names = recipe.agents * (1 + length + recipe.rankings * (priority == "rankings"))
    if max(recipe.agents, items) > MOST_AGENTS or names > MOST_NAMES:
        sizes = f"{setting('agents')} or {setting('list_length')}"
        raise InputError(f"that is more than a file may hold; lower {sizes}")
    if priority == "scores":
        is_sampled = recipe.noise or recipe.group_share
        require_room(recipe.samples, recipe.agents if is_sampled else 1, setting("samples"))


def _draw_lists(stream: Stream, popularity: Floats, agents: int, length: int) -> Ints:
    """[agent, place]: each next item is drawn by popularity from those not yet on the list."""
    lists = np.empty((agents, length), dtype=np.int64)
    if np.sort(popularity)[::-1][:length].sum() > 0.9 * popularity.sum() or length > 50:
        # Redrawing repeats would take long. A race of exponential clocks has the same law.
        for some in even_batches(agents, len(popularity), 2**20):
            progress.report("Drawing lists", some.start / agents)
            clocks = -np.log(stream.uniform(some.stop - some.start, len(popularity)))
            lists[some] = stream.order(clocks / popularity)[:, :length]
        return lists
    bounds = popularity.cumsum()
    for place in range(length):
        rows = np.arange(agents)
        while len(rows):
            lists[rows, place] = np.searchsorted(
                bounds[:-1], stream.uniform(len(rows)) * bounds[-1]
            )
            rows = rows[(lists[rows, :place] == lists[rows, place, None]).any(axis=1)]
    return lists


def _with_ties(items: list[str], is_tied: list[bool]) -> list[str | list[str]]:
    classes: list[list[str]] = []
    for item, joins in zip(items, is_tied, strict=True):
        if joins and classes:
            classes[-1].append(item)
        else:
            classes.append([item])
    return [one if len(one) > 1 else one[0] for one in classes]


def _tiers(stream: Stream, agents: list[str], count: int) -> list[list[str]]:
    shuffled = stream.order(stream.uniform(1, len(agents)))[0]
    tiers = np.array_split(shuffled, min(count, len(agents)))
    return [[agents[agent] for agent in np.sort(tier).tolist()] for tier in tiers]


def _scored(stream: Stream, lists: list[Any], recipe: Recipe) -> tuple[list[Any], dict[str, Any]]:
    scores = stream.normal(len(lists))
    members = round(recipe.group_share * len(lists), 6)  # 0.07 × 100 is above 7 in floats
    in_group = stream.order(stream.uniform(1, len(lists)))[0] < members
    scores += recipe.group_bias * in_group
    if (steps := (recipe.distinct_scores or 0) - 1) > 0 and (step := np.ptp(scores) / steps):
        scores = scores.min() + np.round((scores - scores.min()) / step) * step
    entries = [
        {"preferences": hers, "score": round(score, 6)} | ({"groups": [GROUP]} if member else {})
        for hers, score, member in zip(lists, scores.tolist(), in_group.tolist(), strict=True)
    ]
    model: dict[str, Any] = {"samples": recipe.samples, "seed": recipe.seed}
    if recipe.noise:
        model["noise"] = {"distribution": "normal", "sd": recipe.noise}
    if in_group.any():
        bias = {"distribution": "normal", "mean": recipe.group_bias, "sd": recipe.group_noise}
        model["groups"] = {GROUP: {"bias": "additive", **bias}}
    return entries, {"scores": model}
