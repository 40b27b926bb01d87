"""`fairassign schema`"""

from typing import Annotated

from typer import Option

from fairassign_cli.commands import common
from fairassign_cli.views.output import choose_format, require_writable, write


def run(
    format_name: Annotated[
        str | None, Option("--format", "-f", metavar="FORMAT", help="json (the default) or yaml.")
    ] = None,
    output: common.Output = None,
) -> None:
    """Print the JSON Schema of instance files, for editors.

    \b
    Example:
      fairassign schema -o fairassign.schema.json
    """
    from fairassign_cli.service.validating import json_schema
    from fairassign_cli.views.formats import data_text

    chosen = choose_format(format_name, output, ("json", "yaml"))
    require_writable(output)
    write(data_text(json_schema(), chosen), output)
