"""Whom each item is for: groups or people by name, or the groups within a range of grades."""

import re
from collections.abc import Iterator
from math import inf

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.cell_text import Dated
from fairassign_cli.files.names import Names
from fairassign_cli.importing.cells import words
from fairassign_cli.importing.cells.levels import level_of, range_of
from fairassign_cli.importing.instance.draft import Draft, offered_groups
from fairassign_cli.importing.remedies import Remedy, confirming, doubt, listed, require_none
from fairassign_cli.importing.sheet.table import SheetColumn, SheetTable
from fairassign_cli.notices import setting, warn

_EVERYONE = frozenset({"all", "any", "anyone", "everyone", "open", "alle", "tous", "todos"})
_LIKE_ONLY = frozenset({"eligibility", "eligible", "only", "restricted", "restriction"})


def add_only(draft: Draft) -> None:
    """Give the items their `only`, from a column of names or from two of bounds."""
    if (table := draft.seats.table) is None:
        return
    stated = {one: getattr(draft.options, one) for one in ("only_column", "only_from", "only_to")}
    columns = {one: table.column(name, one) for one, name in stated.items() if name is not None}
    if not columns:
        return
    reader = _Reader(draft, table)
    for row, entry in enumerate(draft.items):
        if column := columns.get("only_column"):
            only = list(reader.named(row, column))
        else:
            only = reader.between(row, columns.get("only_from"), columns.get("only_to"))
        if only:
            entry["only"] = list(dict.fromkeys(only))
    reader.report()
    draft.notes.append(f"{table.label}: whom each item is for from {listed(columns.values())}")


