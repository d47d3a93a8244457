"""Imports the build of glfw that suits the display, before anything else imports it.

On Linux, pyGLFW ships one for X11 and one for Wayland, and chooses by XDG_SESSION_TYPE. Containers, remote shells
and nested compositors leave that unset or wrong.
"""

import importlib
import os

_VARIANT = "PYGLFW_LIBRARY_VARIANT"
_DISPLAYS = {"DISPLAY": "x11", "WAYLAND_DISPLAY": "wayland"}


def _import_glfw() -> None:
    variants = [variant for name, variant in _DISPLAYS.items() if os.environ.get(name)]
    if len(variants) == 1 and _VARIANT not in os.environ:
        os.environ[_VARIANT] = variants[0]
        try:
            importlib.import_module("glfw")
        finally:
            del os.environ[_VARIANT]


_import_glfw()
