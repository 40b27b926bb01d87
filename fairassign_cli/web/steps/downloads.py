"""The files to take away, and the links to them."""

from dataclasses import dataclass
from mimetypes import guess_type
from pathlib import PurePath
from typing import Any

from flask import Blueprint, Response, request, url_for

from fairassign_cli.service.project import outputs
from fairassign_cli.service.project.state import RECEIPT
from fairassign_cli.views.grouping import shared_details
from fairassign_cli.views.listings import Listed
from fairassign_cli.web.pages import project

routes = Blueprint("downloads", __name__)
# These pages are whole in one file, and each has a stricter policy of its own inside.
_POLICY_OF_A_PAGE = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_MOST_DETAILS = 4  # that get a link to lists of their own


@dataclass(frozen=True)
class Link:
    """One file, as a page offers it. A page opens in a new tab, and anything else is saved."""

    title: str
    about: str
    address: str
    is_page: bool


def link(title: str, about: str, name: str, **arguments: Any) -> Link:
    """The link to one of `outputs`."""
    is_page = name.endswith(".html") and "save" not in arguments
    return Link(title, about, url_for("downloads.file", name=name, **arguments), is_page)


def result_links(view: Listed, since: int | None = None) -> list[Link]:
    """The files of the draw; or with `since`, of how things stand after the changes."""
    noun, own = project().state.noun, {"since": since}
    to_print = [("item", f"Lists by {noun}", "To print, with a page for each.")]
    to_print += [
        (detail, f"Lists by {detail}", "To print, with a page for each.")
        for detail in shared_details(view)[:_MOST_DETAILS]
    ]
    to_print.append(("slips", "A slip for each person", "To print, cut and hand out."))
    record = (
        link("Receipt", "With it anyone can repeat the draw. Keep it.", RECEIPT)
        if since is None
        else link(
            "Record of the changes", "For checking. It holds no reasons.", outputs.REFILL, **own
        )
    )
    return [
        link("Workbook", "All the lists in Excel, for your own use.", outputs.WORKBOOK, **own),
        *(link(title, about, outputs.LISTS, by=by, **own) for by, title, about in to_print),
        link(
            "Page for applicants",
            "One file to publish. People find their result in it, and check the draw.",
            outputs.PAGE,
            save=1,
            **own,
        ),
        record,
    ]


@routes.get("/files/<name>")
def file(name: str) -> Response:
    """Send one of the project's files."""
    by, since = request.args.get("by", "item"), request.args.get("since", type=int)
    data = outputs.output(project(), name, by, since)
    if name.endswith(".html") and "save" not in request.args:
        return Response(data, headers={"Content-Security-Policy": _POLICY_OF_A_PAGE})
    response = Response(data, mimetype=guess_type(name)[0] or "application/octet-stream")
    saved_as = f"to-tell{PurePath(name).suffix}" if by == "tell" else name
    response.headers.set("Content-Disposition", "attachment", filename=saved_as)
    return response
