"""Audits as JUnit XML: a suite for each instance, and a test case for each check."""

from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fairassign_cli.views.audits import Entry, checks_of, findings
from fairassign_cli.views.output import visible

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_text(entries: Sequence[Entry]) -> list[str]:
    """The XML of these audits. A property that is not required and does not pass is "skipped"."""
    root = Element("testsuites", name="fairassign audit")
    for entry in entries:
        suite = SubElement(root, "testsuite", name=visible(entry["instance"]))
        if "error" in entry:
            _add_case(suite, "input", "error", entry["error"].split("\n"))
            continue
        for name, is_required, verdict in checks_of(entry):
            if verdict["verdict"] == "pass":
                _add_case(suite, name)
            elif not is_required:
                summary, *witnesses = findings(name, verdict)
                _add_case(suite, name, "skipped", [f"Not required; {summary}", *witnesses])
            else:
                outcome = "failure" if verdict["verdict"] == "fail" else "error"
                _add_case(suite, name, outcome, findings(name, verdict))
    _name_classes(root)
    for element in (root, *root):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    for element in (root, *root, *root.iter("testcase")):
        element.set("time", "0")  # some readers need one, and a true one would differ on each run
    indent(root)
    return ['<?xml version="1.0" encoding="UTF-8"?>\n', tostring(root, "unicode"), "\n"]


def _name_classes(root: Element) -> None:
    """Jenkins splits a class at its last dot, so the instance's name must have none.

    Tests with the same class and name count as one, so names that now coincide are numbered.
    """
    uses = Counter[str]()
    for suite in root:
        name = suite.attrib["name"].replace(".", "_")
        uses[name] += 1
        for case in suite:
            case.set("classname", f"fairassign.{name}" + f" ({uses[name]})" * (uses[name] > 1))


def _add_case(
    suite: Element, name: str, outcome: str | None = None, lines: Sequence[str] = ()
) -> None:
    case = SubElement(suite, "testcase", name=name)
    if outcome:
        # XML cannot hold control characters, not even escaped.
        detail = SubElement(case, outcome, message=visible(lines[0]))
        detail.text = "\n".join(map(visible, lines))
