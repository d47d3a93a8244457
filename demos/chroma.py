"""A picture through 4:2:2 and back, by every downsampling and upsampling mode: `gpuext.encode` and `gpuext.decode`."""

# ruff: noqa: RUF001  # the multiplication signs are meant

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from slimgui import imgui

import gpuext
from gpuext.viewer import Painter, Rect, Window

from . import controls
from .controls import AMBER, BLUE, GREY, WHITE, Choice, View
from .pictures import Picture, chroma_card


class Route(NamedTuple):
    downsample: str
    upsample: str
    spec: str = "corrected"
    trips: int = 1


class Tile(NamedTuple):
    caption: str
    route: Route | None = None
    """None for the original."""
    at_right_edge: bool = False


PAGES = {
    "Modes": [
        Tile(f"{down} → {up}", Route(down, up))
        for down in ("decimate", "average")
        for up in ("replicate", "zero_fill", "average", "cubic")
    ],
    "As printed": [
        tile
        for spec in ("corrected", "printed")
        for tile in (
            *(Tile(f"{spec}, {n} trip{'s' * (n > 1)}", Route("average", "average", spec, n)) for n in (1, 3, 6)),
            Tile(f"{spec}, right edge", Route("decimate", "average", spec), at_right_edge=True),
        )
    ],
}
NOTES = {
    "Modes": "Each tile names its way down, then its way up. zero_fill leaves odd pixels' chroma at code 0, "
    "for a filter of your own to finish.",
    "As printed": "OML_resample's equations for averaging have two slips. As printed, each round trip moves Cr "
    "a pixel to the left, and the last pixel takes a Cr for its Cb.",
}
ZOOMS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


def round_trips(picture: Picture, route: Route, ctx: gpuext.Context) -> Picture:
    height, width, _ = picture.shape
    for _ in range(route.trips):
        frame = gpuext.encode(picture, "uyvy", downsample=route.downsample, matrix="bt709", ctx=ctx)
        picture = gpuext.decode(frame, "uyvy", (width, height), upsample=route.upsample, matrix="bt709", ctx=ctx)
    return picture


class Result:
    """A picture as an array and as a texture, and its PSNR."""

    def __init__(self, window: Window, picture: Picture, original: Picture) -> None:
        self.picture = picture
        self.texture = window.gl.texture(picture.shape[1::-1], 3, picture.tobytes())
        mean_square = float(np.mean(np.square(picture.astype(np.float32) - original)))
        self.psnr = 10 * math.log10(255**2 / mean_square) if mean_square else math.inf


