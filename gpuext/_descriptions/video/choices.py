"""The words that video's options take. Imports nothing, so that `gpuext --help` can list them at once."""

UPSAMPLE_MODES = ("replicate", "zero_fill", "average", "cubic")
DOWNSAMPLE_MODES = ("decimate", "average")
SITINGS = ("left", "center", "topleft")
MATRICES = ("auto", "bt601", "bt709", "bt2020")
RANGES = ("limited", "full")
