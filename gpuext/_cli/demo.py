"""`gpuext demo`: finds a demo, reads its file if it is given one, and runs it in a window."""

import argparse
import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from gpuext._cli.arrays import array_options
from gpuext._cli.shared import window_options
from gpuext._cli.shared.options import UsageError

_PACKAGE = Path(__file__).resolve().parents[1]
_FOLDER = _PACKAGE / "_demos" if (_PACKAGE / "_demos").is_dir() else _PACKAGE.parent / "demos"
_DEMOS = {
    "chroma": ("a picture through every way down to 4:2:2 and back, magnified", "an image"),
    "phase": ("linear against phase filtering of data that wraps", "a 2D or 3D array: .npy, TIFF or a grey image"),
    "anisotropy": ("a flight over a plane, by four filters side by side", "an image to tile the ground"),
}


def _import_demo(name: str) -> ModuleType:
    """By its path, since in a checkout the demos lie outside the package."""
    spec = importlib.util.spec_from_file_location("gpuext._demos", _FOLDER / "__init__.py")
    assert spec is not None
    sys.modules.setdefault(spec.name, importlib.util.module_from_spec(spec))
    return importlib.import_module(f"{spec.name}.{name}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    demos = parser.add_subparsers(dest="demo", metavar="DEMO", title="demos", required=True)
    for name, (summary, file) in _DEMOS.items():
        demo = demos.add_parser(name, help=summary, description=f"Shows {summary}.", allow_abbrev=False)
        demo.epilog = "Press ? in the window for its keys."
        demo.add_argument("file", nargs="?", type=Path, metavar="FILE", help=f"{file} (default: built-in data)")
        if name == "phase":
            array_options.allow_negative_values(demo)
            add = demo.add_argument
            add("--period", type=array_options.period, metavar="P|LOW,HIGH", help="where FILE wraps (default: -pi,pi)")
            add("--nodata", type=array_options.numbers, action="extend", metavar="V[,V...]", help="missing samples")
        window_options.add_arguments(demo)


def _read_data(arguments: argparse.Namespace) -> object:
    from gpuext._cli.arrays import demo_input

    if arguments.demo == "phase":
        fields = demo_input.phase_recording(arguments.file, arguments.period, arguments.nodata)
        return _import_demo("fields").Recording(*fields)
    return (demo_input.chroma_picture if arguments.demo == "chroma" else demo_input.ground_picture)(arguments.file)


def run(arguments: argparse.Namespace) -> None:
    if arguments.demo == "phase" and not arguments.file and (arguments.period or arguments.nodata):
        raise UsageError("--period and --nodata describe a file; name one")
    data, inputs = (_read_data(arguments), [arguments.file]) if arguments.file else (None, [])
    with window_options.open_window(arguments, f"gpuext demo {arguments.demo}", inputs=inputs) as window:
        demo = _import_demo(arguments.demo).Demo(window, data)
        window_options.run_window(arguments, window, demo.draw)
