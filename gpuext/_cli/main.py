"""Finds the subcommand, and turns whatever stops it into one line and an exit status.

A subcommand's module has `add_arguments(parser)` and `run(arguments)`, which may return a status. Only the
chosen one is imported, so that `gpuext --help` loads nothing heavy.
"""

import argparse
import gc
import importlib
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from gpuext._cli.shared.options import UsageError
from gpuext._cli.shared.stopping import Stopping, keep_status
from gpuext._cli.shared.streaming_process import tune_for_streaming
from gpuext._cli.shared.streams import Streams
from gpuext._descriptions.errors import Error

_COMMANDS = {
    "preview": "play video in a window",
    "convert": "convert video between raw layouts, Y4M, containers and stills",
    "resize": "resize an image or array, wrap-aware and alias-free",
    "warp": "warp an image or array by an affine or perspective matrix",
    "demo": "open an interactive demo of chroma, phase or anisotropic filtering",
    "conform": "check the five extensions on this machine's driver",
    "info": "describe the driver, the formats, or a file",
}
_FAILED, _WRONG_USAGE = 1, 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")


class _PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"gpuext {version('gpuext')}")
        parser.exit()


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    description = "Chroma resampling, phase-angle filtering and anisotropic mip sampling in GLSL."
    parser = _Parser(prog="gpuext", description=description, allow_abbrev=False)
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", title="commands", required=True)
    for name, summary in _COMMANDS.items():
        # No abbreviations: a later option would make one ambiguous, and so break a script.
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if name == chosen:
            module = importlib.import_module(f"gpuext._cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _say(kind: str, message: object) -> None:
    print(f"gpuext: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _run(argv: Sequence[str]) -> int:
    parser = _parser(argv[0] if argv else None)
    if not argv:
        parser.print_help(sys.stderr)
        return _WRONG_USAGE
    try:
        arguments = parser.parse_args(argv)
    except SystemExit:  # after --help or --version
        sys.stdout.flush()
        raise
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        status: int = arguments.run(arguments) or 0
    sys.stdout.flush()
    return status


def _report(error: BaseException, streams: Streams) -> int:
    """Says what went wrong, and returns the status. A fault of our own keeps its traceback."""
    if isinstance(error, KeyboardInterrupt):
        return 128 + signal.SIGINT
    if isinstance(error, Error):
        _say("error", error)
    elif isinstance(error, OSError):
        if streams.reader_has_gone(error):
            return 0
        _say("error", streams.describe(error))
    elif isinstance(error, MemoryError):
        _say("error", f"out of memory. {error}")
    else:
        raise error
    return _WRONG_USAGE if isinstance(error, UsageError) else _FAILED


def main(argv: Sequence[str] | None = None) -> int:
    streams, stopping = Streams(), Stopping()
    try:
        with stopping.listening():
            if argv is None and sys.argv[1:2] == ["convert"]:
                tune_for_streaming()
            status = _run(sys.argv[1:] if argv is None else argv)
    except BaseException as error:
        status = _FAILED if stopping.number else _report(error, streams)
    if stopping.number:
        status = 128 + stopping.number
    if argv is None:
        keep_status(status)
    if stopping.number:
        gc.collect()  # stopped as it was entered, a `with` block cleans up only when it is collected
    streams.drop_unwritable_output()
    return status
