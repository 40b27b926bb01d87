"""`fairassign import`"""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Annotated, Any

from typer import Argument, Option

from fairassign_cli import progress
from fairassign_cli.commands.common import INSTANCE_FORMATS, require_one_standard_input
from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.importing.options import (
    COMMA_SEPARATED,
    LAYOUTS,
    ImportOptions,
    flag_of,
    flags_text,
)
from fairassign_cli.notices import warn
from fairassign_cli.views.output import choose_format, require_writable, tell, write

# Every flag is taken as a list, since of a flag with one value all but the last would be lost.
Texts = list[str] | None
Counts = list[int] | None


def _group(title: str | None) -> Any:
    def flag(metavar: str, help_text: str, *names: str, **settings: Any) -> Any:
        return Option(*names, metavar=metavar, help=help_text, rich_help_panel=title, **settings)

    return flag


_main = _group(None)
_answers = _group("The answers")
_items = _group("The items file")
_pools = _group("Pools, such as a supervisor's cap")
_rules = _group("Who may get what")
_people = _group("The people and their priority")
_prefers = _group("Items that prefer some people")
_files = _group("Sheets and text")


def run(
    file: Annotated[
        str,
        Argument(metavar="FILE", help="CSV, TSV, a workbook or PrefLib; - reads standard input."),
    ],
    items: Annotated[Texts, _main("FILE", "A table of the items and their seats.")] = None,
    capacity: Annotated[
        Counts, _main("N", "The seats of every item that --items gives none.", min=0)
    ] = None,
    output: Annotated[
        Texts, _main("FILE", "Write here; the extension gives the format.", "--output", "-o")
    ] = None,
    format_name: Annotated[
        Texts, _main("FORMAT", "yaml (the default) or json.", "--format", "-f")
    ] = None,
    no_input: Annotated[bool, _main("", "Never ask, even on a terminal.", "--no-input")] = False,
    id: Annotated[Texts, _answers("COLUMN", "Identifies people; repeat to join two.")] = None,
    choices: Annotated[
        Texts,
        _answers(
            "COLUMNS", "The ranking question: C:F, or words in its headings; may be repeated."
        ),
    ] = None,
    cells: Annotated[
        Texts,
        _answers(
            "KIND", "ranks (the lowest is best), ratings (the highest), or ticks (all are equal)."
        ),
    ] = None,
    scale: Annotated[Texts, _answers("A,B,C", "The words in the cells, best first.")] = None,
    unacceptable: Annotated[
        Texts, _answers("WORD", "A cell or PrefLib category that means no; may be repeated.")
    ] = None,
    keep: Annotated[Texts, _answers("first|last", "Which answer counts if there are two.")] = None,
    layout: Annotated[Texts, _answers("NAME", "columns, grid, long, list or names.")] = None,
    rank: Annotated[Texts, _answers("COLUMN", "The ranks, with one row per choice.")] = None,
    header_row: Annotated[Counts, _answers("N", "The header's row; 0 for none.", min=0)] = None,
    transpose: Annotated[
        bool | None, _answers("", "Whether the people stand across the top.")
    ] = None,
    item_column: Annotated[Texts, _items("COLUMN", "The names; repeat to join two.")] = None,
    seats_column: Annotated[Texts, _items("COLUMN", "Each item's own seats.")] = None,
    minimum_column: Annotated[Texts, _items("COLUMN", "The fewest people it takes.")] = None,
    optional: Annotated[
        bool, _items("", "Any item may close if it misses its minimum.", "--optional")
    ] = False,
    optional_column: Annotated[Texts, _items("COLUMN", "Yes for the items that may.")] = None,
    only_column: Annotated[Texts, _items("COLUMN", "The groups or people it is for.")] = None,
    ignore_column: Annotated[Texts, _items("COLUMN", "Is no rule; may be repeated.")] = None,
    items_header_row: Annotated[Counts, _items("N", "The header's row; 0 for none.", min=0)] = None,
    pools: Annotated[Texts, _pools("FILE", "A table of pools and their caps.")] = None,
    pool_column: Annotated[
        Texts, _pools("COLUMN", "The pools' names, in --pools or else in --items.")
    ] = None,
    pool_seats_column: Annotated[Texts, _pools("COLUMN", "Their caps.")] = None,
    pool_minimum_column: Annotated[Texts, _pools("COLUMN", "Their minimums.")] = None,
    pool_items_column: Annotated[Texts, _pools("COLUMNS", "Their items, in --pools.")] = None,
    goal: Annotated[
        Texts,
        _rules(
            "A,B",
            "Permit only what is best by placed, worst-rank, total-rank or first-choices. "
            "A short list can then pay.",
        ),
    ] = None,
    unlisted: Annotated[Texts, _rules("last", "Everyone accepts any other item, last.")] = None,
    barred: Annotated[Texts, _rules("COLUMN", "Items or pools that she never gets.")] = None,
    eligible: Annotated[Texts, _rules("COLUMN", "The only ones that she may get.")] = None,
    holds: Annotated[Texts, _rules("COLUMN", "She gets this item or a better one.")] = None,
    placed: Annotated[Texts, _rules("COLUMN", "She gets this item and no other.")] = None,
    holds_from: Annotated[
        Texts, _rules("FILE", "A second round: everyone holds what this draw or refill gave her.")
    ] = None,
    roster: Annotated[
        Texts, _people("FILE", "A table of everyone, perhaps with scores, groups or classes.")
    ] = None,
    roster_id: Annotated[Texts, _people("COLUMN", "Like --id, for the roster.")] = None,
    roster_header_row: Annotated[
        Counts, _people("N", "Its header's row; 0 for none.", min=0)
    ] = None,
    carry: Annotated[
        Texts,
        _people(
            "COLUMN", "Show it in results; of the answers, the roster or --items. May be repeated."
        ),
    ] = None,
    score: Annotated[
        Texts,
        _people("COLUMN", "Scores or dates for the priority; repeat it for one ranking per judge."),
    ] = None,
    best: Annotated[Texts, _people("highest|lowest", "The best score (default: highest).")] = None,
    dates: Annotated[Texts, _people("ORDER", "day-first or month-first.")] = None,
    unscored: Annotated[Texts, _people("last", "Put those without a score last.")] = None,
    judges: Annotated[
        Texts, _people("FILE", "A table with a row per person and a column of scores per judge.")
    ] = None,
    weights: Annotated[
        Texts, _people("W,W,W", "The judges' weights; or `seats`, if each judge is an item.")
    ] = None,
    noise: Annotated[Texts, _people("SD", "The standard deviation of each score's error.")] = None,
    prior: Annotated[Texts, _people("SPREAD", "Of true scores: normal(60,12) or 0..100.")] = None,
    group: Annotated[
        Texts, _people("COLUMN", "Names of groups, or yes and no for one; may be repeated.")
    ] = None,
    bias: Annotated[
        Texts,
        _people(
            "GROUP=BIAS",
            "What was added to a group's true scores: -3, -8..0 or normal(-4,2); or a factor, "
            "such as x0.8..1. May be repeated.",
        ),
    ] = None,
    priority_class: Annotated[
        Texts, _people("COLUMN", "Priority classes; scores then rank within each.", "--class")
    ] = None,
    class_order: Annotated[
        Texts, _people("A,B,C", "The classes, highest priority first; or ascending or descending.")
    ] = None,
    prefers: Annotated[
        Texts, _prefers("COLUMN", "Her class or rank at the item that the row chooses.")
    ] = None,
    prefers_grid: Annotated[
        Texts, _prefers("FILE", "A table with a row per person and each item's scores in a column.")
    ] = None,
    prefers_order: Annotated[Texts, _prefers("A,B,C", "Like --class-order, for these.")] = None,
    sheet: Annotated[Texts, _files("NAME", "The sheet of FILE.")] = None,
    items_sheet: Annotated[Texts, _files("NAME", "The sheet of --items.")] = None,
    pools_sheet: Annotated[Texts, _files("NAME", "The sheet of --pools.")] = None,
    roster_sheet: Annotated[Texts, _files("NAME", "The sheet of --roster.")] = None,
    judges_sheet: Annotated[Texts, _files("NAME", "The sheet of --judges.")] = None,
    prefers_sheet: Annotated[Texts, _files("NAME", "The sheet of --prefers-grid.")] = None,
    separator: Annotated[Texts, _files("CHAR", "Between the columns of FILE; or `tab`.")] = None,
    encoding: Annotated[Texts, _files("NAME", "Of files that are not Unicode: cp1251.")] = None,
) -> None:
    """Make an instance from a spreadsheet or a PrefLib file.

    The layout is recognised, and what was understood goes to standard error. A COLUMN is a heading
    or a letter.

    \b
    Examples:
      fairassign import responses.xlsx --items seats.csv -o instance.yaml
      fairassign import responses.csv --items seats.csv --score Score --noise 2
      fairassign import bids.soi --capacity 1 --pools caps.csv --goal placed
      fairassign import ratings.csv --capacity 20 --cells ratings --judges a.csv
    """
    options = _options(locals())
    from fairassign_cli.commands.import_questions import can_ask, import_asking, repeating_command
    from fairassign_cli.importing.assembly import import_file
    from fairassign_cli.views.formats import data_text

    path, stated_format = _last("output", output), _last("format", format_name)
    chosen_format = choose_format(stated_format, path, INSTANCE_FORMATS)
    require_one_standard_input([file, *options.files])
    require_writable(path, [file, *options.files])
    if no_input or not can_ask([file, *options.files]):
        imported, answered = import_file(file, options), options
    else:
        imported, answered = import_asking(file, options)
    for note in imported.notes:
        tell(note)
    chunks = data_text(imported.instance, chosen_format)
    write(_with_progress(chunks, len(imported.instance["agents"])), path)
    if answered != options:
        tell("To repeat this import without questions:")
        tell(f"  {repeating_command(file, answered, format=stated_format, output=path)}")


