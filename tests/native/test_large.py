"""Memory maps go through in place, and their pages are let go."""

import pytest

PEAK = "print(int(__import__('re').search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) >> 10)"
SOURCE = """
array = np.lib.format.open_memmap('large.npy', 'w+', np.float32, (20000, 20000))  # sparse, so it takes no disk
array[4000:4200] = 5
"""
WORK = {
    "resize": "gpuext.resize(array, (2500, 2500))",
    "warp": "gpuext.warp(array, [[0.124, 0.001, 0], [0, 0.125, 0]], (2500, 2500), border='edge')",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", WORK)
def test_a_map_of_1500_mib_needs_a_third_of_that(python, name):
    check = "assert (result[502:523] == 5).all() and not result[:498].any() and not result[527:].any()"
    assert int(python(f"{SOURCE}result = {WORK[name]}\n{check}\n{PEAK}", GPUEXT_THREADS=2)) < 512
