"""`python -m tests.api_page` writes docs/api.md from the signatures and docstrings."""

import inspect
import textwrap
from collections import defaultdict
from pathlib import Path

from gpuext._descriptions.errors import token_name
from tests.public_api import parameters, public_objects

PAGE = Path(__file__).parents[1] / "docs/api.md"
OPENING = """# The Python API

Every public name, with the first paragraph of its docstring; `help(name)` explains each option. Names are in `gpuext`
unless the heading says otherwise. `gpuext.gl` holds the GL tokens, without their `GL_`. An object with `release()`
also works in a `with` block.

<!-- Written by `python -m tests.api_page`. Change the docstrings, not this page. -->
"""
# By the start of the defining module's name; the first that fits.
SECTIONS = {
    "gpuext._api.arrays": ("Arrays", "[arrays](arrays.md) and [warps](warps.md)"),
    "gpuext._api.video": ("Video", "[video in Python](video.md)"),
    "gpuext._api": ("Contexts, GL-style objects and GLSL", "the [GL-style API](gl-api.md) and [GLSL](glsl.md)"),
    "gpuext.dask": ("`gpuext.dask`", "[Dask and xarray](dask.md)"),
    "gpuext.xarray": ("`gpuext.xarray`", "[Dask and xarray](dask.md)"),
    "gpuext.viewer": ("`gpuext.viewer`", "[demos](demos.md)"),
    "gpuext": ("Errors", None),
}


def own_docstring(value):
    """Not the one that Python makes up for a dataclass, a named tuple or their fields."""
    if inspect.isclass(value):
        text = value.__doc__ or ""
        return "" if text.startswith(f"{value.__name__}(") else inspect.cleandoc(text)
    return (inspect.getdoc(value) or "") if inspect.isfunction(value) or isinstance(value, property) else ""


def _signature(value):
    words, starred = [], False
    for parameter in parameters(value):
        if parameter.kind == parameter.KEYWORD_ONLY and not starred:
            words.append("*")
        starred |= parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_POSITIONAL)
        word = str(parameter.replace(annotation=parameter.empty)).replace("=Ellipsis", "=...").replace("'", '"')
        is_token = isinstance(parameter.default, int) and token_name(parameter.default).isupper()
        words.append(f"{parameter.name}=gl.{token_name(parameter.default)}" if is_token else word)
    if inspect.isclass(value) and issubclass(value, Exception):
        return f"({', '.join(base.__name__ for base in value.__bases__)})"
    return f"({', '.join(words)})" if words or inspect.isfunction(value) else ""


def _entry(name, value, indent):
    summary = " ".join(own_docstring(value).partition("\n\n")[0].split())
    code = f"`{name}{_signature(value)}`"
    return "\n".join(
        textwrap.wrap(
            f"{code}: {summary}" if summary else code,
            120,
            initial_indent=f"{indent}- ",
            subsequent_indent=f"{indent}  ",
            break_on_hyphens=False,
            break_long_words=False,
        )
    )


def text():
    objects, entries = dict(public_objects()), defaultdict(list)
    for full_name, value in objects.items():
        parent, _, name = full_name.rpartition(".")
        home = objects.get(parent, value).__module__
        section = next(start for start in SECTIONS if home.startswith(start))
        if not name.startswith("_"):
            entries[section].append(_entry(f".{name}", value, "  ") if parent in objects else _entry(name, value, ""))
    parts = [OPENING]
    for section, (title, pages) in SECTIONS.items():
        if entries[section]:
            parts += [f"## {title}\n", *([f"See {pages}.\n"] if pages else []), "\n".join(entries[section]) + "\n"]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
