"""Refills as docs/reference/waiting-lists.md defines them, with nothing from fairassign."""

from reference.rules import RuleReference


class RefillReference(RuleReference):
    """Starts from a receipt's `assignment`, `order` and `closed`."""

    def __init__(self, instance, receipt):
        super().__init__(instance, receipt.get("closed") or ())
        self.assignment, self.order = dict(receipt["assignment"]), list(receipt["order"])
        self.moves = []

    def wants(self, agent, item):
        return (
            item not in self.closed
            and item in self.options(agent)
            and self.level(agent, item) < self.level(agent, self.assignment[agent])
        )

    def waiting(self):
        """Only the lists that have anyone on them."""
        lists = {
            item: sorted(
                (agent for agent in self.order if self.wants(agent, item)),
                key=lambda agent: self.tier(agent, item),
            )
            for item in self.items
        }
        return {item: agents for item, agents in lists.items() if agents}

    def counts(self, assignment):
        picks = list(assignment.values())
        return {name: sum(map(picks.count, one[0])) for name, one in self.limits.items()}

    def may_move(self, agent, item):
        before, after = self.counts(self.assignment), self.counts(self.assignment | {agent: item})
        return all(
            after[name] <= most and after[name] >= min(least, before[name])
            for name, (_, least, most) in self.limits.items()
        )

    def leave(self, agent):
        self.order.remove(agent)
        self.assignment[agent] = None
        while offers := self._offers():
            mover = min(offers.values(), key=self.order.index)
            hers = [item for item, agent in offers.items() if agent == mover]
            best = min(hers, key=lambda item: (self.level(mover, item), item))
            self.moves.append({"agent": mover, "from": self.assignment[mover], "to": best})
            self.assignment[mover] = best

    def _offers(self):
        firsts = {
            item: next((agent for agent in agents if self.may_move(agent, item)), None)
            for item, agents in self.waiting().items()
        }
        return {item: agent for item, agent in firsts.items() if agent is not None}

    def below_minimum(self):
        counts = self.counts(self.assignment)
        return {name for name, one in self.limits.items() if counts[name] < one[1]}
