"""The procedure rounds/1: what is fixed before the seed, each round's seed, and the fingerprints.

Stored receipts rest on all of this, and on `markets.round_market`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import chain

import numpy as np

from fairassign_cli.draws.procedures import PROCEDURES, Version
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.receipts import Commitment, Receipt
from fairassign_cli.rounds.series import Series, labels_of

PROCEDURE = "rounds/1"
ODDS_FORMAT, RECEIPT_FORMAT = "fairassign-rounds-odds/1", "fairassign-rounds/1"


def _digest(*texts: str) -> str:
    """SHA-256 of the texts in UTF-8, each after its length in 8 bytes."""
    parts = (len(data).to_bytes(8, "big") + data for data in map(str.encode, texts))
    return sha256(b"".join(parts)).hexdigest()


def _spaced(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def instance_fingerprint(series: Series, version: Version) -> str:
    """The hash of all that the instance means: each round's market, and what joins them."""
    of_market = {one: version.instance_fingerprint(one) for one in set(series.markets)}
    rounds = (
        (name, of_market[market], _spaced(np.flatnonzero(~present).tolist()))
        for name, market, present in zip(
            series.names, series.markets, series.takes_part, strict=True
        )
    )
    return _digest(
        "fairassign-rounds-instance/1",
        series.key,
        "worst-first" if series.worst_first else "same-priority",
        str(len(series.names)),
        *chain.from_iterable(rounds),
        *map(_spaced, series.clashes),
    )


def round_seed(seed: str, round_: int) -> str:
    """The seed of a round, such as "4 8 15 #2" for the second."""
    return f"{seed} #{round_ + 1}"


@dataclass(frozen=True, eq=False)
class Plan:
    """All that, with the instance and the seed, settles every round."""

    instance_fingerprint: str
    names: tuple[str, ...]
    has_slots: bool
    closed: tuple[tuple[str, ...], ...]  # [round]: the optional items that close in it
    first: Commitment  # of the first round, with the algorithm and its samples

    @classmethod
    def of(cls, series: Series, first: Commitment) -> "Plan":
        """The plan of a series whose closings are settled."""
        instance = instance_fingerprint(series, PROCEDURES[first.procedure].version)
        closed = (tuple(series.items[item] for item in one.closed) for one in series.markets)
        return cls(instance, series.names, series.has_slots, tuple(closed), first)

    @property
    def version(self) -> Version:
        """The version by which each round is drawn."""
        return PROCEDURES[self.first.procedure].version

    @property
    def labels(self) -> tuple[str, ...]:
        """[round]: what people call it."""
        return labels_of(self.names, self.has_slots)

    @property
    def fingerprint(self) -> str:
        """The one to publish before the seed is known."""
        rounds = zip(self.names, self.closed, strict=True)
        return _digest(
            ODDS_FORMAT,
            self.instance_fingerprint,
            self.first.fingerprint,
            "slots" if self.has_slots else "picks",
            *chain.from_iterable((name, str(len(closed)), *closed) for name, closed in rounds),
        )


@dataclass(frozen=True, eq=False)
class SeriesReceipt:
    """A draw of every round, with everything that repeating it needs."""

    plan: Plan
    seed: str
    rounds: tuple[Receipt, ...]

    @property
    def timetable(self) -> Ints:
        """[round, agent]: her item or `nothing`."""
        return np.array([receipt.outcome for receipt in self.rounds], dtype=np.int64)

    @property
    def fingerprints(self) -> dict[str, str]:
        """Those of the instance, of the plan and of the draw."""
        plan, rounds = self.plan, (receipt.fingerprint for receipt in self.rounds)
        return {
            "instance": plan.instance_fingerprint,
            "odds": plan.fingerprint,
            "draw": _digest(RECEIPT_FORMAT, plan.fingerprint, self.seed, *rounds),
        }

    @property
    def heading(self) -> Receipt:
        """The first round's receipt under the seed and the fingerprints of the whole.

        It stands for the whole wherever a draw is only named, as in a verification or a page.
        """
        first, fingerprints = self.rounds[0], self.fingerprints
        of_the_draw = fingerprints.pop("draw")
        commitment = replace(first.commitment, fingerprints=fingerprints)
        return replace(first, commitment=commitment, seed=self.seed, fingerprint=of_the_draw)
