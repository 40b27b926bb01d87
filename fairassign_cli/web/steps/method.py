"""Method: the algorithms side by side on her data, and what each rule costs."""

from flask import Blueprint, request
from werkzeug.wrappers import Response

from fairassign_cli.service.project.chances import first_market
from fairassign_cli.service.project.costs import MOST_PEOPLE_UNASKED, rule_costs
from fairassign_cli.service.project.deciding import (
    comparison_of,
    market_of,
    timetables_of,
    with_algorithm,
)
from fairassign_cli.service.project.outputs import REPORT
from fairassign_cli.service.project.state import INSTANCE
from fairassign_cli.views import methods
from fairassign_cli.views.comparisons import is_estimate
from fairassign_cli.views.html.charts import choice_bar
from fairassign_cli.web.pages import BOTH, acting, command, page, project, then
from fairassign_cli.web.rule_forms import GOALS
from fairassign_cli.web.words import KEYS

routes = Blueprint("method", __name__)


@routes.route("/method", methods=BOTH)
def show() -> Response:
    """Choose a method. In a large market the costs of the rules wait until she asks."""

    def chosen() -> str:
        return then(with_algorithm(project(), request.form.get("method", "")), "odds.show")

    if done := acting(method=chosen):
        return done
    market, own = first_market(market_of(project())), project().state.algorithm
    is_costed = len(market.agents) <= MOST_PEOPLE_UNASKED or "costs" in request.args
    compared, recommendation = comparison_of(project())
    names = [one.name for one in compared.columns]  # a later rule may have ruled her own out
    current = own if own in names else recommendation.algorithm if recommendation else names[0]
    assert current
    timetables = timetables_of(project(), current)
    return page(
        "method.html",
        names=market.items,
        market=market,
        compared=compared,
        methods=methods,
        recommendation=recommendation,
        current=current,
        timetables=timetables,
        bars=[
            (methods.plain_name(one.name), choice_bar(one.figures, is_estimate(one)))
            for one in compared.columns
        ],
        costs=rule_costs(project(), current) if is_costed else None,
        rule_names=KEYS,
        goal_names=GOALS,
        commands=[
            command("report", INSTANCE, output=REPORT)
            if timetables
            else command("compare", INSTANCE)
        ],
    )
