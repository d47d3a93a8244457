"""Runs every example in the manual.

A page's `python` and `sh` blocks run in order in one empty folder, the Python ones sharing their names. A block
inside an HTML comment makes the inputs that a reader would bring. Windows close after two frames.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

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


def examples(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
