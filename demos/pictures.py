"""The pictures that the demos make when they are given none."""

from importlib.resources import files

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Picture = NDArray[np.uint8]


def _font(size: int, weight: str = "Semibold") -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(files("font_source_sans_pro") / "files" / f"SourceSansPro-{weight}.ttf"), size)


def chroma_card() -> Picture:
    """720x204: coloured text, bars and a zone plate, all with more colour detail than 4:2:2 can hold."""
    card = Image.new("RGB", (720, 204))
    pen = ImageDraw.Draw(card)
    rows = [
        ("#ff3d5a", "#10204a", 26, "4:2:2 chroma, up close", 36),
        ("#18e0ff", "#b3123c", 18, "Colour is halved; light is not", 28),
        ("#ffe11a", "#2432d6", 14, "Thin strokes lose their tint: Illinois 1111", 26),
        ("#ff30e0", "#0b7a3b", 17, "Magenta on green is the worst", 26),
        ("#e01020", "#f4f1ea", 15, "Red ink on paper, 0123456789", 26),
        ("#39ff6a", "#14161c", 15, "$ gpuext demo chroma", 26),
        ("#2050ff", "#ff9a1f", 22, "Sharp luma, soft hue", 36),
    ]
    top = 0
    for ink, paper, size, words, height in rows:
        pen.rectangle((0, top, 263, top + height), paper)
        pen.text((10, top + height // 2), words, ink, _font(size), anchor="lm")
        top += height
    picture = np.array(card)

    x, y = np.arange(192) - 95.5, np.arange(204)[:, None] - 101.5
    angle = (
        np.pi * (x**2 + y**2) / 320
    )  # a quarter of a cycle a pixel, the most that 4:2:2 holds, at 80 from the centre
    picture[:, 264:456] = np.rint(128 + 112 * np.cos(angle[..., None] + np.array([0, -2, 2]) * np.pi / 3))

    # An odd width, so that edges fall both between pairs and inside them.
    bars = 191 * np.array([[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1], [1, 0.25, 0]])
    picture[:, 456:] = np.repeat(bars, 33, axis=0)
    for band, width in enumerate((4, 3, 2, 1)):
        lines = np.arange(231)[:, None] // width % 2
        picture[124 + 20 * band : 144 + 20 * band, 456:687] = np.where(lines, (20, 130, 235), (235, 50, 40))
    return picture


def airfield() -> Picture:
    """2048x2048, and it tiles: a runway down the middle of ploughed fields."""
    side, plot = 2048, 128
    rng = np.random.default_rng(7)
    crops = np.array([[96, 140, 58], [214, 178, 84], [58, 112, 62], [150, 164, 70], [168, 112, 66], [128, 104, 168]])
    ground = np.empty((side, side, 3), np.uint8)
    across, along = np.meshgrid(np.arange(plot), np.arange(2 * plot))
    for top in range(0, side, 2 * plot):
        for left in range(0, side, plot):
            crop = crops[rng.choice(len(crops), p=[0.24, 0.22, 0.2, 0.16, 0.1, 0.08])]
            furrows = np.sin(2 * np.pi * (across + along * rng.choice([0, 0, 0, 0.25, -0.25])) / rng.choice([6, 8, 12]))
            shade = (1 + 0.3 * np.clip(2 * furrows, -1, 1)) * np.where((across < 3) | (along < 4), 0.4, 1)
            rows = np.arange(top, top + 2 * plot) + left // plot * 88  # staggered, as fields are
            ground[rows % side, left : left + plot] = np.clip(crop * shade[..., None], 0, 255)

    picture, middle, paint = Image.fromarray(ground), side // 2, "#f4f4ee"
    pen = ImageDraw.Draw(picture)

    def stripe(x: int, width: int, top: int, length: int, colour: str) -> None:
        for left in (middle + x, middle - x - width):
            pen.rectangle((left, top, left + width - 1, top + length - 1), colour)

    stripe(0, 128, 0, side, "#4c7a3c")
    stripe(0, 104, 0, side, "#33363d")
    stripe(92, 3, 0, side, paint)
    for top in range(0, side, 32):
        stripe(104, 12, top, 32, "#d8372d" if top % 64 else paint)
    for top in range(0, side, 1024):
        for x in range(6, 84, 10):
            stripe(x, 5, top + 860, 120, paint)
        for dash in range(0, 512, 128):
            stripe(0, 2, top + dash + 24, 72, "#ffd23c")
        for x in (40, 48, 56, 64):
            stripe(x, 3, top + 120, 260, paint)
        # Road lettering is drawn long, to be read from a low angle.
        word = Image.new("L", (680, 200))
        ImageDraw.Draw(word).text((340, 100), "GPUEXT", 255, _font(176, "Bold"), anchor="mm")
        picture.paste(paint, (middle - 85, top + 520), word.resize((170, 320), Image.Resampling.LANCZOS))
    return np.array(picture)
