"""The integer programme that finds a best assignment where there are too many to list."""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Budget, OutOfWork
from fairassign_cli.fairness.exchanges import Room, may_claim, may_pass_on, may_take_over
from fairassign_cli.fairness.support import Requirement, Support
from fairassign_cli.model.arrays import Floats, Ints, grouped
from fairassign_cli.model.highs import Constraints, milp
from fairassign_cli.model.results import outcome_type
from fairassign_cli.model.tolerances import MIP_BOUND


class PricingProgramme:
    """A `Pricer` that states the assignments within the support as an integer programme.

    Its first variables say which options are taken. Its last ones are for the nodes with a minimum:
    each can be 1 only if the node is at it.
    """

    def __init__(self, support: Support, requirement: Requirement, budget: Budget) -> None:
        self._support, self._requirement, self._budget = support, requirement, budget
        case, options = support.case, len(support.agent)
        market, self._limits = case.market, case.region.limits
        wishes = support.level.sum()
        if market.rules.unlisted_last:
            is_off_list = support.level >= market.preferences.class_count[support.agent]
            wishes += is_off_list.sum() * market.nothing
        budget.spend(len(requirement.agents) / 5 + requirement.efficient * wishes / 100)
        self._by_item = grouped(support.item, market.nothing + 1)
        nodes, floors = len(self._limits.seats), np.flatnonzero(self._limits.minimum).tolist()
        further = 2 * nodes if requirement.efficient else len(requirement.agents)
        self._at_minimum = {node: options + further + at for at, node in enumerate(floors)}
        self._lower = np.zeros(options + further + len(floors))
        self._upper, self._integral = self._lower + 1, self._lower == 0

        rows = Constraints()
        for agent in range(len(market.agents)):
            rows.add(dict.fromkeys(self._options_of(agent).tolist(), 1), 1, 1)
        for node in range(nodes):
            least, most = int(self._limits.minimum[node]), int(self._limits.seats[node])
            rows.add(self._takers(node), most if support.always_full[node] else least, most)
            if least:
                rows.add(self._takers(node) | {self._at_minimum[node]: most - least}, most=most)
        for quota in market.quotas:
            takers = self._takers(quota.item)
            members = market.members_of(quota.group)
            if quota.item not in market.closed:
                own = {option: 1.0 for option in takers if members[support.agent[option]]}
                rows.add(own, int(quota.minimum), int(quota.seats or 0))
        if market.has_forcing_rules or requirement.efficient:
            self._upper[:options] = case.region.allows(support.agent, support.item)
        else:
            self._upper[:options] = market.may_take(support.agent, support.item)
        if requirement.efficient:
            self._ask_efficiency(rows)
        else:
            self._count_envy(rows)
        self._constraint = rows.arrays(len(self._upper))

    def _options_of(self, agent: int) -> Ints:
        return np.arange(self._support.start[agent], self._support.start[agent + 1])

    def _takers(self, node: int) -> dict[int, float]:
        order, start = self._by_item
        items = self._limits.members[node]
        return {option: 1 for i in items for option in order[start[i] : start[i + 1]].tolist()}

    def _count_envy(self, rows: Constraints) -> None:
        """One more variable for each pair, at least 1 when it envies."""
        support, case, requirement = self._support, self._support.case, self._requirement
        first, pairs = len(support.agent), len(requirement.agents)
        self._integral[first : first + pairs] = False
        for pair, (agent, other) in enumerate(
            zip(requirement.agents, requirement.others, strict=True)
        ):
            progress.report("Stating the search", pair / pairs)
            own, theirs = self._options_of(agent), self._options_of(other)
            agents, others = np.full((len(theirs), 2), (agent, other)).T
            counts = may_claim(case, agents, others, support.item[theirs], Room.of_any_term(case))
            theirs, levels = (
                theirs[counts],
                case.market.level_of(agents, support.item[theirs])[counts],
            )
            for these, floors in self._passed_on(agent, own, other):
                for level in np.unique(support.level[these]):
                    if len(better := theirs[levels < level]):
                        both = [*these[support.level[these] >= level].tolist(), *better.tolist()]
                        spared = dict.fromkeys([first + pair, *floors], -1.0)
                        rows.add(dict.fromkeys(both, 1.0) | spared, most=1)

    def _passed_on(self, agent: int, own: Ints, other: int) -> list[tuple[Ints, list[int]]]:
        """The options that she can pass on, unless one of the variables beside them is 1."""
        case, items = self._support.case, self._support.item[own]
        (agents, others), room = np.full((len(own), 2), (agent, other)).T, Room.of_any_term(case)
        if not case.market.has_forcing_rules or case.market.rules.quotas:
            # Under quotas this counts too little envy, which leaves every refutation sound.
            return [(own[may_pass_on(case, agents, others, items, room)], [])]
        always = may_take_over(case, agents, others, items, room)
        found: list[tuple[Ints, list[int]]] = [(own[always], [])]
        for at in np.flatnonzero(~always) if case.region.may_stay_out[other] else ():
            around = self._limits.around(int(items[at]))
            found.append(
                (own[[at]], [self._at_minimum[n] for n in around if n in self._at_minimum])
            )
        return found

    def _ask_efficiency(self, rows: Constraints) -> None:
        """Two more variables for each node: that it is full, and a price.

        An assignment is efficient exactly when some prices make whatever an agent prefers dearer
        than what she has, and its equals no cheaper. A node costs the same as the pool around it
        (or nothing, without one), except that it may cost more if full and less at its minimum.
        """
        support, limits, market = self._support, self._limits, self._support.case.market
        nodes, items = len(limits.seats), market.nothing
        full, price = len(support.agent), len(support.agent) + nodes
        prices = slice(price, price + nodes)
        self._lower[prices], self._upper[prices] = -items * bool(self._at_minimum), items
        self._integral[prices] = False
        span = items * (1 + bool(self._at_minimum))
        for node, (seats, pool) in enumerate(
            zip(limits.seats.tolist(), limits.parent, strict=True)
        ):
            markup: dict[int, float] = {price + node: 1} | ({price + pool: -1} if pool >= 0 else {})
            rows.add(self._takers(node) | {full + node: -seats}, least=0)
            rows.add(markup | {full + node: -span}, most=0)
            if node in self._at_minimum:
                rows.add(markup | {self._at_minimum[node]: span}, least=0)
            elif pool >= 0 or self._at_minimum:
                rows.add(markup, least=0)
        for option, (agent, held) in enumerate(
            zip(support.agent.tolist(), support.item.tolist(), strict=True)
        ):
            progress.report("Stating the search", option / len(support.agent))
            for wanted, lead in self._as_good(agent, support.level[option]):
                if wanted != held and limits.seats[wanted]:
                    terms: dict[int, float] = {price + wanted: 1, option: -(span + 1)}
                    terms |= {price + held: -1} if held != market.nothing else {}
                    rows.add(terms, least=min(lead, 1) - (span + 1))

    def _as_good(self, agent: int, level: int) -> list[tuple[int, int]]:
        """The items that she may end with and likes as well, and by how many classes better."""
        region, lists = self._support.case.region, self._support.case.market.preferences
        hers = np.arange(lists.start[agent], lists.start[agent + 1])
        hers = hers[region.entries[hers] & (lists.level[hers] <= level)]
        found = list(zip(lists.item[hers].tolist(), level - lists.level[hers], strict=True))
        if (lead := level - lists.class_count[agent]) >= 0:
            last = np.flatnonzero(region.last_items[region.last_row[agent]])
            found += [(item, lead) for item in last.tolist()]
        return found

    def best(self, prices: Floats, penalties: Floats) -> tuple[Ints, float]:
        """One assignment with the best score, if any exists, and a score that none exceeds."""
        support, size = self._support, self._constraint[0].nnz
        self._budget.spend(10 + size / 50)
        cost = np.zeros(len(self._upper))
        cost[: len(prices) + len(penalties)] = np.concatenate((-prices, penalties))
        node_cost = 1 + size / 1_000
        limits = {
            "node_limit": 1 + int(min(self._budget.left / node_cost, 10**6)),
            "mip_rel_gap": 0,
        }
        result = milp(
            cost,
            constraints=self._constraint,
            integrality=self._integral,
            bounds=(self._lower, self._upper),
            options=limits,
        )
        found = np.empty(
            (0, len(support.case.market.agents)), dtype=outcome_type(support.case.market)
        )
        if result.status == "infeasible":
            return found, -np.inf
        if result.status != "optimal":
            raise OutOfWork
        self._budget.spend(result.nodes * node_cost)
        outcome = support.item[result.x[: len(prices)] > 0.5].astype(found.dtype)
        return outcome[None, :], MIP_BOUND - result.bound
