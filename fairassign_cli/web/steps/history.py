"""Undoing an edit, and files that were changed from outside."""

from flask import Blueprint, redirect, request, url_for
from werkzeug.wrappers import Response

from fairassign_cli.service.project.outside import adopted
from fairassign_cli.web.pages import BOTH, acting, page, project, then

routes = Blueprint("history", __name__)


@routes.post("/undo")
def undo() -> Response:
    """Go back by one edit, and stay on the same step."""

    def undone() -> str:
        project().undone()
        back = request.form.get("back", "")
        return back if back.startswith(url_for("answers.resume")) else url_for("answers.resume")

    return acting(undo=undone) or page("error.html", title="Nothing was undone", messages=[])


@routes.route("/outside", methods=BOTH)
def outside() -> Response:
    """Every other page leads here for as long as a file is not as the workbench left it."""
    if not project().changed_outside:
        return redirect(url_for("answers.resume"), 303)
    return acting(
        adopt=lambda: then(adopted(project()), "answers.resume"),
        restore=lambda: then(project().restored(), "answers.resume"),
    ) or page("outside.html")
