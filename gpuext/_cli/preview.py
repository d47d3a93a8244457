"""`gpuext preview`: plays a source in a window."""

import argparse
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from gpuext._cli.shared import options, window_options
from gpuext._cli.video import source_options

if TYPE_CHECKING:
    from gpuext._media.video.source import Source
    from gpuext._preview.state import Request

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
    add = parser.add_argument_group("high dynamic range").add_argument
    add("--transfer", choices=("sdr", "pq", "hlg"), help="what the signal is; if untagged: sdr")
    add("--no-tone-map", action="store_true", help="show PQ and HLG as they are stored")
    window_options.add_arguments(parser)


def _save_instead(arguments: argparse.Namespace, source: "Source") -> Path:
    from gpuext._api.context import Context
    from gpuext._preview.decoding import Decoding
    from gpuext._preview.saving import upright_png, write_new_png, write_png
    from gpuext._preview.stored import Stored

    description = source.description
    source.seek((arguments.start + (arguments.frames or 1) - 1) % (description.frame_count or 1))
    with Context(arguments.backend) as ctx:
        stored = Stored.of(description, next(iter(source)), ctx)
        png = upright_png(
            description, stored.decoded(Decoding.described(description, arguments.upsample), ctx, channels="rgba")
        )
    if arguments.screenshot or arguments.overwrite:
        return write_png(arguments.screenshot or Path(f"{_PATTERN_STEM}.png"), png, arguments.overwrite)
    return write_new_png(_PATTERN_STEM, png)


def _request(arguments: argparse.Namespace) -> "Request":
    from gpuext._preview.state import Request

    counted = arguments.frames or arguments.screenshot
    return Request(
        name=arguments.source,
        options=source_options.source_options(arguments),
        upsample=arguments.upsample,
        start=arguments.start,
        paused=arguments.paused,
        loops=not arguments.no_loop,
        live=arguments.live,
        pace="uncapped" if arguments.uncapped else "every frame" if counted else "real time",
        panels=arguments.panels,
        fits_window=not arguments.window,
        tone_maps=not arguments.no_tone_map,
        transfer=arguments.transfer,
    )


def run(arguments: argparse.Namespace) -> None:
    from gpuext._preview.opening import Opening
    from gpuext.viewer import DisplayError

    with closing(Opening(_request(arguments))) as opening:
        if arguments.screenshot and not arguments.window:
            opening.wait()  # the source settles the screenshot's size
        inputs = [Path(arguments.source)] if arguments.source else []
        try:
            window = window_options.open_window(
                arguments, f"{opening.title} - gpuext preview", opening.window_size(), inputs
            )
        except DisplayError as error:
            if arguments.source:
                raise
            path = _save_instead(arguments, opening.wait())
            print(f"Wrote the test pattern to {path}, because {str(error).partition('; ')[0]}.")
            return
        with window:
            window_options.run_window(arguments, window, lambda: opening.draw(window))
    opening.raise_error()