def _options(given: dict[str, Any]) -> ImportOptions:
    from fairassign_cli.importing.moments import DATE_ORDERS
    from fairassign_cli.model.rules import GOALS

    words = {
        "layout": LAYOUTS,
        "cells": ("ranks", "ratings", "ticks"),
        "keep": ("first", "last"),
        "best": ("highest", "lowest"),
        "unscored": ("last",),
        "unlisted": ("last", "never"),
        "dates": DATE_ORDERS,
    }
    values = {"transpose": given["transpose"], "optional": given["optional"] or None}
    for field in fields(ImportOptions):
        name, stated = field.name, given[field.name]
        if name in values or not stated:
            continue
        if field.default == ():
            values[name] = _entries(stated) if name in COMMA_SEPARATED else stated
        else:
            value = _last(name, stated)
            values[name] = (
                require_one_of(flag_of(name), value, words[name]) if name in words else value
            )
    goals = _entries([",".join(given["goal"])]) if given["goal"] else []
    values["goal"] = [require_one_of("--goal", goal, GOALS) for goal in goals]
    values["separator"] = _separator(values.get("separator"))
    return ImportOptions(**values)


def _last(field: str, stated: list[Any] | None) -> Any:
    if stated and len(set(stated)) > 1:
        kept = flags_text({field: stated[-1]})
        warn(f"{flag_of(field)} takes one value and was given {len(stated)}; only {kept} counts")
    return stated[-1] if stated else None


def _entries(given: list[str]) -> list[str]:
    """One value is split at its commas; repeating the flag allows commas within an entry."""
    return [entry.strip() for entry in (given[0].split(",") if len(given) == 1 else given)]


def _separator(given: str | None) -> str | None:
    if given in ("tab", "\\t", "space"):
        return " " if given == "space" else "\t"
    if given is not None and (len(given) != 1 or given in '"\r\n'):
        raise InputError(f"--separator: expected one character such as ';', or tab, not {given!r}")
    return given


def _with_progress(chunks: Iterable[str], agents: int) -> Iterator[str]:
    lines = 0  # most are one agent's
    for chunk in chunks:
        lines += chunk.count("\n")
        progress.report("Writing the instance", min(lines / agents, 1))
        yield chunk
