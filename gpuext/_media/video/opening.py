"""Works out what kind of source a name stands for, and opens it."""

from pathlib import Path

from gpuext._descriptions.errors import InputError
from gpuext._media.stills.reading import is_still
from gpuext._media.video import y4m
from gpuext._media.video.byte_stream import ByteStream
from gpuext._media.video.file_names import CONTAINER_SUFFIXES, RAW_SUFFIXES, named_facts
from gpuext._media.video.raw import RawSource
from gpuext._media.video.references import refuse_references
from gpuext._media.video.sequences import numbered_files
from gpuext._media.video.source import Source, SourceOptions


def _is_pattern(name: str) -> bool:
    return name == "pattern" and not Path(name).is_file() and not Path(name).is_fifo()


def source_files(name: str) -> list[Path]:
    """The files that this source reads."""
    if not Path(name).exists() and (files := numbered_files(name)):
        return list(files.existing().values())
    return [] if _is_pattern(name) else [Path("/dev/stdin" if name == "-" else name)]


def open_source(name: str, options: SourceOptions) -> Source:
    """`name` is a path, numbered stills as in frame_%04d.png, `-` for standard input, or `pattern`."""
    source = _open(name, options)
    if options.size not in (None, source.description.size):
        source.close()
        width, height = source.description.size
        raise InputError(f"{source.name} says that it is {width}x{height}; leave out --size, which is for raw frames")
    return source


def _open(name: str, options: SourceOptions) -> Source:
    if _is_pattern(name):
        from gpuext._media.video.pattern import PatternSource

        return PatternSource(options)
    if not Path(name).exists() and (files := numbered_files(name)):
        from gpuext._media.video.container import ContainerSource

        if not files.existing():
            raise InputError(f"{name}: there is no file with such a name, such as {files.path(0)}")
        return ContainerSource(name, files, options)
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
        return ContainerSource(stream.name, stream, options)
    except UnreadableError as error:
        if suffix in CONTAINER_SUFFIXES:
            raise
        if stream.size is None or not (options.format or named.format):
            raise InputError(f"{error}; if it is raw, give --format and --size") from None
    stream.seek(start)
    return RawSource(stream, options)  # which suggests sizes
