"""The `native` back end: kernels in Numba, on the processor's vector instructions."""
