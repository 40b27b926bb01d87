"""What columns say about each person's items: barred, eligible, held, or hers already."""

from collections.abc import Iterator

from fairassign_cli.errors import counted, some_of
from fairassign_cli.importing import words
from fairassign_cli.importing.catalogue import Catalogue
from fairassign_cli.importing.item_rules import Entries
from fairassign_cli.importing.options import ImportOptions
from fairassign_cli.importing.people import Attribute, People
from fairassign_cli.importing.pools import ImportedPool
from fairassign_cli.importing.remedies import Remedy, doubt, require_none
from fairassign_cli.notices import setting, warn


def add_barred(
    entries: Entries,
    people: People,
    catalogue: Catalogue,
    pools: list[ImportedPool],
    options: ImportOptions,
    notes: list[str],
) -> None:
    barred: list[set[int]] = [set() for _ in entries]
    for column in (one for name in options.barred for one in people.attributes(name, "barred")):
        notes.append(f"barred items from {column}")
        for person, items in _items_named(column, catalogue, pools):
            barred[person].update(items)
    if options.eligible is not None:
        column = people.attribute_named(options.eligible, "eligible")
        notes.append(f"the only items open to each from {column}; an empty cell bars nothing")
        for person, items in _items_named(column, catalogue, pools):
            barred[person] |= set(range(len(catalogue.names))).difference(items)
    for entry, own in zip(entries, barred, strict=True):
        if own:
            entry["barred"] = [catalogue.names[item] for item in sorted(own)]


def add_holds(
    entries: Entries, people: People, catalogue: Catalogue, options: ImportOptions, notes: list[str]
) -> None:
    held = dict(people.holds)
    problems, overruled = [], []
    for flag, name in (("holds", options.holds), ("placed", options.placed)):
        if name is None:
            continue
        column = people.attribute_named(name, flag)
        named = list(_items_named(column, catalogue, []))
        how = "held" if flag == "holds" else "already given"
        notes.append(f"{counted(len(named), 'seat')} {how}, from {column}")
        for person, items in named:
            if len(claimed := {*items, held.setdefault(person, items[0])}) > 1:
                both = some_of([catalogue.names[item] for item in sorted(claimed)])
                problems.append(f"{column.at(person)}: {people.names[person]!r} would hold {both}")
            if flag == "placed":
                overruled += [people.names[person]] * (people.lists[person] not in ([], [items]))
                entries[person]["preferences"] = [catalogue.names[items[0]]]
    require_none(problems)
    if overruled:
        warn(
            f"{setting('placed')}: dropped the choices of {some_of(overruled)}; {setting('holds')} "
            "lets people move up"
        )
    for person, item in held.items():
        entries[person]["holds"] = catalogue.names[item]
        entries[person]["preferences"] = entries[person]["preferences"] or [catalogue.names[item]]


def _items_named(
    column: Attribute, catalogue: Catalogue, pools: list[ImportedPool]
) -> Iterator[tuple[int, list[int]]]:
    """The people whose cell names anything, and its items. A pool's name stands for all of its."""
    members = [[item] for item in range(len(catalogue.names))]
    members += [pool.items for pool in pools if not catalogue.has(pool.name)]
    known = Catalogue([*catalogue.names, *(p.name for p in pools if not catalogue.has(p.name))])
    items_in, problems = {}, []
    for cell in dict.fromkeys(column.cells):
        is_no = not known.has(cell) and words.plain(cell) in words.NO
        names = [] if is_no else known.entries(cell)
        for unknown in (name for name in names if not known.has(name)):
            problems.append(f"{column.at(column.cells.index(cell))}: {known.complaint(unknown)}")
        items_in[cell] = [item for name in names for item in members[known.find(name)]]
    require_none(problems)
    return ((person, items_in[cell]) for person, cell in enumerate(column.cells) if items_in[cell])


def warn_of_ignored_items(people: People, catalogue: Catalogue) -> None:
    """A column of the roster that names items says something about them."""
    if catalogue.is_numbered or (roster := people.roster) is None:
        return
    for column in roster.unused():
        if column.share(catalogue.is_choice) >= 0.5:
            name = roster.reference(column)
            doubt(
                f"{roster.label}: ignored {column}, though it names items",
                Remedy("if she has that item or a better one", holds=name),
                Remedy("if it is hers already", placed=name),
                Remedy("if she may not have them", barred=[name]),
                Remedy("if she may have no others", eligible=name),
            )