class Demo:
    def __init__(self, window: Window, picture: Picture | None = None) -> None:
        """`picture` is RGB, and of even width."""
        self.window = window
        original = chroma_card() if picture is None else picture
        self.size = original.shape[1::-1]
        self.original = Result(window, original, original)
        self.original.texture.build_mipmaps()  # for the overview
        self.results: dict[Route | None, Result] = {None: self.original}
        printed = gpuext.Context(window.ctx.backend, adopt=window.gl, spec="printed")
        self.contexts = {"corrected": window.ctx, "printed": printed}
        self.magnifier = Painter(window, "gpuext/demos/magnifier.frag")

        self.page, self.shows, self.error_gain = Choice(*PAGES), Choice("Picture", "Error"), 2
        self.view = View((37, 33) if picture is None else np.divide(self.size, 2), round(4 * window.scale))
        self.drags_overview = False
        self.spare_scroll = 0.0  # a touchpad gives fractions of a notch
        self.probe: tuple[Tile, int, int] | None = None
        window.bind({"p": self.page.next}, "Modes, or printed against corrected")
        window.bind({"e": self.shows.next}, "Picture or error")
        steps = {"+": 1, "=": 1, "-": -1}
        window.bind({key: partial(self.step_zoom, step) for key, step in steps.items()}, "Zoom", repeat=True)
        window.describe("Wheel", "Zoom about the cursor")
        window.describe("Drag", "Pan a tile, or choose a place in the overview")

    def result(self, route: Route | None) -> Result:
        if route is not None and route not in self.results:
            picture = round_trips(self.original.picture, route, self.contexts[route.spec])
            self.results[route] = Result(self.window, picture, self.original.picture)
        return self.results[route]

    def draw(self) -> None:
        gap, area = round(10 * self.window.scale), controls.stage(self.window)
        cells = controls.grid(Rect(area.x + gap, gap // 2, area.width - 2 * gap, area.height - gap * 3 // 2), 4, 3, gap)
        caption = round(imgui.get_text_line_height_with_spacing())
        rects = [Rect(x, y + caption, width, max(height - caption, 1)) for x, y, width, height in cells]
        tiles = dict(zip([Tile("original"), *PAGES[self.page.value]], rects[3:], strict=True))
        overview = self.fit(rects[0]._replace(width=3 * rects[0].width + 2 * gap))

        self.follow_pointer(overview, tiles)
        self.draw_overview(overview, rects[3])
        for tile, rect in tiles.items():
            self.draw_tile(tile, rect)
        self.draw_sidebar()

    def fit(self, room: Rect) -> Rect:
        zoom = min(room.width / self.size[0], room.height / self.size[1])
        width, height = (max(round(side * (math.floor(zoom) or zoom)), 1) for side in self.size)
        return Rect(room.x, room.y + (room.height - height) // 2, width, height)

    def view_of(self, tile: Tile, rect: Rect) -> View:
        if not tile.at_right_edge:
            return self.view
        return View((self.size[0] + 2 - rect.width / 2 / self.view.zoom, self.view.centre[1]), self.view.zoom)

    def next_zoom(self, steps: int) -> int:
        return ZOOMS[min(max(int(np.searchsorted(ZOOMS, self.view.zoom)) + steps, 0), len(ZOOMS) - 1)]

    def step_zoom(self, steps: int) -> None:
        self.view.zoom = self.next_zoom(steps)

    def follow_pointer(self, overview: Rect, tiles: dict[Tile, Rect]) -> None:
        pointer, self.probe = self.window.pointer, None
        if pointer.position is None:
            return
        if pointer.clicks:
            self.drags_overview = overview.contains(pointer.position)
        if pointer.button and self.drags_overview:
            self.view.centre = np.subtract(pointer.position, overview[:2]) / overview[2:] * self.size
        self.view.pan((0, 0) if self.drags_overview else pointer.drag, self.size)
        for tile, rect in tiles.items():
            if rect.contains(pointer.position):
                self.spare_scroll, steps = math.modf(self.spare_scroll + pointer.scroll)
                if steps:
                    self.view.zoom_about(rect, pointer.position, self.next_zoom(int(steps)))
                x, y = map(math.floor, self.view_of(tile, rect).to_image(rect, pointer.position))
                if 0 <= x < self.size[0] and 0 <= y < self.size[1]:
                    self.probe = tile, x, y

    def draw_overview(self, rect: Rect, tile_rect: Rect) -> None:
        top = tile_rect.y - imgui.get_text_line_height_with_spacing()
        imgui.get_background_draw_list().add_text((rect.x, top), GREY, "{}×{}, full colour".format(*self.size))
        first = self.view.corner(tile_rect)
        corners = np.array([first, first + np.divide(tile_rect[2:], self.view.zoom)]) / self.size * rect[2:] + rect[:2]
        (left, top), (right, bottom) = np.round(corners)
        with controls.clipped(rect) as layer:
            layer.add_image(self.original.texture.glo, rect[:2], (rect.x + rect.width, rect.y + rect.height))
            for colour, thickness in ((controls.SHADE, 5), (WHITE, 2)):
                layer.add_rect((left, top), (right, bottom), colour, thickness=thickness * self.window.scale)

    def draw_tile(self, tile: Tile, rect: Rect) -> None:
        result, view = self.result(tile.route), self.view_of(tile, rect)
        self.magnifier.paint(
            rect,
            picture=result.texture,
            original=self.original.texture,
            corner=tuple(view.corner(rect)),
            zoom=view.zoom,
            error_gain=self.error_gain if tile.route and self.shows.value == "Error" else 0,
        )
        top = round(rect.y - imgui.get_text_line_height_with_spacing())
        with controls.clipped(rect._replace(y=top)) as layer:
            layer.add_text((rect.x, top), AMBER if tile.route and tile.route.spec == "printed" else WHITE, tile.caption)
            score = f"{result.psnr:.1f} dB" if tile.route else f"{view.zoom:g}×"
            if imgui.calc_text_size(f"{tile.caption}  {score}")[0] < rect.width:
                layer.add_text((rect.x + rect.width - imgui.calc_text_size(score)[0], top), BLUE, score)
        if self.probe:
            with controls.clipped(rect):
                radius = 6 + 0.7 * view.zoom / self.window.scale
                controls.ring(self.window, view.to_window(rect, np.add(self.probe[1:], 0.5)), radius)

    def draw_sidebar(self) -> None:
        summary = "4:2:2 keeps one colour sample for two pixels. This is what each way down and back up costs."
        with controls.sidebar(self.window, "Chroma resampling", summary):
            imgui.separator_text("Compare")
            self.page.draw(self.window)
            controls.note(NOTES[self.page.value])
            imgui.separator_text("Show")
            self.shows.draw(self.window)
            imgui.begin_disabled(self.shows.value != "Error")
            limits = imgui.SliderFlags.ALWAYS_CLAMP
            self.error_gain = imgui.slider_int("##gain", self.error_gain, 1, 16, "error × %d", limits)[1]
            imgui.end_disabled()
            controls.note("Scores are the PSNR of the whole picture in RGB. Higher is closer.")
            imgui.separator_text("Under the cursor")
            if self.probe is None:
                controls.note("Point at a tile to read a pixel. Drag to pan, and scroll to zoom.")
                return
            tile, x, y = self.probe
            before, after = (self.result(route).picture[y, x].astype(int) for route in (None, tile.route))
            controls.reading("Pixel", f"{x}, {y} ({'odd' if x % 2 else 'even'})")
            controls.reading("Original RGB", "{}  {}  {}".format(*before))
            controls.reading("This tile", "{}  {}  {}".format(*after))
            controls.reading("Error", "{:+}  {:+}  {:+}".format(*(after - before)), BLUE)
