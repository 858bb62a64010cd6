"""Validation results as JUnit XML: a suite per file, and a case per broken rule."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

from wirebook.audit import Tally
from wirebook.feed import open_output

from ._findings import finding_line
from ._output import counted, safe


def write_junit(path: Path, tallies: Iterable[Tally]) -> None:
    root = ElementTree.Element("testsuites", name="wirebook validate")
    for tally in tallies:
        file = safe(tally.file)
        suite = ElementTree.SubElement(root, "testsuite", name=file)
        for rule, examples in tally.examples.items():
            case = ElementTree.SubElement(suite, "testcase", classname=file, name=safe(rule))
            if any(example["severity"] == "error" for example in examples):
                message = counted(tally.rules[rule], "finding")
                detail = ElementTree.SubElement(case, "failure", message=message, type=safe(rule))
            else:
                detail = ElementTree.SubElement(case, "system-out")
            detail.text = "\n".join(map(finding_line, examples))
        if not tally.errors:
            ElementTree.SubElement(suite, "testcase", classname=file, name="conforms")
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        element.set("failures", str(len(element.findall(".//failure"))))
    ElementTree.indent(root)
    with open_output(path) as target:
        ElementTree.ElementTree(root).write(target, encoding="utf-8", xml_declaration=True)
