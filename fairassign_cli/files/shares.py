"""Reads the rows of odds that results and receipts hold."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np

from fairassign_cli.files.document import Document
from fairassign_cli.files.names import Names
from fairassign_cli.files.numbers import LARGEST_REAL, read_fraction, read_real
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.model.arrays import Ints, Numbers, pair_keys
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds

MOST_FRACTION_CHARACTERS = 100_000
_MOST_EXACT_BITS = 4 * 10**9  # of all fractions over their common denominator

Complain = Callable[[int, str], None]  # takes an entry's index and what is wrong with it


def read_shares(texts: list[Any], exact: bool, complain: Complain) -> Numbers:
    """Read probabilities: as fractions if `exact` or if none is a decimal, and else as floats."""
    exact = exact or not any(set(".,eE%").intersection(str(text)) for text in texts)
    known: dict[str, Fraction | float] = {}
    shares: list[Fraction | float] = []
    denominator = 1
    for index, text in enumerate(texts):
        if isinstance(text, str) and "," in text:  # no share is in the thousands
            text = text.replace(",", ".")
        try:
            if not exact:
                shares.append(read_real(text))
                continue
            if not isinstance(text, str) or text not in known:
                value = read_fraction(text, MOST_FRACTION_CHARACTERS)
                if abs(value) > LARGEST_REAL:
                    raise ValueError(f"{text!r:.40} is beyond ±{LARGEST_REAL:g}")
                known[text] = value
                denominator = lcm(denominator, value.denominator)
            shares.append(known[text])
        except ValueError as error:
            complain(index, str(error))
            shares.append(0)
        if denominator.bit_length() > min(10**6, _MOST_EXACT_BITS // len(texts)):
            complain(index, "the fractions' common denominator is too large; give decimals")
            return np.zeros(len(texts))
    return np.array(shares, dtype=object if exact else float)


class MarketNames:
    """Looks up the agents and items that a result file names, however it spells them."""

    def __init__(self, market: Market, from_cells: bool = False) -> None:
        self.market = market
        self.agents = Names("agent", market.agents, from_cells)
        self.items = Names("item", market.items, from_cells)

    def finder(self, document: Document, names: Names) -> Callable[[Path, Iterable[str]], Ints]:
        """A function from some of these `agents` or `items` to their ids. It raises for others."""

        def find(path: Path, stated: Iterable[str]) -> Ints:
            found = names.find_all(given := list(stated))
            for at in np.flatnonzero(found < 0)[:1].tolist():
                document.problem(path, names.complaint(given[at]))
                document.report()
            return found

        return find

    def ids(
        self, agents: list[str], items: list[str | None], complain: Complain
    ) -> tuple[Ints, Ints]:
        """The ids of pairs in which None stands for no item. Each pair may come only once."""
        agent = self.agents.find_all(agents)
        named = np.array([name is not None for name in items], dtype=bool)
        item = np.full(len(items), self.market.nothing)
        item[named] = self.items.find_all([name for name in items if name is not None])
        reported = set()
        for index in np.flatnonzero(agent < 0).tolist():
            if agents[index] not in reported:
                complain(index, self.agents.complaint(agents[index]))
                reported.add(agents[index])
        for index in np.flatnonzero(item < 0).tolist():
            complain(index, self.items.complaint(str(items[index])))
        first = np.unique(pair_keys(agent, item), return_index=True)[1]
        for index in np.delete(np.arange(len(agent)), first).tolist():
            if agent[index] >= 0 and item[index] >= 0:
                complain(index, f"{agents[index]!r} and {items[index]!r} are paired twice")
        return agent, item

    def odds(self, document: Document, path: Path, rows: dict[str, Any], exact: bool) -> Odds:
        """Read a mapping from each agent to her odds, to one item, or to null."""
        agents: list[str] = []
        items: list[str | None] = []
        texts: list[Any] = []
        for name, row in rows.items():
            if not isinstance(row, dict | str | None):
                document.problem(
                    (*path, name), "expected odds (item: probability), an item or null"
                )
            pairs = (
                row
                if row and isinstance(row, dict)
                else {row if isinstance(row, str) else None: "1"}
            )
            agents += [name] * len(pairs)
            items += pairs
            texts += pairs.values()

        def complain(index: int, message: str) -> None:
            inner = (
                (str(items[index]),)
                if isinstance(rows[agents[index]], dict) and items[index]
                else ()
            )
            document.problem((*path, agents[index], *inner), message)

        agent, item = self.ids(agents, items, complain)
        shares = read_shares(texts, exact, complain)
        self._require_distinct(document, path, list(rows))
        document.report()
        return Odds.of(self.market, agent, item, shares)

    def outcome(self, document: Document, path: Path, rows: dict[str, Any], base: Ints) -> Ints:
        """A copy of the assignment `base`, in which each row's agent gets its item, or nothing."""
        agents = list(rows)
        for name, item_name in rows.items():
            if not isinstance(item_name, str | None):
                document.problem((*path, name), "expected an item or null")
                return base
        agent, item = self.ids(
            agents,
            list(rows.values()),
            lambda index, why: document.problem((*path, agents[index]), why),
        )
        self._require_distinct(document, path, agents)
        outcome = base.copy()
        outcome[agent] = item
        return outcome

    def _require_distinct(self, document: Document, path: Path, agents: list[str]) -> None:
        found = self.agents.find_all(agents)
        for agent in np.flatnonzero(np.bincount(found[found >= 0]) > 1).tolist():
            document.problem(path, f"{self.market.agents[agent]!r} stands here in two spellings")
