"""Chooses the quick set: the tests that run when none is named and `--all` is not given.

Tests marked `slow` are left out. Of each test function's parameter sets a few stay, chosen so that every back end
is among them and the other values differ as much as they can. The choice depends on the tests' names alone.
"""

import zlib
from collections import defaultdict

import pytest

from gpuext._descriptions.choices import BACKENDS

KEPT_OF_A_FAMILY = 4


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run every test, not only the quick set")


def _traits(item):
    """Each parameter's name with its value, or with the value's identity where it is no plain word or number."""
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return {(name, value if isinstance(value, str | int) else id(value)) for name, value in parameters.items()}


def _backends(item):
    return {value for _, value in _traits(item) if value in BACKENDS}


def sample(family):
    left = sorted(family, key=lambda item: zlib.crc32(item.nodeid.encode()))
    kept, seen, backends = [], set(), set()
    while left:
        best = max(left, key=lambda item: (len(_backends(item) - backends), len(_traits(item) - seen)))
        if len(kept) >= KEPT_OF_A_FAMILY and _backends(best) <= backends:
            break
        left.remove(best)
        kept.append(best)
        seen |= _traits(best)
        backends |= _backends(best)
    return kept


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    option = config.option
    if option.all or option.markexpr or config.getoption("lf", False) or any("::" in name for name in config.args):
        return
    kept = [item for item in items if not item.get_closest_marker("slow")]
    if not option.keyword and config.args_source != pytest.Config.ArgsSource.ARGS:
        families = defaultdict(list)
        for item in kept:
            families[item.nodeid.partition("[")[0]].append(item)
        kept = [item for family in families.values() for item in sample(family)]
    kept = set(kept)
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]
