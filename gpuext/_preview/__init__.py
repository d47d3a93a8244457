"""The window of `gpuext preview`."""
