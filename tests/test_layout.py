"""The conventions that keep the source and the tests easy to read."""

import ast
from collections import Counter

from support import ROOT

TESTS = sorted((ROOT / "tests").rglob("*.py"))


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def imports_of(path):
    """The top-level names of the modules that a file imports."""
    for node in ast.walk(parsed(path)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.split(".")[0]


def test_no_test_file_is_imported():
    found = [(p.name, name) for p in TESTS for name in imports_of(p) if name.startswith("test_")]
    assert found == []


def test_no_two_test_files_share_a_name():
    names = Counter(path.name for path in TESTS if path.name.startswith("test_"))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_references_use_nothing_of_the_product():
    references = [path for path in TESTS if path.parent.name == "reference"]
    assert references
    assert [path.name for path in references if "fairassign_cli" in imports_of(path)] == []
