"""Priority: who comes first, and how sure the marks are."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from flask import Blueprint, request
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.service.project.editing import Draft, draft_of
from fairassign_cli.service.project.edits import Data, Place, groups_in, value_at
from fairassign_cli.service.project.folder import Project
from fairassign_cli.service.project.priorities import basis_of, with_basis
from fairassign_cli.service.project.state import INSTANCE
from fairassign_cli.web.fields import Field, filled, values_in
from fairassign_cli.web.option_fields import option_field, people_columns, uploads_in
from fairassign_cli.web.pages import BOTH, acting, command, page, project, then
from fairassign_cli.web.steps.seats import drafted, saved_fields

routes = Blueprint("priority", __name__)
_BASIS, _SCORES = ("basis",), ("priority", "scores")
_BASES = {
    "nobody": "Nobody: everyone has the same claim",
    "marks": "People with better marks, or an earlier date",
    "judges": "People whom several judges rate more highly",
    "classes": "People in certain categories, such as siblings before others",
    "rankings": "An order that I type in",
}
_SHAPES = {
    "normal": "Usually near the middle (a bell curve)",
    "uniform": "Anywhere between two numbers",
    "constant": "Always the same amount",
    "exponential": "Never negative, and mostly small (exponential)",
    "lognormal": "Positive, with a long tail (lognormal)",
}
_PARAMETERS = {
    "sd": ("Typical distance, in points", ("normal",)),
    "mean": ("The middle, if not 0", ("normal", "exponential")),
    "low": ("From", ("uniform",)),
    "high": ("To", ("uniform",)),
    "value": ("Amount", ("constant",)),
    "mu": ("Mean of its logarithm", ("lognormal",)),
    "sigma": ("Standard deviation of its logarithm", ("lognormal",)),
}
_MOST_GROUPS = 40  # that have no bias yet and are offered one


@routes.route("/priority", methods=BOTH)
def show() -> Response:
    """Who comes first, in plain words."""
    draft, data = drafted()
    basis, has_marks = _basis_fields(draft, data), value_at(data, _SCORES) is not None
    noise = filled(
        _spread((*_SCORES, "noise"), "The error in a mark is", "None: marks are exact"), data
    )
    rest = filled(_rest_of_the_model(), data)
    biases = {group: filled(_bias(group), data) for group in _groups(data)}
    model = [*noise, *rest, *(one for fields in biases.values() for one in fields)]

    def saved_model() -> Project | str:
        saved = saved_fields("Changed how sure the marks are", model)
        return then(saved, "method.show") if "next" in request.form else saved

    return acting(basis=partial(_saved_basis, basis), model=saved_model) or page(
        "priority.html",
        draft=draft,
        basis=basis,
        has_marks=has_marks,
        noise=noise,
        rest=rest,
        biases=biases,
        rankings=value_at(data, ("priority", "rankings")) or [],
        commands=[command("validate", INSTANCE)],
    )


def _basis_fields(draft: Draft, data: Data) -> list[Field]:
    now, stated = basis_of(project(), data), project().state.options
    offered = _BASES if draft.imported else {k: _BASES[k] for k in ("nobody", "marks", "rankings")}
    first = Field(_BASIS, "Who comes first?", "radio", choices=offered, value=now, is_required=True)
    if not draft.imported:
        return [first]
    columns, scores = people_columns(draft), stated.get("score") or [None]

    def when(*bases: str) -> Any:
        return _BASIS, bases

    best = {
        "highest": "The highest, or the latest date",
        "lowest": "The lowest, or the earliest date",
    }
    marks = Field(("marks",), "Column with the marks", "one", "", columns, scores[0], blank="–")
    return [
        first,
        option_field(
            "priority_class",
            label="Column with the categories",
            kind="one",
            help="You will be asked for their order.",
            choices=columns,
            blank="–",
            when=when("classes"),
            is_required=True,
        ),
        replace(marks, when=when("marks", "classes")),
        option_field(
            "score",
            label="A column for each judge",
            kind="some",
            help="",
            choices=columns,
            when=when("judges"),
        ),
        option_field("judges", label="Or a file with a column for each judge", when=when("judges")),
        option_field(
            "weights", help="One on each line, if they do not count equally.", when=when("judges")
        ),
        option_field(
            "best",
            label="The best mark is",
            choices=best,
            blank="Work it out, or ask me",
            when=when("marks", "judges", "classes"),
        ),
        option_field(
            "unscored",
            label="People without a mark",
            choices={"last": "Come last"},
            blank="Tell me about them",
            when=when("marks", "judges", "classes"),
        ),
    ]


def _saved_basis(fields: list[Field]) -> Project | str:
    options = {str(place[0]): value for place, value in values_in(fields, request.form).items()}
    basis, marks = options.pop("basis"), options.pop("marks", None)
    if basis == "marks" and "score" in options and not marks:
        raise InputError("marks: choose the column")
    if marks:
        options["score"] = [marks]
    options.pop("judges", None)
    uploads = uploads_in(["judges"]) if basis == "judges" else {}
    saved = with_basis(project(), basis, options, uploads)
    if basis == "rankings" and INSTANCE in saved.state.files and not _has_rankings(saved):
        return then(saved, "rules.edit", section="priority.rankings")
    return saved


def _has_rankings(saved: Project) -> bool:
    return bool(value_at(draft_of(saved).data or {}, ("priority", "rankings")))


def _spread(at: Place, label: str, blank: str, help_text: str = "") -> Iterator[Field]:
    """A distribution: its shape, and the numbers that each shape takes."""
    shape = (*at, "distribution")
    yield Field(shape, label, "one", help_text, _SHAPES, blank=blank)
    for key, (title, shapes) in _PARAMETERS.items():
        yield Field((*at, key), title, "number", when=(shape, shapes), is_required=key != "mean")


def _bias(group: str) -> Iterator[Field]:
    at = (*_SCORES, "groups", group)
    sign = "If its marks come out too low, the numbers are negative, such as from -8 to 0."
    yield from _spread(at, f"The bias in the marks of {group} is", "None", sign)
    kinds = {"additive": "Points added to the true mark", "multiplicative": "A factor on it"}
    when = (*at, "distribution"), tuple(_SHAPES)
    yield Field((*at, "bias"), "These numbers are", "one", "", kinds, when=when, is_required=True)


def _groups(data: Data) -> list[str]:
    biased = list(value_at(data, (*_SCORES, "groups")) or ())
    return [*biased, *[group for group in groups_in(data) if group not in biased][:_MOST_GROUPS]]


def _rest_of_the_model() -> Iterator[Field]:
    yield Field(
        (*_SCORES, "best"),
        "The best mark is",
        "one",
        "",
        {"highest": "The highest", "lowest": "The lowest"},
        blank="The highest",
    )
    yield from _spread((*_SCORES, "prior"), "True marks are spread", "Not known")
    yield Field((*_SCORES, "samples"), "How many orders to try", "number", "By default 1,000.")
    yield Field((*_SCORES, "seed"), "Starting number for those tries", "number", "By default 0.")
