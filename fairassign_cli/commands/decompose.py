"""`fairassign decompose`"""

from dataclasses import replace
from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.views.output import choose_format, require_writable


def run(
    instance: common.Instance,
    algo: common.Algo = None,
    assignment: common.Submitted = None,
    exact: common.Exact = False,
    respect: Annotated[
        str | None,
        Option("--respect", metavar="P", help="Give a lottery that has lef, 1-lef or ex-post."),
    ] = None,
    tolerance: common.Tolerance = None,
    work_limit: common.WorkLimit = None,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    procedure_version: common.ProcedureVersion = None,
    format_name: common.Format = None,
    output: common.Output = None,
) -> None:
    """List the odds as a lottery over whole assignments.

    With --respect it exits 1 if no such lottery exists, and 3 if that could not be decided.

    \b
    Examples:
      fairassign decompose instance.yaml --exact
      fairassign decompose instance.yaml --algo ute --respect lef -o lottery.json
    """
    from fairassign_cli.files.instance import load_file
    from fairassign_cli.operations.auditing import Standards
    from fairassign_cli.operations.decomposing import lottery_for
    from fairassign_cli.views.lotteries import LotteryView
    from fairassign_cli.views.showing import show

    common.require_one_source(algo, assignment, [instance])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    require_writable(output, [instance, assignment])
    options = common.solver_options(exact, samples, sample_seed, protected)
    version = common.version_of(procedure_version)
    standards = Standards(None, tolerance, work_limit, options)
    market = load_file(instance)
    market, subject = common.subject_to_draw(market, algo, assignment, options, version)
    market, version, lottery = lottery_for(market, subject, standards, respect, version)
    show(LotteryView(market, replace(lottery, is_exact=exact), version), chosen, output)
