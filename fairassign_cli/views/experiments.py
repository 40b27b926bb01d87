"""The experiment's table and its plot."""

import io
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from importlib.util import find_spec
from pathlib import PurePath
from typing import Any

from fairassign_cli.errors import InputError, counted
from fairassign_cli.study.experiment import COMPARED, EnvyPairs, Experiment
from fairassign_cli.views.blocks import Block, Heading, Paragraph, Rows, Table
from fairassign_cli.views.output import write_file

_SHORT_NAMES = ("N", "RN", "R", "RR", "CE", "UTE")
_MARKERS = "os^vDx"
_PICTURES = (".png", ".svg", ".pdf")


def _with_error(pairs: EnvyPairs) -> str:
    if not pairs.most:
        return "0"
    digits = 2 if pairs.mean < 1 else 1
    error = "" if pairs.stderr is None else f" ±{pairs.stderr:.{digits}f}"
    return f"{pairs.mean:.{digits}f}{error}"


@dataclass(frozen=True)
class ExperimentView:
    """The envy that each algorithm caused in each setting of the experiment."""

    experiment: Experiment

    def document(self) -> dict[str, Any]:
        """The experiment's options, and the envy in each setting."""
        found, model = self.experiment, self.experiment.cells[0].model
        rows = [
            {
                "bias": cell.model.bias,
                "schools": cell.model.schools,
                "beta": cell.model.beta,
                "envy_pairs": {name: asdict(pairs) for name, pairs in cell.envy_pairs.items()},
            }
            for cell in found.cells
        ]
        return {
            "format": "fairassign-experiment/1",
            **{key: getattr(model, key) for key in ("students", "disadvantaged", "samples")},
            **{key: getattr(found, key) for key in ("runs", "seed", "posterior")},
            "rows": rows,
        }

    def rows(self) -> Rows:
        """A row for each setting and algorithm."""
        return ("bias", "schools", "beta", "algorithm", "mean", "stderr", "most"), (
            (cell.model.bias, cell.model.schools, cell.model.beta, name, *asdict(pairs).values())
            for cell in self.experiment.cells
            for name, pairs in cell.envy_pairs.items()
        )

    def blocks(self, on_terminal: bool) -> Iterator[Block]:
        """A table for each kind of bias, and their key."""
        found, model = self.experiment, self.experiment.cells[0].model
        for bias in dict.fromkeys(cell.model.bias for cell in found.cells):
            rows = [
                (
                    str(c.model.schools),
                    f"{c.model.beta:g}",
                    *map(_with_error, c.envy_pairs.values()),
                )
                for c in found.cells
                if c.model.bias == bias
            ]
            yield Heading(f"Stochastic envy pairs under {bias} bias")
            yield Table(("Schools", "β", *_SHORT_NAMES), rows, range(8))
        yield Paragraph(
            [
                f"Mean ± standard error of {counted(found.runs, 'run')}; a bare 0 is none in any "
                f"run. {model.students:,} students, {model.disadvantaged:,} disadvantaged, "
                f"{counted(model.samples, 'sample')}, seed {found.seed}, "
                f"posterior: {found.posterior}.",
                "N naive, RN random-naive, R rooney, RR random-rooney.",
            ]
        )


def require_plottable(path: str) -> None:
    """Refuse, before the experiment runs, a plot that could not be written."""
    if PurePath(path).suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: end the plot's name in {', '.join(_PICTURES)}")
    if not find_spec("matplotlib"):
        raise InputError("--plot needs matplotlib; install it with `pip install matplotlib`")


def write_plot(experiment: Experiment, path: str) -> None:
    """Save a chart of envy against β, with a panel for each bias and number of schools."""
    from matplotlib.figure import Figure

    biases = list(dict.fromkeys(cell.model.bias for cell in experiment.cells))
    schools = sorted({cell.model.schools for cell in experiment.cells})
    figure = Figure((max(7, 3.2 * len(schools)), 2.6 * len(biases) + 0.6), layout="constrained")
    grid = figure.subplots(len(biases), len(schools), sharey="row", squeeze=False)
    for bias, row in zip(biases, grid, strict=True):
        row[0].set_ylabel("Stochastic envy pairs")
        for count, axes in zip(schools, row, strict=True):
            cells = [
                c for c in experiment.cells if (c.model.bias, c.model.schools) == (bias, count)
            ]
            betas = [cell.model.beta for cell in cells]
            for name, marker in zip(COMPARED, _MARKERS, strict=True):
                means = [cell.envy_pairs[name].mean for cell in cells]
                errors = [cell.envy_pairs[name].stderr or 0 for cell in cells]
                axes.errorbar(betas, means, errors, marker=marker, label=name, fillstyle="none")
            axes.set(title=f"{bias}, {counted(count, 'school')}", xlabel="β", xticks=betas)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    picture = io.BytesIO()
    figure.savefig(picture, format=PurePath(path).suffix.lower()[1:], dpi=100)
    write_file([picture.getvalue()], path)
