"""Runs every example in the manual, and holds the API page and the docstrings to the code.

A page's `python` and `sh` blocks run in order in one empty folder, the Python ones sharing their names. A block
inside an HTML comment makes the inputs that a reader would bring. Windows close after two frames.
"""

import inspect
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests import api_page
from tests.public_api import command_parser, parameters, public_objects

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

RUNNER = """
import json, subprocess, sys
names = {"__name__": "__main__"}
for language, code in json.load(sys.stdin):
    if language == "python":
        exec(compile(code, "<example>", "exec"), names)
    else:
        subprocess.run(["bash", "-e", "-o", "pipefail", "-x", "-c", code], check=True, stdin=subprocess.DEVNULL)
"""
SHIM = f"""#!/bin/sh
case "$1" in preview | demo) set -- "$@" --frames 2 ;; esac
exec "{sys.executable}" -m gpuext "$@"
"""


def examples(page, languages="python|sh"):
    return re.findall(rf"^```({languages})\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, environment, display):
    tools, folder = tmp_path / "bin", tmp_path / "work"
    tools.mkdir()
    folder.mkdir()
    (tools / "gpuext").write_text(SHIM)
    (tools / "gpuext").chmod(0o755)
    path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), environment["PATH"]])
    result = subprocess.run(
        [sys.executable, "-c", RUNNER],
        input=json.dumps(examples(page)),
        cwd=folder,
        env=environment | {"DISPLAY": display, "PATH": path},
        capture_output=True,
        text=True,
        errors="replace",
        timeout=900,
    )
    assert result.returncode == 0, result.stderr[-4000:]


def test_no_example_escapes_under_another_label():
    """`console` is for what needs a device, a clone or minutes. `text` and `glsl` show output and our own shaders."""
    for page in PAGES:
        fences = re.findall(r"^( *```.*)$", page.read_text("utf-8"), re.MULTILINE)
        assert set(fences[::2]) <= {"```python", "```sh", "```console", "```text", "```glsl"}, page.name


def test_commands_that_cannot_run_here_are_well_formed():
    blocks = "".join(code for page in PAGES for _, code in examples(page, "console")).replace("\\\n", " ")
    commands = re.findall(r"(?:^|[$|] )gpuext ([^|#>\[\n]*)(?=[|#>\n])", blocks, re.MULTILINE)
    assert commands
    for arguments in map(shlex.split, commands):
        command_parser(*arguments).parse_args(arguments)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page))):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])] == []


def test_the_api_page_is_up_to_date():
    assert api_page.PAGE.read_text("utf-8") == api_page.text(), "run `python -m tests.api_page`"


def test_docstrings_name_every_option():
    faults = []
    for name, value in public_objects():
        if name.endswith("__") or not (inspect.isfunction(value) or inspect.isclass(value)):
            continue
        docstring = api_page.own_docstring(value)
        named = re.findall(r"\w+", " ".join(re.findall(r"`([^`]*)`", docstring)))
        options = [p.name for p in parameters(value) if p.default is not p.empty or p.kind == p.KEYWORD_ONLY]
        if not docstring:
            faults.append(f"{name} has no docstring")
        elif missing := [option for option in options if option not in named]:
            faults.append(f"{name} does not name {', '.join(missing)}")
    assert not faults, "\n".join(faults)
