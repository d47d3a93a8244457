"""Resolves `#include "gpuext/..."`, and names the file and line in a compiler's complaints."""

import functools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import moderngl

from gpuext._descriptions.errors import ShaderError

_PACKAGE = Path(__file__).resolve().parents[2]
SHADER_FOLDER = _PACKAGE / "_shaders" if (_PACKAGE / "_shaders").is_dir() else _PACKAGE.parent / "shaders"

# Mesa drops #line's source number from most errors, so the line number itself says which file it is in.
_LINES_PER_FILE = 100_000

_INCLUDE = re.compile(r'\s*#\s*include\s*["<](gpuext/[^">]*)[">]\s*$')
_BRANCH = re.compile(r"\s*#\s*(else|elif|endif)\b")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_LOCATION = re.compile(r"(?<![\w(:])\d+[:(](\d+)\)?(?=\s*[:(])")  # Mesa 0:12(5), AMD and Apple 0:12:, NVIDIA 0(12)


@functools.cache
def library() -> dict[str, str]:
    """Every shader file's text, by include name."""
    paths = sorted(path for path in SHADER_FOLDER.rglob("*") if path.is_file())
    return {f"gpuext/{path.relative_to(SHADER_FOLDER).as_posix()}": path.read_text("utf-8") for path in paths}


def _expand(text: str, parents: tuple[str, ...]) -> Iterator[str]:
    first_line = (list(library()).index(parents[-1]) + 1) * _LINES_PER_FILE + 1 if parents else 1
    if parents:
        yield f"#line {first_line} // {parents[-1]}"
    code = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    renumber = bool(parents)
    for index, line in enumerate(code.split("\n")):
        if include := _INCLUDE.match(line):
            name, where = include[1], f"{parents[-1] if parents else 'shader'}:{index + 1}"
            if name not in library():
                public = ", ".join(other for other in library() if other.count("/") == 1)
                raise ShaderError(f'{where}: there is no include "{name}"; the library has {public}')
            if name not in parents:  # its guard would skip it
                yield from _expand(library()[name], (*parents, name))
            renumber = True
        else:
            yield line
        # A #line inside a skipped branch has no effect, so one follows each end of a branch too.
        if include or (renumber and _BRANCH.match(line)):
            yield f"#line {first_line + index + 1}"


def resolve_includes(text: str) -> str:
    lines = list(_expand(text, ()))
    start = next((index for index, line in enumerate(lines) if line.strip()), 0)
    if start and lines[start].lstrip().startswith("#version"):
        lines.insert(start + 1, f"#line {start + 2}")  # moderngl strips leading blank lines
    return "\n".join(lines)


def _name_location(location: re.Match[str]) -> str:
    file, line = divmod(int(location[1]), _LINES_PER_FILE)
    names = ["shader", *library()]
    return f"{names[file]}:{line}" if file < len(names) else location[0]


@contextmanager
def named_compiler_errors() -> Iterator[None]:
    try:
        yield
    except moderngl.Error as error:
        raise ShaderError(_LOCATION.sub(_name_location, str(error)).strip()) from None
