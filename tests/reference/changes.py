"""Changes after a draw as docs/reference/changes.md defines them, with nothing from fairassign.

Nothing is kept up to date: every list and count is worked out afresh for every move.
"""

from copy import deepcopy
from fractions import Fraction
from math import ceil, floor, inf

from reference.admissions import AdmissionsReference


def _listed(stated):
    return [stated] if isinstance(stated, str) else stated


def _people(stated, seats, rounded):
    return rounded(Fraction(stated[:-1]) / 100 * seats) if isinstance(stated, str) else stated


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
        self.instance["agents"] = {
            name: one if isinstance(one, dict) else {"preferences": one}
            for name, one in self.instance["agents"].items()
        }
        self.instance.pop("priority", None)  # the order has taken its place
        self.closed = set(receipt.get("closed") or ())
        self.assignment, self.order = dict(receipt["assignment"]), list(receipt["order"])
        self.benchmark = dict(self.assignment)  # of those who are on the lists
        self.refused, self.left, self.moves, self.given_tiers = set(), [], [], {}
        self.part = dict(receipt.get("assignment_by_part", {}))  # 0 is open, then the reserves
        self._read_rules()

    def _read_rules(self):
        self.rules = AdmissionsReference(self.instance, self.closed)

    # Limits

    def limits(self):
        """name: (items, group, minimum, seats). None stands for everyone."""
        rules = self.rules
        found = {name: (one[0], None, *one[1:]) for name, one in rules.limits.items()}
        for quota in self.instance.get("quotas", ()):
            for item in {*_listed(quota.get("items", rules.items))} - self.closed:
                for group in _listed(quota["groups"]):
                    _, _, least, most = found.get((item, group), (0, 0, 0, inf))
                    least = max(least, _people(quota.get("minimum", 0), rules.seats[item], ceil))
                    most = min(most, _people(quota.get("seats", inf), rules.seats[item], floor))
                    found[item, group] = [item], group, least, most
        return found

    def counts(self, assignment):
        return {
            name: sum(
                self.rules.size[agent]
                for agent, item in assignment.items()
                if item in items and (group is None or group in self.rules.groups[agent])
            )
            for name, (items, group, _, _) in self.limits().items()
        }

    # Reserves

    def in_reserves(self):
        seated = self.assignment.items()
        return {a for a, item in seated if self.rules.reserves.get(item) and self.part.get(a)}

    def _parts_in_turn(self, agent, item):
        reserves = list(enumerate(self.rules.reserves[item], 1))
        hers = [
            (at, first) for at, (group, _, first) in reserves if group in self.rules.groups[agent]
        ]
        own = [at for at, first in hers if first] + [0] + [at for at, first in hers if not first]
        return own + [at for at, _ in reserves if at not in own]

    def _free_parts(self, item):
        reserved = [seats for _, seats, _ in self.rules.reserves[item]]
        room = [self.rules.seats[item] - sum(reserved), *reserved]
        for agent in [agent for agent, has in self.assignment.items() if has == item]:
            room[self.part.get(agent, 0) if reserved else 0] -= self.rules.size[agent]
        return [part for part, seats in enumerate(room) if seats > 0]

    def _first_for(self, item, part):
        def may_take(agent):
            if self.assignment[agent] != item:
                return self.wants(agent, item) and not self.broken_limits({agent: item})
            turns = self._parts_in_turn(agent, item)
            is_listed = len(turns) > 1 and item in self.rules.options(agent)
            return is_listed and turns.index(part) < turns.index(self.part.get(agent, 0))

        group = part and self.rules.reserves[item][part - 1][0]
        queue = sorted(
            self.order,
            key=lambda a: (bool(part) and group not in self.rules.groups[a], self.tier(a, item)),
        )
        return next(filter(may_take, queue), None)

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
        """(item, part): agent"""
        offers = {
            (item, part): first
            for item in self.rules.items
            for part in self._free_parts(item)
            if (first := self._first_for(item, part))
        }

        def rank(item, agent):
            enters = self._pools_of(item) - self._pools_of(self.assignment[agent])
            return self.tier(agent, item) if enters else -1

        has_tiers = self.rules.tiers or self.instance.get("reserves")
        for pool in self.instance.get("pools", {}).values() if has_tiers else ():
            rivals = {i: rank(i, offers[i, 0]) for i in pool["items"] if (i, 0) in offers}
            for item in rivals:
                if self._is_outermost(pool) and rivals[item] > min(rivals.values()):
                    del offers[item, 0]
        return offers

    def _is_outermost(self, pool):
        return not any({*pool["items"]} < {*p["items"]} for p in self.instance["pools"].values())

    def _fill(self):
        while offers := self.offers():
            mover = min(offers.values(), key=self.order.index)
            _, best, _, self.part[mover] = min(
                (
                    self.rules.level(mover, item),
                    item,
                    self._parts_in_turn(mover, item).index(at),
                    at,
                )
                for (item, at), agent in offers.items()
                if agent == mover
            )
            if best != self.assignment[mover]:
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
        for team, entry in self.instance["agents"].items():
            if agent in entry.get("members", ()):
                if len(entry["members"]) == 1:
                    return self._leaves(team)
                self._require(True, team)
                entry["members"].remove(agent)
                return self._read_rules()
        self._require(True, agent)
        self.left.append(agent)
        self.assignment[agent] = None
        return self.benchmark.pop(agent, None)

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
        self.assignment |= dict.fromkeys(targets)
        for agent, item in targets.items():
            self.benchmark.pop(agent, None)
            if item is None:
                self.benchmark[agent] = None
            else:
                free = self._free_parts(item)
                self.part[agent] = next(
                    (p for p in self._parts_in_turn(agent, item) if p in free), 0
                )
            self.assignment[agent] = item
