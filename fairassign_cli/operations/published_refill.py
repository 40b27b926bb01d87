"""Checks a published refill against the one that the changes give."""

from collections.abc import Iterator, Mapping
from itertools import islice, zip_longest
from typing import Any

from fairassign_cli.files.document import from_python, path_text
from fairassign_cli.files.yaml_events import Path
from fairassign_cli.operations.checks import Check, checked

REFILL_CHECK = "refill"
_MOST_DIFFERENCES = 5
_ABSENT = object()


def check_refill(published: Mapping[str, Any], own: Mapping[str, Any]) -> Check:
    """Passed only if the file says all that the changes give, and nothing else."""
    differences = _differences((), published, from_python(own).data)
    return checked(REFILL_CHECK, *islice(differences, _MOST_DIFFERENCES))


def _differences(path: Path, stated: Any, due: Any) -> Iterator[str]:
    if stated == due:
        return
    if isinstance(stated, dict) and isinstance(due, dict):
        for key in due | stated:
            yield from _differences((*path, key), stated.get(key, _ABSENT), due.get(key, _ABSENT))
    elif isinstance(stated, list) and isinstance(due, list):
        # After one entry too many or too few, all the others would differ too.
        pairs = enumerate(zip_longest(stated, due, fillvalue=_ABSENT))
        at, (one, other) = next((at, pair) for at, pair in pairs if pair[0] != pair[1])
        yield from islice(_differences((*path, at), one, other), 1)
    else:
        yield (
            f"at {path_text(path)} the refill has {_shown(stated)}, "
            f"and the changes give {_shown(due)}"
        )


def _shown(value: object) -> str:
    return "no entry" if value is _ABSENT else "nothing" if value is None else f"{value!r:.80}"
