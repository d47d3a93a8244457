"""Finds the subcommand, and turns whatever stops it into one line and an exit status.

A subcommand's module has `add_arguments(parser)` and `run(arguments)`, which may return a status. Only the
chosen one is imported, so that `gpuext --help` loads nothing heavy.
"""

import argparse
import importlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import NoReturn

from gpuext._cli.shared.options import UsageError
from gpuext._descriptions.errors import Error

_COMMANDS = {
    "preview": "play 4:2:2 video in a window",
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
    description = "4:2:2 chroma resampling, phase-angle filtering and anisotropic mip sampling in GLSL."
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


def _terminate(number: int, _: object) -> NoReturn:
    raise SystemExit(128 + number)  # unwinds, so that unfinished output is removed


def _run(argv: Sequence[str]) -> int:
    parser = _parser(argv[0] if argv else None)
    if not argv:
        parser.print_help(sys.stderr)
        return _WRONG_USAGE
    arguments = parser.parse_args(argv)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        status: int = arguments.run(arguments) or 0
    sys.stdout.flush()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _terminate)
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except UsageError as error:
        _say("error", error)
        return _WRONG_USAGE
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return 0
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except Error as error:
        _say("error", error)
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error)
    except MemoryError as error:
        _say("error", f"out of memory. {error}")
    return _FAILED
