"""`gpuext demo chroma` in its 1280x720 window. Expected pictures come from the cpu back end, or are worked out."""

# ruff: noqa: RUF001  # the multiplication signs are meant

import numpy as np
import pytest
from PIL import Image

import gpuext
from tests.windows import open_window

WIDTH, HEIGHT = 235, 205  # of a tile
ORIGINAL = (3, 0)
MODES = {
    (column, row): (down, up)
    for row, down in enumerate(("decimate", "average"), 1)
    for column, up in enumerate(("replicate", "zero_fill", "average", "cubic"))
}


def corner(cell):
    return 298 + 245 * cell[0], 28 + 238 * cell[1]


def tile(shown, cell):
    x, y = corner(cell)
    return shown[y : y + HEIGHT, x : x + WIDTH]


def magnified(picture, centre=(80, 60), zoom=4):
    left, top = round(centre[0] * zoom - WIDTH / 2), round(centre[1] * zoom - HEIGHT / 2)
    return picture.repeat(zoom, 0).repeat(zoom, 1)[top : top + HEIGHT, left : left + WIDTH].astype(int)


def round_trip(picture, down, up, ctx):
    frame = gpuext.encode(picture, "uyvy", downsample=down, matrix="bt709", ctx=ctx)
    return gpuext.decode(frame, "uyvy", picture.shape[1::-1], upsample=up, matrix="bt709", ctx=ctx)


def close(shown, expected, codes=1):
    """Back ends may round a rare RGB value's code the other way, and that moves the result further."""
    return (np.abs(shown - expected) <= codes).mean() > 0.998


@pytest.fixture
def picture(rng):
    return rng.integers(0, 256, (120, 160, 3), np.uint8)


@pytest.fixture
def demo(environment, display, tmp_path):
    def start(picture):
        Image.fromarray(picture).save(tmp_path / "picture.png")
        return open_window(["demo", "chroma", "picture.png"], environment, display, tmp_path)

    return start


def test_each_tile_shows_its_modes_their_error_and_their_psnr(demo, picture, cpu_ctx):
    results = {cell: round_trip(picture, *modes, cpu_ctx).astype(int) for cell, modes in MODES.items()}
    with demo(picture) as window:
        shown = window.wait_for_pixels(lambda shown: all(close(tile(shown, c), magnified(results[c])) for c in MODES))
        assert (tile(shown, ORIGINAL) == magnified(picture)).all()
        for cell, (down, up) in MODES.items():
            psnr = 10 * np.log10(255**2 / np.mean((results[cell] - picture) ** 2))
            assert float(window.wait_for_text(rf"^{down} → {up}\n(.*) dB")[1]) == pytest.approx(psnr, abs=0.06)

        def shows_errors(gain):
            errors = {cell: magnified(np.minimum(gain * np.abs(results[cell] - picture), 255)) for cell in MODES}
            return lambda shown: all(close(tile(shown, cell), errors[cell], gain) for cell in MODES)

        window.key("e")
        window.wait_for_pixels(shows_errors(2))
        window.click_widget("##gain", along=0)
        window.wait_for_pixels(shows_errors(1))


@pytest.mark.slow
def test_drag_zoom_and_readout(demo, picture, cpu_ctx):
    def shows(centre, zoom):
        return lambda shown: (tile(shown, ORIGINAL) == magnified(picture, centre, zoom)).all()

    with demo(picture) as window:
        x, y = corner((0, 1))
        window.drag((x + 100, y + 100), (x + 60, y + 120))
        window.move(100, 700)
        window.wait_for_pixels(shows((90, 55), 4))
        window.key("plus", "plus")
        window.wait_for_pixels(shows((90, 55), 8))
        window.click(298 + 40, 28 + 42 + 80)  # in the overview, which is at 1:1 and centred in its row
        window.wait_for_pixels(shows((40, 80), 8))

        window.move(x + 10, y + 20)  # the tile starts at (202, 538) / 8
        before, after = picture[69, 26], round_trip(picture, "decimate", "replicate", cpu_ctx)[69, 26]
        read = window.wait_for_text(r"26, 69 \(even\)\nOriginal RGB\n(.*)\nThis tile\n(.*)")
        assert list(map(int, read[1].split())) == list(before)
        assert list(map(int, read[2].split())) == pytest.approx(after.astype(int), abs=1)
        window.scroll(x + 10, y + 20, 2)
        window.wait_for_text(r"^16×$(.|\n)*^26, 69 \(even\)$")


@pytest.mark.slow
def test_as_printed_cr_drifts_left_and_the_right_edge_has_a_stripe(demo):
    picture = np.full((120, 160, 3), (150, 110, 90), np.uint8)
    picture[:, 76:84] = (200, 95, 90)  # more Cr, and the same Y and Cb

    def middle_of_the_red(row):
        redness = row[:, 0] - row[0, 0]
        return (redness * np.arange(WIDTH)).sum() / redness.sum() / 4

    with demo(picture) as window:
        window.click_widget("As printed")
        window.wait_for_text("printed, 6 trips")
        shown = window.pixels()
    start = middle_of_the_red(tile(shown, ORIGINAL)[0])
    for column, trips in enumerate((1, 3, 6)):
        assert middle_of_the_red(tile(shown, (column, 1))[0]) == pytest.approx(start, abs=0.4)
        assert middle_of_the_red(tile(shown, (column, 2))[0]) == pytest.approx(start - trips, abs=0.4)
    last = WIDTH - 11  # two pixels of margin follow it
    corrected, printed = tile(shown, (3, 1))[0], tile(shown, (3, 2))[0]
    assert (corrected[: last + 1] == corrected[0]).all() and (printed[: last - 3] == corrected[0]).all()
    # Cb is 115 and Cr 146, and a code of Cb is 2.112 of blue.
    assert printed[last, 2] - corrected[last, 2] == pytest.approx(2.112 * (146 - 115), abs=1)
