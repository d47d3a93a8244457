"""The library's options, as the commands take them."""

import colorcet
import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from tests.api.arrays.reference import block_sums


@pytest.mark.parametrize("name", ["a.npy", "a.tif"])
def test_axes_carry_a_stack_along(run, rng, name):
    stack = rng.random((5, 4, 6), np.float32)
    np.save("a.npy", stack)
    tifffile.imwrite("a.tif", stack, photometric="minisblack")
    run(f"resize {name} b.tif --scale 1/2 --axes -1,-2 --plot p.png")
    np.testing.assert_allclose(tifffile.imread("b.tif"), stack.reshape(5, 2, 2, 3, 2).mean((2, 4)), rtol=1e-6)


def test_channels_first_becomes_a_picture(run, rng):
    np.save("a.npy", planes := rng.integers(0, 64, (3, 4, 6), np.uint8) * 4)
    np.save("w.npy", np.ones(planes.shape))
    run("resize a.npy b.png --size 3x2 --axes 2,1 --weights w.npy --plot p.png")
    np.testing.assert_array_equal(Image.open("b.png"), Image.fromarray(np.dstack(planes)).reduce(2))


@pytest.mark.parametrize(("scale", "factors"), [("0.5", (0.5, 0.5)), ("1.3,0.25", (1.3, 0.25)), ("2x3", (2, 3))])
def test_scale_rounds_as_opencv_does(run, scale, factors):
    Image.new("RGB", (5, 7)).save("a.png")
    run(f"resize a.png b.npy --scale {scale}")
    assert np.load("b.npy").shape == cv2.resize(cv2.imread("a.png"), None, fx=factors[0], fy=factors[1]).shape


def test_coverage_keeps_a_lone_echo(run):
    sweep = np.full((8, 8), np.nan, np.float32)
    sweep[2, 3] = 5
    np.save("a.npy", sweep)
    run("resize a.npy b.npy --size 1x1")
    run("resize a.npy c.npy --size 1x1 --coverage 0")
    assert np.isnan(np.load("b.npy")).all() and np.load("c.npy").tolist() == [[5]]


@pytest.mark.parametrize(("filter", "theirs"), [("cubic", "BICUBIC"), ("lanczos", "LANCZOS")])
def test_sharp_filters_are_pillows(run, rng, filter, theirs):
    np.save("a.npy", image := rng.random((30, 40), np.float32))
    run(f"resize a.npy b.npy --size 25x20 --filter {filter}")
    expected = np.asarray(Image.fromarray(image).resize((25, 20), Image.Resampling[theirs]))
    np.testing.assert_allclose(np.load("b.npy")[4:-4, 4:-4], expected[4:-4, 4:-4], atol=1e-5)


@pytest.mark.parametrize("border", ["reflect", "mirror"])
def test_a_volume_is_warped_as_scipy_does(run, rng, border):
    np.save("a.npy", volume := rng.random((4, 5, 6)))
    matrix = np.eye(4)[:3] + rng.normal(0, 0.1, (3, 4)) + [0, 0, 0, 1]
    np.savetxt("m.txt", matrix)
    run(f"warp a.npy b.npy --matrix m.txt --inverse --filter linear --border {border} --plot p.png")
    expected = ndimage.affine_transform(volume, matrix[::-1, 2::-1], matrix[::-1, 3], order=1, mode=border)
    np.testing.assert_allclose(np.load("b.npy"), expected, atol=1e-9)


@pytest.mark.parametrize("name", ["b.npy", "b.tif"])
@pytest.mark.parametrize("dtype", ["?", "i4", "u8", "f2", "c8"])
def test_every_type_is_kept(run, dtype, name):
    array = np.array([[0, 1], [1, 2**63 + 1 if dtype == "u8" else 0]], dtype)
    np.save("a.npy", array)
    assert run(f"resize a.npy {name} --scale 2 --filter nearest --plot p.png" + " --complex" * (dtype == "c8")) == ""
    result = np.load(name) if name == "b.npy" else tifffile.imread(name)
    assert result.dtype == (np.uint8 if (dtype, name) == ("?", "b.tif") else dtype)
    np.testing.assert_array_equal(result[::2, ::2], array)


