"""Linear and integer programmes, solved by HiGHS through SciPy.

Call HiGHS only through this module: here it prints nothing, Ctrl-C does not wait for it, and
"infeasible" means infeasible.
"""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fairassign_cli.model.arrays import Floats, Ints
from fairassign_cli.parallel import UNSTOPPABLE

# "stopped" proves nothing: a limit was reached, or HiGHS ran into numerical trouble.
Status = Literal["optimal", "infeasible", "unbounded", "stopped"]
Rows: TypeAlias = tuple[Any, Floats, Floats]  # a sparse matrix, and the least and most of each row

_PULSE = 0.2  # seconds between signs of life
_TARGET_REACHED = "HiGHS Status 12:"
_STANDARD_OUTPUT = 1
_one_at_a_time = threading.Lock()  # two threads would restore each other's descriptor


class ModelError(RuntimeError):
    """HiGHS refused the programme itself. That is a bug in whoever built it."""


@dataclass(frozen=True, eq=False)
class IntegerSolution:
    """How the search of an integer programme ended, and how many `nodes` of its tree it took."""

    status: Status
    x: Floats  # the best point found, which a stopped search may have too; else empty
    cost: float  # of x; infinite without one
    bound: float  # no point costs less, to about 1e-6
    nodes: int


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """A linear programme's optimum and dual prices. Any other status comes with empty arrays."""

    status: Status
    x: Floats
    cost: float
    equality_prices: Floats  # how the cost changes with each of b_eq
    inequality_prices: Floats  # and with each of b_ub: 0 or less


class Constraints:
    """The rows of a linear or integer programme, `least <= matrix @ x <= most`, as it is built."""

    def __init__(self) -> None:
        self._rows, self._columns, self._values = list[int](), list[int](), list[float]()
        self._least, self._most = list[float](), list[float]()

    def add(self, terms: dict[int, float], least: float = -np.inf, most: float = np.inf) -> None:
        """Add one row, given the coefficient of each variable in it."""
        self._rows += [len(self._least)] * len(terms)
        self._columns += terms
        self._values += terms.values()
        self._least.append(least)
        self._most.append(most)

    def add_empty(self, count: int, least: ArrayLike = 0, most: ArrayLike = 0) -> Ints:
        """Add many rows for `put` to fill, and return their numbers."""
        self._least += np.broadcast_to(least, count).tolist()
        self._most += np.broadcast_to(most, count).tolist()
        return np.arange(len(self._least) - count, len(self._least))

    def put(self, rows: Ints, columns: Ints, values: ArrayLike = 1) -> None:
        """Add each value to the coefficient at its row and column."""
        self._rows += rows.tolist()
        self._columns += columns.tolist()
        self._values += np.broadcast_to(values, len(rows)).tolist()

    def arrays(self, variables: int) -> Rows:
        """The sparse matrix and its two bounds, as `milp` takes them."""
        from scipy.sparse import csr_array

        shape = len(self._least), variables
        matrix = csr_array((self._values, (self._rows, self._columns)), shape, dtype=float)
        return matrix, np.array(self._least, dtype=float), np.array(self._most, dtype=float)


def stacked(*parts: Rows) -> Rows:
    """The rows of all the parts, which are about the same variables."""
    from scipy.sparse import vstack

    matrices, least, most = zip(*parts, strict=True)
    return vstack(matrices, format="csr"), np.concatenate(least), np.concatenate(most)


def milp(
    cost: Floats,
    *,
    constraints: Any,
    bounds: Any,
    enough: float | None = None,
    meanwhile: Callable[[], None] | None = None,
    **settings: Any,
) -> IntegerSolution:
    """Minimise as `scipy.optimize.milp` does, calling `meanwhile` a few times a second.

    Plain tuples spare the caller SciPy's slow import: `constraints` may be (matrix, least, most),
    and `bounds` (least, most). `options` may be any of HiGHS's own. The search may stop at the
    first point that costs no more than `enough`; up to there it runs as it would without.
    """
    from scipy import optimize

    search = partial(optimize.milp, cost, constraints=constraints, bounds=bounds, **settings)
    found = _until(enough, search, meanwhile) if enough is not None and _can_stop_early() else None
    found = found or _waited_for(search, meanwhile)
    status, nodes = _status(found), found.mip_node_count or 0
    if found.x is None:
        bound = np.inf if status == "infeasible" else -np.inf
        return IntegerSolution(status, np.empty(0), np.inf, bound, nodes)
    # Without integer variables there is no search, and SciPy gives no bound.
    bound = found.fun if found.mip_dual_bound is None else found.mip_dual_bound
    return IntegerSolution(status, found.x, found.fun, bound, nodes)


