"""Many instances in one call: which files are meant, and which result goes with which."""

import glob
import os
import re
import sys
from contextlib import suppress
from pathlib import PurePath

from pydantic_core import from_json

from fairassign_cli.errors import InputError, some_of
from fairassign_cli.files.text import (
    MOST_RESULT_BYTES,
    NamedBytes,
    encodable,
    file_at,
    in_memory,
    label_of,
    read_bytes,
)

_INSTANCE_SUFFIXES = (".yaml", ".yml", ".json")
_RESULT_SUFFIXES = (*_INSTANCE_SUFFIXES, ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_LINE_OF_A_BATCH = re.compile(rb'^\{"instance":("(?:[^"\\\n]|\\.)*"),.*', re.MULTILINE)


def _files_in(folder: str, suffixes: tuple[str, ...]) -> list[str]:
    with suppress(OSError):
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
        return [os.path.join(folder, name) for name in names if name.lower().endswith(suffixes)]
    return []


def instances_in(folder: str) -> list[str]:
    """The paths of the folder's YAML and JSON files, sorted by name."""
    return _files_in(folder, _INSTANCE_SUFFIXES)


def instance_paths(given: list[str]) -> list[str]:
    """Expand wildcards, and folders into their instances. An empty folder stays, to fail later."""
    named = [path for one in given for path in _matches(one) or [one]]
    return [path for one in named for path in instances_in(one) or [one]]


def instance_at(path: str) -> NamedBytes:
    """The file at one of `instance_paths`."""
    if os.path.isdir(path) and not instances_in(path):
        raise InputError(f"{label_of(path)}: this folder holds no .yaml, .yml or .json file")
    return file_at(path)


def _matches(pattern: str) -> list[str]:
    """Windows' shells leave * and ? to the program. Brackets there are part of a name."""
    if sys.platform == "win32" and {"*", "?"} & set(pattern):
        return sorted(glob.glob(pattern.replace("[", "[[]")))
    return []


def ends_in_separator(path: str) -> bool:
    """Whether the path ends like a folder's: in a slash, or on Windows in a backslash too."""
    return path.endswith((os.sep, "/"))


def stem_of(path: str) -> str:
    """The file's name without its folder and extension; "stdin" for `-`."""
    return "stdin" if path == "-" else PurePath(path).stem


class Results:
    """What `--assignment` names: one file for all, a folder with one each, or JSON Lines."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._data = None if os.path.isdir(path) else read_bytes(path, MOST_RESULT_BYTES)
        self._lines: dict[str, bytes] = {}
        if self._data and _LINE_OF_A_BATCH.match(self._data):
            with suppress(ValueError):  # the parser will say what is wrong with it
                lines = _LINE_OF_A_BATCH.finditer(self._data)
                self._lines = {os.path.normpath(from_json(line[1])): line[0] for line in lines}

    @property
    def paths(self) -> list[str]:
        """Every file that may be read."""
        return _files_in(self._path, _RESULT_SUFFIXES) or [self._path]

    def for_instance(self, instance: str) -> NamedBytes:
        """The result that goes with the instance at this path."""
        label = label_of(self._path)
        if self._lines:
            if (line := self._lines.get(os.path.normpath(encodable(instance)))) is None:
                raise InputError(f"{label}: no line is for the instance {instance}")
            return in_memory(self._path, line)
        if self._data is not None:
            return in_memory(self._path, self._data)
        stem = stem_of(instance)
        found = [path for path in _files_in(self._path, _RESULT_SUFFIXES) if stem_of(path) == stem]
        if len(found) != 1:
            there = some_of(found) or "none"
            raise InputError(f"{label}: expected one file named like {stem}.json; found {there}")
        return file_at(found[0])
