"""`fairassign import`, whose flags are made from the table of options."""

import shlex
from collections.abc import Iterable, Iterator
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from fairassign_cli import progress
from fairassign_cli.commands.common import INSTANCE_FORMATS, require_one_standard_input
from fairassign_cli.commands.flags import as_flag, with_flags
from fairassign_cli.files.text import NamedBytes, file_at
from fairassign_cli.importing.options import FILE_OPTIONS, OPTIONS, Option, options_of
from fairassign_cli.notices import Notice, setting, warn
from fairassign_cli.views.output import choose_format, require_writable, tell, write

_OWN_OPTIONS = {
    "output": Option("", "text", "FILE", "", "Write here; the extension gives the format."),
    "format": Option("", "text", "FORMAT", "", "yaml (the default) or json."),
    "no_input": Option("", "switch", "", "", "Never ask, even on a terminal."),
}
_SHORT_FLAGS = {"output": ["-o"], "format": ["-f"]}


def run(file: str, **typed: Any) -> None:
    """Make an instance from a spreadsheet or a PrefLib file.

    It recognises the layout, and tells you on standard error what it understood. Most sheets need
    only --items and -o. A COLUMN is a heading or a letter.

    \b
    Examples:
      fairassign import responses.xlsx --items seats.csv -o instance.yaml
      fairassign import responses.csv --items seats.csv --score Score --noise 2
      fairassign import bids.soi --capacity 1 --pools caps.csv --goal placed
      fairassign import ratings.csv --capacity 20 --cells ratings --judges a.csv
    """
    from fairassign_cli.commands.import_questions import ask, can_ask
    from fairassign_cli.service.importing import Question, import_table
    from fairassign_cli.views.formats import data_text

    values = {name: _value(name, one) for name, one in typed.items() if one not in (None, [])}
    path, stated_format, no_input = (values.pop(name, None) for name in _OWN_OPTIONS)
    files = {name: values[name] for name in FILE_OPTIONS if name in values}
    options = stated = options_of(values | {name: file_at(one) for name, one in files.items()})
    chosen_format = choose_format(stated_format, path, INSTANCE_FORMATS)
    inputs = [file, *files.values()]
    require_one_standard_input(inputs)
    require_writable(path, inputs)
    while isinstance(outcome := import_table(file_at(file), options), Question):
        if no_input or not (outcome.answers or outcome.words) or not can_ask(inputs):
            outcome.give_up()
        options = options.changed(ask(outcome))
    for note in outcome.account:
        tell(with_flags(note))
    chunks = data_text(outcome.instance, chosen_format)
    write(_with_progress(chunks, len(outcome.instance["agents"])), path)
    if options != stated:
        tell("To repeat this import without questions:")
        everything = options.stated() | {"format": stated_format, "output": path}
        flags = [
            as_flag(name, one.name if isinstance(one, NamedBytes) else one)
            for name, one in everything.items()
            if one is not None
        ]
        tell(f"  fairassign import {shlex.quote(file)} {' '.join(flags)}")


def _value(name: str, typed: Any) -> Any:
    """An option's value, from all the times that its flag was given."""
    option = (OPTIONS | _OWN_OPTIONS)[name]
    if isinstance(typed, bool):
        return typed
    if option.commas:  # repeating the flag allows commas within an entry, and no word has one
        is_one_text = len(typed) == 1 or option.words
        return ",".join(typed) if is_one_text else [entry.strip() for entry in typed]
    if option.many:
        return typed
    if len(set(typed)) > 1:
        kept = setting(name, typed[-1])
        warn(f"{setting(name)} takes one value and was given {len(typed)}; only {kept} counts")
    return typed[-1]


def _parameter(name: str, option: Option) -> Parameter:
    """Every flag is taken as a list, since of a flag with one value all but the last is lost."""
    flags = [as_flag(name), *_SHORT_FLAGS.get(name, ())]
    if option.kind == "yes_no":
        flags = [f"{as_flag(name)}/{as_flag(name, False)}"]
    declared = typer.Option(
        *flags,
        metavar=option.placeholder,
        help=with_flags(Notice(option.help)),
        rich_help_panel=option.group or None,
        min=0 if option.kind == "count" else None,
    )
    kinds = {"switch": bool | None, "yes_no": bool | None, "count": list[int] | None}
    annotation = Annotated[kinds.get(option.kind, list[str] | None), declared]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _declare_flags(command: Any) -> None:
    """Typer reads a command's flags from its signature."""
    text = "CSV, TSV, a workbook or PrefLib; - reads standard input."
    file = Annotated[str, typer.Argument(metavar="FILE", help=text)]
    parameters = [
        Parameter("file", Parameter.KEYWORD_ONLY, annotation=file),
        *(_parameter(name, option) for name, option in (OPTIONS | _OWN_OPTIONS).items()),
    ]
    command.__signature__ = Signature(parameters)
    command.__annotations__ = {one.name: one.annotation for one in parameters}


_declare_flags(run)


def _with_progress(chunks: Iterable[str], agents: int) -> Iterator[str]:
    lines = 0  # most are one agent's
    for chunk in chunks:
        lines += chunk.count("\n")
        progress.report("Writing the instance", min(lines / agents, 1))
        yield chunk
