"""Changes after a draw as docs/changes.md defines them, with nothing from fairassign.

Nothing is kept up to date: every list and count is worked out afresh for every move.
"""

from copy import deepcopy

from reference.rules import RuleReference


class Refused(Exception):
    """The change cannot be made."""


class ChangeReference:
    """Starts from a receipt's `assignment`, `order` and `closed`."""

    def __init__(self, instance, receipt):
        self.instance = deepcopy(instance)
        if isinstance(items := self.instance["items"], list):
            items = dict.fromkeys(items, 1)
        self.instance["items"] = {
            name: one if isinstance(one, dict) else {"seats": one} for name, one in items.items()
        }
        self.instance.pop("priority", None)  # the order has taken its place
        self.closed = set(receipt.get("closed") or ())
        self.assignment, self.order = dict(receipt["assignment"]), list(receipt["order"])
        self.benchmark = dict(self.assignment)  # of those who are on the lists
        self.refused, self.left, self.moves, self.given_tiers = set(), [], [], {}
        self._read_rules()

    def _read_rules(self):
        self.rules = RuleReference(self.instance, self.closed)

    # Limits

    def limits(self):
        """name: (items, people, minimum, seats). None stands for everyone."""
        return {
            name: (items, None, least, most)
            for name, (items, least, most) in self.rules.limits.items()
        }

    def counts(self, assignment):
        return {
            name: sum(
                item in items and (people is None or agent in people)
                for agent, item in assignment.items()
            )
            for name, (items, people, _, _) in self.limits().items()
        }

    def broken_limits(self, targets):
        before, after = self.counts(self.assignment), self.counts(self.assignment | targets)
        return [
            name
            for name, (_, _, least, most) in self.limits().items()
            if after[name] > before[name] >= most or after[name] < min(least, before[name])
        ]

    def breaks_own_rule(self, agent, item):
        rules = self.rules
        is_open = item is None or item in rules.open_to[agent]
        return not is_open or (agent in rules.holds and item not in rules.options(agent))

    # Waiting lists

    def wants(self, agent, item):
        rules = self.rules
        return (
            agent in self.benchmark
            and item not in self.closed
            and (agent, item) not in self.refused
            and item in rules.options(agent)
            and rules.level(agent, item) < rules.level(agent, self.benchmark[agent])
        )

    def tier(self, agent, item):
        return self.given_tiers.get((agent, item), self.rules.tier(agent, item))

    def waiting(self):
        return {
            item: sorted(
                (agent for agent in self.order if self.wants(agent, item)),
                key=lambda agent: self.tier(agent, item),
            )
            for item in self.rules.items
            if item not in self.closed
        }

    def _pools_of(self, item):
        pools = self.instance.get("pools", {})
        return {name for name, pool in pools.items() if item in pool["items"]}

    def offers(self):
        offers = {
            item: permitted[0]
            for item, agents in self.waiting().items()
            if (permitted := [one for one in agents if not self.broken_limits({one: item})])
        }

        def rank(item):
            enters = self._pools_of(item) - self._pools_of(self.assignment[offers[item]])
            return self.tier(offers[item], item) if enters else -1

        for pool in self.instance.get("pools", {}).values():
            rivals = {item: rank(item) for item in pool["items"] if item in offers}
            for item in rivals if self.rules.tiers else ():
                if self._is_outermost(pool) and rivals[item] > min(rivals.values()):
                    del offers[item]
        return offers

    def _is_outermost(self, pool):
        return not any({*pool["items"]} < {*p["items"]} for p in self.instance["pools"].values())

    def _fill(self):
        while offers := self.offers():
            mover = min(offers.values(), key=self.order.index)
            hers = [item for item, agent in offers.items() if agent == mover]
            best = min(hers, key=lambda item: (self.rules.level(mover, item), item))
            self.moves.append((mover, self.assignment[mover], best))
            self.assignment[mover] = self.benchmark[mover] = best

    # The kinds of change

    def make(self, change):
        """Raises Refused, and alters nothing, if the change cannot be made."""
        (kind,) = change.keys() - {"date", "reason", "override"}
        self.override = change.get("override", False)
        getattr(self, f"_{kind}")(change[kind])
        self._fill()

    def _require(self, condition, *agents):
        if not condition or any(agent in self.left for agent in agents):
            raise Refused

    def _leaves(self, agent):
        self._require(True, agent)
        self.left.append(agent)
        self.assignment[agent] = None
        self.benchmark.pop(agent, None)

    def _declines(self, agent):
        self._require(self.assignment[agent], agent)
        self.refused.add((agent, self.assignment[agent]))
        self.assignment[agent] = None

    def _stays(self, agent):
        self._require(True, agent)
        self.benchmark.pop(agent, None)

    def _withdraws(self, stated):
        self._require(self.wants(stated["agent"], stated["from"]))
        self.refused.add((stated["agent"], stated["from"]))

    def _seats(self, stated):
        ((name, seats),) = stated.items()
        self._require(name not in self.closed)
        (self.instance["items"].get(name) or self.instance["pools"][name])["seats"] = seats
        self._read_rules()

    def _joins(self, stated):
        ((agent, entry),) = deepcopy(stated).items()
        for name, tier in entry.pop("tier", {}).items():
            for item in self.rules.limits[name][0]:
                self.given_tiers[agent, item] = tier - 1
        self.instance["agents"][agent] = entry
        self.order.append(agent)
        self.assignment[agent] = self.benchmark[agent] = None
        self._read_rules()

    def _closes(self, item):
        self._require(item not in self.closed)
        self.closed.add(item)
        for agent in [agent for agent, has in self.assignment.items() if has == item]:
            self.assignment[agent] = self.benchmark[agent] = None
        self._read_rules()

    def _moves(self, stated):
        self._require(stated["to"] not in self.closed)
        self._place({stated["agent"]: stated["to"]})

    def _swaps(self, pair):
        self._place(dict(zip(pair, map(self.assignment.get, pair[::-1]), strict=True)))

    def _place(self, targets):
        self._require(all(self.assignment[one] != to for one, to in targets.items()), *targets)
        self.is_exception = bool(self.broken_limits(targets)) or any(
            self.breaks_own_rule(*pair) for pair in targets.items()
        )
        self._require(self.override or not self.is_exception)
        self.assignment |= targets
        for agent, item in targets.items():
            self.benchmark.pop(agent, None)
            if item is None:
                self.benchmark[agent] = None
