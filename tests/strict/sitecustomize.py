"""Makes an error of each warning that a library gives about one of our calls.

conftest.py applies these filters to the tests, and puts this folder on PYTHONPATH, where child processes find it as
they start. The RuntimeWarning and UserWarning that gpuext means to give stay warnings.
"""

import os
import warnings

STRICT_FOLDER = os.path.dirname(__file__)  # noqa: PTH120 - pathlib would slow every child's start
OUR_MODULES = r"(gpuext|demos|benchmarks)\b"
FILTERS = [
    ("", DeprecationWarning),
    ("", PendingDeprecationWarning),
    ("", FutureWarning),
    (".* encountered in |Casting complex|Mean of empty|All-NaN", RuntimeWarning),  # NumPy's
]

if __name__ == "sitecustomize":
    for message, category in FILTERS:
        warnings.filterwarnings("error", message, category, OUR_MODULES)
