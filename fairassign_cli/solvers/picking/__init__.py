"""Serial dictatorship. Receipts rest on these outcomes never changing.

In turn, each agent takes her best class that some permitted assignment gives her while all earlier
agents keep theirs. Whoever has a class of one item then has that item. In the same order, each of
the others takes the emptiest item of her class that leaves everyone her class: the one with the
least share of its seats taken so far, and of equals the first by name. No search decides anything.

`by_counting` does this where counting seats is enough, and `by_seating` everywhere else. Where
items have tiers, `deferred` takes their place, and otherwise `in_teams` does where there are
teams. `baselines` makes the orders of present practice.
"""

from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.splitting import in_parts
from fairassign_cli.network.permitted import permitted
from fairassign_cli.solvers.picking.by_counting import pick_by_counting
from fairassign_cli.solvers.picking.by_seating import pick_by_seating
from fairassign_cli.solvers.picking.deferred import defer_acceptance
from fairassign_cli.solvers.picking.in_teams import pick_in_teams


def pick_in_turn(market: Market, orders: Ints) -> Ints:
    """[order, agent]: what she gets when agents pick in that order."""
    if market.parts.divides:
        return market.parts.item[pick_in_turn(in_parts(market), orders)]
    if market.rules.prefers:
        return defer_acceptance(market, market.rules.prefers, orders)
    if market.rules.teams:
        return pick_in_teams(market, orders)
    network = permitted(market)
    pick = pick_by_counting if network.is_laminar else pick_by_seating
    return pick(market, network, orders)
