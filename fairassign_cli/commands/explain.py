"""`fairassign explain`"""

from typing import Annotated

from typer import Argument

from fairassign_cli.commands import common
from fairassign_cli.errors import InputError
from fairassign_cli.views.output import choose_format, require_writable


def run(
    instance: common.Instance,
    agent: Annotated[str, Argument(metavar="AGENT", help="Her name in the instance.")],
    algo: common.Algo = None,
    exact: common.Exact = False,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> None:
    """Tell one agent why she has her odds.

    The text names nobody else, so it can be sent to her as it is.

    \b
    Example:
      fairassign explain instance.yaml ana --algo ute
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.names import Names
    from fairassign_cli.solvers.algorithms import solve
    from fairassign_cli.study.explaining import explain
    from fairassign_cli.views.explanations import ExplanationView
    from fairassign_cli.views.showing import show

    common.require_one_source(algo, None, [instance])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output, [instance])
    options = common.solver_options(exact, samples, sample_seed, protected)
    market = load_file(instance)
    agents = Names("agent", market.agents)
    if (found := agents.find(agent)) < 0:
        raise InputError(agents.complaint(agent))
    solution = solve(market, algo or common.DEFAULT_ALGORITHM, options)
    show(ExplanationView(market, explain(market, solution, found)), chosen, output)
