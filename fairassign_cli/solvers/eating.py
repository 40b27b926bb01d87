"""The eating process behind PS, CE and UTE, in floats or in fractions.

Agents eat from their best class that has anything left, at the speeds of a schedule. The work
grows with the number of times that something runs out, not with the number of phases.
"""

from array import array
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Floats, Ints, Number, Numbers, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import LAST_DIGITS, RESIDUE
from fairassign_cli.settings import setting
from fairassign_cli.solvers.schedule import Schedule
from fairassign_cli.solvers.stock import SingleItems, Stock
from fairassign_cli.solvers.tied_stock import TiedItems

_MOST_EXACT_STEPS = 6_000_000  # operations on small fractions: roughly half a minute
_CLASSES_PER_STEP = 2**11  # when agents move on; it affects only the speed
_LOOK_AHEAD = Fraction(1, 1024)  # looking past a phase's end shows what runs out exactly there


@dataclass(frozen=True, eq=False)
class EatingTrace:
    schedule: Schedule
    ran_out: Floats  # [item]: when, on the schedule's clock; infinite if it never did


def eat(market: Market, schedule: Schedule) -> tuple[Odds, EatingTrace]:
    meal = _Meal(market, schedule)
    phase, stride = 0, 1.0
    while phase < schedule.phases:
        progress.report("Eating", phase / schedule.phases)
        end = min(phase + ceil(stride), schedule.phases)
        reached, eventful = meal.eat_until_an_event(phase, end)
        # Try about as many phases at once as lie between two events.
        stride = (stride + reached - phase) / 2 if eventful else 1.5 * stride
        phase = reached
    return Odds.on_lists(market, meal.finish()), EatingTrace(schedule, meal.ran_out)


def _tidied(shares: Floats) -> Floats:
    """Show 0.75 as that, and not as 0.7499999999999999."""
    tidy = np.round(shares, 9)
    shares = np.where(np.abs(shares - tidy) < LAST_DIGITS, tidy, shares)
    return np.where(shares < RESIDUE, 0.0, np.where(shares > 1 - RESIDUE, 1.0, shares))


