"""Reads --noise, --prior, --bias and --weights, which say how uncertain the priority is."""

import re
from typing import Any

from fairassign_cli.errors import InputError, some_of, suggestion
from fairassign_cli.files.importing.options import Options
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import read_fraction, read_real
from fairassign_cli.files.score_model import PARAMETERS


def tidy_number(value: float) -> float:
    """A whole number is written without its point."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def score_model(options: Options, groups: list[str]) -> dict[str, Any]:
    """The instance's `priority.scores`."""
    model: dict[str, Any] = {"best": options.best or "highest"}
    if options.noise is not None:
        if (sd := _number(options.noise, "--noise")) < 0:
            raise InputError("--noise: a standard deviation cannot be negative")
        model["noise"] = {"distribution": "normal", "sd": sd}
    if options.prior is not None:
        model["prior"] = _distribution(options.prior, "--prior")
    known = Names("group", groups, from_cells=True)
    for text in options.bias:
        name, _, effect = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"--bias: expected GROUP=BIAS, such as rural=-8..0, not {text!r}")
        if known.find(name) < 0:
            others = f" (there are {some_of(groups)})" if groups else "; give its column to --group"
            raise InputError(f"--bias: {known.complaint(name)}{others}")
        if (group := groups[known.find(name)]) in model.setdefault("groups", {}):
            raise InputError(f"--bias: the group {group!r} is given twice")
        kind = "multiplicative" if effect.startswith(("x", "*")) else "additive"
        model["groups"][group] = {"bias": kind, **_distribution(effect.lstrip("x* "), "--bias")}
    return model


def read_weight(text: str) -> int | str:
    """A weight stays text unless it is whole, so that 0.1 and 1/3 remain exact."""
    try:
        weight = read_fraction(text)
    except ValueError as error:
        raise InputError(f"--weights: {error}") from None
    if weight < 0:
        raise InputError(f"--weights: a weight cannot be negative, and {text} is")
    return int(weight) if weight.denominator == 1 else text


def _number(text: str, flag: str) -> float:
    try:
        return tidy_number(read_real(text.strip()))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _distribution(text: str, flag: str) -> dict[str, Any]:
    """Read normal(60,12), -8..0 (uniform) or -3 (constant)."""
    if call := re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text):
        family, values = call[1].lower(), call[2].split(",")
    elif flag == "--prior" and ".." not in text:
        raise InputError(f"--prior: expected normal(MEAN,SD) or LOW..HIGH, not {text!r}")
    else:
        family, values = "uniform" if ".." in text else "constant", text.split("..")
    if family not in PARAMETERS:
        raise InputError(f"{flag}: unknown distribution {family!r}{suggestion(family, PARAMETERS)}")
    if len(values) != len(keys := PARAMETERS[family]):
        raise InputError(f"{flag}: expected {family}({','.join(keys).upper()}), not {text!r}")
    numbers = {key: _number(value, flag) for key, value in zip(keys, values, strict=True)}
    return {"distribution": family, **numbers}
