"""Writes a file aside and renames it, so that its name never stands for a part of it."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gpuext._descriptions.errors import InputError

_MOST_LINKS = 40  # as Linux allows


def own_descriptor(path: Path) -> int | None:
    """The number of the open file that a name such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(path.parent)
        if re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder) and re.fullmatch("[0-9]+", path.name):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def check_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuses a name that cannot or must not be written. Call it before long work."""
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise InputError(f"{path} is a loop of symbolic links; name a file") from None
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: the folder {path.resolve().parent} does not exist")
    if any(path.exists() and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is also an input; give the output another name")
    if path.is_file() and not overwrite and own_descriptor(path) is None:
        raise InputError(f"{path} exists; give --overwrite to replace it")


@contextmanager
def _copied_to(descriptor: int, suffix: str) -> Iterator[Path]:
    """To open its file afresh would empty it, though the shell was told to append."""
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        yield (aside := Path(folder, f"output{suffix}"))
        with aside.open("rb") as finished, open(descriptor, "wb", closefd=False) as file:
            shutil.copyfileobj(finished, file)


@contextmanager
def written_aside(path: Path, overwrite: bool = False, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yields the name to write under, which has the same suffix. A device or a named pipe is written in place.

    Close and unmap the file before leaving the block, also on an error: Windows renames and deletes no file in use.
    """
    check_output(path, overwrite, inputs)
    if path.exists() and not path.is_file():
        yield path
        return
    if (descriptor := own_descriptor(path)) is not None:
        with _copied_to(descriptor, path.suffix) as aside:
            yield aside
        return
    final = path.resolve()  # a symbolic link stays one
    aside = final.with_name(f".{final.stem[:48]}.{os.urandom(4).hex()}.partial{path.suffix}")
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
