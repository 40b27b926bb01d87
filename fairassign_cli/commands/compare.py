"""`fairassign compare`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.views.output import choose_format, require_writable

Goals = Annotated[
    bool | None,
    Option(
        "--goals/--no-goals",
        show_default=False,
        help="Show what each goal gains and costs (default: up to 1,000 agents).",
    ),
]


def run(
    instance: common.Instance,
    algos: Annotated[
        list[str] | None,
        Option("--algo", "-a", metavar="A,A", help="Only these (default: all that can run)."),
    ] = None,
    assignment: common.Beside = None,
    goals: Goals = None,
    tolerance: common.Tolerance = None,
    work_limit: common.WorkLimit = None,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> None:
    """Put the algorithms side by side on one instance.

    \b
    Examples:
      fairassign compare instance.yaml
      fairassign compare instance.yaml --algo ce,ute --assignment current.csv
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.submission import submission_from_file
    from fairassign_cli.operations.auditing import Standards
    from fairassign_cli.operations.comparing import applicable, compare, compare_goals
    from fairassign_cli.solvers.algorithms import algorithm_named
    from fairassign_cli.views.comparisons import ComparisonView
    from fairassign_cli.views.showing import show

    common.require_one_standard_input([instance, assignment])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output, [instance, assignment])
    names = [algorithm_named(name).name for given in algos or () for name in given.split(",")]
    options = common.solver_options(False, samples, sample_seed, protected)
    standards = Standards(None, tolerance, work_limit, options)
    market = load_file(instance)
    submission = None if assignment is None else submission_from_file(market, assignment)
    names = list(dict.fromkeys(names)) or applicable(market, standards)
    columns = compare(market, names, submission, standards)
    show(ComparisonView(market, columns, compare_goals(market, names, goals)), chosen, output)
