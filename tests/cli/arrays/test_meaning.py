"""What a file says of its values outlasts the commands. Pillow and rasterio are the references."""

import numpy as np
import pytest
import rasterio
import tifffile
from PIL import Image, ImageCms
from rasterio.control import GroundControlPoint
from rasterio.enums import ColorInterp, Resampling
from rasterio.rpc import RPC
from rasterio.transform import Affine, RPCTransformer

from tests.backends import ALL_BACKENDS

pytestmark = pytest.mark.filterwarnings("always:a\\.(tif|png):UserWarning")

NORTH_UP = Affine(30, 0, 500000, 0, -20, 4100000)


def geotiff(bands, **options):
    """Open, for more to be said of it."""
    count, height, width = bands.shape
    options = {"crs": "EPSG:32633", "transform": NORTH_UP} | options
    file = rasterio.open("a.tif", "w", "GTiff", width, height, count, dtype=bands.dtype, **options)
    file.write(bands)
    return file


@pytest.mark.parametrize("backend", ALL_BACKENDS)
@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_white_beside_clear_black_stays_white(run, backend, name):
    Image.fromarray(np.uint8([[[255] * 4, [0] * 4]])).save(name)
    run(f"resize {name} out-{name} --size 1x1 --backend {backend}")
    result = Image.open(f"out-{name}")
    assert result.mode == "RGBA" and result.getpixel((0, 0)) == (255, 255, 255, 128)


def test_alpha_is_as_the_file_says_unless_told(run):
    pixels = np.uint8([[[254] * 4, [0] * 4]])
    Image.fromarray(pixels).save("a.png")
    np.save("a.npy", pixels)
    tifffile.imwrite("a.tif", pixels, photometric="rgb", extrasamples=["assocalpha"])
    for line, expected in (
        ("a.png b.png --no-alpha", 127),
        ("a.npy b.png", 127),
        ("a.npy b.png --alpha", 254),
        ("a.tif b.png", 255),
    ):
        run(f"resize {line} --size 1x1 --overwrite")
        assert Image.open("b.png").getpixel((0, 0)) == (expected, expected, expected, 127), line
    run("resize a.tif b.tif --size 1x1")
    with tifffile.TiffFile("b.tif") as tiff:
        assert tiff.pages[0].extrasamples == (1,) and tiff.asarray().tolist() == [[[127] * 4]]


@pytest.mark.parametrize("backend", ALL_BACKENDS)
def test_an_rgb_pngs_clear_colour_is_transparency(run, backend):
    Image.fromarray(np.uint8([[[10, 20, 30], [255, 0, 255]]])).save("a.png", transparency=(255, 0, 255))
    run(f"resize a.png b.png --size 1x1 --backend {backend}")
    assert Image.open("b.png").getpixel((0, 0)) == (10, 20, 30, 128)


@pytest.mark.parametrize(
    ("backend", "output"), [*((backend, "b.png") for backend in ALL_BACKENDS), ("cpu", "b.tif"), ("cpu", "b.gif")]
)
def test_a_palette_stays_one_under_nearest(run, rng, backend, output):
    image = Image.fromarray(rng.integers(0, 6, (4, 6), np.uint8))
    image.putpalette([9, 9, 9] * 2 + rng.integers(0, 256, 12).tolist())  # two indices share a colour
    image.save("a.png", **({} if output == "b.tif" else {"transparency": 3}))
    run(f"resize a.png {output} --scale 3 --filter nearest --backend {backend} --plot p.png")
    expected, result = Image.open("a.png").resize((18, 12), Image.Resampling.NEAREST), Image.open(output)
    assert result.mode == "P"
    np.testing.assert_array_equal(result, expected)
    np.testing.assert_array_equal(result.convert("RGBA"), expected.convert("RGBA"))


def test_outside_a_palette_picture_is_its_clear_index(run):
    image = Image.new("P", (2, 1), 1)
    image.putpalette([0, 0, 0, 9, 9, 9, 5, 5, 5])
    image.save("a.png", transparency=2)
    run("warp a.png b.png --matrix 1,0,1,0,1,0 --filter nearest")
    assert np.asarray(Image.open("b.png")).tolist() == [[2, 1]]


