"""`fairassign draw`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.errors import InputError
from fairassign_cli.notices import warn
from fairassign_cli.views.output import is_standard_output, tell


def run(
    instance: common.Instance,
    seed: Annotated[
        str,
        Option(
            "--seed",
            metavar="TEXT",
            help="Decides the draw: any text that nobody could choose or foresee.",
        ),
    ],
    algo: common.Algo = None,
    assignment: common.Submitted = None,
    exact: common.Exact = False,
    tolerance: common.Tolerance = None,
    samples: common.Samples = None,
    sample_seed: common.SampleSeed = None,
    protected: common.Protected = None,
    procedure_version: common.ProcedureVersion = None,
    by: common.By = None,
    format_name: common.OutcomeFormat = None,
    output: common.Output = None,
) -> None:
    """Draw one assignment with the odds, and give a receipt.

    The same odds and seed always give the same result. JSON and YAML are the receipt.
    HTML is a page on which applicants find their result and repeat the draw; with --by, it is
    a page to print.

    \b
    Examples:
      fairassign draw instance.yaml --assignment odds.json --seed "4 8 15" -o receipt.json
      fairassign draw instance.yaml --algo ute --seed "4 8 15" -o results.xlsx
      fairassign draw instance.yaml --assignment odds.json --seed "4 8 15" --by item
    """
    options = common.options_of(locals())
    from fairassign_cli.files.batches import instance_at
    from fairassign_cli.files.receipt import seed_as_written
    from fairassign_cli.service.drawing import draw
    from fairassign_cli.service.printing import write_outcome

    chosen = common.listed_format(format_name, output, common.OUTCOME_FORMATS)
    by = common.listing_named(by, chosen)
    common.require_paths(output, instance, assignment)
    view = draw(instance_at(instance), common.file_if(assignment), seed, options)
    if (by or "").lower() == "waiting" and "waiting" not in view.listings():
        raise InputError("a draw of version 1 has no order, and so no waiting lists")
    replaced = None if is_standard_output(output) else seed_as_written(str(output))
    of_the_page = write_outcome(view, chosen, output, by)
    if replaced and replaced != seed_as_written(str(output)):
        warn(f"{output} held the receipt of another draw, with the seed {replaced}")
    if not is_standard_output(output):
        tell(view.summary())  # a list of who got what does not say which algorithm made it
    if of_the_page:
        tell(f"Fingerprint of the page: {of_the_page}")
