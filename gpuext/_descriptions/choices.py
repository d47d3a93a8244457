"""The words that a context's options take. Imports nothing, so that `gpuext --help` can list them at once."""

BACKENDS = ("auto", "fragment", "compute", "native", "cpu")
SHADER_BACKENDS = ("fragment", "compute")
SPECS = ("corrected", "printed")