def test_a_land_cover_map_keeps_its_classes_and_colours(run):
    with geotiff(np.uint8([[[1, 2], [0, 1]]]), nodata=0) as file:
        file.write_colormap(1, {0: (0, 0, 0), 1: (10, 200, 30), 2: (1, 2, 3)})
    run("resize a.tif b.tif --scale 2 --filter nearest")
    with rasterio.open("b.tif") as file:
        assert file.read(1)[::2, ::2].tolist() == [[1, 2], [0, 1]]
        assert (file.nodata, file.colormap(1)[1]) == (0, (10, 200, 30, 255))
    run("resize a.tif c.png --size 1x1")
    assert Image.open("c.png").getpixel((0, 0)) == (7, 134, 21, 191)


@pytest.mark.parametrize("photometric", ["RGB", "MINISBLACK"])
def test_a_fourth_band_is_not_alpha_and_scales_are_kept(run, rng, photometric):
    bands = (rng.integers(0, 60, (4, 4, 6)) * 4).astype(np.uint16)
    with geotiff(bands, photometric=photometric, interleave="band", compress="deflate") as file:
        file.scales, file.offsets, file.descriptions = (1e-4,) * 4, (-0.1,) * 4, ("r", "g", "b", "près de l'IR")
        file.update_tags(1, STATISTICS_MEAN="7")
    assert run("resize a.tif b.tif --size 3x2") == ""
    with rasterio.open("a.tif") as before, rasterio.open("b.tif") as after:
        assert ColorInterp.alpha not in after.colorinterp and not after.tags(1).get("STATISTICS_MEAN")
        for fact in ("colorinterp", "scales", "offsets", "descriptions"):
            assert getattr(after, fact) == getattr(before, fact)
        np.testing.assert_array_equal(after.read(), before.read(out_shape=(4, 2, 3), resampling=Resampling.average))
    said = run("resize a.tif b.png --size 3x2")
    assert all(word in said for word in ("georeferenced", "scale and offset", "neither colour nor alpha"))


@pytest.mark.parametrize("backend", ALL_BACKENDS)
@pytest.mark.parametrize("count", [1, 3])
def test_the_internal_mask_is_kept(run, backend, count):
    valid = np.array([[1, 1, 1, 0, 0, 0], [1, 0, 1, 1, 0, 0]], bool)
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), geotiff(np.uint8([np.where(valid, 80, 255)] * count)) as file:
        file.write_mask(valid)
    assert run(f"resize a.tif b.tif --size 3x1 --backend {backend}") == ""
    with rasterio.open("b.tif") as file:
        assert file.read(masked=True).tolist() == [[[80, 80, None]]] * count
    assert "has a mask" in run("resize a.tif b.npy --size 3x1")


@pytest.mark.parametrize("kind", ["Area", "Point"])
@pytest.mark.parametrize("transform", [NORTH_UP, Affine(28, 10, 500000, 7, -19, 4100000)], ids=["north up", "turned"])
def test_resize_keeps_the_place_on_the_map(run, kind, transform):
    with geotiff(np.zeros((1, 6, 10), np.float32), transform=transform) as file:
        file.update_tags(AREA_OR_POINT=kind)
    assert run("resize a.tif b.tif --size 4x9") == ""
    with rasterio.open("b.tif") as file:
        assert file.crs == "EPSG:32633" and file.tags()["AREA_OR_POINT"] == kind
        assert file.transform[:6] == pytest.approx(np.multiply(transform[:6], (10 / 4, 6 / 9, 1) * 2), abs=1e-6)
    assert "the result will not be" in run("warp a.tif c.tif --matrix 1,0,2,0,1,0")
    with tifffile.TiffFile("c.tif") as tiff:
        assert not tiff.is_geotiff


