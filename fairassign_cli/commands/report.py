"""`fairassign report`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.commands.compare import Goals
from fairassign_cli.views.output import choose_format, require_writable, write


def run(
    instance: common.Instance,
    output: Annotated[str, Option("--output", "-o", metavar="FILE.html", help="Write here.")],
    algo: common.Algo = None,
    assignment: common.Beside = None,
    goals: Goals = None,
    tolerance: common.Tolerance = None,
    work_limit: common.WorkLimit = None,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
) -> None:
    """Write one HTML page to hand to a committee.

    It features the odds of --algo, or else those in --assignment, beside the algorithms'.
    It names the agents, so share it as you would the instance.

    \b
    Example:
      fairassign report instance.yaml --algo ute -o report.html
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.files.submission import submission_from_file
    from fairassign_cli.operations.auditing import Standards
    from fairassign_cli.operations.comparing import SUBMITTED, applicable, compare, compare_goals
    from fairassign_cli.solvers.algorithms import algorithm_named
    from fairassign_cli.views.report.page import report_html

    common.require_one_standard_input([instance, assignment])
    choose_format(None, output, ["html"])
    require_writable(output, [instance, assignment])
    chosen = algo and algorithm_named(algo).name
    options = common.solver_options(False, samples, sample_seed, protected)
    standards = Standards(None, tolerance, work_limit, options)
    market = load_file(instance)
    submission = None if assignment is None else submission_from_file(market, assignment)
    named = [chosen] if chosen else []
    names = list(dict.fromkeys([*applicable(market, standards), *named]))
    featured = chosen or (SUBMITTED if submission else common.DEFAULT_ALGORITHM)
    columns = compare(market, names, submission, standards)
    write(report_html(market, columns, featured, compare_goals(market, named, goals)), output)
