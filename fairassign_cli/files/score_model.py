"""Reads `priority.scores`, and the agents' scores and groups."""

from contextlib import suppress
from math import exp
from typing import Any

import numpy as np

from fairassign_cli.errors import suggestion
from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_real
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Flags
from fairassign_cli.model.beliefs import Bias, Distribution, Sample, ScoreModel
from fairassign_cli.model.spelling import fold
from fairassign_cli.priority.orders import DEFAULT_SAMPLES

PATH = ("priority", "scores")
MOST_GROUP_CELLS = 500_000_000  # groups × agents
PARAMETERS = {
    "normal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "exponential": ("mean",),
    "lognormal": ("mu", "sigma"),
    "constant": ("value",),
}
_OPTIONAL = {("normal", "mean"), ("lognormal", "mu")}  # 0 unless given


def read_groups(
    document: Document, stated: dict[int, Any], agents: int, biased: list[str]
) -> dict[str, Flags]:
    """Each group's members among so many agents, from what those who name any groups state."""
    members: dict[str, list[int]] = {}
    for agent, groups in stated.items():
        if groups:
            for group in groups if isinstance(groups, list) else [groups]:
                if isinstance(group, str):
                    members.setdefault(group, []).append(agent)
    if len(members) * agents > MOST_GROUP_CELLS:
        document.problem(("agents",), f"{len(members):,} different groups are too many")
        return {}
    declared = Names("group", biased)
    spelling: dict[str, str] = {}
    groups_found: dict[str, Flags] = {}
    for group in sorted(members):
        index = declared.find(group)
        name = biased[index] if index >= 0 else spelling.setdefault(fold(group), group)
        groups_found.setdefault(name, np.zeros(agents, dtype=bool))[members[group]] = True
    unbiased = [group for group in groups_found if group not in biased]
    for group in biased:
        if group not in groups_found:
            message = f"nobody is in the group {group!r}{suggestion(group, unbiased)}"
            document.problem((*PATH, "groups", group), message)
    for group in unbiased:
        # One slip of the keyboard would cost someone her allowance for bias.
        if len(members[group]) <= 2 and (hint := suggestion(group, biased)):
            document.warning((*PATH, "groups"), f"the group {group!r} has no bias{hint}")
    return groups_found


def read_score_model(document: Document, stated: dict[str, Any], valid: Any) -> ScoreModel | None:
    """The model, or None if the document has problems. `valid` is `stated` after the schema."""
    noise, prior = (
        _distribution(document, (*PATH, key), stated.get(key)) for key in ("noise", "prior")
    )
    biases = {}
    for group, bias in biased_groups(stated).items():
        if distribution := _distribution(document, (*PATH, "groups", group), bias):
            multiplicative = str(bias.get("bias")).strip().lower() == "multiplicative"
            biases[group] = Bias(multiplicative, distribution)
            if multiplicative and not _is_positive(distribution):
                message = "a multiplicative bias must be positive (1 is no bias)"
                document.problem((*PATH, "groups", group), message)
    if document.problems:
        return None
    sample = Sample(valid.get("samples", DEFAULT_SAMPLES), valid.get("seed", 0))
    return ScoreModel(sample, valid.get("best") != "lowest", noise, prior, biases)


def biased_groups(stated: dict[str, Any]) -> dict[str, Any]:
    """The bias that the raw score model states for each group; empty if it is no mapping."""
    return stated["groups"] if isinstance(stated.get("groups"), dict) else {}


def _is_positive(distribution: Distribution) -> bool:
    family, first, second = distribution.family, distribution.first, distribution.second
    if family == "normal":
        return first >= 2 * second
    return family == "lognormal" or first > 0 or (family == "uniform" and first == 0)


def _distribution(document: Document, path: Path, stated: Any) -> Distribution | None:
    family: Any = (
        str(stated.get("distribution")).strip().lower() if isinstance(stated, dict) else ""
    )
    if family not in PARAMETERS:
        return None
    own = PARAMETERS[family]
    for key in stated:
        if key not in own and any(key in keys for keys in PARAMETERS.values()):
            document.problem((*path, key), f"{family} takes {' and '.join(own)}, not {key}")
    values = []
    for key in own:
        if key not in stated and (family, key) not in _OPTIONAL:
            document.problem(path, f"{family} needs the key {key!r}")
            continue
        with suppress(ValueError):  # the schema reports it
            values.append(read_real(stated.get(key, "0")))
    if len(values) < len(own):
        return None
    found = Distribution(family, *values)
    if complaint := _complaint(found):
        document.problem((*path, own[-1]), complaint)
        return None
    if found.second == (found.first if family == "uniform" else 0) and len(own) == 2:
        return Distribution("constant", exp(found.first) if family == "lognormal" else found.first)
    return found


def _complaint(found: Distribution) -> str | None:
    match found.family:
        case "normal" if found.second < 0:
            return "sd cannot be negative"
        case "uniform" if found.second < found.first:
            return "high cannot be less than low"
        case "exponential" if found.first <= 0:
            return "the mean must be positive"
        case "lognormal" if not (0 <= found.second <= 10 and abs(found.first) <= 50):
            return "mu and sigma describe the logarithm: keep mu within ±50 and sigma from 0 to 10"
    return None
