"""Reads `noise`, `prior`, `bias` and `weights`, which say how uncertain the priority is."""

import re
from math import exp
from typing import Any

from fairassign_cli.errors import InputError, some_of, suggestion
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_fraction, read_real
from fairassign_cli.files.score_model import PARAMETERS
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.notices import setting


def tidy_number(value: float) -> float:
    """A whole number is written without its point."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def score_model(options: ImportOptions, groups: list[str]) -> dict[str, Any]:
    """The instance's `priority.scores`."""
    model: dict[str, Any] = {"best": options.best or "highest"}
    _require_points("noise", options.noise)
    _require_points("prior", options.prior)
    if options.noise is not None:
        if (sd := _number(options.noise, "noise")) < 0:
            raise InputError(f"{setting('noise')}: a standard deviation cannot be negative")
        model["noise"] = {"distribution": "normal", "sd": sd}
    if options.prior is not None:
        model["prior"] = _distribution(options.prior, "prior")
    known = Names("group", groups, from_cells=True)
    for text in options.bias:
        name, _, effect = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(
                f"{setting('bias')}: expected GROUP=BIAS, such as rural=-8..0, not {text!r}"
            )
        if known.find(name) < 0:
            others = (
                f" (there are {some_of(groups)})"
                if groups
                else f"; give its column to {setting('group')}"
            )
            raise InputError(f"{setting('bias')}: {known.complaint(name)}{others}")
        if (group := groups[known.find(name)]) in model.setdefault("groups", {}):
            raise InputError(f"{setting('bias')}: the group {group!r} is given twice")
        kind = "multiplicative" if effect.startswith(("x", "*")) else "additive"
        if kind == "additive":
            _require_points("bias", effect)
        model["groups"][group] = {"bias": kind, **_distribution(effect.lstrip("x* "), "bias")}
    return model


def _require_points(option: str, text: str | None) -> None:
    if "%" in (text or ""):
        share = ", or give a factor such as x0.9 for a share of the score" * (option == "bias")
        raise InputError(
            f"{setting(option)}: {text!r} must be in the scores' own points; drop the %{share}"
        )


def require_same_units(model: dict[str, Any], scores: list[float]) -> None:
    """A workbook holds a mark that it shows as 90% as 0.9, beside which 5 points are everything."""
    stated = [model.get("noise", {}), model.get("prior", {}), *model.get("groups", {}).values()]
    points = [
        abs(one[key])
        for one in stated
        if one.get("bias") != "multiplicative"
        for key in ("mean", "sd", "low", "high", "value")
        if key in one
    ]
    is_share = all(0 <= score <= 1 for score in scores) and any(score % 1 for score in scores)
    if is_share and (most := max(points, default=0)) > 1:
        raise InputError(
            f"the scores lie between 0 and 1, as a workbook keeps percentages, so {most:g} is out "
            f"of scale in {setting('noise')}, {setting('prior')} or {setting('bias')}; for "
            f"{most:g} in 100 give {most / 100:g}"
        )


def bias_notes(model: dict[str, Any]) -> list[str]:
    """Say which way each group moves, because a bias with the wrong sign is easily typed."""
    notes = []
    for group, stated in model.get("groups", {}).items():
        middle = _middle(stated)
        if stated["bias"] == "additive":
            excess = middle
            amount = f"{abs(middle):.3g} too {'high' if middle > 0 else 'low'}"
        else:
            excess, amount = middle - 1, f"{middle:.3g} times the true ones"
        way = "down" if (excess > 0) == (model["best"] == "highest") else "up"
        effect = f"about {amount}, so it moves {way}" if excess else "less certain, but not shifted"
        notes.append(f"the scores of the group {group!r} count as {effect}")
    return notes


def _middle(stated: dict[str, Any]) -> float:
    match stated["distribution"]:
        case "uniform":
            return (stated["low"] + stated["high"]) / 2
        case "lognormal":
            return exp(min(stated["mu"], 700))
        case _:
            return stated["mean" if "mean" in stated else "value"]


def read_weight(text: str) -> int | str:
    """A weight stays text unless it is whole, so that 0.1 and 1/3 remain exact."""
    try:
        weight = read_fraction(text)
    except ValueError as error:
        raise InputError(f"{setting('weights')}: {error}") from None
    if weight < 0:
        raise InputError(f"{setting('weights')}: a weight cannot be negative, and {text} is")
    return int(weight) if weight.denominator == 1 else text


def _number(text: str, option: str) -> float:
    try:
        return tidy_number(read_real(text.strip()))
    except ValueError as error:
        raise InputError(f"{setting(option)}: {error}") from None


def _distribution(text: str, option: str) -> dict[str, Any]:
    """Read normal(60,12), -8..0 (uniform) or -3 (constant)."""
    if call := re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text):
        family, values = call[1].lower(), call[2].split(",")
    elif option == "prior" and ".." not in text:
        raise InputError(f"{setting('prior')}: expected normal(MEAN,SD) or LOW..HIGH, not {text!r}")
    else:
        family, values = "uniform" if ".." in text else "constant", text.split("..")
    if family not in PARAMETERS:
        raise InputError(
            f"{setting(option)}: unknown distribution {family!r}{suggestion(family, PARAMETERS)}"
        )
    if len(values) != len(keys := PARAMETERS[family]):
        raise InputError(
            f"{setting(option)}: expected {family}({','.join(keys).upper()}), not {text!r}"
        )
    numbers = {key: _number(value, option) for key, value in zip(keys, values, strict=True)}
    return {"distribution": family, **numbers}
