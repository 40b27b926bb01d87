"""Finds the ranking question of each time slot, where a form has one for each."""

from collections.abc import Sequence
from dataclasses import replace

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.layout.recognition import Layout, open_columns, recognise
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.remedies import listed
from fairassign_cli.importing.sheet.table import SheetTable
from fairassign_cli.notices import setting, warn


def layouts_by_slot(
    table: SheetTable, catalogue: Catalogue, slots: Sequence[str], options: ImportOptions
) -> dict[str, Layout]:
    """Each slot's layout, or under "" the one for all."""
    if not slots:
        return {"": recognise(table, catalogue, options)}
    stated = {slot: columns for slot, _, columns in (one.partition("=") for one in options.slots)}
    chosen = open_columns(table, options)
    asking = [
        c for c in chosen if c.share(catalogue.is_choice) >= 0.5 or catalogue.in_heading(c.heading)
    ]
    about = {slot: [c for c in chosen if _mentions(c.heading, slot, catalogue)] for slot in slots}
    found = {}
    for slot in slots:
        if stated.get(slot):
            found[slot] = recognise(table, catalogue, replace(options, choices=[stated[slot]]))
        elif any(column in asking for column in about[slot]):
            found[slot] = recognise(table, catalogue, replace(options, choices=()), about[slot])
    if not found:
        return {"": recognise(table, catalogue, options)}
    used = [column for layout in found.values() for column in layout.columns]
    if len(set(used)) < len(used) or any(layout.kind == "long" for layout in found.values()):
        raise InputError(
            f"{table.label}: cannot tell which columns are for which slot; name each one's, as in "
            f"{setting('slots', [f'{slots[0]}=C:E', '...'])}"
        )
    if unasked := [slot for slot in slots if slot not in found]:
        warn(
            f"{table.label}: no heading mentions {some_of(unasked)}, so nobody lists anything there"
        )
    if unused := [column for column in asking if column not in used]:
        warn(f"{table.label}: ignored {listed(unused)}, which no slot's question takes in")
    return found


def _mentions(heading: str, slot: str, catalogue: Catalogue) -> bool:
    """ "Monday, 1st choice" mentions Mon. The item in "Tuesday [Monday club]" does not count."""
    question = found[0] if (found := catalogue.in_heading(heading)) else heading
    said, wanted = words.words_of(question), words.words_of(slot)
    runs = (said[at : at + len(wanted)] for at in range(len(said) - len(wanted) + 1))
    return bool(wanted) and any(all(map(words.is_short_for, run, wanted)) for run in runs)
