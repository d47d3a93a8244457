"""Works out what kind of source a name stands for, and opens it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gpuext._descriptions.errors import InputError
from gpuext._media.stills.reading import is_still
from gpuext._media.video import y4m
from gpuext._media.video.byte_stream import ByteStream
from gpuext._media.video.file_names import CLIP_SUFFIXES, CONTAINER_SUFFIXES, RAW_SUFFIXES, named_facts
from gpuext._media.video.raw import RawSource
from gpuext._media.video.references import refuse_references
from gpuext._media.video.sequences import Stills, find_stills, listed_stills
from gpuext._media.video.source import Source, SourceOptions
from gpuext._media.video.stacked_fields import WovenSource


def _is_pattern(name: str) -> bool:
    return name == "pattern" and not Path(name).is_file() and not Path(name).is_fifo()


def _stills(names: str | Sequence[str]) -> Stills | None:
    if not isinstance(names, str):
        return listed_stills([Path(name) for name in names])
    return None if _is_pattern(names) else find_stills(names)


def source_files(names: str | Sequence[str]) -> list[Path]:
    """The files that this source reads."""
    if stills := _stills(names):
        return list(stills.paths)
    return [] if _is_pattern(str(names)) else [Path("/dev/stdin" if names == "-" else str(names))]


def open_source(name: str | Sequence[str], options: SourceOptions) -> Source:
    """`name` is a path, `-` for standard input, `pattern`, a name for stills (see `sequences`), or a list of stills."""
    source = _open_stills(name, stills, options) if (stills := _stills(name)) else _open(str(name), options)
    if options.size not in (None, source.description.size):
        source.close()
        width, height = source.description.size
        raise InputError(f"{source.name} says that it is {width}x{height}; leave out --size, which is for raw frames")
    return WovenSource(source) if options.fields == "stacked" else source


def _open_stills(name: str | Sequence[str], stills: Stills, options: SourceOptions) -> Source:
    from gpuext._media.video.still_source import StillSource

    for path in stills.paths:
        if path.suffix.lower() in {*RAW_SUFFIXES, *CLIP_SUFFIXES, ".y4m"} - {".gif"}:
            raise InputError(f"{path} is not a still, and only stills are read in a row; name one file")
    source = StillSource(name if isinstance(name, str) else f"{name[0]} to {name[-1]}", stills.paths, options)
    video = source.description
    numbers = stills.numbers if video.frame_count == len(stills.paths) else None
    source.description = replace(video, file_numbers=numbers, notes=(*stills.notes, *video.notes))
    return source


def _open(name: str, options: SourceOptions) -> Source:
    if _is_pattern(name):
        from gpuext._media.video.pattern import PatternSource

        return PatternSource(options)
    stream = ByteStream(name)
    try:
        return _open_stream(stream, options)
    except BaseException:
        stream.close()
        raise


def _open_stream(stream: ByteStream, options: SourceOptions) -> Source:
    suffix, named = Path(stream.name).suffix.lower(), named_facts(stream.name)
    if stream.is_terminal:
        raise InputError(f"{stream.name} is a terminal; pipe video into it, or name a file")
    if not stream.peek(1):
        raise InputError(f"{stream.name} is empty")
    if options.offset is not None:
        return RawSource(stream, options)
    if suffix == ".y4m" or stream.peek(len(y4m.MAGIC)) == y4m.MAGIC:
        return y4m.Y4mSource(stream, options)
    described = options.size or (named.size and (options.format or named.format))
    if suffix in RAW_SUFFIXES or (described and suffix not in CONTAINER_SUFFIXES):
        return RawSource(stream, options)

    refuse_references(stream)
    if stream.size and stream.path and is_still(Path(stream.path)):
        from gpuext._media.video.still_source import StillSource

        stream.close()
        return StillSource(stream.name, [Path(stream.path)], options)
    from gpuext._media.video.container import ContainerSource, UnreadableError

    start = stream.position
    try:
        return ContainerSource(stream, options)
    except UnreadableError as error:
        if suffix in CONTAINER_SUFFIXES:
            raise
        if stream.size is None or not (options.format or named.format):
            raise InputError(f"{error}; if it is raw, give --format and --size") from None
    stream.seek(start)
    return RawSource(stream, options)  # which suggests sizes