def linprog(cost: Floats, **settings: Any) -> LinearSolution:
    """Minimise as `scipy.optimize.linprog` does."""
    from scipy import optimize

    found = _waited_for(partial(optimize.linprog, cost, **settings))
    if (status := _status(found)) != "optimal":
        return LinearSolution(status, np.empty(0), np.inf, np.empty(0), np.empty(0))
    return LinearSolution(
        status, found.x, found.fun, found.eqlin.marginals, found.ineqlin.marginals
    )


def _until(enough: float, search: partial[Any], meanwhile: Callable[[], None] | None) -> Any:
    """SciPy drops the point at which HiGHS reached a target, so it is read from a file of HiGHS's.

    None if that fails.
    """
    from tempfile import TemporaryDirectory

    with suppress(OSError, ValueError), TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "point.sol")
        options = search.keywords.get("options", {}) | {
            "objective_target": float(enough),
            "write_solution_to_file": True,
            "solution_file": str(path),
        }
        found = _waited_for(partial(search, options=options), meanwhile)
        if _TARGET_REACHED in found.message:
            cost = search.args[0]
            lines = path.read_text().splitlines()
            first = lines.index(f"# Columns {len(cost)}") + 1
            found.x = np.array([float(line.split()[-1]) for line in lines[first:][: len(cost)]])
            found.fun, found.mip_dual_bound = float((cost * found.x).sum()), -np.inf
        return found
    return None


@cache
def _can_stop_early() -> bool:
    """The HiGHS of older SciPy writes no file, so that its search would have to be repeated."""
    from scipy import optimize

    options = {"presolve": False}  # which would leave no search to stop
    problem = {"integrality": 1, "constraints": ([[2, 3, 7]], 8, np.inf), "options": options}
    return _until(100, partial(optimize.milp, np.array([3.0, 4, 9]), **problem), None) is not None


def _waited_for(solve: Callable[[], Any], meanwhile: Callable[[], None] | None = None) -> Any:
    """Solve in a thread of its own, because Python hears no signal while it is inside HiGHS.

    SciPy cannot stop a search. One that is interrupted runs on unheard, until it or Python ends.
    """
    from concurrent.futures import Future, wait

    future: Future[Any] = Future()

    def work() -> None:
        try:
            future.set_result(solve())
        except BaseException as error:
            future.set_exception(error)

    with _silence(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes them on
        (thread := threading.Thread(target=work, name=UNSTOPPABLE, daemon=True)).start()
        while not wait([future], _PULSE).done:
            if meanwhile:
                meanwhile()
    thread.join()
    return future.result()


def _status(found: Any) -> Status:
    if found.status == 2:
        # SciPy gives a model error the same number; only the message tells them apart.
        if not found.message.startswith("The problem is infeasible"):
            raise ModelError(f"HiGHS refused a programme: {found.message}")
        return "infeasible"
    return "optimal" if found.status == 0 else "unbounded" if found.status == 3 else "stopped"


@contextmanager
def _silence() -> Iterator[None]:
    """Point standard output nowhere. Some builds print a debug line from C, whatever the options.

    C keeps its own buffer, which is emptied on the way in and again before the way out.
    """
    with _one_at_a_time:
        try:
            kept = os.dup(_STANDARD_OUTPUT)
        except OSError:  # closed, so there is nothing to protect
            kept = None
        if kept is None:
            yield
            return
        try:
            _c_library().fflush(None)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
            yield
        finally:
            _c_library().fflush(None)
            os.dup2(kept, _STANDARD_OUTPUT)
            os.close(kept)


@cache
def _c_library() -> Any:
    import ctypes

    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
