"""Eating with tied preferences, after Katta and Sethuraman (2006), extended to speeds and phases.

Agents claim from menus without choosing among their items. One flow from menus to items shows that
all claims can be met, and it is kept from event to event. Items run out when they are *tight*: the
claims on the menus that lie within them add up to their seats.
"""

import numpy as np

from fairassign_cli.model.arrays import Ints, Number, Numbers, row_numbers, sum_by
from fairassign_cli.model.market import Market
from fairassign_cli.solvers.menus import as_bits, distinct_menus, lowest, members

_FLOAT_DUST = 1e-14


class TiedItems:
    def __init__(self, market: Market, exact: bool) -> None:
        self._lists = market.preferences
        self._seats = market.limits.item_seats.tolist()
        self._dust = 0 if exact else _FLOAT_DUST
        seated = as_bits(np.flatnonzero(market.limits.item_seats).tolist())
        menus, self.menu_of_class = distinct_menus(market.preferences)
        # Cut down to the items left; a closed menu keeps the items that it had last.
        self._menus = [menu & seated for menu in menus]
        self.is_open = np.array([*map(bool, self._menus), True])
        self._menus_with: list[list[int]] = [[] for _ in self._seats]
        for index, menu in enumerate(self._menus):
            for item in members(menu):
                self._menus_with[item].append(index)
        self._claimed = np.zeros(len(menus), dtype=object if exact else float)
        self._tight = 0
        self._empty_flow()

    def _empty_flow(self) -> None:
        self._routed = np.zeros_like(self._claimed)  # runs ahead of the claims while `lasts` probes
        self._room: list[Number] = list(self._seats)
        self._spare = as_bits(item for item, seats in enumerate(self._seats) if seats)
        self._flow_from: list[dict[int, Number]] = [{} for _ in self._menus]
        self._flow_into: list[dict[int, Number]] = [{} for _ in self._seats]

    def lasts(self, rate: Numbers, horizon: Number) -> Number:
        """Newton's method: each overdrawn set of items gives a shorter time to try."""
        rate, time = rate[:-1], horizon
        while overdrawn := self._route(self._claimed + rate * time):
            near = {menu for item in members(overdrawn) for menu in self._menus_with[item]}
            inside = sorted(m for m in near if self.is_open[m] and not self._menus[m] & ~overdrawn)
            left = sum(self._seats[item] for item in members(overdrawn))
            left -= self._claimed[inside].sum()
            speed = rate[inside].sum()
            if not speed or max(left, 0) / speed >= time:
                break  # only rounding is left
            time, self._tight = max(left, 0) / speed, overdrawn
        return time

    def take(self, rate: Numbers, time: Number) -> None:
        self._claimed = self._claimed + rate[:-1] * time

    def close(self) -> tuple[Ints, Ints]:
        items, emptied = list(members(self._tight)), []
        for menu in sorted({menu for item in items for menu in self._menus_with[item]}):
            if left := self._menus[menu] & ~self._tight:
                self._menus[menu] = left
            elif self.is_open[menu]:
                emptied.append(menu)
        self.is_open[emptied] = False
        return np.array(items, dtype=np.int64), np.array(emptied, dtype=np.int64)

    def settle(self, claims: Numbers) -> Numbers:
        """Share each menu's flow in proportion to the claims, so that equals get equal rows."""
        totals = sum_by(self.menu_of_class, claims, len(self._menus))
        # A fresh flow depends on the claims alone, not on the probes that led to them.
        self._empty_flow()
        self.is_open[:] = True
        self._route(totals)
        class_of_entry = row_numbers(np.diff(self._lists.class_start))
        entries = np.flatnonzero(claims[class_of_entry])
        classes = class_of_entry[entries]
        menus = self.menu_of_class[classes]
        pairs = zip(menus.tolist(), self._lists.item[entries].tolist(), strict=True)
        flows = np.array([self._flow_from[menu].get(item, 0) for menu, item in pairs], claims.dtype)
        shares = np.zeros(len(class_of_entry), dtype=claims.dtype)
        shares[entries] = claims[classes] / totals[menus] * flows
        return shares

    def _route(self, wanted: Numbers) -> int:
        """Bring the flow to `wanted`. Return the items that are overdrawn, if that fails."""
        change = np.where(self.is_open[:-1], wanted - self._routed, 0)
        for menu in np.flatnonzero(change < -self._dust).tolist():
            self._withdraw(menu, -change.item(menu))
            self._routed[menu] = wanted[menu]
        overdrawn = 0
        for menu in np.flatnonzero(change > self._dust).tolist():
            missing = change.item(menu)
            while missing > self._dust and self._menus[menu] & ~overdrawn:
                sent, searched = self._augment(menu, missing, overdrawn)
                missing -= sent
                overdrawn |= searched
            self._routed[menu] = wanted[menu] - missing
        return overdrawn

    def _withdraw(self, menu: int, amount: Number) -> None:
        for item, flow in reversed(list(self._flow_from[menu].items())):
            taken = min(flow, amount)
            self._shift(menu, item, -taken)
            self._room[item] += taken
            if self._room[item] > self._dust:
                self._spare |= 1 << item
            if (amount := amount - taken) <= self._dust:
                return

    def _shift(self, menu: int, item: int, amount: Number) -> None:
        flow = self._flow_from[menu].get(item, 0) + amount
        if flow > self._dust:
            self._flow_from[menu][item] = self._flow_into[item][menu] = flow
        elif item in self._flow_from[menu]:
            del self._flow_from[menu][item], self._flow_into[item][menu]

    def _augment(self, menu: int, amount: Number, hopeless: int) -> tuple[Number, int]:
        """Send along one shortest path to a spare seat; failing that, return the items searched."""
        menus, spare = self._menus, self._spare
        via: dict[int, tuple[int, int]] = {}  # item: the item and the menu that lead to it
        if menus[menu] & spare:
            return self._send(menu, lowest(menus[menu] & spare), amount, via), 0
        unseen = ~(menus[menu] | hopeless)
        queue = list(members(menus[menu] & ~hopeless))
        for item in queue:
            for holder in self._flow_into[item]:
                if fresh := menus[holder] & unseen:
                    if fresh & spare:
                        end = lowest(fresh & spare)
                        via[end] = item, holder
                        return self._send(menu, end, amount, via), 0
                    unseen &= ~fresh
                    for other in members(fresh):
                        via[other] = item, holder
                        queue.append(other)
        return 0, ~unseen

    def _send(self, menu: int, end: int, amount: Number, via: dict[int, tuple[int, int]]) -> Number:
        moves, item = [], end
        while item in via:
            source, holder = via[item]
            moves.append((holder, source, item))
            amount, item = min(amount, self._flow_into[source][holder]), source
        amount = min(amount, self._room[end])
        for holder, source, target in moves:
            self._shift(holder, source, -amount)
            self._shift(holder, target, amount)
        self._shift(menu, item, amount)
        self._room[end] -= amount
        if self._room[end] <= self._dust:
            self._spare &= ~(1 << end)
        return amount
