"""`python -m benchmarks [SUITE ...]`. A suite is a module here with a `run()` that prints its tables."""

import argparse
import importlib
import os

from llvmlite import binding as llvm

import gpuext

SUITES = ("native", "video", "sampling", "resample", "slants", "scaling", "convert", "preview", "host_cost", "cluster")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Times gpuext beside its peers.")
parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)} (default: all)")
chosen = parser.parse_args().suites or SUITES
if unknown := set(chosen) - set(SUITES):
    parser.error(f"there is no suite {', '.join(sorted(unknown))}")

with gpuext.Context("fragment") as context:
    print(f"{context.driver['renderer']}, OpenGL {context.driver['version']}, {os.cpu_count()} cores")
features = llvm.get_host_cpu_features()
vectors = [name for name in ("sse4.2", "avx2", "fma", "avx512f", "neon", "sve") if features.get(name)]
print(f"Processor: {llvm.get_host_cpu_name()}, with {', '.join(vectors)}")
for suite in chosen:
    importlib.import_module(f"benchmarks.{suite}").run()
