import subprocess
import sys

import pytest

CALLS = {
    "DeprecationWarning": "import warnings; warnings.warn('old', DeprecationWarning)",
    "RuntimeWarning": "import numpy; numpy.zeros(1) / 0",
}


@pytest.mark.parametrize("category", CALLS)
def test_a_warning_about_our_call_is_an_error_here_and_in_children(category, environment):
    def as_module(name):
        return f"exec({CALLS[category]!r}, {{'__name__': {name!r}}})"

    def child(name):
        return subprocess.run([sys.executable, "-c", as_module(name)], env=environment, capture_output=True, text=True)

    with pytest.raises(Warning) as raised:
        exec(as_module("gpuext._media.any"))
    assert raised.typename == category
    ours = child("gpuext._media.any")
    assert ours.returncode == 1 and category in ours.stderr
    assert child("another_library").returncode == 0
