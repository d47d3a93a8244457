"""Stills in a row, by each way of naming them."""

from pathlib import Path

import pytest
from PIL import Image


@pytest.fixture
def shots(convert):
    """Each still's grey is the end of its number."""

    def write(numbers, name="shot/shot.{:04}.png"):
        for number in numbers:
            Path(name.format(number)).parent.mkdir(exist_ok=True)
            Image.new("RGB", (2, 2), (number % 100,) * 3).save(name.format(number))

    return write


def greys():
    return {path.name: Image.open(path).getpixel((0, 0))[0] for path in Path().glob("out*.png")}


@pytest.mark.parametrize(
    "source",
    [
        "shot/shot.%04d.png",
        "'shot/shot.####.png'",
        "shot/*.png",
        "sh*/shot.100?.png",
        "shot",
        "shot/",
        "shot/shot.100{}.png",
    ],
)
def test_stills_keep_their_numbers(convert, shots, source):
    shots(range(1001, 1004))
    source = " ".join(source.format(n) for n in (1, 2, 3)) if "{" in source else source
    assert convert(f"{source} 'out.####.png'") == ""
    assert greys() == {f"out.100{n}.png": n for n in (1, 2, 3)}


def test_start_counts_from_the_first_still(convert, info, shots):
    shots(range(1001, 1006))
    assert info("shot")["numbered"] == "1001 to 1005"
    Path("out1002.png").write_bytes(b"old")
    assert "out1002.png exists" in convert("shot out%d.png", 1)
    Path("out1002.png").unlink()
    convert("shot out%d.png --start 2 --frames 2")
    assert greys() == {"out1003.png": 3, "out1004.png": 4}


def test_a_gap_is_named_with_what_is_left(convert, info, shots):
    shots([1001, *range(1003, 1011)])
    told = "there is no number 1002, so it ends at 1001 and leaves out 8 more (1003 to 1010); 'shot/shot.*.png' takes"
    assert f"warning: shot/shot.%04d.png: {told}" in convert("shot/shot.%04d.png out%d.png")
    assert told in info("shot/shot.%04d.png")["note"]
    assert greys() == {"out1001.png": 1}
    assert "no number 1002; the other 9 follow one another" in convert("shot/shot.*.png out%d.png --overwrite")
    assert greys() == {f"out{1000 + n}.png": n for n in (1, *range(3, 11))}


def test_numbers_without_zeros_are_in_order(convert, shots):
    shots([9, 10, 11], "shot/f{}.png")
    convert("shot a.rgb24")
    assert list(Path("a.rgb24").read_bytes()[::12]) == [9, 10, 11]


def test_what_else_a_folder_holds(convert, shots):
    Path("shot").mkdir()
    assert "no stills in it" in convert("shot a.y4m", 1)
    shots([1, 2])
    shots([0], "shot/cover.jpg")
    assert "leaves out cover.jpg" in convert("shot a.y4m")
    shots([1, 2], "shot/matte_{}.png")
    assert "several sequences; name one, as 'shot/matte_*.png' or 'shot/shot.*.png'" in convert("shot b.y4m", 1)
    assert "no file with such a name" in convert("shot/*.dpx b.y4m", 1)
