"""Import: from a spreadsheet to an instance with its account, or to a question about the file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import islice
from typing import Any, NoReturn

from fairassign_cli.errors import InputError
from fairassign_cli.files.text import MOST_BYTES, MOST_RESULT_BYTES, NamedBytes, in_memory
from fairassign_cli.importing.assembly import Assembled, assemble
from fairassign_cli.importing.instance import codes
from fairassign_cli.importing.instance.earlier import HOW_TO_MOVE
from fairassign_cli.importing.options import (
    FILE_OPTIONS,
    OPTIONS,
    ImportOptions,
    Option,
    options_of,
)
from fairassign_cli.importing.remedies import DoubtText, Remedy, UnsettledError
from fairassign_cli.importing.understood import LeftOut, Person, Seen, ShownColumn, ShownSheet
from fairassign_cli.notices import Notice, collected, warn

__all__ = [
    "FILE_OPTIONS",
    "OPTIONS",
    "Answer",
    "Doubt",
    "ImportOptions",
    "Imported",
    "LeftOut",
    "Option",
    "Person",
    "Question",
    "ShownColumn",
    "ShownSheet",
    "import_table",
    "options_of",
    "with_codes",
]

_MOST_ANSWERS = 9
_MOST_PREVIEWED = 30  # people
_MOST_AHEAD = 3  # further questions that a preview settles with their first answer
# An answer adds to what these hold.
_ADDED_TO = {"barred", "carry", "group", "ignore_column", "same", "unacceptable"}
_ADDED_TO |= {"priority_at", "quota_column", "reserve_column"}


@dataclass(frozen=True)
class Answer:
    """One way to settle a question or a doubt."""

    condition: str  # when it is right, such as "if the highest is best"; names no option
    values: dict[str, Any]  # replace these options, and import again; None takes one back
    advice: Notice  # the options and the condition, as a message has them
    _file: NamedBytes = field(repr=False)
    _options: ImportOptions = field(repr=False)

    @cached_property
    def preview(self) -> list[Person]:
        """The first few people as they would be read; nobody if the import would still fail."""
        options = self._options.changed(self.values)
        with collected():
            for _ in range(_MOST_AHEAD):
                try:
                    people = assemble(self._file, options, Seen()).people()
                except UnsettledError as error:
                    if not error.remedies:
                        break
                    options = options.changed(_values(error.remedies[0], options))
                except InputError:
                    break
                else:
                    return list(islice((one for one in people if one.choices), _MOST_PREVIEWED))
        return []


@dataclass(frozen=True)
class Doubt:
    """A guess that was taken. Its answers are the other ways to read the file, or confirm it."""

    cause: Notice
    answers: list[Answer]


@dataclass(frozen=True)
class Imported:
    """An instance, and all that shows how the files were understood."""

    instance: dict[str, Any]  # plain data, as an instance file holds it
    account: list[Notice]
    doubts: list[Doubt]
    warnings: list[Notice]  # other than the doubts
    sheet: ShownSheet | None  # of the answers; a PrefLib file has none
    other_sheets: dict[str, ShownSheet]  # by option, such as "items" or "roster"
    _assembled: Assembled = field(repr=False)

    @cached_property
    def people(self) -> list[Person]:
        """Everyone, in the order of the instance."""
        return list(self._assembled.people())

    @property
    def id_heading(self) -> str:
        """The detail that keeps each person's id once she has a code, such as "Name"."""
        return self._assembled.id_heading

    @property
    def items_sheet(self) -> ShownSheet | None:
        """The table of items and seats, if there is one."""
        return self.other_sheets.get("items")

    @property
    def left_out(self) -> list[LeftOut]:
        """The rows of the answers that are neither headings nor counted."""
        return self.sheet.left_out if self.sheet else []


