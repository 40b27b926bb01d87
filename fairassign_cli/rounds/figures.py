"""How a whole timetable treats people. No round's guarantees say anything of this."""

from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Ints, even_batches
from fairassign_cli.rounds.series import Series

MOST_COMPARISONS = 200_000_000  # envious agents × distinct sets × rounds
_MOST_WITNESSES = 5


@dataclass(frozen=True)
class SetEnvy:
    """Who would rather have another's seats, even without the best of them.

    Where nobody would, the timetable is envy-free up to one item (EF1; Budish, "The combinatorial
    assignment problem", 2011).
    """

    agents: int  # who envy someone so
    pairs: int
    examined: int  # agents; in a large market not everyone is
    witnesses: tuple[tuple[int, int], ...]  # an agent and the one whom she envies, the worst first


@dataclass(frozen=True, eq=False)
class Figures:
    """The seats and the ranks that each person has over all rounds."""

    seats: Ints  # [agent]
    missed: Ints  # [agent]: rounds that she took part in without getting a seat
    summed_rank: Ints  # [agent], of those who take part in any round
    first_choices: int  # seats

    @classmethod
    def of(cls, series: Series, timetable: Ints) -> "Figures":
        """A round without a seat adds as much to her summed rank as a seat off her list."""
        ranks, is_seated = series.ranks(timetable), timetable != series.nothing
        is_in = series.takes_part.any(axis=0)
        return cls(
            seats=is_seated.sum(axis=0),
            missed=series.missed(timetable).sum(axis=0),
            summed_rank=ranks.sum(axis=0)[is_in if is_in.any() else ~is_in],
            first_choices=int((ranks[is_seated] == 1).sum()) if series.off_list_rank > 1 else 0,
        )


def _worth(series: Series, agents: Ints) -> Ints:
    """[round, agent, item or nothing]: what the seat is worth to her, in Borda points.

    Her last choice is worth at least 2, an unlisted seat that she accepts 1, and all else 0.
    """
    agent, item = np.broadcast_arrays(agents[:, None], np.arange(series.nothing + 1))
    worth = np.zeros((len(series.names), *agent.shape), dtype=np.int32)
    for round_, market in enumerate(series.markets):
        is_wanted = market.level_of(agent, item) < market.nothing_level[agent]
        if series.has_slots:
            is_wanted &= series.takes_part[round_, agent]
        worth[round_] = is_wanted * (series.off_list_rank + 1 - series.rank_of(round_, agent, item))
    return worth


def set_envy(series: Series, timetable: Ints) -> SetEnvy:
    """Compare each person's seats with everyone else's, by what they are worth to her."""
    rounds, count = timetable.shape
    sets, owner, owners = np.unique(timetable, axis=1, return_index=True, return_counts=True)
    examined = np.arange(0, count, -(-count * sets.size // MOST_COMPARISONS))
    in_turn, wants = np.arange(rounds), series.takes_part.sum(axis=0)
    pairs, excess, envied = np.zeros((3, len(examined)), dtype=np.int64)
    for some in even_batches(len(examined), sets.size + rounds * series.nothing, 2**21):
        agents = examined[some]
        worth, rows = _worth(series, agents), np.arange(len(agents))
        own = worth[in_turn[:, None], rows, timetable[:, agents]].sum(axis=0)
        theirs = np.stack([worth[round_][:, sets[round_]] for round_ in in_turn], axis=-1)
        theirs.sort(axis=-1)
        # Without its best seat, and with no more of the others than she has rounds.
        counts = (in_turn < rounds - 1) & (in_turn >= rounds - 1 - wants[agents, None])
        gap = (theirs * counts[:, None, :]).sum(axis=-1) - own[:, None]
        pairs[some], excess[some], envied[some] = (gap > 0) @ owners, gap.max(1), gap.argmax(1)
    worst = np.argsort(-excess, kind="stable")[: min(_MOST_WITNESSES, np.count_nonzero(pairs))]
    witnesses = zip(examined[worst].tolist(), owner[envied[worst]].tolist(), strict=True)
    return SetEnvy(int(np.count_nonzero(pairs)), int(pairs.sum()), len(examined), tuple(witnesses))
