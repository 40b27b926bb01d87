"""`fairassign report`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.commands.compare import Goals
from fairassign_cli.views.output import choose_format, write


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
    repeats: common.Repeats = None,
) -> None:
    """Write one HTML page to hand to a committee.

    It features the odds of --algo, or else those in --assignment, beside the algorithms'.
    It names the agents, so share it as you would the instance.

    \b
    Example:
      fairassign report instance.yaml --algo ute -o report.html
    """
    options = common.options_of(locals())
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.explaining import report

    choose_format(None, output, ["html"])
    common.require_paths(output, instance, assignment)
    write(report(instance_at(instance), options, common.file_if(assignment), goals).html(), output)
