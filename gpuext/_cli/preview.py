"""`gpuext preview`: plays a source in a window."""

import argparse
import warnings
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from gpuext._cli.shared import options, window_options
from gpuext._cli.video import source_options
from gpuext._descriptions.errors import InputError

if TYPE_CHECKING:
    from gpuext._media.video.source import Source

_PATTERN_STEM = "test-pattern"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Press ? in the window for its keys."
    parser.add_argument("source", nargs="?", metavar="SOURCE", help=f"{source_options.SOURCE_HELP} (the default)")
    source_options.add_upsample(parser)
    source_options.add_source_options(parser)
    add = parser.add_argument_group("playing").add_argument
    add("--start", type=options.whole_number, default=0, metavar="N", help="the first frame, counted from 0")
    add("--paused", action="store_true", help="start paused")
    add("--no-loop", action="store_true", help="stop on the last frame")
    add("--live", action="store_true", help="show a pipe's newest frame, however fast frames come")
    add("--panels", choices=("none", "bar", "all"), default="bar", help="all adds scopes and settings (default: bar)")
    window_options.add_arguments(parser)


def _save_instead(arguments: argparse.Namespace, source: "Source") -> Path:
    from gpuext._api.context import Context
    from gpuext._preview.decoding import Decoding
    from gpuext._preview.saving import frame_png, write_new_png, write_png

    description = source.description
    source.seek((arguments.start + (arguments.frames or 1) - 1) % (description.frame_count or 1))
    with Context(arguments.backend) as ctx:
        png = frame_png(description, next(iter(source)), Decoding.described(description, arguments.upsample), ctx)
    if arguments.screenshot or arguments.overwrite:
        return write_png(arguments.screenshot or Path(f"{_PATTERN_STEM}.png"), png, arguments.overwrite)
    return write_new_png(_PATTERN_STEM, png)


def run(arguments: argparse.Namespace) -> None:
    from gpuext._media.video.opening import open_source
    from gpuext._media.video.pattern import PatternSource
    from gpuext._preview.player import Player, window_size
    from gpuext._preview.state import Request
    from gpuext.viewer import DisplayError

    counted = arguments.frames or arguments.screenshot
    request = Request(
        name=arguments.source or PatternSource.name,
        options=source_options.source_options(arguments),
        upsample=arguments.upsample,
        start=arguments.start,
        paused=arguments.paused,
        loops=not arguments.no_loop,
        live=arguments.live,
        pace="uncapped" if arguments.uncapped else "every frame" if counted else "real time",
        panels=arguments.panels,
    )
    with ExitStack() as unplayed:
        source = open_source(request.name, request.options) if arguments.source else PatternSource(request.options)
        description = unplayed.enter_context(source).description
        count = description.frame_count
        if count and request.start >= count and description.origins.get("frame_count") != "assumed":
            raise InputError(f"--start is {request.start}, and {source.name} ends at frame {count - 1}")
        for note in description.notes:
            warnings.warn(f"{source.name}: {note}", stacklevel=1)
        title, size = f"{Path(source.name).name} - gpuext preview", window_size(description, request.panels)
        try:
            window = window_options.open_window(arguments, title, size, [Path(request.name)])
        except DisplayError as error:
            if arguments.source:
                raise
            path = _save_instead(arguments, source)
            print(f"Wrote the test pattern to {path}, because {str(error).partition('; ')[0]}.")
            return
        unplayed.pop_all()

    with window, closing(Player(window, source, request)) as player:
        window_options.run_window(arguments, window, player.draw)
    player.raise_error()
