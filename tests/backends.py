"""The back ends that tests run on."""

from gpuext._descriptions.choices import BACKENDS

ALL_BACKENDS = tuple(name for name in BACKENDS if name != "auto")
SHADER_BACKENDS = ("fragment", "compute")
