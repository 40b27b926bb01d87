"""`fairassign decompose`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.views.output import choose_format


def run(
    instance: common.Instance,
    algo: common.Algo = None,
    assignment: common.Submitted = None,
    exact: common.Exact = False,
    respect: Annotated[
        str | None,
        Option(
            "--respect",
            metavar="P",
            help="Find a lottery with this property: lef, 1-lef or ex-post.",
        ),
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
    options = common.options_of(locals())
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.decomposing import decompose
    from fairassign_cli.service.solving import warn_of_publishing_odds
    from fairassign_cli.views.showing import show

    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    common.require_paths(output, instance, assignment)
    lottery = decompose(instance_at(instance), common.file_if(assignment), options, respect)
    warn_of_publishing_odds(lottery.market, "lottery file", chosen)
    show(lottery, chosen, output)
