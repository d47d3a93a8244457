import numpy as np
import pytest

from gpuext._media.video.pattern import PatternSource
from gpuext._media.video.source import SourceOptions


@pytest.mark.parametrize("size", [(1, 1), (7, 3), (2, 500), (500, 2), (720, 576)])
def test_any_size(size):
    frame = PatternSource(SourceOptions(size=size)).read()
    assert frame.data.shape == (size[1], size[0] + size[0] % 2, 3)


def test_every_frame_differs_and_seeking_gives_the_same_ones():
    source = PatternSource(SourceOptions(size=(320, 180)))
    frames = [frame.data.tobytes() for frame in source]
    assert len(set(frames)) == source.description.frame_count == 240
    source.seek(77)
    assert source.read().data.tobytes() == frames[77]


@pytest.mark.parametrize("scale", [1, 2])
def test_stripes_are_in_true_pixels(scale):
    picture = PatternSource(SourceOptions(size=(1280 * scale, 720 * scale))).read().data
    for column, width in enumerate((8, 4, 2, 1)):
        row = picture[500 * scale, (848 + 80 * column) * scale :, 0][:48]
        assert np.array_equal(row > 128, np.arange(48) // width % 2 == 0)
