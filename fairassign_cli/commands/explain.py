"""`fairassign explain`"""

from typing import Annotated

from typer import Argument, Option

from fairassign_cli.commands import common
from fairassign_cli.views.output import choose_format


def run(
    instance: common.Instance,
    agent: Annotated[str, Argument(metavar="AGENT", help="Her name in the instance.")],
    algo: common.Algo = None,
    assignment: Annotated[
        str | None,
        Option(
            "--assignment",
            metavar="FILE",
            help="Explain the odds that `solve` wrote here; with slots or picks, also a receipt.",
        ),
    ] = None,
    exact: common.Exact = False,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    repeats: common.Repeats = None,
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
    options = common.options_of(locals())
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.service.explaining import explain
    from fairassign_cli.views.showing import show

    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    common.require_paths(output, instance, assignment)
    show(explain(instance_at(instance), agent, common.file_if(assignment), options), chosen, output)
