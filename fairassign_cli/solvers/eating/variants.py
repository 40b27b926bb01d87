"""The three eating algorithms, which differ only in who eats when."""

import numpy as np

from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.solvers.eating.schedule import Schedule


def layers_of(market: Market) -> Ints:
    """[agent]: her layer of the priority, from 0 for those whom nobody strictly dominates."""
    return priority_of(market).dominance.layers


def cycle_elimination(market: Market, exact: bool) -> Schedule:
    """Cycle Elimination: each layer of the priority eats in turn from what the earlier ones left.

    The first layer holds the agents whom nobody strictly dominates; remove them and repeat.
    Shen, Wang, Zhu, Fain and Munagala, "Fairness in the Assignment Problem with Uncertain
    Priorities".
    """
    return Schedule.in_turns(layers_of(market), exact)


def unit_time_eating(market: Market, exact: bool) -> Schedule:
    """Unit-Time Eating: in phase r each agent eats at her probability of standing at rank r.

    Shen, Wang, Zhu, Fain and Munagala, "Fairness in the Assignment Problem with Uncertain
    Priorities".
    """
    return Schedule(priority_of(market).ranks.intervals(), exact)


def probabilistic_serial(market: Market, exact: bool) -> Schedule:
    """Probabilistic Serial: everyone eats at once and at one speed, whatever the priority.

    Bogomolnaia and Moulin, "A new solution to the random assignment problem" (2001).
    """
    return Schedule.in_turns(np.zeros(len(market.agents), dtype=np.int64), exact)
