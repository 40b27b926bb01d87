"""Where each item and pool stopped admitting people."""

from dataclasses import dataclass

from fairassign_cli.model.arrays import Flags, Ints, Numbers


@dataclass(frozen=True, eq=False)
class Cutoffs:
    """A node admits every tier before `tier`, and that tier up to a time on the schedule's clock.

    The time is `whole + rest`, in two parts because one float would lose digits on a long clock.
    A node's cut-off never passes that of a pool around it. Tier -1 admits nobody.
    """

    tier: Ints  # [node]
    whole: Ints  # [node]
    rest: Numbers  # [node]
    is_own: Flags  # [node]: its own seats set it; otherwise it has its pool's, or none at all
