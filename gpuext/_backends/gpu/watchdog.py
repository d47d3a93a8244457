"""Cuts a pass into parts that each end well inside the two seconds after which a system resets its GPU."""

from collections.abc import Iterator

WORK_GROUP = (32, 4)  # as in passes/entry.glsl
MOST_FETCHES = 1 << 26
"""Between two flushes. At 10^8 a second, far below the texel rate of any GPU with OpenGL 3.3, that takes 0.7 s."""
USUAL_COST = 32


def parts(size: tuple[int, int], cost: int) -> Iterator[tuple[int, int, int, int]]:
    """Each is x, y, width and height: a band of rows, or where even one row of work groups is too much, a piece of it.

    `cost` is the most texels that one invocation fetches.
    """
    (width, height), (group_width, group_height) = size, WORK_GROUP
    texels = MOST_FETCHES // max(cost, 1)
    rows = max(texels // max(width, 1) // group_height, 1) * group_height
    columns = width if width * min(rows, height) <= texels else texels // rows // group_width * group_width
    columns = max(columns, group_width)
    for y in range(0, height, rows):
        for x in range(0, width, columns):
            yield x, y, min(columns, width - x), min(rows, height - y)
