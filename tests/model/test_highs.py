"""HiGHS prints nothing, and only an infeasible programme is called infeasible."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse import csr_array
from support import ROOT

from fairassign_cli.model.highs import ModelError, linprog, milp


def in_integers(coefficient, least, most):
    """Maximise x + y, where coefficient × (x + y) lies between least and most."""
    matrix = csr_array(([coefficient] * 2, np.array([0, 1]), np.array([0, 2])), dtype=float)
    return milp(-np.ones(2), constraints=(matrix, least, most), bounds=(0, 9), integrality=1)


def test_an_integer_programme_is_solved_or_proved_infeasible():
    found = in_integers(2, 0, 7)
    assert (found.status, found.x.sum(), found.cost, found.bound) == ("optimal", 3, -3, -3)
    none = in_integers(2, 7, 7)
    assert (none.status, len(none.x), none.bound) == ("infeasible", 0, np.inf)


def test_a_linear_programme_gives_its_prices_or_says_why_not():
    found = linprog(np.array([-3, 5]), A_ub=[[1, 0]], b_ub=[2], A_eq=[[0, 1]], b_eq=[1])
    assert (found.status, found.x.tolist(), found.cost) == ("optimal", [2, 1], -1)
    assert (found.inequality_prices.tolist(), found.equality_prices.tolist()) == ([-3], [5])
    assert linprog(np.ones(1), A_ub=[[1]], b_ub=[-1]).status == "infeasible"
    assert linprog(-np.ones(1)).status == "unbounded"


def test_a_refused_model_is_not_called_infeasible():
    """Zero satisfies both, but HiGHS takes no coefficient so large."""
    with pytest.raises(ModelError):
        in_integers(1e20, 0, 7)
    with pytest.raises(ModelError):
        linprog(np.ones(1), A_ub=[[1e20]], b_ub=[1])


@pytest.mark.slow
def test_nothing_that_highs_prints_reaches_standard_output():
    script = """
import ctypes, os, numpy as np
from fairassign_cli.model.highs import linprog, milp
loud = {"options": {"disp": True}}
ctypes.CDLL(None).puts(b"before")
linprog(np.ones(1), A_ub=[[1]], b_ub=[1], **loud)
milp(np.ones(1), constraints=([[1]], 0, 1), bounds=(0, 1), integrality=1, **loud)
# The debug line, unlike the log, stays in C's buffer.
import scipy.optimize
solve = scipy.optimize.linprog
scipy.optimize.linprog = lambda cost: ctypes.CDLL(None).puts(b"debug") and solve(cost)
linprog(np.ones(1))
print("after", flush=True)
os.close(1)
assert linprog(np.ones(1)).status == "optimal"
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"before\nafter\n"


def test_a_search_may_stop_at_a_point_that_is_enough():
    weights = np.array([31.0, 41, 59, 26, 53, 58, 97, 93, 23, 84])
    problem = {"constraints": ([weights], 200, np.inf), "bounds": (0, 1), "integrality": 1}
    found = milp(weights + 1, enough=500, options={"presolve": False}, **problem)
    taken = found.x.round()  # HiGHS gives whole numbers only to within its tolerance
    assert taken @ weights >= 200 and found.cost == pytest.approx(taken @ (weights + 1))
    assert found.bound <= found.cost <= 500


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_search():
    """A market split problem, which takes branch and bound hours."""
    script = """
import signal, numpy as np
from fairassign_cli.model.highs import milp
from fairassign_cli.parallel import exit_before_native_code
milp(np.ones(1), constraints=([[1]], 0, 1), bounds=(0, 1), integrality=1)
exit_before_native_code(1)  # a search that has ended is no reason to
signal.signal(signal.SIGINT, signal.default_int_handler)
rows = np.random.default_rng(0).integers(100, size=(7, 60))
half = rows.sum(axis=1) // 2
try:
    milp(np.ones(60), constraints=(rows, half, half), bounds=(0, 1), integrality=1,
         meanwhile=lambda: signal.raise_signal(signal.SIGINT))
except KeyboardInterrupt:
    print("stopped")
    exit_before_native_code(130)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"stopped\n", b"")


def test_no_other_module_calls_highs():
    sources = (ROOT / "fairassign_cli").rglob("*.py")
    callers = [
        path.name
        for path in sources
        if any(name in (text := path.read_text("utf-8")) for name in ("milp", "linprog"))
        and ("scipy.optimize" in text or "import optimize" in text)
    ]
    assert callers == ["highs.py"]
