"""Odds or a timetable as lists, in which a column tells the rounds apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.model.arrays import pair_keys, split_keys, sum_by
from fairassign_cli.model.results import Odds
from fairassign_cli.model.spelling import fold
from fairassign_cli.operations.figures import Figures, figures_of
from fairassign_cli.rounds.series import Series
from fairassign_cli.views.blocks import Table
from fairassign_cli.views.listings import Columns, Listing, by_item
from fairassign_cli.views.rounds.words import round_noun
from fairassign_cli.views.wording import estimated, people, percent


@dataclass(frozen=True)
class RoundsListing(Listing):
    """A list with a column for each round, or with one that says which round each row is of."""

    rounds: tuple[str, ...] = ()  # the headings of the former, which are the user's own words

    def table(self) -> Table:
        """The list for people to read. A slot and an item stand only in their first rows."""
        own, keys = dict(self.own), list(self.own)[: self.grouped]
        for depth, key in enumerate(keys):
            groups = list(
                zip(*(self.own[outer] for outer in keys[: min(depth + 1, 2)]), strict=True)
            )
            is_new = map(tuple.__ne__, groups, [(), *groups])
            own[key] = [cell if new else None for cell, new in zip(own[key], is_new, strict=True)]
        table = Listing(own, self.details, 0, self.is_estimate).table()
        titles = {heading.capitalize(): heading for heading in self.rounds}
        return replace(table, columns=[titles.get(title, title) for title in table.columns])


def stacked(series: Series, listings: Sequence[Listing]) -> Listing:
    """One list of those of the rounds, each row with its slot or pick in front."""
    noun, first = round_noun(series), listings[0]
    sizes = [len(next(iter(one.own.values()))) for one in listings]
    own: Columns = {noun: np.repeat(np.array(series.names, dtype=object), sizes).tolist()}
    own |= {key: [cell for one in listings for cell in one.own[key]] for key in first.own}
    details = {
        f"detail_{key}" if fold(key) == noun else key: [
            cell for one in listings for cell in one.details[key]
        ]
        for key in first.details
    }
    return RoundsListing(own, details, first.grouped and first.grouped + 1, first.is_estimate)


def by_item_and_round(series: Series, odds: Sequence[Odds], is_outcome: bool) -> Listing:
    """The people of each item in each slot in which it has seats; with picks, of each item."""
    if not series.has_slots:
        return by_item(series.first, summed(series, odds), is_outcome)
    listings = []
    for market, one in zip(series.markets, odds, strict=True):
        listing = by_item(market, one, is_outcome)
        idle = {market.items[item] for item in np.flatnonzero(market.stated.limits.item_seats == 0)}
        pairs = enumerate(zip(listing.own["item"], listing.own["agent"], strict=True))
        listings.append(
            listing.only(
                np.array(
                    [at for at, (item, who) in pairs if who or item not in idle], dtype=np.int64
                )
            )
        )
    return stacked(series, listings)


def summed(series: Series, odds: Sequence[Odds]) -> Odds:
    """Each agent's odds of getting each item in some round. Nobody gets one twice."""
    keys, place = np.unique(
        np.concatenate([pair_keys(one.agent, one.item) for one in odds]), return_inverse=True
    )
    shares = sum_by(place, np.concatenate([one.share.astype(float) for one in odds]), len(keys))
    return Odds.of(series.first, *split_keys(keys), np.minimum(shares, 1))


def round_figures(series: Series, round_: int, odds: Odds) -> Figures:
    """What to expect for those who take part in the round, by their original lists."""
    market, present = series.markets[round_], series.takes_part[round_]
    return figures_of(market, odds.in_floats(), present if present.any() else None)


def summary_table(series: Series, odds: Sequence[Odds], is_estimate: bool) -> Table:
    """For each round, the shares of those in it who get a first choice, a top three or nothing."""
    rows = []
    for round_, (label, one) in enumerate(zip(series.labels, odds, strict=True)):
        found = round_figures(series, round_, one)
        worded = estimated if is_estimate and (round_ or one.origin.estimate) else percent
        shares = map(worded, (found.first_choice, found.top_three, found.unassigned))
        seats = f" of {series.markets[round_].limits.total_seats:,}" * series.has_slots
        rows.append((label, *shares, people(found.placed) + seats))
    header = ("Slot" * series.has_slots, "First choice", "Top three", "Unassigned", "Seats filled")
    return Table(header, rows, range(1, len(header)))
