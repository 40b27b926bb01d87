"""How far each cut-off must fall if rejections keep going where they go now."""

from fractions import Fraction
from functools import partial

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, Numbers, exact_sum_by, sum_by
from fairassign_cli.solvers.cutoffs.demand import Demand


def falls(demand: Demand, source: Ints, target: Ints, speed: Numbers, excess: Numbers) -> Numbers:
    """[node]: the fall that rids every full node of its excess, and of all that comes to it.

    When `source` falls by 1 it sheds `speed`, which goes to `target`. The last node stands for
    staying unassigned. A node with room, or with nobody to shed just now, keeps what it gets.

    A *trap* is a set of nodes that shed only to each other. It never loses an excess, however
    small, so it falls in the proportions that keep its loads, by a whole step at the most.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    count, tolerance = len(excess), demand.tolerance
    is_arc = (source != target) & (speed > 0) & (excess >= -tolerance)[source]
    keys, place = np.unique(source[is_arc] * count + target[is_arc], return_inverse=True)
    speed = exact_sum_by(place, speed[is_arc], len(keys))
    source, target = np.divmod(keys, count)
    shed = sum_by(source, speed, count)
    balance = partial(_balance, demand, source, target, speed, shed)

    # Only what an excess reaches may fall: a trap without one is a worse stable result.
    is_over = (excess > tolerance) & (shed > 0)
    over = np.flatnonzero(is_over)
    tails, heads = np.append(source, np.full(len(over), count)), np.append(target, over)
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count + 1, count + 1))
    is_reached = np.zeros(count + 1, dtype=bool)
    is_reached[breadth_first_order(graph, count, return_predecessors=False)] = True
    is_moving = is_reached[:-1] & (shed > 0)
    part = connected_components(graph, connection="strong")[1][:-1]
    leaves = part[source] != part[target]
    is_trapped = is_moving & ~np.isin(part, part[source[leaves]])
    is_open, is_trapped = is_moving & ~is_trapped, is_trapped & np.isin(part, part[over])

    fall = balance(is_open, np.maximum(excess, 0))
    if is_trapped.any():
        trapped = np.flatnonzero(is_trapped)
        leaders = trapped[np.unique(part[trapped], return_index=True)[1]]
        is_trapped[leaders] = False
        led = np.isin(source, leaders)
        inflow = sum_by(target[led], speed[led], count)
        circling = balance(is_trapped, inflow)
        circling[leaders] = Fraction(1)
        most = np.zeros(count + 1, dtype=fall.dtype)
        np.maximum.at(most, part[trapped], circling[trapped])
        fall[trapped] = circling[trapped] / most[part[trapped]]
    return fall


def _balance(
    demand: Demand,
    source: Ints,
    target: Ints,
    speed: Numbers,
    shed: Numbers,
    is_unknown: Flags,
    inflow: Numbers,
) -> Numbers:
    """[node]: the falls at which each of these sheds its inflow and what the others shed to it."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spsolve

    fall, nodes = np.zeros_like(shed), np.flatnonzero(is_unknown)
    if not len(nodes):
        return fall
    number, inside = is_unknown.cumsum() - 1, is_unknown[source] & is_unknown[target]
    rows = np.append(number[target[inside]], number[nodes])
    columns = np.append(number[source[inside]], number[nodes])
    values = np.append(-speed[inside], shed[nodes])
    if fall.dtype == object:
        fall[nodes] = _eliminate(demand, rows, columns, values, inflow[nodes])
    else:
        fall[nodes] = spsolve(csc_array((values, (rows, columns))), inflow[nodes])
    return fall


def _eliminate(
    demand: Demand, rows: Ints, columns: Ints, values: Numbers, wanted: Numbers
) -> list[Fraction]:
    """Sparse Gaussian elimination in fractions. The diagonal dominates, so it can be the pivot."""
    equations: list[dict[int, Fraction]] = [{} for _ in wanted]
    users: list[set[int]] = [set() for _ in wanted]
    for row, column, value in zip(rows.tolist(), columns.tolist(), values, strict=True):
        equations[row][column] = Fraction(value)
        users[column].add(row)
    result = [Fraction(value) for value in wanted]
    order = sorted(range(len(result)), key=lambda row: len(equations[row]) * len(users[row]))
    done = set()
    for pivot in order:
        done.add(pivot)
        scale = equations[pivot].pop(pivot)
        equations[pivot] = {column: value / scale for column, value in equations[pivot].items()}
        result[pivot] /= scale
        later = users[pivot] - done
        demand.charge(len(later) * len(equations[pivot]), [scale])
        for row in later:
            factor = equations[row].pop(pivot)
            result[row] -= factor * result[pivot]
            for column, value in equations[pivot].items():
                equations[row][column] = equations[row].get(column, 0) - factor * value
                users[column].add(row)
    for pivot in reversed(order):
        result[pivot] -= sum(value * result[column] for column, value in equations[pivot].items())
    return result
