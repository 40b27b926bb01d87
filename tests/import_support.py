"""Imports texts that are given in place of files, and follows the advice that comes back."""

import re
import shlex
import warnings
from dataclasses import dataclass

from fairassign_cli.errors import InputError
from fairassign_cli.importing.assembly import import_file
from fairassign_cli.importing.options import ImportOptions

FILES = ("items", "pools", "roster", "judges", "prefers_grid", "holds_from")


@dataclass
class Attempt:
    instance: dict | None
    notes: str
    warnings: str
    error: InputError | None


def attempt(folder, answers, **flags):
    paths = {}
    for name, content in {"answers": answers, **flags}.items():
        if name in ("answers", *FILES) and content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
            paths[name] = str(folder / name)
    path, instance, notes, error = paths.pop("answers"), None, [], None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            imported = import_file(path, ImportOptions(**flags | paths))
            instance, notes = imported.instance, imported.notes
        except InputError as raised:
            error = raised
    return Attempt(instance, "\n".join(notes), "\n".join(str(w.message) for w in caught), error)


def imported(folder, answers, **flags):
    done = attempt(folder, answers, **flags)
    assert done.error is None, done.error
    return done.instance


def advised(text):
    """The flags of each reading that a message offers, as a user would copy them."""
    offers = re.findall(
        r"(?:; give|, or) ((?:--[\w-]+(?: (?:'[^']*'|[^\s,]+(?:,\S+)?))? ?)+)", text
    )
    return [shlex.split(re.sub(r" (if|to) ?$", "", offer)) for offer in offers]
