"""`gpuext info`."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from gpuext._cli.shared.options import UsageError
from gpuext._cli.video.source_options import SOURCE_HELP, add_source_options, source_options
from gpuext._descriptions.video.formats import VIDEO_FORMATS
from gpuext._media.video.differences import holdings
from gpuext._media.video.opening import open_source
from gpuext._media.video.source import Description, SourceOptions

_Rows = Iterator[Sequence[str]]

_ORIGINS = {"given": "given", "tagged": "tagged", "named": "from the name", "assumed": "assumed"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no FILE, shows the driver and the back ends, and which a call with no ctx uses."
    parser.add_argument("source", nargs="?", metavar="FILE", help=SOURCE_HELP)
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--speed", action="store_true", help="time a few calls on each back end, for some seconds")
    other.add_argument("--formats", action="store_true", help="list the layouts and their other names")
    add_source_options(parser)


def _print_table(rows: Iterable[Sequence[str]]) -> None:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _formats() -> _Rows:
    yield "name", "sampling", "bits", "in memory", "other names"
    for format in VIDEO_FORMATS.values():
        yield format.name, format.sampling, str(format.depth), format.summary, " ".join(format.names[1:])


def _print_machine(speed: bool) -> None:
    from gpuext._cli.machine import report
    from gpuext._cli.machine.speed import SIZE, timings

    found = report.survey()
    _print_table(report.rows(found))
    if speed:
        heading = "ms a call at {}x{}".format(*SIZE)
        print(f"\n{heading:26}", *(f"{backend:>9}" for backend in found.usable), " fastest", flush=True)
        for job, seconds in timings(found.usable):
            fastest = found.usable[seconds.index(min(seconds))]
            print(f"{job:26}", *(f"{1000 * each:9.2f}" for each in seconds), f" {fastest}", flush=True)


def _rate(rate: Fraction) -> str:
    return f"{rate} fps" if rate.denominator == 1 else f"{float(rate):.3f} fps = {rate}"


def _file(name: str, video: Description) -> _Rows:
    def fact(label: str, value: object) -> tuple[str, str]:
        origin = video.origins.get(label.replace(" ", "_"))
        return label, f"{value} ({_ORIGINS[origin]})" if origin else str(value)

    format, (width, height) = video.format, video.size
    yield "source", name
    yield "type", video.kind
    if video.channels:
        yield "format", f"{video.sampling}, {video.frame_format.depth}-bit"
    else:
        yield fact("format", f"{format.name}, {format.depth}-bit")
        yield "sampling", format.sampling
    yield fact("size", f"{width}x{height}")
    if video.stride:
        yield fact("stride", f"{','.join(map(str, video.stride))} bytes")
        yield "frame", f"{format.frame_bytes(video.size, video.stride)} bytes"
    count = video.frame_count
    about = "about " if "frame_count" in video.origins else ""
    seconds = video.duration or (count or 0) / video.rate
    yield "frames", "unknown" if count is None else f"{about}{count}, {float(seconds):.2f} s"
    if video.file_numbers:
        yield "numbered", f"{video.file_numbers[0]} to {video.file_numbers[-1]}"
    yield (
        ("rate", f"{float(video.rate):.3f} fps on average") if video.variable_rate else fact("rate", _rate(video.rate))
    )
    yield fact("aspect", f"{video.aspect.numerator}:{video.aspect.denominator} pixels")
    yield fact("field order", video.field_order)
    yield from (fact(label, getattr(video, label)) for label in ("matrix", "range", "siting"))
    yield from holdings(video).items()
    yield from ((label.replace("_", " "), " ".join(text.split())) for label, text in video.labels.items())
    yield from (("note", note) for note in video.notes)


def run(arguments: argparse.Namespace) -> None:
    given = source_options(arguments)
    if arguments.source is None:
        if given != SourceOptions():
            raise UsageError("these options describe a file, and none is named; the list of layouts is --formats")
        if arguments.formats:
            _print_table(_formats())
        else:
            _print_machine(arguments.speed)
    elif arguments.formats or arguments.speed:
        raise UsageError(f"give a file or {'--formats' if arguments.formats else '--speed'}, not both")
    else:
        with open_source(arguments.source, given) as source:
            _print_table(_file(source.name, source.description))
            if source.description.kind in ("raw", "y4m") and source.description.frame_count:
                source.seek(source.description.frame_count)
                source.read()  # warns of a last frame that is cut off
