"""Start: a dropped file, pasted cells, an example, or an earlier project."""

from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from flask import Blueprint, current_app, request, url_for
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import NamedBytes, in_memory
from fairassign_cli.service.project.editing import SOURCE, revised
from fairassign_cli.service.project.shelf import new_project, projects_in
from fairassign_cli.web.pages import BOTH, acting, page, upload

routes = Blueprint("start", __name__)


@dataclass(frozen=True)
class Example:
    """Invented sheets in examples/, named KEY.csv and KEY-seats.csv."""

    name: str
    about: str
    noun: str
    options: dict[str, Any] = field(default_factory=dict)


EXAMPLES = {
    "project-week": Example(
        "Project week",
        "36 pupils rank six workshops. Nobody comes first.",
        "workshop",
        {"group": ["Class"], "carry": ["Class"]},
    ),
    "theses": Example(
        "Thesis topics",
        "14 students with marks, and supervisors who can take only so many.",
        "topic",
        {"score": ["Mark"]},
    ),
}


@routes.route("/", methods=BOTH)
def show() -> Response:
    """The first page."""
    examples = {f"example-{key}": partial(_example, key) for key in EXAMPLES}
    shelf = current_app.config["SHELF"]
    return acting(file=_dropped, paste=_pasted, **examples) or page(
        "start.html", examples=EXAMPLES, earlier=projects_in(shelf), shelf=str(shelf)
    )


def _dropped() -> str:
    if not (answers := upload("answers")):
        raise InputError("choose the file with the answers first")
    return _started(PurePath(answers.name).stem, answers, upload("items"))


def _pasted() -> str:
    if not (cells := request.form.get("cells", "")).strip():
        raise InputError("paste the cells first, with their row of headings")
    return _started("Pasted answers", in_memory("pasted.tsv", cells.encode()), None)


def _example(key: str) -> str:
    folder, example = files("fairassign_cli.web") / "examples", EXAMPLES[key]
    names = (f"{key}.csv", f"{key}-seats.csv")
    answers, items = (in_memory(name, (folder / name).read_bytes()) for name in names)
    nouns = {"noun": example.noun, "nouns": f"{example.noun}s"}
    return _started(example.name, answers, items, options=example.options, **nouns)


def _started(name: str, answers: NamedBytes, items: NamedBytes | None, **more: Any) -> str:
    uploads = {SOURCE: answers} | ({"items": items} if items else {})
    project = new_project(current_app.config["SHELF"], name)
    revised(project, "Started the project", uploads=uploads, **more)
    return url_for("answers.show", key=project.folder.name)
