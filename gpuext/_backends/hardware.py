"""Whether GL runs on a GPU. Imports no GL library, so that asking costs nothing."""

import re
import sys
from collections.abc import Mapping
from pathlib import Path

_DEVICES = Path("/dev")
# A Linux driver reaches its GPU through one of these: DRM, NVIDIA, WSL, and the vendors' own on ARM boards.
_GPU_NODE = re.compile(r"dri$|nvidia|nvhost|nvgpu|nvmap|dxg$|mali|kgsl|galcore|pvr")
# Layered drivers name the one beneath, as in "zink (llvmpipe ...)" and "D3D12 (Microsoft Basic Render Driver)".
_SOFTWARE_RENDERER = re.compile(
    r"llvmpipe|softpipe|lavapipe|swrast|\bswr\b|swiftshader|software|gdi generic|basic render", re.IGNORECASE
)


def is_software(driver: Mapping[str, str]) -> bool:
    """Whether a context's `driver` is GL that runs on the processor. False for a back end without GL."""
    return _SOFTWARE_RENDERER.search(driver.get("renderer", "")) is not None


def could_have_hardware_gl() -> bool:
    """False only where no GL driver could reach a GPU. After True, open a context and ask `is_software`."""
    if sys.platform != "linux":
        return True
    try:
        return any(_GPU_NODE.match(node.name) for node in _DEVICES.iterdir())
    except OSError:
        return True
