"""Windows' rule for files, on Linux: one that is open or mapped can be neither renamed, replaced nor deleted."""

import contextlib
import errno
import os
from pathlib import Path

import pytest


def held_files():
    """The files that this process has open or mapped, by whatever library."""
    held = {line.split(maxsplit=5)[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
    for descriptor in Path("/proc/self/fd").iterdir():
        with contextlib.suppress(OSError):
            held.add(str(descriptor.readlink()))
    return held


@pytest.fixture
def windows_files(monkeypatch):
    """Puts the rule in force, and gives the list of files that have been renamed or deleted under it."""
    moved = []

    def guarded(function, count):
        def call(*arguments, **keywords):
            paths = [os.path.realpath(path) for path in arguments[:count]]
            for path in held_files().intersection(paths):
                raise PermissionError(errno.EACCES, "The file is being used by another process", path)
            function(*arguments, **keywords)
            moved.append(paths[0])

        return call

    for name, count in ("replace", 2), ("rename", 2), ("unlink", 1), ("remove", 1):
        stand_in = guarded(getattr(os, name), count)
        monkeypatch.setattr(os, name, stand_in)
        if hasattr(getattr(Path, "_accessor", None), name):  # Python 3.10's pathlib keeps its own references
            monkeypatch.setattr(Path._accessor, name, stand_in)
    return moved