class _Reader:
    """Turns the cells of the items file into names of groups, and gathers what fits nobody."""

    def __init__(self, draft: Draft, table: SheetTable) -> None:
        self.draft, self.table = draft, table
        self.groups = Names("group", draft.groups(), from_cells=True)
        self.people = Names("person", draft.people.names, from_cells=True)
        self.levels = {g: n for g in self.groups.declared if (n := level_of(g)) is not None}
        self.unmatched: list[str] = []
        self.has_ranges = False

    def named(self, row: int, column: SheetColumn) -> Iterator[str]:
        """People whom a cell names join a new group."""
        cell, where = column.cells[row], self.table.at(row, column)
        is_whole = self.groups.find(cell) >= 0 or self.people.find(cell) >= 0 or range_of(cell)
        said = set(words.words_of(cell)) - words.LEVEL
        if not is_whole and (words.is_blank(cell) or (said and said <= _EVERYONE)):
            return
        if isinstance(cell, Dated) or re.fullmatch(r"\d\d?[-. ]+[A-Z][a-z]{2}", cell):
            require_none([f"{where}: {cell!r} is a date; type a range as 5 to 7"] * (not is_whole))
        for name in [cell] if is_whole else self._entries(cell):
            group, person, span = self.groups.find(name), self.people.find(name), range_of(name)
            if group >= 0 and self.groups.declared[group] not in self.levels:
                yield self.groups.declared[group]
            elif span and self.levels and (person < 0 or self._within(*span)):
                yield from self._range(*span, where, name)
            elif group >= 0:
                yield self.groups.declared[group]
            elif person >= 0:
                yield (own := f"eligible for {self.draft.catalogue.names[row]}")
                self.draft.agents[person].setdefault("groups", []).append(own)
            else:
                self.has_ranges |= bool(span and span[0] < span[1])
                self.unmatched.append(f"{where}: {self.groups.complaint(name)}")
                yield name

    def _entries(self, cell: str) -> Iterator[str]:
        for entry in filter(None, map(str.strip, re.split("[;,|\n]", cell))):
            parts = [part.strip() for part in re.split(r"[/&]|\b(?:and|or)\b", entry) if part]
            are_levels = self.groups.find(entry) < 0 and None not in map(level_of, parts)
            yield from parts if are_levels else [entry]

    def between(self, row: int, least: SheetColumn | None, most: SheetColumn | None) -> list[str]:
        """An empty cell sets no bound."""
        bounds, texts = [], []
        for column, unbounded, word in ((least, -inf, "from"), (most, inf, "up to")):
            cell = column.cells[row] if column else ""
            if words.is_blank(cell) or words.is_unlimited(cell) or words.plain(cell) in _EVERYONE:
                bounds.append(unbounded)
            elif (level := level_of(cell)) is not None:
                bounds.append(level)
                texts.append(f"{word} {cell}")
            else:
                where = self.table.at(row, column)
                raise InputError(f"{where}: expected a grade, a year or an age, not {cell[:40]!r}")
        where = self.table.at(row)
        return self._range(bounds[0], bounds[1], where, " ".join(texts)) if texts else []

    def _within(self, least: float, most: float) -> list[str]:
        levels = self.levels
        return sorted(
            (one for one in levels if least <= levels[one] <= most), key=levels.__getitem__
        )

    def _range(self, least: float, most: float, where: str, text: str) -> list[str]:
        if least > most:
            raise InputError(f"{where}: {text!r} ends before it starts")
        self.has_ranges |= least < most
        if not (found := self._within(least, most)):
            self.unmatched.append(f"{where}: the range {text!r} holds none of the groups")
        return found or [text]

    def report(self) -> None:
        """Stop where the people's groups are not known, and warn of what may be a slip."""
        draft = self.draft
        if not self.groups.declared or (self.has_ranges and not self.levels):
            advice = f"give the column that holds each person's groups to {setting('group')}"
            require_none(self.unmatched, advice, remedies=offered_groups(draft, words.LEVEL))
        for problem in self.unmatched:  # nobody of that group may have applied
            warn(f"{problem}; nobody is in it")
        if not self.has_ranges:
            return
        columns = [
            c for name in draft.options.group for c in draft.people.attributes(name, "group")
        ]
        if len(rivals := [c for c in columns if not self.levels.keys().isdisjoint(c.cells)]) > 1:
            raise InputError(
                f"the ranges in {self.table.label} could be of {' or '.join(map(str, rivals))}; "
                f"give only one of them to {setting('group')}"
            )
        everyone = zip(draft.people.names, draft.agents, strict=True)
        if without := [
            n for n, one in everyone if self.levels.keys().isdisjoint(one.get("groups", ()))
        ]:
            warn(
                f"{self.table.label}: no range admits {some_of(without)}, whose grade is not known"
            )


def warn_of_ignored_eligibility(draft: Draft, table: SheetTable) -> list[SheetColumn]:
    """Offer the items' unused columns that seem to limit who may come, and return them."""
    unused = [column for column in table.unused() if column.values or "0" in column.cells]
    graded = [c for c in unused if words.says(c.heading, words.LEVEL)]
    found: dict[str, SheetColumn] = {}
    for column in graded:
        if words.says(column.heading, words.MINIMUM | {"from", "lowest", "youngest", "ab", "von"}):
            found.setdefault("only_from", column)
        elif words.says(column.heading, words.BOUND | {"to", "highest", "oldest", "bis"}):
            found.setdefault("only_to", column)
    named = [
        c
        for c in unused
        if words.says(c.heading, _LIKE_ONLY) or words.words_of(c.heading) == ["for"]
    ]
    named += [c for c in graded if c not in (*named, *found.values()) and c.share(range_of) >= 0.5]
    grouping = [] if draft.options.group else offered_groups(draft, words.LEVEL)
    group = grouping[0].values if len(grouping) == 1 else {}
    for offer in filter(None, [found, *({"only_column": column} for column in named)]):
        values = {option: table.reference(column) for option, column in offer.items()}
        condition = (
            "if it names the groups that may take the item"
            if offer is not found
            else "if that limits who may come"
        )
        doubt(
            f"{table.label}: ignored {listed(offer.values())}",
            Remedy(condition, **values, **group),
            confirming(ignore_column=list(values.values())),
        )
    return [*found.values(), *named]
