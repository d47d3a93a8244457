"""`gpuext conform`."""

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from gpuext._cli.shared.options import UsageError, add_overwrite, whole_number
from gpuext._descriptions.choices import BACKENDS, SHADER_BACKENDS, SPECS
from gpuext._descriptions.errors import InputError
from gpuext._media.output_file import check_output, written_aside

if TYPE_CHECKING:
    from gpuext._conformance.runner import Run

_TESTABLE = [name for name in BACKENDS if name not in ("auto", "cpu")]  # cpu is the reference


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--list", action="store_true", help="print the names of the cases, and run nothing")
    add("-k", dest="pattern", metavar="PATTERN", help="only cases whose names hold PATTERN, which may have * and ?")
    add("--quick", action="store_true", help="only a few cases of each extension")
    add("--backend", choices=_TESTABLE, help="only this back end (default: fragment and compute)")
    add("--device", type=whole_number, metavar="N", help="the EGL device to test, from 0 (default: the first usable)")
    add("--spec", choices=SPECS, default="corrected", help="printed follows the slips (default: corrected)")
    add("--seed", type=whole_number, default=0, metavar="N", help="for the seeded cases (default: 0)")
    add("--json", action="store_true", help="write the results to standard output as JSON")
    add("--junit", type=Path, metavar="FILE", help="write the results as JUnit XML")
    add("--report", type=Path, metavar="DIR", help="write the results as DIR/index.html, with pictures")
    add_overwrite(parser)


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.report:
        if os.path.lexists(arguments.report) and not arguments.report.is_dir():
            raise InputError(f"{arguments.report} is a file or a broken link; --report takes a folder")
        arguments.report.mkdir(parents=True, exist_ok=True)
        check_output(arguments.report / "index.html", arguments.overwrite)
    if arguments.junit:
        check_output(arguments.junit, arguments.overwrite)


def _perform(conformance: "Run", as_json: bool) -> None:
    """Shows a bar on a terminal, and elsewhere a line for each extension."""
    from tqdm import tqdm

    from gpuext._conformance.summaries import failure_text, tally

    last_cases = {case.extension: case for case in conformance.cases}
    total = len(conformance.cases) * len(conformance.backends)
    with tqdm(total=total, unit="case", leave=False, disable=None) as bar:
        for result in conformance.perform():
            extension = result.case.extension
            bar.set_description(f"{result.backend} {extension}", refresh=False)
            bar.update()
            if result.status == "failed":
                bar.write(failure_text(conformance, result), sys.stderr if as_json else sys.stdout)
            if bar.disable and result.case is last_cases[extension]:
                counts = tally(conformance.counts(result.backend, extension))
                print(f"[{len(conformance.results)}/{total}] {result.backend} {extension}: {counts}", file=sys.stderr)


def run(arguments: argparse.Namespace) -> int:
    from gpuext._conformance import report, summaries
    from gpuext._conformance.runner import Run, select_cases

    cases = select_cases(arguments.pattern, arguments.quick)
    if not cases:
        among = "quick " if arguments.quick else ""
        raise UsageError(f"no {among}case matches {arguments.pattern!r}; `gpuext conform --list` names them")
    if arguments.list:
        print(*(case.name for case in cases), sep="\n")
        return 0

    _check_outputs(arguments)
    backends = [arguments.backend] if arguments.backend else SHADER_BACKENDS
    conformance = Run(cases, backends, arguments.spec, arguments.seed, arguments.device)
    _perform(conformance, arguments.json)
    if arguments.junit:
        with written_aside(arguments.junit, arguments.overwrite) as path:
            path.write_bytes(summaries.as_junit(conformance))
    if arguments.report:
        with written_aside(arguments.report / "index.html", arguments.overwrite) as path:
            path.write_text(report.as_html(conformance), "utf-8")
    print(summaries.as_json(conformance) if arguments.json else summaries.as_text(conformance))
    return 0 if conformance.passed else 1
