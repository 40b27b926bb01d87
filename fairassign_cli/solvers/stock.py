"""What is left to eat. A *menu* is a set of items that some agent likes equally."""

from typing import Protocol

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, Number, Numbers
from fairassign_cli.model.market import Market


class Stock(Protocol):
    """How claims on menus are settled: the one part of eating that ties change."""

    menu_of_class: Ints
    is_open: Flags  # [menu]: some item of it is left. The last menu is "nothing", always open.

    def lasts(self, rate: Numbers, horizon: Number) -> Number:
        """How long menus can be eaten at these rates before some items run out, up to `horizon`."""

    def take(self, rate: Numbers, time: Number) -> None: ...

    def close(self) -> tuple[Ints, Ints]:
        """Remove the items that `lasts` found. Return them, and the menus left empty."""

    def settle(self, claims: Numbers) -> Numbers:
        """Turn each agent's claim on each of her classes into a share of each entry."""


class SingleItems:
    """Without ties every menu is one item, so a claim is settled as it is made."""

    def __init__(self, market: Market, exact: bool) -> None:
        self.menu_of_class = market.preferences.item
        self.is_open = np.append(market.limits.item_seats > 0, True)
        self._left = market.limits.item_seats.astype(object if exact else float)
        self._running_out = np.empty(0, dtype=np.int64)

    def lasts(self, rate: Numbers, horizon: Number) -> Number:
        short = np.flatnonzero(rate[:-1] * horizon > self._left)
        if not len(short):
            return horizon
        times = self._left[short] / rate[short]
        time = times.min()
        self._running_out = short[times == time]
        return time

    def take(self, rate: Numbers, time: Number) -> None:
        self._left = np.maximum(self._left - rate[:-1] * time, 0)

    def close(self) -> tuple[Ints, Ints]:
        self.is_open[self._running_out] = False
        return self._running_out, self._running_out

    def settle(self, claims: Numbers) -> Numbers:
        return claims
