"""`fairassign explain`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.errors import InputError
from fairassign_cli.views.output import choose_format, require_writable


def run(
    instance: common.Instance,
    agent: Annotated[str, Argument(metavar="AGENT", help="Her name in the instance.")],
    algo: common.Algo = None,
    assignment: Annotated[
        str | None,
        Option("--assignment", metavar="FILE", help="Explain the odds that `solve` wrote here."),
    ] = None,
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
    Examples:
      fairassign explain instance.yaml ana --algo ute
      fairassign explain instance.yaml ana --assignment odds.json
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.names import Names
    from fairassign_cli.model.results import Submission
    from fairassign_cli.operations.explained import explainable
    from fairassign_cli.operations.explaining import explain
    from fairassign_cli.views.explanations import ExplanationView
    from fairassign_cli.views.showing import show

    common.require_one_source(algo, assignment, [instance])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output, [instance, assignment])
    options = common.solver_options(exact, samples, sample_seed, protected)
    market = load_file(instance)
    agents = Names("agent", market.agents)
    if (found := agents.find(agent)) < 0:
        raise InputError(agents.complaint(agent))
    subject = common.subject_of(market, algo, assignment, options)
    if isinstance(subject, Submission):
        market, subject = explainable(market, subject, options, str(assignment))
    show(ExplanationView(market, explain(market, subject, found)), chosen, output)
