"""Text that a window can show."""

import re


def legible(text: str) -> str:
    """A file name's bytes that are not UTF-8 reach Python as lone surrogates, which glfw and ImGui refuse."""
    return re.sub("[\ud800-\udfff]", "?", text)
