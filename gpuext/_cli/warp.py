"""`gpuext warp`."""

import argparse
import functools
from pathlib import Path

import gpuext
from gpuext._cli.arrays import array_options
from gpuext._cli.shared import options

_EXAMPLES = """examples:
  gpuext warp photo.jpg turned.png --matrix 0.8,-0.6,200,0.6,0.8,-100
  gpuext warp phase.npy view.npy --matrix camera.txt --size 640x360 --period -pi,pi --fill nan --plot view.png"""


def _entries_in(path: Path) -> list[float]:
    if path.suffix.lower() != ".npy":
        return array_options.numbers(path.read_text(errors="replace")[:1000])
    from gpuext._media.arrays.reading import read_array

    array = read_array(path).array
    return list(map(float, array.flat)) if array.shape in ((2, 3), (3, 3)) and array.dtype.kind in "iuf" else []


def _matrix(text: str) -> list[list[float]]:
    try:
        entries = array_options.numbers(text)
    except argparse.ArgumentTypeError:
        entries = _entries_in(Path(text)) if Path(text).is_file() else []
    if len(entries) not in (6, 9):
        raise argparse.ArgumentTypeError(f"{text!r} is neither 6 or 9 numbers nor a file of a 2x3 or 3x3 matrix")
    return [entries[n : n + 3] for n in range(0, len(entries), 3)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    array_options.add_files(parser)
    add = parser.add_argument
    add(
        "--matrix",
        type=_matrix,
        required=True,
        metavar="A,B,C,...|FILE",
        help="from input to result, as in OpenCV: 6 or 9 numbers row by row, or a text or .npy file of them",
    )
    add("--inverse", action="store_true", help="the matrix is from result to input")
    add("--size", type=options.width_and_height, metavar="WxH", help="of the result (default: that of the input)")
    array_options.add_sampling(parser, border="constant")


def run(arguments: argparse.Namespace) -> None:
    from gpuext._cli.arrays.array_job import run_job
    from gpuext._descriptions.arrays.options import MAX_WARP_SIDE

    warp = functools.partial(gpuext.warp, matrix=arguments.matrix, inverse=arguments.inverse)
    run_job(arguments, arguments.size, warp, MAX_WARP_SIDE)
