"""Interactive windows, each an example of the public API. Run one with `gpuext demo`."""
