"""`fairassign import`"""

from typing import Annotated, Any

from typer import Argument, Option

from fairassign_cli.commands.common import (
    INSTANCE_FORMATS,
    InstanceFormat,
    Output,
    require_one_standard_input,
)
from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.importing.options import LAYOUTS, ImportOptions
from fairassign_cli.views.output import choose_format, require_writable, tell, write

Text = str | None
Texts = list[str] | None


def _flag(metavar: str, help_text: str, *names: str, **settings: Any) -> Any:
    return Option(*names, metavar=metavar, help=help_text, **settings)


def run(
    file: Annotated[
        str,
        Argument(metavar="FILE", help="CSV, TSV, a workbook or PrefLib; - reads standard input."),
    ],
    items: Annotated[Text, _flag("FILE", "A table of the items and their seats.")] = None,
    capacity: Annotated[
        int | None, _flag("N", "The seats of every item that --items gives none.", min=0)
    ] = None,
    output: Output = None,
    format_name: InstanceFormat = None,
    id_: Annotated[
        Texts, _flag("COLUMN", "The column that identifies people; repeat to join two.", "--id")
    ] = None,
    choices: Annotated[
        Texts,
        _flag("COLUMNS", "The ranking question: C:F, or words in its headings; may be repeated."),
    ] = None,
    cells: Annotated[
        Text, _flag("ranks|ratings", "Whether the lowest number is best, or the highest.")
    ] = None,
    scale: Annotated[Texts, _flag("A,B,C", "The words in a grid's cells, best first.")] = None,
    unacceptable: Annotated[
        Texts, _flag("WORD", "A cell or PrefLib category that means no; may be repeated.")
    ] = None,
    keep: Annotated[Text, _flag("first|last", "Which answer counts if there are two.")] = None,
    roster: Annotated[
        Text, _flag("FILE", "A table of everyone, perhaps with scores, groups or classes.")
    ] = None,
    score: Annotated[
        Texts, _flag("COLUMN", "Scores for the priority; repeat it for one ranking per judge.")
    ] = None,
    judges: Annotated[
        Text, _flag("FILE", "A table with a row per person and a column of scores per judge.")
    ] = None,
    weights: Annotated[
        Texts, _flag("W,W,W", "The judges' weights; or `seats`, if each judge is an item.")
    ] = None,
    best: Annotated[Text, _flag("highest|lowest", "The best score (default: highest).")] = None,
    unscored: Annotated[Text, _flag("last", "Put those without a score last.")] = None,
    noise: Annotated[Text, _flag("SD", "The standard deviation of each score's error.")] = None,
    prior: Annotated[Text, _flag("SPREAD", "Of the true scores: normal(60,12) or 0..100.")] = None,
    group: Annotated[
        Texts, _flag("COLUMN", "Names of groups, or yes and no for one; may be repeated.")
    ] = None,
    bias: Annotated[
        Texts,
        _flag(
            "GROUP=BIAS",
            "What was added to a group's true scores: -3, -8..0 or normal(-4,2); or a factor, "
            "such as x0.8..1. May be repeated.",
        ),
    ] = None,
    priority_class: Annotated[
        Text, _flag("COLUMN", "Priority classes; scores then rank within each.", "--class")
    ] = None,
    class_order: Annotated[
        Texts, _flag("A,B,C", "The classes, highest priority first; or ascending or descending.")
    ] = None,
    layout: Annotated[Text, _flag("NAME", "columns, grid, long or list, if not found.")] = None,
    rank: Annotated[Text, _flag("COLUMN", "The ranks or ratings, with one row per choice.")] = None,
    header_row: Annotated[int | None, _flag("N", "The header's row; 0 for none.", min=0)] = None,
    sheet: Annotated[Text, _flag("NAME", "The sheet of FILE.")] = None,
    items_sheet: Annotated[Text, _flag("NAME", "The sheet of --items.")] = None,
    roster_sheet: Annotated[Text, _flag("NAME", "The sheet of --roster.")] = None,
    judges_sheet: Annotated[Text, _flag("NAME", "The sheet of --judges.")] = None,
    item_column: Annotated[Text, _flag("COLUMN", "The names in --items.")] = None,
    seats_column: Annotated[Text, _flag("COLUMN", "The seats in --items.")] = None,
    roster_id: Annotated[Texts, _flag("COLUMN", "Like --id, for the roster.")] = None,
    separator: Annotated[Text, _flag("CHAR", "Between the columns of FILE; or `tab`.")] = None,
    encoding: Annotated[Text, _flag("NAME", "Of files that are not Unicode: cp1251.")] = None,
) -> None:
    """Make an instance from a spreadsheet or a PrefLib file.

    The layout is recognised, and what was understood goes to standard error. A COLUMN is a
    heading or a letter.

    \b
    Examples:
      fairassign import responses.xlsx --items seats.csv -o instance.yaml
      fairassign import responses.csv --items seats.csv --score Score --noise 2
      fairassign import ratings.csv --capacity 20 --cells ratings --judges panel.csv
      fairassign import bids.cat --capacity 1 --unacceptable No
    """
    from fairassign_cli.importing.assembly import import_file
    from fairassign_cli.views.formats import data_text

    format_name = choose_format(format_name, output, INSTANCE_FORMATS)
    inputs = [file, items, roster, judges]
    require_one_standard_input(inputs)
    require_writable(output, inputs)
    options = ImportOptions(
        sheet=sheet,
        header_row=header_row,
        encoding=encoding,
        separator=_separator(separator),
        layout=_word("--layout", layout, *LAYOUTS),
        id=id_ or (),
        choices=choices or (),
        rank=rank,
        cells=_word("--cells", cells, "ranks", "ratings"),
        scale=_entries(scale),
        unacceptable=unacceptable or (),
        keep=_word("--keep", keep, "first", "last"),
        items=items,
        items_sheet=items_sheet,
        item_column=item_column,
        seats_column=seats_column,
        capacity=capacity,
        roster=roster,
        roster_sheet=roster_sheet,
        roster_id=roster_id or (),
        judges=judges,
        judges_sheet=judges_sheet,
        score=score or (),
        weights=_entries(weights),
        best=_word("--best", best, "highest", "lowest"),
        unscored=_word("--unscored", unscored, "last"),
        group=group or (),
        priority_class=priority_class,
        class_order=_entries(class_order),
        noise=noise,
        prior=prior,
        bias=bias or (),
    )
    imported = import_file(file, options)
    for note in imported.notes:
        tell(note)
    write(data_text(imported.instance, format_name), output)


def _word(flag: str, given: Text, *known: str) -> Text:
    return None if given is None else require_one_of(flag, given, known)


def _entries(given: Texts) -> list[str]:
    """One value is split at its commas; repeating the flag allows commas within an entry."""
    entries = given[0].split(",") if given and len(given) == 1 else given or []
    return [entry.strip() for entry in entries]


def _separator(given: Text) -> Text:
    if given in ("tab", "\\t"):
        return "\t"
    if given is not None and (len(given) != 1 or given in '"\r\n '):
        raise InputError(f"--separator: expected one character such as ';', or tab, not {given!r}")
    return given