@dataclass(frozen=True)
class Question:
    """The import cannot go on until someone picks an answer, or puts `words` in order.

    With neither, it is an error to be mended in the file or the options, shown with its sheet.
    """

    cause: Notice
    answers: list[Answer]
    words: Sequence[str]  # empty if there are answers
    sheet: ShownSheet | None  # of the answers, as far as it was understood
    other_sheets: dict[str, ShownSheet]  # those that were read so far, by option
    error: UnsettledError  # for where nobody can be asked
    _heard: list[Notice] = field(repr=False)
    _options: ImportOptions = field(repr=False)

    @property
    def may_leave_out(self) -> bool:
        """Whether the words that are left out of the order mean "not acceptable"."""
        return self.error.option == "scale"

    def values_for(self, order: Sequence[str]) -> dict[str, Any] | None:
        """The option values for these words, best first; None if that is no complete answer."""
        rest = [word for word in self.words if word not in order]
        if not order or sorted([*order, *rest]) != sorted(self.words):
            return None
        if self.may_leave_out:
            refused = [*self._options.unacceptable, *rest]
            return {"scale": list(order), "cells": None, "unacceptable": refused}
        return None if rest else {self.error.option: list(order)}

    def telling_person(self) -> int | None:
        """The place in the previews of the first person on whom the answers differ."""
        side_by_side = zip(*filter(None, (one.preview for one in self.answers)), strict=False)
        return next((n for n, own in enumerate(side_by_side) if len(set(map(str, own))) > 1), None)

    def give_up(self) -> NoReturn:
        """Tell the warnings that led here, and raise the error."""
        _tell(self._heard)
        raise self.error


def import_table(file: NamedBytes, options: ImportOptions) -> Imported | Question:
    """Read a spreadsheet or a PrefLib file. An error is raised only if there is no sheet to show.

    Warnings are told unless there is a question, since an answer may make them untrue.
    """
    options.require_consistent()
    file, options = _held(file, options)
    seen = Seen()

    def answers(remedies: Sequence[Remedy]) -> list[Answer]:
        return [
            Answer(one.condition, _values(one, options), Notice(str(one)), file, options)
            for one in remedies[:_MOST_ANSWERS]
        ]

    try:
        with collected() as heard:
            done = assemble(file, options, seen)
            _warn_of_edited_receipt(options.holds_from)
    except InputError as raised:
        if not (isinstance(raised, UnsettledError) or seen.sheet):
            _tell(heard)
            raise
        told = [notice.text for notice in raised.notices]
        error = raised if isinstance(raised, UnsettledError) else UnsettledError("", told=told)
        offered, sheets = answers(error.remedies), (seen.shown(), seen.others())
        cause = error.cause if offered or error.words else "\n".join(told)
        return Question(Notice(cause), offered, error.words, *sheets, error, heard, options)
    _tell(heard := list(dict.fromkeys(heard)))
    doubts = [Doubt(Notice(one.cause), answers(one.remedies)) for one in _doubts_in(heard)]
    warnings = [notice for notice in heard if not isinstance(notice.text, DoubtText)]
    account = list(map(Notice, done.account))
    return Imported(done.instance, account, doubts, warnings, seen.shown(), seen.others(), done)


def with_codes(
    instance: dict[str, Any], heading: str, earlier: NamedBytes | None = None
) -> dict[str, Any]:
    """A valid instance's data with codes for ids, and each old id as the detail `heading`.

    Those who have a code in the instance file `earlier` keep it. The argument is not changed.
    """
    return codes.with_codes(instance, heading, codes.read_codes(earlier) if earlier else None)


def _held(file: NamedBytes, options: ImportOptions) -> tuple[NamedBytes, ImportOptions]:
    """The same with every file in memory, since each preview reads them again.

    A workbook that holds several of the tables becomes one file, which is parsed once.
    """
    one_for_all = cache(in_memory)

    def hold(one: NamedBytes, name: str = "") -> NamedBytes:
        most = MOST_RESULT_BYTES if name == "holds_from" else MOST_BYTES
        return one_for_all(one.name, one.read(most))

    stated = options.stated()
    return hold(file), options.changed({n: hold(stated[n], n) for n in FILE_OPTIONS if n in stated})


def _warn_of_edited_receipt(file: NamedBytes | None) -> None:
    if file is None or b"fairassign-draw/" not in file.read(MOST_RESULT_BYTES):
        return
    from fairassign_cli.files.receipt import open_receipt
    from fairassign_cli.operations.verifying import verify

    try:
        with collected():
            is_edited = verify(None, open_receipt(file)).status == "fail"
    except InputError:
        is_edited = True
    if is_edited:
        warn(f"{file.label}: this is not the receipt as it was drawn. {HOW_TO_MOVE}")


def _values(remedy: Remedy, options: ImportOptions) -> dict[str, Any]:
    return {
        name: list(dict.fromkeys([*getattr(options, name), *value])) if name in _ADDED_TO else value
        for name, value in remedy.values.items()
    }


def _doubts_in(heard: list[Notice]) -> Iterator[DoubtText]:
    return (notice.text for notice in heard if isinstance(notice.text, DoubtText))


def _tell(heard: list[Notice]) -> None:
    for notice in heard:
        warn(notice.text)
