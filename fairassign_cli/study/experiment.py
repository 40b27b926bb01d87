"""The paper's Figure 1: stochastic envy pairs of six algorithms, by our own solvers and audit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.case import Case
from fairassign_cli.fairness.properties import judge
from fairassign_cli.model.receipts import Submission
from fairassign_cli.parallel import in_parallel
from fairassign_cli.priority.priority import priority_of
from fairassign_cli.priority.randomness import Stream
from fairassign_cli.solvers.algorithms import SolverOptions, solve
from fairassign_cli.study.admissions import BIASES, DISADVANTAGED, Admissions, sampled_market

COMPARED = ("naive", "random-naive", "rooney", "random-rooney", "ce", "ute")


@dataclass(frozen=True)
class EnvyPairs:
    """How many pairs had stochastic envy under one algorithm, over all the runs of a setting."""

    mean: float
    stderr: float | None  # one run has none
    most: int


@dataclass(frozen=True)
class Cell:
    """One setting of the experiment, with the envy under each algorithm."""

    model: Admissions
    envy_pairs: Mapping[str, EnvyPairs]


@dataclass(frozen=True)
class Experiment:
    """The results for every setting, with what it takes to repeat them."""

    runs: int
    seed: int
    posterior: str
    cells: Sequence[Cell]


def run_experiment(
    models: Sequence[Admissions], runs: int, seed: int, posterior: str, jobs: int
) -> Experiment:
    """Count each algorithm's envy pairs in `runs` random markets of each setting."""
    tasks = [(model, run) for model in models for run in range(runs)]
    counts = []
    for found in in_parallel(partial(_envy_in_one_run, seed, posterior), tasks, jobs):
        counts.append(found)
        progress.report("Running the experiment", len(counts) / len(tasks))
    cells = []
    for model, table in zip(models, np.reshape(counts, (len(models), runs, -1)), strict=True):
        envy_pairs = {
            name: EnvyPairs(
                mean=float(column.mean()),
                stderr=float(column.std(ddof=1) / runs**0.5) if runs > 1 else None,
                most=int(column.max()),
            )
            for name, column in zip(COMPARED, table.T, strict=True)
        }
        cells.append(Cell(model, envy_pairs))
    return Experiment(runs, seed, posterior, cells)


def _envy_in_one_run(seed: int, posterior: str, task: tuple[Admissions, int]) -> list[int]:
    model, run = task
    # A run's stream depends on its own settings alone: not on the other cells, nor on the jobs.
    stream = Stream(seed, BIASES.index(model.bias), model.schools, round(model.beta * 1e6), run)
    with progress.silenced():
        market = sampled_market(model, posterior, stream)
        counts = []
        for name in COMPARED:
            odds = solve(market, name, SolverOptions(protected=(DISADVANTAGED,))).odds
            case = Case(market, Submission(odds), priority_of(market), tolerance=None)
            counts.append(judge(case, "sef", required=["sef"]).violations)
    return counts
