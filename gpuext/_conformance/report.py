"""A run's results as one self-contained HTML page. Every text from outside this file goes through `escape`."""

import base64
from html import escape
from importlib import resources
from string import Template

from gpuext._conformance.pictures import pictures
from gpuext._conformance.runner import Result, Run
from gpuext._conformance.summaries import facts, tally, unsupported_reasons


def _cell(run: Run, backend: str, extension: str) -> str:
    counts = run.counts(backend, extension)
    status = "failed" if counts["failed"] else "passed" if counts["passed"] else "unsupported"
    return f'<td class="{status}">{tally(counts)}</td>'


def _table(run: Run, corner: str, rows: list[str]) -> str:
    header = "".join(f"<th>{escape(name)}</th>" for name in (corner, *run.backends))
    return f"<table><tr>{header}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _overview(run: Run) -> str:
    rows = [
        f"<td>{escape(extension)}</td>" + "".join(_cell(run, backend, extension) for backend in run.backends)
        for extension in run.extensions
    ]
    notes = (f'<p class="unsupported">Not run: {escape(reason)}.</p>' for reason in unsupported_reasons(run))
    return _table(run, "Extension", rows) + "".join(notes)


def _case_list(run: Run, extension: str) -> str:
    rows = {
        case.name: f"<td>{escape(case.name.split('/', 1)[1])}</td>" for case in run.cases if case.extension == extension
    }
    for result in run.results:
        if result.case.name in rows:
            rows[result.case.name] += f'<td class="{result.status}">{result.status}</td>'
    summary = f"<summary>{escape(extension)} <small>{tally(run.counts(extension=extension))}</small></summary>"
    return f"<details>{summary}{_table(run, 'Section and case', list(rows.values()))}</details>"


def _card(run: Run, result: Result) -> str:
    parts = [f"<h3>{escape(result.case.name).replace('/', '/<wbr>')} <small>{escape(result.backend)}</small></h3>"]
    if result.status == "failed":
        parts.append(f"<pre>{escape(result.message)}</pre><pre><code>{escape(run.repeat_command(result))}</code></pre>")
    if result.comparison is not None:
        figures = (
            f'<figure><img alt="{caption}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
            f"<figcaption>{caption}</figcaption></figure>"
            for caption, png in pictures(result.comparison).items()
        )
        parts.append(f'<div class="pictures">{"".join(figures)}</div>')
    return f'<article class="{result.status}">{"".join(parts)}</article>'


def _cards(run: Run, heading: str, results: list[Result]) -> str:
    key = "<p>In a difference picture, black is equal, blue is within tolerance and red is wrong.</p>"
    return f"<h2>{heading}</h2>{key}{''.join(_card(run, result) for result in results)}" if results else ""


def as_html(run: Run) -> str:
    failures = [result for result in run.results if result.status == "failed"]
    examples = {r.case.name: r for r in run.results if r.status == "passed" and r.comparison is not None}
    page = Template(resources.files(__package__).joinpath("report.html").read_text("utf-8"))
    return page.substitute(
        renderer=escape(run.driver.get("renderer") or ", ".join(run.backends)),
        status="passed" if run.passed else "failed",
        verdict=f"{'Pass' if run.passed else 'Fail'}: {tally(run.counts())}",
        facts="".join(f"<dt>{escape(name)}</dt><dd>{escape(str(value))}</dd>" for name, value in facts(run).items()),
        overview=_overview(run),
        failures=_cards(run, "Failures", failures),
        examples=_cards(run, "Some passes", list(examples.values())),
        cases="".join(_case_list(run, extension) for extension in run.extensions),
    )
