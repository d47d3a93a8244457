"""Chooses the quick set: the tests that run when none is named and `--all` is not given.

Tests marked `slow` are left out, and those marked `whole` stay. Of each other function's parameter sets one stays, and
beside it one on `cpu`, which compiles nothing. A file's functions take the other back ends in turn. The choice depends
on the tests' names alone.
"""

import zlib
from collections import Counter, defaultdict

import pytest

from tests.backends import ALL_BACKENDS


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run every test, not only the quick set")


def _backend(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return next((value for value in parameters if isinstance(value, str) and value in ALL_BACKENDS), None)


def sample(items):
    families, turns = defaultdict(list), Counter()
    for item in items:
        if item.get_closest_marker("whole"):
            yield item
        else:
            families[item.nodeid.partition("[")[0], _backend(item) == "cpu"].append(item)
    for family in families.values():
        kept = min(family, key=lambda item: (turns[item.path, _backend(item)], zlib.crc32(item.nodeid.encode())))
        turns[kept.path, _backend(kept)] += 2 if _backend(kept) == "native" else 1  # the slowest to compile
        yield kept


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    option = config.option
    if option.all or option.markexpr or config.getoption("lf", False) or any("::" in name for name in config.args):
        return
    kept = [item for item in items if not item.get_closest_marker("slow")]
    thinned = not option.keyword and config.args_source != pytest.Config.ArgsSource.ARGS
    kept = set(sample(kept) if thinned else kept)
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]
