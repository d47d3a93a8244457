"""`gpuext demo`: its options, its files and its errors."""

import numpy as np
import pytest
from PIL import Image

from gpuext._cli.arrays.demo_input import chroma_picture, ground_picture, phase_recording

DEMOS = ("chroma", "phase", "anisotropy")


@pytest.mark.slow
@pytest.mark.parametrize("name", DEMOS)
def test_screenshots_agree_on_gl_3_3_and_with_compute(command, display, tmp_path, name):
    shots = []
    for driver, backend in (("softpipe", "auto"), ("llvmpipe", "compute")):
        options = ["--window", "480x240", "--screenshot", f"{driver}.png", "--backend", backend]
        assert command("demo", name, *options, env={"DISPLAY": display, "GALLIUM_DRIVER": driver}).stderr == ""
        shots.append(np.array(Image.open(tmp_path / f"{driver}.png"), int))
    assert shots[0].shape == (240, 480, 3) and shots[0][:, 288:].std() > 40
    assert np.abs(shots[0] - shots[1]).mean() < 1


@pytest.mark.slow
@pytest.mark.parametrize("name", DEMOS)
@pytest.mark.parametrize("size", ["1x1", "900x4"])
def test_any_window_and_the_smallest_file_will_do(command, display, tmp_path, name, size):
    np.save(tmp_path / "tiny.npy", np.float32([[0.25, 0.5]]))
    assert command("demo", name, "--window", size, "tiny.npy", "--frames", 3, env={"DISPLAY": display}).stderr == ""


@pytest.mark.parametrize(
    ("arguments", "array", "status", "words"),
    [
        ("", None, 2, "DEMO"),
        ("fog", None, 2, "anisotropy"),
        ("phase", None, 1, "there is no display"),
        ("phase --frames 0", None, 2, "--frames"),
        ("phase --screenshot a.jpg", None, 2, ".png"),
        ("phase --screenshot kept.png", None, 1, "--overwrite"),
        ("phase --screenshot nowhere/a.png", None, 1, "does not exist"),
        ("phase --window 9000x10", None, 1, "8192"),
        ("phase --period 360", None, 2, "name one"),
        ("chroma kept.png --screenshot kept.png --overwrite", None, 1, "also an input"),
        ("chroma absent.png", None, 1, "absent.png"),
        ("chroma a.npy", np.zeros((4, 1)), 1, "needs a pair"),
        ("chroma a.npy", np.zeros((4, 4), int), 1, "int64"),
        ("anisotropy a.npy", np.zeros((4, 4, 5)), 1, "(4, 4, 5)"),
        ("phase kept.png --period 256", None, 1, "one channel"),
        ("phase a.npy", np.zeros((0, 4)), 1, "(0, 4)"),
        ("phase a.npy", np.full((2, 2), "a"), 1, "real or complex"),
        ("phase a.npy", np.zeros((1, 4097)), 1, "4096"),
        ("phase a.npy", np.zeros((2, 2), np.uint8), 2, "--period 256"),
        ("phase a.npy --period 1", np.zeros((2, 2), complex), 2, "complex"),
    ],
)
def test_errors_are_one_line_and_change_nothing(command, tmp_path, arguments, array, status, words):
    Image.new("RGB", (4, 4)).save(tmp_path / "kept.png")
    if array is not None:
        np.save(tmp_path / "a.npy", array)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    (line,) = command("demo", *arguments.split(), status=status).stderr.splitlines()
    assert words in line
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (np.uint8([[[1, 2, 3, 4]] * 3]), [[[1, 2, 3]] * 2]),
        (np.uint8([[[9, 0], [7, 255]]]), [[[9] * 3, [7] * 3]]),
        (np.array([[257 * 100, 65535]], ">u2"), [[[100] * 3, [255] * 3]]),
        (np.array([[[0.2, -1, np.inf], [np.nan, 1, 0]]]), [[[51, 0, 255], [0, 255, 0]]]),
        (np.array([[True, False]]), [[[255] * 3, [0] * 3]]),
    ],
)
def test_pictures_become_rgb_bytes_of_even_width(tmp_path, stored, expected):
    np.save(tmp_path / "a.npy", stored)
    assert chroma_picture(tmp_path / "a.npy").tolist() == expected


@pytest.mark.filterwarnings("error")
def test_values_that_cannot_be_radians_get_a_warning(tmp_path):
    np.save(tmp_path / "a.npy", np.float32([[6.28, np.nan, -999.9]]))
    with pytest.warns(UserWarning, match=r"as large as 999\.9; .*--period"):
        phase_recording(tmp_path / "a.npy", None, None)
    assert phase_recording(tmp_path / "a.npy", None, [-999.9])[2] == (-np.pi, np.pi)


@pytest.mark.slow
def test_full_screen_from_the_first_frame(command, display, tmp_path):
    command("demo", "chroma", "--fullscreen", "--screenshot", "a.png", env={"DISPLAY": display})
    shot = np.array(Image.open(tmp_path / "a.png"))
    assert shot.shape == (1200, 1920, 3) and shot[900:, 1600:].std() > 20


def test_large_pictures_are_cut_or_shrunk(tmp_path):
    columns = np.arange(2348) // 10
    np.save(tmp_path / "a.npy", np.tile(columns.astype(np.uint8), (2148, 1)))
    with pytest.warns(UserWarning, match="middle 2048x2048"):
        assert (chroma_picture(tmp_path / "a.npy")[..., 0] == columns[150:-150]).all()
    ground = ground_picture(tmp_path / "a.npy")
    assert ground.shape == (2048, 2048, 3) and ground[0, [0, -1], 0].tolist() == [10, 224]
