"""What columns say about each person's items: barred, eligible, held, or hers already."""

from collections.abc import Iterator

from fairassign_cli.errors import counted, some_of
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.catalogue import Catalogue
from fairassign_cli.importing.cells.ordering import number_reader
from fairassign_cli.importing.instance.draft import Draft, ImportedPool
from fairassign_cli.importing.instance.people import Attribute
from fairassign_cli.importing.instance.uncertainty import tidy_number
from fairassign_cli.importing.remedies import Remedy, doubt, require_none
from fairassign_cli.notices import setting, warn


def add_barred(draft: Draft) -> None:
    """Give people their `barred` items: those that a cell lists, or all others than it lists."""
    entries, people, catalogue, options = draft.agents, draft.people, draft.catalogue, draft.options
    barred: list[set[int]] = [set() for _ in entries]
    for column in (one for name in options.barred for one in people.attributes(name, "barred")):
        draft.notes.append(f"barred items from {column}")
        for person, items in items_named(column, catalogue, draft.pools):
            barred[person].update(items)
    if options.eligible is not None:
        column = people.attribute_named(options.eligible, "eligible")
        draft.notes.append(f"the only items open to each from {column}; an empty cell bars nothing")
        for person, items in items_named(column, catalogue, draft.pools):
            barred[person] |= set(range(len(catalogue.names))).difference(items)
    for entry, own in zip(entries, barred, strict=True):
        if own:
            entry["barred"] = [catalogue.names[item] for item in sorted(own)]


def add_weights(draft: Draft) -> None:
    """Give people their `weight` in the lottery, unless it is 1."""
    if draft.options.weight_column is None:
        return
    column = draft.people.attribute_named(draft.options.weight_column, "weight_column")
    read = number_reader(column.cells)

    def weight(cell: str) -> float:
        if (number := read(cell)) <= 0:
            raise ValueError(f"a weight must be more than 0, and {cell} is not")
        return tidy_number(number)

    for entry, number in zip(draft.agents, column.read(weight), strict=True):
        entry |= {"weight": number} if number not in (None, 1) else {}
    draft.notes.append(f"weights in the lottery from {column}; an empty cell is 1")


def add_holds(draft: Draft) -> None:
    """Give people the item that they hold. Someone who is placed lists nothing else."""
    entries, people, catalogue, options = draft.agents, draft.people, draft.catalogue, draft.options
    held = dict(people.holds)
    problems, overruled = [], []
    for option, name in (("holds", options.holds), ("placed", options.placed)):
        if name is None:
            continue
        column = people.attribute_named(name, option)
        named = list(items_named(column, catalogue, []))
        how = "held" if option == "holds" else "already given"
        draft.notes.append(f"{counted(len(named), 'seat')} {how}, from {column}")
        for person, items in named:
            if option == "placed" and held.get(person) == people.holds.get(person):
                held.pop(person, None)  # the office's word counts for more than an earlier draw
            if len(claimed := {*items, held.setdefault(person, items[0])}) > 1:
                both = some_of([catalogue.names[item] for item in sorted(claimed)])
                problems.append(f"{column.at(person)}: {people.names[person]!r} would hold {both}")
            if option == "placed":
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


def items_named(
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


def warn_of_ignored_items(draft: Draft) -> None:
    """A column of the roster that names items says something about them."""
    if draft.catalogue.is_numbered or (roster := draft.seen.tables.get("roster")) is None:
        return
    for column in roster.unused():
        if column.share(draft.catalogue.is_choice) >= 0.5:
            name = roster.reference(column)
            doubt(
                f"{roster.label}: ignored {column}, though it names items",
                Remedy("if she has that item or a better one", holds=name),
                Remedy("if it is hers already", placed=name),
                Remedy("if she may not have them", barred=[name]),
                Remedy("if she may have no others", eligible=name),
                Remedy("if she has priority there", priority_at=[name]),
            )
