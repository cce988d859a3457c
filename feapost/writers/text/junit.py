"""JUnit XML, which CI systems show as test results."""

import re
from collections.abc import Sequence
from typing import Literal
from xml.etree import ElementTree

from feapost._frozen import frozen
from feapost.model.summary import RunSummary, Summary, known
from feapost.writers.text import mesh_wording, wording
from feapost.writers.text.terminal import comparison_lines, run_lines


@frozen
class Case:
    name: str
    result: Literal["passed", "failure", "error", "skipped"]
    message: str


def _legal(text: str) -> str:
    """XML 1.0 cannot hold most control characters, even escaped."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)


def suite(title: str, cases: Sequence[Case], log: str) -> str:
    counts = {"tests": str(len(cases))}
    for result, key in (("failure", "failures"), ("error", "errors"), ("skipped", "skipped")):
        counts[key] = str(sum(case.result == result for case in cases))
    root = ElementTree.Element("testsuites", counts, name="feapost")
    own = ElementTree.SubElement(root, "testsuite", counts, name=_legal(title))
    for case in cases:
        test = ElementTree.SubElement(
            own, "testcase", classname=_legal(title), name=_legal(case.name)
        )
        if case.result == "passed":
            detail = ElementTree.SubElement(test, "system-out")
        else:
            detail = ElementTree.SubElement(test, case.result, message=_legal(case.message))
        detail.text = _legal(case.message)
    ElementTree.SubElement(own, "system-out").text = _legal(log)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def render(summary: Summary) -> str:
    """A test for each check of the gate, and for each doubt. Without a gate, all are skipped."""
    caveat = mesh_wording.clause(summary)
    cases = [
        Case(check.name, "passed" if check.passed else "failure", check.message + caveat)
        for check in summary.gate.checks
    ] or [Case("safety factor", "skipped", "No gate is set.")]
    for doubt in known(summary.doubts) or ():
        name, text = f"doubt: {doubt.code}", wording.doubt_text(doubt)
        if doubt.accepted:
            cases.append(Case(name, "skipped", f"Accepted: {text}"))
        elif summary.gate.checks:
            cases.append(Case(name, "failure", f"NOT PROVEN: {text}"))
        else:
            cases.append(Case(name, "skipped", text))
    lines = run_lines(summary) if isinstance(summary, RunSummary) else comparison_lines(summary)
    warnings = [f"warning: {warning}" for warning in summary.notes]
    return suite(summary.title, cases, "\n".join(warnings + lines))
