"""The options of every command that opens a window, and what they do."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from gpuext._cli.shared import options
from gpuext._media.output_file import check_output, written_aside

if TYPE_CHECKING:
    from gpuext.viewer import Window


def _png_path(text: str) -> Path:
    if not text.lower().endswith(".png"):
        raise argparse.ArgumentTypeError(f"{text!r} does not end in .png")
    return Path(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("window").add_argument
    add("--window", type=options.width_and_height, metavar="WxH", help="the window's size")
    add("--fullscreen", action="store_true", help="start in full screen")
    add("--uncapped", action="store_true", help="draw as fast as possible")
    add("--frames", type=options.positive_number, metavar="N", help="draw N frames, then exit")
    add("--screenshot", type=_png_path, metavar="FILE.png", help="save frame N (default: the first), then exit")
    options.add_overwrite(parser)
    options.add_backend(parser)


def open_window(
    arguments: argparse.Namespace, title: str, size: tuple[int, int] = (1280, 720), inputs: Iterable[Path] = ()
) -> "Window":
    """`size` holds unless --window is given. The screenshot may not replace one of `inputs`."""
    from gpuext.viewer import Window

    if arguments.screenshot:
        check_output(arguments.screenshot, arguments.overwrite, inputs)
    exact = bool(arguments.window and arguments.screenshot)  # a picture of that size is wanted, whatever the screen
    window = Window(
        title, arguments.window or size, backend=arguments.backend, uncapped=arguments.uncapped, oversize=exact
    )
    window.fullscreen = arguments.fullscreen
    return window


def run_window(arguments: argparse.Namespace, window: "Window", draw: Callable[[], bool | None]) -> None:
    from PIL import Image

    capture = arguments.screenshot is not None
    picture = window.run(draw, frames=arguments.frames or (1 if capture else None), capture=capture)
    if picture is not None:
        with written_aside(arguments.screenshot, arguments.overwrite) as aside:
            Image.fromarray(picture).save(aside, "PNG")
