"""Draw: trials, and the real one."""

from flask import Blueprint, request
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.service.project import deciding
from fairassign_cli.service.project.outputs import public_page
from fairassign_cli.service.project.state import INSTANCE, ODDS, RECEIPT
from fairassign_cli.web.fields import Field, values_in
from fairassign_cli.web.pages import BOTH, acting, command, page, project, require_step, then
from fairassign_cli.web.results import results_of, tiles_of
from fairassign_cli.web.steps.downloads import result_links

routes = Blueprint("draw", __name__)
_SEED = Field(
    ("seed",),
    "The public seed: the numbers that came up",
    help="Write them down just as you type them here, since everyone must use the same.",
    is_required=True,
)
_AGAIN = Field(
    ("again",), "The seed once more", help="A slip gives another result.", is_required=True
)
_REASON = Field(
    ("reason",),
    "Why the earlier draw does not stand",
    help="This stays on record, beside both draws.",
    is_required=True,
)


@routes.route("/draw", methods=BOTH)
def show() -> Response:
    """The form for the real draw, or its result."""
    require_step("draw.show")
    state = project().state
    fields = [_SEED, _AGAIN, *[_REASON] * bool(state.draws)]

    def drawn() -> str:
        seed, again, *reason = values_in(fields, request.form).values()
        if seed != again:
            raise InputError("again: the two differ; check both against the announced source")
        return then(deciding.drawn(project(), seed, *reason), "draw.show")

    if done := acting(draw=drawn):
        return done
    view = deciding.result_of(project()) if RECEIPT in state.files else None
    seed = view.receipt.seed if view else "SEED"
    return page(
        "draw.html",
        fields=fields,
        view=view,
        public=view and public_page(view),
        results=view and results_of(view),
        tiles=view and tiles_of(view),
        files=view and result_links(view),
        commands=[
            command("draw", INSTANCE, assignment=ODDS, seed=seed, output=RECEIPT),
            command("verify", INSTANCE, RECEIPT, seed=seed, odds=ODDS),
        ],
    )


@routes.get("/draw/trial")
def trial() -> Response:
    """A draw that is marked as a trial, and of which nothing is written."""
    require_step("draw.show")
    number = max(1, request.args.get("number", 1, type=int))
    view = deciding.trial_of(project(), seed := f"trial {number}")
    return page(
        "trial.html",
        number=number,
        results=results_of(view),
        tiles=tiles_of(view),
        commands=[command("draw", INSTANCE, algo=project().state.algorithm, seed=seed)],
    )
