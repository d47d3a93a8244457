"""`gpuext resize` and `gpuext warp`, from file to file."""

import fcntl
import os
import pty
import struct
import subprocess
import sys
import termios

import colorcet
import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.api.arrays.reference import apart, block_sums


@pytest.mark.parametrize(
    ("name", "dtype", "channels"),
    [
        ("a.png", "u1", 3),
        ("a.png", "u2", 1),
        ("a.png", "u2", 3),
        ("a.tif", "u2", 3),
        ("a.tif", "f4", 1),
        ("a.tif", "i2", 1),
    ],
)
def test_files_keep_their_depth(command, rng, name, dtype, channels):
    array = (rng.integers(0, 60 if dtype == "u1" else 8000, (6, 10, channels)) * 4).astype(dtype).squeeze()
    assert cv2.imwrite(name, array)  # its TIFF of integers is LZW
    if (name, channels) == ("a.tif", 3):
        tifffile.imwrite(name, np.moveaxis(array[..., ::-1], -1, 0), photometric="rgb", planarconfig="separate")
    command("resize", name, f"out-{name}", "--size", "5x3")
    result = cv2.imread(f"out-{name}", cv2.IMREAD_UNCHANGED)
    assert result.dtype == array.dtype
    np.testing.assert_array_equal(result, block_sums(array, (2, 2)) / 4)


def test_a_photograph_is_turned_upright_and_a_palette_is_looked_up(command):
    image, exif = Image.new("P", (2, 1)), Image.Exif()
    image.putpalette([10, 20, 30, 50, 60, 70])
    image.putpixel((1, 0), 1)
    exif[0x0112] = 6  # to be turned a quarter clockwise
    image.save("a.png", exif=exif)
    command("warp", "a.png", "b.npy", "--matrix", "1 0 0; 0 1 0")
    assert np.load("b.npy").tolist() == [[[10, 20, 30]], [[50, 60, 70]]]


@pytest.mark.slow
def test_a_stack_is_a_volume_and_keeps_its_nodata(command):
    volume = np.full((2, 6, 8), 5, np.int16)
    volume[:, :2, :3] = -9999
    tifffile.imwrite("a.tif", volume, photometric="minisblack", extratags=[(42113, "s", 0, "-9999", True)])
    assert "is 3D" in command("resize", "a.tif", "b.tif", "--size", "4x3", status=1).stderr
    command("resize", "a.tif", "b.tif", "--size", "4x3x1", "--plot", "b.png")
    with tifffile.TiffFile("b.tif") as tiff:
        assert tiff.asarray().tolist() == [[[-9999, 5, 5, 5], [5] * 4, [5] * 4]]
        assert tiff.pages[0].tags[42113].value == "-9999"


@pytest.mark.slow
def test_options_take_negative_numbers_and_pi(command):
    np.save("a.npy", np.array([3.0, -3.1, -7, -8, 1, 2], ">f4"))
    np.save("w.npy", [1, 1, 1, 1, 0, 1])
    options = ("--period", "-pi,pi", "--nodata", "-7,-8", "--weights", "w.npy", "--plot", "b.png")
    command("resize", "a.npy", "b.npy", "--size", 3, *options)
    np.testing.assert_allclose(np.load("b.npy"), [np.pi - 0.05, -7, 2], atol=1e-5)


def test_a_period_for_each_channel(command):
    np.save("a.npy", np.uint8([[(176, 176), (8, 8)]]))
    command("resize", "a.npy", "b.npy", "--size", "1x1", "--period", "none", "--period", 180)
    assert np.load("b.npy").tolist() == [[[92, 2]]]


@pytest.mark.slow
@pytest.mark.parametrize("side", [12, 2052])
def test_complex_input_is_phase_weighted_by_amplitude(command, rng, side):
    field = (rng.normal(size=(side, side)) - 2 + 1j * rng.normal(size=(side, side))).astype(np.complex64)
    np.save("a.npy", field)
    command("resize", "a.npy", "b.npy", "--size", f"{side // 6}x{side // 6}")
    assert apart(np.load("b.npy"), np.angle(block_sums(field, (6, 6)))).max() < 1e-5


@pytest.mark.parametrize("matrix", ["-1,0,3,0,1,0", "m.txt", "m.npy"])
def test_a_matrix_is_numbers_or_a_file(command, matrix):
    np.save("a.npy", np.float32([[1, 2, 3]]))
    np.save("m.npy", [[-1, 0, 3], [0, 1, 0]])
    np.savetxt("m.txt", [[-1, 0, 3], [0, 1, 0], [0, 0, 1]])
    command(
        "warp", "a.npy", "b.npy", "--matrix", matrix, "--inverse", "--size", "4x1", "--fill", -5, "--backend", "cpu"
    )
    assert np.load("b.npy").tolist() == [[-5, 3, 2, 1]]


def test_the_plot_shows_both_arrays_in_the_cyclic_map(command):
    np.save("a.npy", np.float32([[350, 14]] * 2))
    command("resize", "a.npy", "b.npy", "--size", "1x1", "--period", 360, "--plot", "p.png")
    with Image.open("p.png") as plot:
        colours = [f"#{bytes(plot.getpixel((x, 300))).hex()}" for x in (100, 500, 900)]
    assert colours == [colorcet.CET_C6[angle * 256 // 360] for angle in (350, 14, 2)]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("resize none.npy b.npy --size 2x2", 1, "none.npy: No such file"),
        ("resize cut.npy b.npy --size 2x2", 1, "cut.npy cannot be read"),
        ("resize cut.png b.npy --size 2x2", 1, "cut.png cannot be read"),
        ("resize a.npy b.png --size 2x2", 1, "PNG cannot hold 1 channel of float32"),
        ("resize a.npy b.xyz --size 2x2", 1, ".xyz names no kind"),
        ("resize a.npy a.npy --size 2x2 --overwrite", 1, "also an input"),
        ("resize a.npy b.npy --size 2x2 --plot cut.png", 1, "--overwrite"),
        ("resize a.npy b.npy --size 2x2x2", 1, "does not suit work in 3D"),
        ("resize a.npy b.npy --size 2x2 --period 0", 2, "positive period"),
        ("resize a.npy b.npy --size 9999999999x2", 1, "past the limit"),
        ("resize a.npy b.npy --size 999999999x999999999", 1, "GB free"),
        ("warp a.npy b.npy --matrix 1,2,3", 2, "6 or 9 numbers"),
        ("warp a.npy b.npy --matrix 1,2,0,2,4,0 --plot p.png", 1, "singular"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing(command, tmp_path, line, status, message):
    np.save("a.npy", np.zeros((4, 4), np.float32))
    for name in ("cut.npy", "cut.png"):
        (tmp_path / name).write_bytes((tmp_path / "a.npy").read_bytes()[:-8])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    error = command(*line.split(), "--backend", "cpu", status=status).stderr
    assert message in error and error.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


WITH_NO_DELAY = """
import sys
from gpuext._cli.arrays import array_job
from gpuext._cli import main
array_job._PROGRESS_DELAY_SECONDS = 0
sys.exit(main.main("resize a.npy b.npy --size 2x2 --backend cpu".split()))
"""


def test_progress_shows_on_a_terminal(environment):
    np.save("a.npy", np.zeros((4, 4)))
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    subprocess.run(
        [sys.executable, "-c", WITH_NO_DELAY], env=environment | {"TQDM_MININTERVAL": "0"}, stderr=theirs, check=True
    )
    os.close(theirs)
    with os.fdopen(ours, "rb", buffering=0) as terminal:
        assert b"100%|" in terminal.read(4096)