@pytest.mark.parametrize(
    ("dtype", "tag", "kept"),
    [
        ("u1", "-9999", None),
        ("i2", "nan", None),
        ("f4", "-1.7976931348623157e+308", None),
        ("f4", "none", None),
        ("f4", "-1.#INF", -np.inf),
        ("f4", "1.#QNAN", np.nan),
        ("i2", "-32768.0", -32768),
    ],
)
def test_an_odd_nodata_tag_does_not_stop_the_work(run, dtype, tag, kept):
    tifffile.imwrite("a.tif", np.full((2, 2), 7, dtype), extratags=[(42113, "s", 0, tag, True)])
    assert ("left behind" in run("resize a.tif b.tif --size 1x1")) == (kept is None)
    with tifffile.TiffFile("b.tif") as tiff:
        written = tiff.pages[0].tags.valueof(42113)
        np.testing.assert_equal((tiff.asarray().item(), written and float(written)), (7, kept))


def test_a_files_nodata_is_not_lost_in_silence(run):
    geotiff(np.ones((1, 2, 2), np.uint8), nodata=255).close()
    assert "255 is missing" in run("resize a.tif b.png --scale 1")
    assert "is missing" not in run("resize a.tif b.npy --scale 1 --nodata 3")


def test_files_beside_the_input_are_named(run):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), geotiff(np.ones((1, 2, 2), np.uint8), tfw=True) as file:
        file.write_mask(np.eye(2, dtype=bool))
    said = run("resize a.tif b.tif --scale 1")
    assert "a.tfw is not read" in said and "a.tif.msk is not read" in said


def test_rasterios_axes_on_a_tiff_get_a_warning(run):
    geotiff(np.ones((4, 6, 8), np.uint16), interleave="band").close()
    assert "bands last, as (6, 8, 4)" in run("resize a.tif b.tif --scale 1/2 --axes 2,1")
    assert run("resize a.tif c.tif --size 2 --axes 2") == ""


def test_resize_moves_control_points_and_the_sensor_model(run):
    points = [GroundControlPoint(row, column, 15 + column, 40 - row) for row, column in ((0, 0), (6, 2), (3, 10))]
    one, column, row = np.eye(20)[:3].tolist()
    model = RPC(0, 1, 40, 1, one, row, 3, 3, 15, 1, one, column, 5, 5)
    geotiff(np.zeros((1, 6, 10), np.uint8), transform=None, gcps=points, rpcs=model).close()
    run("resize a.tif b.tif --size 5x2")
    with rasterio.open("b.tif") as file, RPCTransformer(model) as before, RPCTransformer(file.rpcs) as after:
        assert [(point.row, point.col, point.x) for point in file.gcps[0]] == [(0, 0, 15), (2, 1, 17), (1, 5, 25)]
        places = [np.ravel(each.rowcol(15.3, 40.6, op=float)) for each in (before, after)]
    np.testing.assert_allclose(places[1], places[0] / (3, 2))


@pytest.mark.parametrize(("name", "dtype"), [("b.png", "u1"), ("b.png", "u2"), ("b.tif", "u2"), ("b.jpg", "u1")])
def test_the_colour_profile_is_kept(run, name, dtype):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    tifffile.imwrite(
        "a.tif", np.zeros((4, 4, 3), dtype), photometric="rgb", extratags=[(34675, 7, len(profile), profile)]
    )
    run(f"resize a.tif {name} --size 2x2")
    assert Image.open(name).info["icc_profile"] == profile


def test_a_picture_gives_up_what_the_format_lacks_and_says_so(run):
    pixels = np.full((8, 8, 4), (200 * 257, 200 * 257, 200 * 257, 9000), np.uint16)
    tifffile.imwrite("a.tif", pixels, photometric="rgb", extrasamples=["unassalpha"])
    said = run("resize a.tif b.jpg --scale 1")
    assert "has alpha" in said and "more than 8 bits" in said
    assert np.unique(Image.open("b.jpg")).tolist() == [200]


def test_radar_samples_of_complex_integers(run):
    with rasterio.open("a.tif", "w", "GTiff", 2, 1, 1, "EPSG:4326", NORTH_UP, "complex_int16") as file:
        file.write(np.complex64([[[3 + 4j, 2 - 1j]]]))
    run("resize a.tif b.tif --size 1x1 --complex")
    with rasterio.open("b.tif") as file:
        assert file.read().tolist() == [[[2.5 + 1.5j]]]
