"""Odds: anyone's chances, the audit in sentences, and publishing."""

from flask import Blueprint, request
from werkzeug.wrappers import Response

from fairassign_cli.errors import InputError
from fairassign_cli.service.project import deciding
from fairassign_cli.service.project.chances import Round, first_market, remedies_of, rounds_of
from fairassign_cli.service.project.codes import names_by_code
from fairassign_cli.service.project.editing import revised
from fairassign_cli.service.project.outputs import CODES, REPORT, revealed_by_the_odds
from fairassign_cli.service.project.state import INSTANCE, ODDS
from fairassign_cli.views import methods
from fairassign_cli.views.html.charts import Chance, choice_bar, person_odds
from fairassign_cli.web.fields import Field
from fairassign_cli.web.pages import BOTH, acting, command, page, project, require_step, then
from fairassign_cli.web.paging import paged
from fairassign_cli.web.steps.downloads import link

routes = Blueprint("odds", __name__)
_SEED_SOURCE = Field(
    ("seed_source",),
    "Where the seed will come from",
    help="Numbers that nobody can know or choose today, and that everyone can look up later. For "
    "example: the six winning numbers of next Saturday's national lottery, in rising order.",
    is_required=True,
)
_CODES_SENT = Field(("sent",), "Everyone has been sent their code", "flag")
_UNDERSTOOD = Field(
    ("understood",), "I understand that the announced fingerprint will no longer hold", "flag"
)


@routes.route("/odds", methods=BOTH)
def show() -> Response:
    """Everyone's chances, and whether they are fair."""
    require_step("odds.show")

    has_codes = bool(names_by_code(first_market(deciding.market_of(project()))))
    publishing = [*[_CODES_SENT] * has_codes, _SEED_SOURCE]

    def published() -> str:
        if has_codes and not _CODES_SENT.read(request.form):
            raise InputError("sent: send the codes first, and then tick this")
        saved = deciding.published(project(), request.form.get(_SEED_SOURCE.name, ""))
        return then(saved, "odds.show", _anchor="publish")

    def coded() -> str:
        saved = revised(project(), "Gave everyone a code", options={"codes": True})
        return then(saved, "odds.show", _anchor="codes")

    if done := acting(publish=published, **{} if has_codes else {"codes": coded}):
        return done
    view = deciding.odds_of(project())
    rounds, market, details = rounds_of(view), view.market, view.market.details.of_agents
    people = paged(
        "people",
        market.agent_order.tolist(),
        lambda agent: [
            market.agents[agent],
            *details.get(agent, {}).values(),
            *market.rules.teams.get(agent, ()),
        ],
        size=10,
    )
    algorithm = project().state.algorithm
    return page(
        "odds.html",
        names=market.items,
        market=market,
        rounds=rounds,
        remedies=remedies_of(view),
        bars=[
            (one.label or "On average", choice_bar(one.figures, one.is_estimate)) for one in rounds
        ],
        revealed=revealed_by_the_odds(project()),
        audit=deciding.audit_of(project()).entry,
        methods=methods,
        people=people,
        chances={agent: _chances(rounds, agent) for agent in people.rows},
        publishing=publishing,
        code_files=[link("Everyone's code", "A table of names and codes, for a mail merge.", CODES)]
        * has_codes,
        files=[link("Report for a committee", "One page on the chances and the methods.", REPORT)],
        published_files=[
            link("The chances as a file", "It names everyone, with their chances.", ODDS)
        ],
        commands=[
            command("solve", INSTANCE, algo=algorithm, output=ODDS),
            command("audit", INSTANCE, assignment=ODDS),
        ],
    )


def _chances(rounds: list[Round], agent: int) -> dict[str, list[Chance]]:
    return {one.label: person_odds(one.market, one.odds, agent) for one in rounds}


@routes.get("/odds/person")
def person() -> Response:
    """One person's chances, and why."""
    require_step("odds.show")
    told = deciding.explanation_of(project(), name := request.args.get("name", ""))
    view = deciding.odds_of(project())
    agent = view.market.agents.index(told["agent"])
    return page(
        "person.html",
        names=view.market.items,
        by_code=names_by_code(view.market),
        details=view.market.details.of_agents.get(agent, {}),
        chances=_chances(rounds_of(view), agent),
        told=told,
        commands=[command("explain", INSTANCE, name, algo=project().state.algorithm)],
    )


@routes.route("/unlock", methods=BOTH)
def unlock() -> Response:
    """Withdraw what was published. That takes a page of its own."""

    def unlocked() -> str:
        if not _UNDERSTOOD.read(request.form):
            raise InputError("understood: tick this to unlock")
        return then(deciding.unlocked(project()), "odds.show")

    return acting(unlock=unlocked) or page("unlock.html", understood=_UNDERSTOOD)
