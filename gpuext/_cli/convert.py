"""`gpuext convert`."""

import argparse
import contextlib
import itertools
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpuext._cli.shared import options
from gpuext._cli.shared.options import UsageError
from gpuext._cli.video.source_options import (
    SOURCE_HELP,
    add_source_options,
    add_upsample,
    format_name,
    source_options,
    strides,
)
from gpuext._descriptions.errors import InputError
from gpuext._descriptions.video.choices import DOWNSAMPLE_MODES, MATRICES, RANGES
from gpuext._media.output_file import own_descriptor
from gpuext._media.video.destination import (
    CODECS,
    STILL_TYPES,
    TYPES,
    Destination,
    OutputOptions,
    choose_destination,
    losses,
)
from gpuext._media.video.file_names import named_facts
from gpuext._media.video.opening import open_source, source_files
from gpuext._media.video.raw import count_of
from gpuext._media.video.sequences import numbered_files
from gpuext._media.video.source import Description, Frame, Source
from gpuext._media.video.writing import Writer

_EXAMPLES = """examples:
  gpuext convert clip_1920x1080_25fps.uyvy clip.mov
  gpuext convert capture.raw frame.png --format v210 --size 1280x720 --start 100
  gpuext convert clip.mkv frame_%04d.tiff --frames 10
  gpuext convert clip.y4m - --to yuyv | consumer"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.add_argument("source", metavar="INPUT", help=SOURCE_HELP)
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        help=".y4m, .mov, .mkv, .png, .tiff, .yuv or a layout such as .uyvy; numbered stills as frame_%%04d.png; "
        "or - for standard output",
    )
    parser.add_argument("--start", type=options.whole_number, default=0, metavar="N", help="the first frame, from 0")
    parser.add_argument("--frames", type=options.positive_number, metavar="N", help="how many (default: all)")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar and no notes, only warnings")
    options.add_overwrite(parser)
    options.add_backend(parser)
    add_source_options(parser)

    output = parser.add_argument_group("the output")
    output.add_argument("--to", type=format_name, metavar="FORMAT", help="its layout, if the name gives none")
    output.add_argument("--to-stride", type=strides, metavar="N[,N...]", help="bytes from row to row of raw output")
    output.add_argument("--to-matrix", choices=MATRICES[1:], help="convert the code values to this matrix")
    output.add_argument("--to-range", choices=RANGES, help="convert the code values to this range")
    output.add_argument("--type", choices=TYPES, help="its kind, if the name gives none (for -: y4m, or raw with --to)")
    output.add_argument("--codec", choices=CODECS, help="default: v210 in MOV, ffv1 in MKV")

    chroma = parser.add_argument_group("chroma resampling, to stills and from RGB or 4:4:4")
    add_upsample(chroma)
    chroma.add_argument("--downsample", choices=DOWNSAMPLE_MODES, default="average", help="default: average")


def _destination(arguments: argparse.Namespace, source: Description) -> Destination:
    wanted = OutputOptions(
        arguments.type, arguments.codec, arguments.to, arguments.to_stride, arguments.to_matrix, arguments.to_range
    )
    if source.kind != "raw":  # the input describes itself, so these can only mean the output, as they do to `encode`
        wanted = replace(wanted, format=wanted.format or arguments.format, stride=wanted.stride or arguments.stride)
    try:
        name = "-" if own_descriptor(Path(arguments.output)) == 1 else arguments.output
        return choose_destination(name, wanted, source)
    except InputError as error:
        raise UsageError(str(error)) from None


def _notes(source: Source, to: Destination, arguments: argparse.Namespace) -> Iterator[str]:
    """What was only assumed, of the facts that bear on the output; and a layout that nothing asked for."""
    video, colour = source.description, ("matrix", "range", "siting")
    if to.codec:
        facts = {*colour, "rate"}
    elif to.type in STILL_TYPES or video.channels in ("rgb", "rgba") or arguments.to_matrix or arguments.to_range:
        facts = set(colour)
    else:
        facts = {"range"} if video.format.depth != to.video.format.depth else set()
    facts |= {"rate"} if to.type == "y4m" else set()
    facts |= {"siting"} if video.channels else set()
    if video.channels in ("rgb", "rgba"):
        facts -= {fact for fact in ("matrix", "range") if getattr(arguments, f"to_{fact}")}
    assumed = [fact for fact in (*colour, "rate") if fact in facts and video.origins[fact] == "assumed"]
    if assumed:
        values = " ".join(f"--{fact} {getattr(video, fact)}" for fact in assumed)
        yield f"{source.name} does not say, so this is assumed: {values}"
    if to.type == "raw" and to.video.format is video.format and not (arguments.to or named_facts(to.name).format):
        yield f"the output's layout is {video.format.name}; --to chooses another"


def _chosen_frames(source: Source, start: int, count: int | None) -> Iterator[Frame]:
    source.seek(start)
    if (first := source.read()) is None:
        total = source.description.frame_count
        has = f"has {count_of(total, 'frame')}" if total and total <= start else "ends sooner"
        raise InputError(f"there is no frame {start}: {source.name} {has}; --start counts from 0")
    return itertools.islice(itertools.chain([first], source), count)


@contextlib.contextmanager
def _progress(frames: Iterator[Frame], total: int | None, shown: bool) -> Iterator[Iterator[Frame]]:
    if not shown:
        yield frames
        return
    from tqdm import tqdm

    show_warning = warnings.showwarning
    with tqdm(total=total, unit=" frames", dynamic_ncols=True) as bar:

        def counted() -> Iterator[Frame]:
            for frame in frames:
                yield frame
                bar.update()

        def show_above_bar(*arguments: Any, **keywords: Any) -> None:
            with bar.external_write_mode(sys.stderr):
                show_warning(*arguments, **keywords)

        warnings.showwarning = show_above_bar
        yield counted()


def run(arguments: argparse.Namespace) -> None:
    from gpuext import Context
    from gpuext._cli.video.convert_frames import Conversion

    start, count = arguments.start, arguments.frames
    with open_source(arguments.source, source_options(arguments)) as source:
        video = source.description
        to = _destination(arguments, video)
        notes = list(_notes(source, to, arguments))
        left = video.frame_count and max(video.frame_count - start, 0)
        if to.type in STILL_TYPES and not numbered_files(to.name) and not (to.name == "-" and count):
            if (count or 1) > 1:
                raise UsageError(f"{to.name} holds one frame; for {count}, give a name such as frame_%04d.{to.type}")
            if count is None and left != 1:
                notes.append(f"only frame {start} is written; for all, give a name such as frame_%04d.{to.type}")
            count = 1
        numbers = range(start, start + count if count else sys.maxsize)
        writer = Writer(to.name, to.type, numbers, arguments.overwrite, source_files(arguments.source))
        frames = _chosen_frames(source, start, count)

        # The default context is made on first use, which never comes if frames are only copied.
        with contextlib.nullcontext() if arguments.backend == "auto" else Context(arguments.backend) as ctx:
            for warning in (*(f"{source.name}: {note}" for note in video.notes), *losses(video, to)):
                warnings.warn(warning, stacklevel=1)
            for note in () if arguments.quiet else notes:
                print(f"gpuext: note: {note}", file=sys.stderr)
            total = min(filter(None, (count, left)), default=None)
            with _progress(frames, total, sys.stderr.isatty() and not arguments.quiet and total != 1) as counted:
                writer.write(to, Conversion(video, to, arguments.upsample, arguments.downsample, ctx).results(counted))
