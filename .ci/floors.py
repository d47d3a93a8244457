"""Prints the lowest version that pyproject.toml allows of each library that users get, as constraints."""

import re
from pathlib import Path

import tomllib

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = (needs for name, needs in project["optional-dependencies"].items() if name != "dev")
for requirement in sum(extras, project["dependencies"]):
    if not requirement.startswith("gpuext["):
        floor = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
        if floor is None:
            raise SystemExit(f"{requirement} states no lowest version")
        print(f"{floor[1]}=={floor[2]}")
