"""Who moves where when things change after the draw of a series."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import some_of
from fairassign_cli.files.names import Names
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.changes import Breach, Change
from fairassign_cli.operations.changing import CannotChange
from fairassign_cli.operations.waiting import WaitingLists
from fairassign_cli.rounds.drawing import Drawn
from fairassign_cli.rounds.latecomers import SeriesChanges
from fairassign_cli.rounds.offices import Offices, Part, PickOffice, SlotOffices
from fairassign_cli.rounds.series import Series
from fairassign_cli.rounds.waiting import orders_of


@dataclass(frozen=True, eq=False)
class SeriesStep:
    """One change, with all that came of it in any round."""

    change: Change
    parts: tuple[Part, ...]
    cells: tuple[Ints, Ints, Ints]  # the round, the agent and the new item, wherever one changed


@dataclass(frozen=True, eq=False)
class SeriesRefill:
    """The state after all changes: who has what, who still waits, and what needs a decision."""

    drawn: Drawn
    series: Series  # with the latecomers, and with its seats and closed items as they are now
    steps: tuple[SeriesStep, ...]
    timetable: Ints
    parts: list[Ints]  # [slot][agent]: the number of her part, where her item has reserves
    lists: list[WaitingLists]
    unmet: list[tuple[int | None, Breach]]  # a limit that is not kept, and its slot
    is_of_departures: bool

    def timetable_after(self, count: int) -> Ints:
        """What everyone had after so many changes. After none, it is what she drew."""
        timetable, drawn = (
            np.full_like(self.timetable, self.series.nothing),
            self.drawn.receipt.timetable,
        )
        timetable[:, : drawn.shape[1]] = drawn
        for round_, agent, item in (step.cells for step in self.steps[:count]):
            timetable[round_, agent] = item
        return timetable


def after_changes(drawn: Drawn, given: SeriesChanges) -> SeriesRefill:
    """What the changes make of a draw whose receipt is known to be right."""
    series = given.series.closing([market.closed for market in drawn.series.markets])
    timetable, orders = drawn.receipt.timetable, orders_of(drawn.series, drawn.receipt)
    offices = (
        SlotOffices(series, drawn.receipt.rounds)
        if series.has_slots
        else PickOffice(series, timetable, orders[0])
    )
    listed, steps, before = given.listed, [], offices.timetable
    for index, change in enumerate(listed.changes):
        progress.report("Filling the seats", index / len(listed.changes))
        try:
            parts = offices.make(change, _rounds_of(series, offices, change))
        except CannotChange as why:
            listed.refuse(index, str(why))
        now = offices.timetable
        changed, before = np.nonzero(now != before), now
        steps.append(SeriesStep(change, tuple(parts), (changed[0], changed[1], now[changed])))
    series = replace(series, markets=tuple(offices.markets()))
    return SeriesRefill(
        drawn,
        series,
        tuple(steps),
        before,
        offices.parts(),
        offices.waiting(),
        offices.unmet(),
        listed.is_of_departures,
    )


def _lacks_its_rules(series: Series, slot: int, item: int | None) -> bool:
    """A slot's market is read without the quotas and reserves of the items that do not run."""
    stated = [
        (
            [one for one in market.rules.quotas if one.item == item],
            [one for one in market.rules.reserves if one.item == item],
        )
        for market in series.markets
    ]
    has_others = any(own != stated[slot] for own in stated)
    return item is not None and has_others and not series.markets[slot].seats[item]


def _rounds_of(series: Series, offices: Offices, change: Change) -> list[int]:
    """The rounds that a change concerns: the one that it names, or else all that it can.

    A change to one seat must name its round, unless there is only one that it could mean.
    """
    noun, is_of_an_item = series.key.removesuffix("s"), not change.agents
    rounds = np.arange(len(series.names))
    if change.slot is not None:
        names = Names(noun, series.names, from_cells=True)
        if (found := names.find(change.slot)) < 0:
            raise CannotChange(names.complaint(change.slot))
        if change.kind == "joins":
            raise CannotChange("a latecomer names her rounds as in an instance, by `in` or `picks`")
        if not series.has_slots and (is_of_an_item or change.kind == "withdraws"):
            raise CannotChange(f"with `picks`, `{change.kind}` holds for all of them")
        if change.kind == "seats" and change.seats and _lacks_its_rules(series, found, change.node):
            raise CannotChange(
                f"this item does not run in {series.names[found]!r}, so its `quotas` or `reserves` "
                "would not hold there; place people one by one, by `moves` with `override: true`"
            )
        rounds = rounds[[found]]
    elif is_of_an_item and not series.has_slots:
        return [0]
    elif series.has_slots and change.node is not None:
        runs = [one.limits.seats[change.node] > 0 for one in offices.markets()]
        ran = [one.limits.seats[change.node] > 0 for one in series.markets]
        if not (rounds := rounds[np.logical_or(runs, ran)]).size:
            name = series.first.node_name(change.node)
            raise CannotChange(f"{name!r} has seats in no slot; say which one is meant by `slot`")
    if change.kind not in ("declines", "moves", "swaps"):
        return rounds.tolist()

    agents = np.array(change.agents)
    is_seated = offices.timetable[np.ix_(rounds, agents)] != series.nothing
    is_present = series.takes_part[np.ix_(rounds, agents)] | is_seated
    possible = is_present.all(axis=1)
    if not possible.any() and not change.override:
        who = series.agents[agents[int(is_present.any(axis=0).argmin())]]
        raise CannotChange(
            f"{who!r} takes no part in this {noun}. To make an exception, add `override: true`"
        )
    is_free = possible & ~is_seated.any(axis=1)
    if change.kind == "moves" and not series.has_slots and is_free.any():
        return rounds[is_free][:1].tolist()
    meant = possible if change.kind == "moves" else possible & ~is_free
    if len(rounds := rounds[meant] if meant.any() else rounds) > 1 and (
        meant.any() or change.kind == "moves"
    ):
        choices = some_of([series.names[one] for one in rounds], 12)
        raise CannotChange(f"say which {noun} is meant, by `slot`: one of {choices}")
    return rounds[:1].tolist()
