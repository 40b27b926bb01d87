"""`fairassign compare`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.views.output import choose_format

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
    options = common.options_of(locals())
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.explaining import compare
    from fairassign_cli.views.showing import show

    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    common.require_paths(output, instance, assignment)
    beside = common.file_if(assignment)
    show(compare(instance_at(instance), options, algos or (), beside, goals), chosen, output)
