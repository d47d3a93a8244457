"""`gpuext convert`."""

import argparse
import contextlib
import itertools
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import gpuext
from gpuext._cli.shared import options
from gpuext._cli.shared.options import UsageError
from gpuext._cli.video.convert_frames import Conversion
from gpuext._cli.video.delivery import refuse_delivery
from gpuext._cli.video.overlap import read_ahead, write_behind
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
)
from gpuext._media.video.differences import assumptions, differences, watched
from gpuext._media.video.opening import open_source, source_files
from gpuext._media.video.raw import count_of
from gpuext._media.video.sequences import numbered_files
from gpuext._media.video.source import Description, Frame, Source
from gpuext._media.video.writing import Writer

_EXAMPLES = """examples:
  gpuext convert clip_1920x1080_25fps.uyvy clip.mov
  gpuext convert capture.raw frame.png --format v210 --size 1280x720 --start 100
  gpuext convert clip.mkv frame_%04d.tiff --frames 10
  gpuext convert shot.####.dpx shot.mkv --to yuv444p10
  gpuext convert clip_720p.nv12 - --type mov | ffmpeg -i - -pix_fmt yuv420p clip.mp4"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    parser.add_argument("source", nargs="+", metavar="INPUT", help=SOURCE_HELP)
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        help=".y4m, .mov, .mkv, .png, .tiff, .jpg, .yuv or a layout such as .uyvy; numbered stills as frame_%%04d.png; "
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

    chroma = parser.add_argument_group("chroma resampling, where the subsampling changes")
    add_upsample(chroma)
    chroma.add_argument("--downsample", choices=DOWNSAMPLE_MODES, default="average", help="default: average")


def _destination(arguments: argparse.Namespace, source: Description) -> Destination:
    refuse_delivery(arguments, source)
    wanted = OutputOptions(
        arguments.type, arguments.codec, arguments.to, arguments.to_stride, arguments.to_matrix, arguments.to_range,
        arguments.start,
    )  # fmt: skip
    if source.kind != "raw":  # the input describes itself, so these can only mean the output, as they do to `encode`
        wanted = replace(wanted, format=wanted.format or arguments.format, stride=wanted.stride or arguments.stride)
    try:
        name = "-" if own_descriptor(Path(arguments.output)) == 1 else arguments.output
        return choose_destination(name, wanted, source)
    except InputError as error:
        raise UsageError(str(error)) from None


def _tell(source: Source, to: Destination, notes: Sequence[str], quiet: bool) -> None:
    video, found = source.description, differences(source.description, to)
    for warning in (*(f"{source.name}: {note}" for note in video.notes), *(d.text for d in found if not d.expected)):
        warnings.warn(warning, stacklevel=1)
    notes = [*(difference.text for difference in found if difference.expected), *notes]
    if assumed := assumptions(video, to):
        notes.append(f"{source.name} does not say, so this is assumed: {' '.join(assumed)}")
    if to.type == "raw" and not to.layout_is_chosen:
        notes.append(f"the output's layout is {to.video.format.name}; --to chooses another")
    for note in () if quiet else notes:
        print(f"gpuext: note: {note}", file=sys.stderr)


def _chosen_frames(source: Source, start: int, count: int | None) -> Iterator[Frame]:
    source.seek(start)
    if (first := source.read()) is None:
        total = source.description.frame_count
        has = f"has {count_of(total, 'frame')}" if total and total <= start else "ends sooner"
        raise InputError(f"there is no frame {start}: {source.name} {has}; --start counts from 0")
    return itertools.islice(itertools.chain([first], source), count)


@contextlib.contextmanager
def _progress(frames: Iterable[Frame], total: int | None, shown: bool) -> Iterator[Iterable[Frame]]:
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
    start, count = arguments.start, arguments.frames
    name = arguments.source[0] if len(arguments.source) == 1 else arguments.source
    with contextlib.ExitStack() as stack, contextlib.ExitStack() as unread:
        source = unread.enter_context(open_source(name, source_options(arguments)))
        video = source.description
        to, notes = _destination(arguments, video), []
        left = video.frame_count and max(video.frame_count - start, 0)
        if to.type in STILL_TYPES and not numbered_files(to.name) and not (to.name == "-" and count):
            example = f"frame_%04d{Path(to.name).suffix or f'.{to.type}'}"
            if (count or 1) > 1:
                raise UsageError(f"{to.name} holds one frame; for {count}, give a name such as {example}")
            if count is None and left != 1:
                notes.append(f"only frame {start} is written; for all, give a name such as {example}")
            count = 1
        numbers = (video.file_numbers or range(sys.maxsize))[start:][:count] or [start]
        writer = Writer(to, numbers, arguments.overwrite, source_files(name))
        chosen = watched(_chosen_frames(source, start, count), video, to)

        # The default context is made on first use, which never comes if frames are only copied.
        ctx = None if arguments.backend == "auto" else stack.enter_context(gpuext.Context(arguments.backend))
        _tell(source, to, notes, arguments.quiet)
        frames = stack.enter_context(read_ahead(chosen, unread.pop_all().close, may_stall=not source.seekable))
        total = min(filter(None, (count, left)), default=None)
        frames = stack.enter_context(
            _progress(frames, total, sys.stderr.isatty() and not arguments.quiet and total != 1)
        )
        conversion = Conversion(video, to, arguments.upsample, arguments.downsample, ctx)
        write_behind(conversion.results(frames), writer.write, writer.may_stall)
