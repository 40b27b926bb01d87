"""`fairassign validate`"""

from fairassign_cli.commands import common
from fairassign_cli.commands.failures import failure_with, gravest
from fairassign_cli.views.output import choose_format, require_writable


def run(
    instances: common.Instances, format_name: common.Format = None, output: common.Output = None
) -> int:
    """Check instance files, and report every problem.

    \b
    Examples:
      fairassign validate instance.yaml
      fairassign validate instances/
    """
    from fairassign_cli.files.batches import instance_at, instance_paths
    from fairassign_cli.service.validating import validate
    from fairassign_cli.views.showing import show
    from fairassign_cli.views.validity import ValidityView, invalid_entry

    common.require_one_standard_input([*instances])
    chosen = choose_format(format_name, output, common.RESULT_FORMATS)
    paths = instance_paths(instances)
    require_writable(output, paths)
    entries, codes = [], []
    for path in paths:
        try:
            entries.append(validate(instance_at(path)))
        except Exception as error:
            failure = failure_with(path, error)
            entries.append(invalid_entry(path, failure.messages))
            codes.append(failure.report())
    show(ValidityView(entries), chosen, output)
    return gravest(codes)
