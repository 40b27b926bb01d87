"""`fairassign experiment`"""

from itertools import product
from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.errors import require_one_of
from fairassign_cli.views.output import choose_format, require_writable


def run(
    runs: Annotated[int, Option(metavar="N", min=1, max=100_000, help="Runs for each row.")] = 100,
    students: Annotated[int, Option(metavar="N", min=2, help="Students in each run.")] = 35,
    disadvantaged: Annotated[int, Option(metavar="N", min=1, help="How many of them.")] = 10,
    samples: Annotated[int, Option(metavar="N", min=1, help="Rankings in each run.")] = 1000,
    bias: Annotated[
        list[str] | None,
        Option(metavar="KIND", help="multiplicative or additive (default: both)."),
    ] = None,
    schools: Annotated[
        list[int] | None, Option(metavar="N", min=1, help="May be repeated (default: 1, 2, 3).")
    ] = None,
    beta: Annotated[
        list[float] | None, Option(metavar="X", help="May be repeated (default: 0.2, 0.5, 0.8).")
    ] = None,
    posterior: Annotated[
        str, Option(metavar="KIND", help="For a multiplicative bias: paper or bayes.")
    ] = "paper",
    seed: Annotated[int, Option(metavar="N", min=0, help="Seeds all runs.")] = 0,
    jobs: common.Jobs = 0,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Also draw it, as .png, .svg or .pdf.")
    ] = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> None:
    """Repeat the paper's Figure 1: envy under biased scores.

    \b
    Examples:
      fairassign experiment --plot figure.png
      fairassign experiment --bias additive --schools 2 --runs 20 -f json
    """
    from fairassign_cli.study.admissions import BIASES, POSTERIORS, Admissions
    from fairassign_cli.study.experiment import run_experiment
    from fairassign_cli.views.experiments import ExperimentView, require_plottable, write_plot
    from fairassign_cli.views.showing import show

    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output)
    if plot is not None:
        require_plottable(plot)
        require_writable(plot)
    settings = product(
        bias or BIASES, sorted(schools or (1, 2, 3)), sorted(beta or (0.2, 0.5, 0.8))
    )
    models = dict.fromkeys(Admissions(*one, students, disadvantaged, samples) for one in settings)
    posterior = require_one_of("posterior", posterior, POSTERIORS)
    experiment = run_experiment(list(models), runs, seed, posterior, jobs)
    show(ExperimentView(experiment), chosen, output)
    if plot is not None:
        write_plot(experiment, plot)
