"""A window for the tests: a ramp, a panel, and a line of JSON for each thing that the user does."""

import json
import sys
import threading
import time
from functools import partial

from slimgui import imgui

from gpuext.viewer import Painter, Rect, Window

RAMP = """#version 330 core
uniform float blue;
in vec2 pixel;
out vec4 colour;
void main() { colour = vec4(mod(floor(pixel), 256.0) / 255.0, blue, 1.0); }
"""


def say(*event):
    print(json.dumps(event))


class Scene:
    def __init__(self, window, seconds_a_frame):
        self.window, self.seconds_a_frame = window, seconds_a_frame
        self.ramp, self.blue, self.name = Painter(window, RAMP), 0.0, ""
        window.bind({key: partial(say, "key", key) for key in ("a", "A", "b", "+", "space")}, "Say the key")
        window.bind({key: partial(say, "key", key) for key in ("left", "shift+left")}, "Say it often", repeat=True)
        window.bind({"t": threading.Timer(0.5, self.turn_blue).start}, "Turn blue from another thread")
        window.describe("Drag", "Say how far")

    def turn_blue(self):
        self.blue = 1.0
        self.window.redraw()

    def draw(self):
        time.sleep(self.seconds_a_frame)
        (width, height), pointer = self.window.size, self.window.pointer
        self.ramp.paint(Rect(10, 20, width - 30, height - 50), blue=self.blue)
        if pointer.clicks:
            say("click", pointer.button, pointer.clicks, pointer.position)
        if any(pointer.drag):
            say("drag", *pointer.drag)
        if pointer.scroll:
            say("scroll", pointer.scroll, pointer.position)

        imgui.set_next_window_pos((300, 0))
        imgui.begin("Panel", flags=imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.ALWAYS_AUTO_RESIZE)
        if imgui.button("Press"):
            say("button")
        imgui.set_next_item_width(100)
        self.name = imgui.input_text("##name", self.name)[1]
        imgui.text(f"name {self.name}.\nscale {self.window.scale}\nat {pointer.position}")
        imgui.end()


with Window("Scene", (640, 400)) as window:
    window.run(Scene(window, float(sys.argv[1])).draw)
