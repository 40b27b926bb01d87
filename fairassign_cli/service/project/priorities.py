"""What a project's priority goes by, as one of five plain answers."""

from collections.abc import Mapping
from typing import Any

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import NamedBytes
from fairassign_cli.notices import setting
from fairassign_cli.service.project.editing import draft_of, is_instance, revised
from fairassign_cli.service.project.edits import Data, value_at
from fairassign_cli.service.project.folder import Project

_DID = "Changed who comes first"
_OF_MARKS = ("noise", "prior", "bias")  # options that mean nothing without one column of marks


def basis_of(project: Project, data: Data) -> str:
    """One of "nobody", "marks", "judges", "classes" and "rankings"."""
    state = project.state
    is_typed = any(edit.path == ["priority", "rankings"] for edit in state.edits)
    if "priority_class" in state.options and not is_typed:
        return "classes"
    if ("judges" in state.options or len(state.options.get("score", ())) > 1) and not is_typed:
        return "judges"
    if value_at(data, ("priority", "scores")) is not None:
        return "marks"
    return "rankings" if value_at(data, ("priority", "rankings")) else "nobody"


def with_basis(
    project: Project, basis: str, options: Mapping[str, Any], uploads: Mapping[str, NamedBytes]
) -> Project:
    """Go by this basis, with these options of the import. What was typed for another is dropped."""
    stated, is_same = (
        project.state.options,
        basis == basis_of(project, draft_of(project).data or {}),
    )
    forget = None if is_same else ("priority",)
    if is_instance(project.state.source):
        priority = {"scores": {}} if basis == "marks" else "uniform"
        return project if is_same else revised(project, _DID, values={("priority",): priority})
    if basis == "judges":
        if not (len(options.get("score") or ()) > 1 or uploads or "judges" in stated):
            raise InputError(f"{setting('score')}: tick two columns or more, or choose a file")
        options = {**options, **({"judges": None} if options.get("score") and not uploads else {})}
    else:
        options = {**options, "judges": None}
    if basis != "marks":
        options = {**options, **dict.fromkeys(_OF_MARKS)}
    if not (options.get("score") or basis == "judges"):
        options = {**options, "best": None, "unscored": None}
    if options.get("priority_class") != stated.get("priority_class"):
        options = {**options, "class_order": None}
    return revised(project, _DID, options=options, uploads=uploads, forget=forget)
