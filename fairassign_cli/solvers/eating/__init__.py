"""The eating process behind PS, CE and UTE, in floats or in fractions.

These are probabilistic serial, cycle elimination and unit-time eating. They differ only in their
`schedule`, which `variants` makes: a row of *phases*, in each of which every agent has one speed.

Each agent eats from her best *class* (items that she ranks equally) for as long as the rules can
give her more of it, while still giving everyone what they have eaten. Then she moves on. An *event*
is a moment at which something runs out. The work grows with the events, not with the phases.

While the agents eat, `supply` knows what is left, or `flow_supply` where counting is not enough.
At the end `settling` turns what they have eaten of each class into odds of items.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Ints, Number, Numbers, exact_sum_by, grouped, row_numbers
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import RESIDUE
from fairassign_cli.network.permitted import Permitted, permitted
from fairassign_cli.notices import setting
from fairassign_cli.solvers.eating.flow_supply import FlowSupply
from fairassign_cli.solvers.eating.schedule import Schedule
from fairassign_cli.solvers.eating.settling import settle
from fairassign_cli.solvers.eating.supply import Counters, Supply

_MOST_EXACT_STEPS = 6_000_000  # operations on small fractions: roughly half a minute
_CLASSES_PER_LOOK = 2**11  # seen at once when agents move on; it affects only the speed


@dataclass(frozen=True, eq=False)
class EatingTrace:
    """What a run of `eat` leaves behind, from which `explain` tells what ran out when."""

    schedule: Schedule
    network: Permitted
    supply: Supply  # as the eating left it


def eat(market: Market, schedule: Schedule) -> tuple[Odds, EatingTrace]:
    """Run the simultaneous eating algorithm (Bogomolnaia and Moulin 2001).

    In each phase, every agent eats her best item that is not yet used up, at the speed that the
    phase gives her. What she has eaten of an item is her probability of getting it.
    """
    network = permitted(market)
    supply: Supply = (
        Counters(market, network, schedule.exact)
        if network.is_laminar
        else FlowSupply(network, schedule.exact)
    )
    eating = _Eating(network, supply, schedule)
    phase, stride = 0, 1.0
    while phase < schedule.phases:
        progress.report("Eating", phase / schedule.phases)
        end = min(phase + ceil(stride), schedule.phases)
        reached, eventful = eating.until_an_event(phase, end)
        # Try about as many phases at once as lie between two events.
        stride = (stride + reached - phase) / 2 if eventful else 1.5 * stride
        phase = reached
    odds = settle(market, network, supply, eating.claims())
    return odds, EatingTrace(schedule, network, supply)


class _Eating:
    """Where each agent is on her list, and how much she has eaten.

    She eats from a *source*: the supply's number for the items of her class, which equal classes
    share. The last source is "nothing", for those whose lists have run out.
    """

    def __init__(self, network: Permitted, supply: Supply, schedule: Schedule) -> None:
        self._supply, self._schedule, self._exact = supply, schedule, schedule.exact
        self._source_count, class_count = len(supply.is_open), np.diff(network.first_class)
        self._list_end, self._longest_list = network.first_class[1:], int(class_count.max())
        self._look_ahead: Number = supply.look_ahead if self._exact else float(supply.look_ahead)
        self._residue = 0 if self._exact else RESIDUE
        self._steps = 0.0

        count, number = len(class_count), object if self._exact else float
        self._claims = np.zeros(network.first_class[-1], dtype=number)  # [class]: eaten of it
        self._eaten = np.zeros(count, dtype=number)  # of her current class, before this phase
        self._speed = np.zeros(count, dtype=number)  # in this phase
        self._class = network.first_class[:-1] - 1  # her current one; at first, before her list
        self._source = np.full(count, self._source_count - 1)
        self._by_source, self._source_start = grouped(supply.source_of_class, self._source_count)
        self._owner = row_numbers(class_count)  # [class]
        self._move_on(np.flatnonzero(class_count))

    def until_an_event(self, begin: int, end: int) -> tuple[int, bool]:
        """Eat up to phase `end`, or through the first phase in which something runs out.

        Return the next phase, and whether anything ran out. Phases without an event can be eaten in
        one go. So this searches for the first event by interpolation: if the supply lasts from
        `begin` to `stop`, that stretch is eaten, and otherwise `end` comes down to `stop`.
        """
        horizon, stop = 1 + self._look_ahead, end
        too_much: Numbers | None = None  # the demand up to `end`, once it is known not to fit
        while begin < end:
            agents, amounts, demand = self._demand(begin, stop)
            if stop == end == begin + 1:
                return stop, self._eat_phase(begin, agents, amounts, demand) or too_much is not None
            if (lasts := self._supply.lasts(demand, horizon)) is None:
                self._supply.take(demand, 1)
                np.add.at(self._eaten, agents, amounts)
                if too_much is None:
                    break
                begin, too_much = stop, np.maximum(too_much - demand, 0)
                lasts = self._supply.lasts(too_much, horizon) if end > begin + 1 else 0
            else:
                end, too_much = stop, demand
            # Next try where an even demand would run out, but keep clear of both ends.
            share = 0.9 if lasts is None else min(max(float(lasts), 0.1), 0.9)
            stop = begin + max(1, int((end - begin) * share))
        return end, False

    def _eat_phase(self, phase: int, agents: Ints, amounts: Numbers, rate: Numbers) -> bool:
        """Eat one phase, event by event. Return whether there was any.

        Time runs from 0 to 1 within it, so the amounts eaten in the whole phase are also speeds.
        """
        np.add.at(self._speed, agents, amounts)
        begin, end = self._schedule.cuts[phase : phase + 2].tolist()
        now: Number = 0
        is_eventful = False
        while (time := self._supply.lasts(rate, 1 - now + self._look_ahead)) is not None:
            if time > 1 - now + self._residue:
                break
            ends_phase, is_eventful = time >= 1 - now - self._residue, True
            self._supply.take(rate, 1 - now if ends_phase else time)
            now = 1 if ends_phase else now + time
            closed = self._supply.close(begin + float(now) * (end - begin))
            movers = self._eaters_of(closed)
            self._charge(len(rate) + len(movers), now)
            speed = self._speed[movers]
            self._claims[self._class[movers]] = self._eaten[movers] + speed * now
            # She starts her next class in debt, since the whole phase is added when it ends.
            self._eaten[movers] = -(speed * now)
            self._move_on(movers)
            rate[closed] = 0
            rate += exact_sum_by(self._source[movers], speed, len(rate))
            progress.report("Eating", (phase + float(now)) / self._schedule.phases)
        self._supply.take(rate, 1 - now)
        self._eaten[agents] += self._speed[agents]
        self._speed[agents] = 0
        return is_eventful

    def claims(self) -> Numbers:
        """[class]: how much its owner has eaten of it, once the schedule has ended."""
        eating = self._source < self._source_count - 1
        self._claims[self._class[eating]] = self._eaten[eating]
        return self._claims

    def _demand(self, begin: int, end: int) -> tuple[Ints, Numbers, Numbers]:
        """Who eats in these phases, how much each, and [source]: the total."""
        agents, amounts = self._schedule.appetites(begin, end)
        self._charge(len(agents) + self._source_count, 0)
        return agents, amounts, exact_sum_by(self._source.take(agents), amounts, self._source_count)

    def _eaters_of(self, sources: Ints) -> Ints:
        """The agents who are eating from these sources now."""
        start = self._source_start
        parts = [self._by_source[start[one] : start[one + 1]] for one in sources.tolist()]
        classes = np.concatenate([self._by_source[:0], *parts])
        owners = self._owner.take(classes)
        return owners[self._class.take(owners) == classes]

    def _move_on(self, agents: Ints) -> None:
        """Send each agent to her next class that has anything left, or to nothing."""
        source_of_class, is_open = self._supply.source_of_class, self._supply.is_open
        nothing, searching = self._source_count - 1, agents
        if is_open.argmax() == nothing:  # everything has run out
            self._source[agents] = nothing
            return
        while len(searching):
            # Late on, an agent must skip many closed classes. A pass costs about the same for few
            # agents as for many, so the fewer are searching, the further each looks ahead.
            look = min(self._longest_list, 1 + _CLASSES_PER_LOOK // len(searching))
            classes = self._class.take(searching) + 1
            stops = is_open.take(
                source_of_class.take(classes[:, None] + np.arange(look), mode="clip")
            )
            stops[:, -1] = True  # stop at the last one seen, and go on from it if it is closed
            self._class[searching] = classes = classes + stops.argmax(axis=1)
            sources = source_of_class.take(classes, mode="clip")
            sources[classes >= self._list_end.take(searching)] = nothing
            self._source[searching] = sources
            searching = searching[~is_open.take(sources)]

    def _charge(self, operations: int, typical: Number) -> None:
        """Count work on fractions, whose cost grows with their digits."""
        if self._exact:
            self._steps += operations * (1 + typical.denominator.bit_length() / 300) ** 1.5
            if self._steps > _MOST_EXACT_STEPS:
                raise InputError(
                    "exact fractions would take minutes on this instance; "
                    f"leave out {setting('exact')}, and the odds are right to 1e-9"
                )