class _Meal:
    def __init__(self, market: Market, schedule: Schedule) -> None:
        self._schedule, self._exact = schedule, schedule.exact
        lists = market.preferences
        settlement = TiedItems if lists.has_ties else SingleItems
        self._stock: Stock = settlement(market, self._exact)
        self._menu_count = len(self._stock.is_open)
        self._list_end, self._longest_list = lists.first_class[1:], int(lists.class_count.max())
        self._look_ahead: Number = _LOOK_AHEAD if self._exact else float(_LOOK_AHEAD)
        self._residue = 0 if self._exact else RESIDUE
        self._steps = 0.0
        self.ran_out = np.where(market.limits.item_seats > 0, np.inf, 0.0)

        count, number = len(market.agents), object if self._exact else float
        self._claims = np.zeros(lists.first_class[-1], dtype=number)
        self._eaten = np.zeros(count, dtype=number)  # of her current class, before this phase
        self._speed = np.zeros(count, dtype=number)  # in this phase
        self._class = lists.first_class[:-1] - 1
        self._menu = np.full(count, self._menu_count - 1)
        self._eaters = [array("q") for _ in range(self._menu_count)]  # [menu]
        self._move_on(np.flatnonzero(lists.class_count))

    def eat_until_an_event(self, begin: int, end: int) -> tuple[int, bool]:
        """Eat up to `end`, or through the first phase in which something runs out.

        Return the next phase, and whether that happened.
        """
        horizon, stop = 1 + self._look_ahead, end
        trouble: Numbers | None = None  # the demand up to `end`, if it is too much
        while begin < end:
            agents, amounts, demand = self._demand(begin, stop)
            if (lasts := self._stock.lasts(demand, horizon)) >= horizon:
                self._stock.take(demand, 1)
                np.add.at(self._eaten, agents, amounts)
                if trouble is None:
                    break
                begin, trouble = stop, np.maximum(trouble - demand, 0)
                lasts = self._stock.lasts(trouble, horizon)
            elif stop == begin + 1:
                self._eat_phase(begin, agents, amounts, demand)
                return stop, True
            else:
                end, trouble = stop, demand
            # Go to where an even demand would run out, but never trust that too far.
            stop = begin + max(1, int((end - begin) * min(max(float(lasts), 0.1), 0.9)))
        return end, False

    def _eat_phase(self, phase: int, agents: Ints, amounts: Numbers, rate: Numbers) -> None:
        """Eat one phase, event by event."""
        np.add.at(self._speed, agents, amounts)
        begin, end = self._schedule.cuts[phase : phase + 2].tolist()
        now: Number = 0
        while (
            time := self._stock.lasts(rate, 1 - now + self._look_ahead)
        ) <= 1 - now + self._residue:
            ends_phase = time >= 1 - now - self._residue
            self._stock.take(rate, 1 - now if ends_phase else time)
            now = 1 if ends_phase else now + time
            items, menus = self._stock.close()
            self.ran_out[items] = begin + float(now) * (end - begin)
            movers = np.frombuffer(b"".join(self._eaters[m] for m in menus.tolist()), np.int64)
            self._charge(len(rate) + len(movers), now)
            so_far = self._speed[movers] * now
            self._claims[self._class[movers]] = self._eaten[movers] + so_far
            self._eaten[movers] = -so_far  # the whole phase is added when it ends
            self._move_on(movers)
            rate[menus] = 0
            np.add.at(rate, self._menu[movers], self._speed[movers])
            progress.report("Eating", (phase + float(now)) / self._schedule.phases)
        self._stock.take(rate, 1 - now)
        self._eaten[agents] += self._speed[agents]
        self._speed[agents] = 0

    def finish(self) -> Numbers:
        eating = self._menu < self._menu_count - 1
        self._claims[self._class[eating]] = self._eaten[eating]
        shares = self._stock.settle(self._claims)
        if self._exact:
            return shares
        held = np.flatnonzero(shares != 0)
        shares[held] = _tidied(shares[held])
        return shares

    def _demand(self, begin: int, end: int) -> tuple[Ints, Numbers, Numbers]:
        agents, amounts = self._schedule.appetites(begin, end)
        self._charge(len(agents) + self._menu_count, 0)
        return agents, amounts, sum_by(self._menu.take(agents), amounts, self._menu_count)

    def _move_on(self, agents: Ints) -> None:
        """Send each agent to her next class that has anything left, or to nothing."""
        menu_of_class, is_open = self._stock.menu_of_class, self._stock.is_open
        nothing, searching = self._menu_count - 1, agents
        if is_open.argmax() == nothing:
            self._menu[agents] = nothing
            return
        while len(searching):
            # Long lists are mostly closed by the end, and a few agents cost as much as many.
            look = min(self._longest_list, 1 + _CLASSES_PER_STEP // len(searching))
            classes = self._class.take(searching) + 1
            stops = is_open.take(
                menu_of_class.take(classes[:, None] + np.arange(look), mode="clip")
            )
            stops[:, -1] = True  # stop at the last one seen, and go on from it if it is closed
            self._class[searching] = classes = classes + stops.argmax(axis=1)
            menus = menu_of_class.take(classes, mode="clip")
            menus[classes >= self._list_end.take(searching)] = nothing
            self._menu[searching] = menus
            searching = searching[~is_open.take(menus)]
        eaters = self._eaters
        for agent, menu in zip(agents.tolist(), self._menu.take(agents).tolist(), strict=True):
            eaters[menu].append(agent)

    def _charge(self, operations: int, typical: Number) -> None:
        """Count work on fractions, whose cost grows with their digits."""
        if self._exact:
            self._steps += operations * (1 + typical.denominator.bit_length() / 300) ** 1.5
            if self._steps > _MOST_EXACT_STEPS:
                raise InputError(
                    "exact fractions would take minutes on this instance; "
                    f"leave out {setting('exact')}, and the odds are right to 1e-9"
                )
