"""Works out what kind of source a name stands for, and opens it."""

from pathlib import Path

from gpuext._descriptions.errors import InputError
from gpuext._media.byte_stream import ByteStream
from gpuext._media.raw import RawSource
from gpuext._media.source import Source, SourceOptions


def open_source(name: str, options: SourceOptions) -> Source:
    """`name` is a path, `-` for standard input, or `pattern` if no file has that name."""
    if name == "pattern" and not Path(name).is_file():
        from gpuext._media.pattern import PatternSource

        return PatternSource(options)
    stream = ByteStream(name)
    try:
        if not stream.peek(1):
            raise InputError(f"{stream.name} is empty")
        return RawSource(stream, options)
    except BaseException:
        stream.close()
        raise
