"""A run's results as text, JSON and JUnit XML."""

import json
import platform
import re
from collections.abc import Mapping
from importlib.metadata import version
from xml.etree import ElementTree

from gpuext._conformance.runner import Result, Run, Status

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def facts(run: Run) -> dict[str, str | int]:
    system = f"{platform.system()} {platform.machine()}"
    return {**run.driver, "system": system, "gpuext": version("gpuext"), "spec": run.spec, "seed": run.seed}


def tally(counts: Mapping[Status, int]) -> str:
    return ", ".join(f"{count} {status}" for status, count in counts.items() if count)


def unsupported_reasons(run: Run) -> list[str]:
    return sorted({result.message for result in run.results if result.status == "unsupported"})


def failure_text(run: Run, result: Result) -> str:
    return f"FAILED {result.case.name} ({result.backend})\n  {result.message}\n  repeat: {run.repeat_command(result)}"


def as_text(run: Run) -> str:
    table = [["", *run.backends]]
    table += [[name, *(tally(run.counts(backend, name)) for backend in run.backends)] for name in run.extensions]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    driver = "{vendor}, {renderer}, OpenGL {version}".format(**run.driver) if run.driver else "No GL driver is used."
    verdict = f"{'PASS' if run.passed else 'FAIL'}: {tally(run.counts())}"
    return "\n".join([driver, "", *lines, "", *unsupported_reasons(run), verdict])


def as_json(run: Run) -> str:
    results = [
        {"name": r.case.name, "backend": r.backend, "status": r.status, "seconds": round(r.seconds, 3)}
        | ({"message": r.message} if r.message else {})
        | ({"repeat": run.repeat_command(r)} if r.status == "failed" else {})
        for r in run.results
    ]
    return json.dumps({**facts(run), "passed": run.passed, "counts": run.counts(), "results": results}, indent=1)


def _element(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    return ElementTree.SubElement(parent, tag, {key: _NOT_XML.sub("?", str(text)) for key, text in attributes.items()})


def as_junit(run: Run) -> bytes:
    root = ElementTree.Element("testsuites")
    for backend in run.backends:
        counts = run.counts(backend)
        totals = {"tests": sum(counts.values()), "failures": counts["failed"], "skipped": counts["unsupported"]}
        suite = _element(root, "testsuite", name=f"gpuext.{backend}", **totals)
        properties = _element(suite, "properties")
        for name, value in facts(run).items():
            _element(properties, "property", name=name, value=value)
        for result in (result for result in run.results if result.backend == backend):
            group, name = result.case.name.split("/", 1)
            case = _element(suite, "testcase", classname=f"{backend}.{group}", name=name, time=f"{result.seconds:.3f}")
            if result.status == "failed":
                _element(case, "failure", message=result.message).text = run.repeat_command(result)
            elif result.status == "unsupported":
                _element(case, "skipped", message=result.message)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
