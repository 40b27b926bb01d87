"""Imports texts that are given in place of files, and follows the advice that comes back.

Messages come back as the command line words them.
"""

import re
import shlex
import warnings
from dataclasses import dataclass

from fairassign_cli.commands.flags import with_flags
from fairassign_cli.errors import InputError, InputWarning
from fairassign_cli.files.text import file_at, in_memory
from fairassign_cli.notices import listening
from fairassign_cli.service.importing import FILE_OPTIONS, Question, import_table, options_of


def outcome_of(answers, **options):
    """What the service returns for these texts."""
    files = {
        name: in_memory(name, text.encode() if isinstance(text, str) else text)
        for name, text in {"answers": answers, **options}.items()
        if name in ("answers", *FILE_OPTIONS) and text is not None
    }
    return import_table(files.pop("answers"), options_of(options | files))


def import_file(path, **options):
    """Like the command where nobody can be asked. File options are paths."""
    files = {name: file_at(str(options[name])) for name in FILE_OPTIONS if options.get(name)}
    try:
        with listening(lambda notice: warnings.warn(with_flags(notice), InputWarning, 1)):
            outcome = import_table(file_at(str(path)), options_of(options | files))
            return outcome.give_up() if isinstance(outcome, Question) else outcome
    except InputError as error:
        error.problems = tuple(map(with_flags, error.notices))
        raise


def account_of(done):
    return [with_flags(note) for note in done.account]


@dataclass
class Attempt:
    instance: dict | None
    notes: str
    warnings: str
    error: InputError | None


def attempt(folder, answers, **flags):
    paths = {}
    for name, content in {"answers": answers, **flags}.items():
        if name in ("answers", *FILE_OPTIONS) and content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
            paths[name] = str(folder / name)
    path, instance, notes, error = paths.pop("answers"), None, [], None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            done = import_file(path, **flags | paths)
            instance, notes = done.instance, account_of(done)
        except InputError as raised:
            error = raised
    return Attempt(instance, "\n".join(notes), "\n".join(str(w.message) for w in caught), error)


def imported(folder, answers, **flags):
    done = attempt(folder, answers, **flags)
    assert done.error is None, done.error
    return done.instance


def advised(text):
    """The flags of each remedy that a message offers, as a user would copy them."""
    offers = re.findall(
        r"(?:; give|, or) ((?:--[\w-]+(?: (?:'[^']*'|[^\s,]+(?:,\S+)?))? ?)+)", text
    )
    return [shlex.split(re.sub(r" (if|to) ?$", "", offer)) for offer in offers]
