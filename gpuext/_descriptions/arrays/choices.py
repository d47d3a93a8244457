"""The words that the arrays' options take. Imports nothing, so that `gpuext --help` can list them at once."""

FILTERS = ("nearest", "linear", "cubic", "lanczos", "trilinear", "anisotropic", "area")
BORDERS = ("edge", "constant", "repeat", "reflect", "mirror")
