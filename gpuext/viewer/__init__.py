"""A window with a gpuext context, Dear ImGui panels (through slimgui), keys and a pointer.

Every position and size is in the pixels that are drawn, from the top left, ImGui's included.
"""

from gpuext.viewer import _library  # noqa: F401  # first, to choose which glfw the others get
from gpuext.viewer._input import Pointer
from gpuext.viewer._painter import Painter, Rect
from gpuext.viewer._platform import DisplayError
from gpuext.viewer._window import Window

__all__ = ["DisplayError", "Painter", "Pointer", "Rect", "Window"]
