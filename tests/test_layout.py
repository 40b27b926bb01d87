"""The conventions that keep the source and the tests easy to read."""

import ast
from collections import Counter

import pytest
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


@pytest.mark.slow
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


def public_definitions(body):
    """Functions and classes, with their methods, whose names start with no underscore."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
            yield node
            if isinstance(node, ast.ClassDef):
                yield from public_definitions(node.body)


@pytest.mark.slow
def test_nine_in_ten_public_definitions_have_a_docstring():
    found = [
        (f"{path.relative_to(ROOT)}: {node.name}", ast.get_docstring(node))
        for path in sorted((ROOT / "fairassign_cli").rglob("*.py"))
        for node in public_definitions(parsed(path).body)
    ]
    bare = [place for place, docstring in found if not docstring]
    assert len(bare) < len(found) / 10, "\n".join(bare)