def test_outside_is_missing_where_there_are_gaps(run):
    np.save("a.npy", np.full((1, 4), 1500, np.int16))
    run("warp a.npy b.npy --matrix 1,0,1.75,0,1,0 --nodata -9999")
    assert np.load("b.npy").tolist() == [[-9999, -9999, 1500, 1500]]


def test_complex_stays_complex_if_asked(run, rng):
    np.save("a.npy", field := rng.normal(size=(4, 6)) + 1j * rng.normal(size=(4, 6)))
    run("resize a.npy b.npy --size 3x2 --complex")
    np.testing.assert_allclose(np.load("b.npy"), block_sums(field, (2, 2)) / 4)


def test_the_phase_of_a_stack_takes_one_plane_of_weights(run):
    np.save("a.npy", np.complex64([[[1, 1j]], [[-1j, 1]]]))
    np.save("w.npy", [[1, 3**0.5]])
    run("resize a.npy b.npy --size 1x1 --axes 2,1 --weights w.npy")
    np.testing.assert_allclose(np.degrees(np.load("b.npy").ravel()), [60, -30], atol=1e-4)


def test_a_complex_plot_has_phase_as_hue_and_amplitude_as_brightness(run):
    np.save("a.npy", np.array([[4, 2]] * 2) * np.exp([1j, -2j]))
    run("resize a.npy b.npy --scale 1 --complex --plot p.png")
    with Image.open("p.png") as plot:
        for x, phase, brightness in ((100, 1, 1), (500, -2, 0.5)):
            hue = bytes.fromhex(colorcet.CET_C6[int((phase / np.pi + 1) * 128)][1:])
            np.testing.assert_allclose(plot.getpixel((x, 300)), brightness * np.array(list(hue)), atol=0.51)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("resize a.nii.gz b.npy --scale 2", 1, "is NIfTI, which the commands do not read; load it with nibabel"),
        ("resize a.nc b.npy --scale 2", 1, "is netCDF"),
        ("warp a.h5 b.npy --matrix 1,0,0,0,1,0", 1, "is HDF5"),
        ("resize a.npy b.nii --scale 2", 1, "is NIfTI, which the commands do not write"),
        ("resize a.npy b.npy", 2, "--size --scale is required"),
        ("resize a.npy b.npy --scale 2 --size 2x2", 2, "not allowed with"),
        ("resize a.npy b.npy --scale 1/0", 2, "not a positive factor"),
        ("resize a.npy b.npy --scale 1e300", 1, "limit"),
        ("resize a.npy b.npy --size 2x2 --axes 0", 2, "--size is for 2D, but --axes is for 1D"),
        ("resize a.npy b.npy --size 2x2 --axes 0,2", 1, "--axes takes different axes"),
        ("resize a.npy b.npy --size 2x2 --axes 1,-1", 1, "--axes takes different axes"),
        ("resize a.npy b.npy --size 2x2 --coverage 2", 2, "from 0 to 1"),
        ("resize a.npy b.npy --size 2x2 --complex", 2, "holds float32"),
        ("resize a.npy b.npy --size 2x2 --alpha", 1, "alpha"),
        ("warp a.npy b.npy --matrix 1,0,0,0,1,0 --size 2x2x2", 2, "--matrix is for 2D, but --size is for 3D"),
        ("warp a.npy b.npy --matrix 1,0,0,0,1,0 --filter lanczos", 2, "invalid choice"),
    ],
)
def test_refusals(run, tmp_path, line, status, message):
    np.save("a.npy", np.zeros((4, 4), np.float32))
    error = run(line, status)
    assert message in error and error.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["a.npy"]
