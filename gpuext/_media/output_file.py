"""Writes a file aside and renames it, so that its name never stands for a part of it."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gpuext._descriptions.errors import InputError


def check_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuses a name that cannot or must not be written. Call it before long work."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: the folder {path.resolve().parent} does not exist")
    if any(path.exists() and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is also an input; give the output another name")
    if path.is_file() and not overwrite:
        raise InputError(f"{path} exists; give --overwrite to replace it")


@contextmanager
def written_aside(path: Path, overwrite: bool = False, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yields the name to write under, which has the same suffix. A device or a named pipe is written in place."""
    check_output(path, overwrite, inputs)
    if path.exists() and not path.is_file():
        yield path
        return
    final = path.resolve()  # a symbolic link stays one
    aside = final.with_name(f".{final.stem[:48]}.{secrets.token_hex(4)}.partial{path.suffix}")
    try:
        aside.touch(exist_ok=False)
        yield aside
        if final.exists():
            check_output(path, overwrite)  # it may have appeared meanwhile
            shutil.copymode(final, aside)
        aside.replace(final)
    except OSError as error:
        if error.errno and (error.filename is None or os.fspath(error.filename) == os.fspath(aside)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        aside.unlink(missing_ok=True)
