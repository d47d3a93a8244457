"""A texture that has been sampled, and is then changed."""

import numpy as np

from gpuext import gl


def fill(texture, level, side, value):
    texels = np.full(side * side, value, np.float32)
    texture.image((side, side), gl.RED, gl.FLOAT, texels, level=level, internal_format=gl.R32F)


def coarsest(texture):
    return texture.sample([0.5, 0.5], [64, 0])[0]


def test_lookups_follow_each_kind_of_change(ctx):
    texture = ctx.texture()
    fill(texture, 0, 2, 1)
    fill(texture, 1, 1, 2)
    assert coarsest(texture) == 2
    fill(texture, 1, 1, 3)
    assert coarsest(texture) == 3
    texture.sub_image((1, 1), gl.RED, gl.FLOAT, np.float32([4]), at=(0, 0), level=1)
    assert coarsest(texture) == 4
    texture.generate_mipmaps()
    assert coarsest(texture) == 1
    texture.image((1, 1), gl.RED, gl.FLOAT, None, level=1, internal_format=gl.R32F)
    assert coarsest(texture) == 0


def test_lookups_follow_the_base_level_to_one_of_the_same_size(ctx):
    texture = ctx.texture()
    texture.parameter(gl.TEXTURE_MIN_FILTER, gl.NEAREST)
    for level in (1, 2):
        fill(texture, level, 2, level)
    for level in (1, 2):
        texture.parameter(gl.TEXTURE_BASE_LEVEL, level)
        assert coarsest(texture) == level


def test_a_new_size_of_level_0_keeps_the_other_levels(ctx):
    texture = ctx.texture()
    fill(texture, 1, 1, 7)
    fill(texture, 0, 2, 1)
    assert coarsest(texture) == 7
