"""`gpuext resize`."""

import argparse
import math
from collections.abc import Sequence

import gpuext
from gpuext._cli.arrays import array_options
from gpuext._cli.shared import options
from gpuext._descriptions.arrays.choices import FILTERS

_EXAMPLES = """examples:
  gpuext resize photo.jpg small.png --size 640x480
  gpuext resize bands.npy half.npy --scale 0.5 --axes 2,1
  gpuext resize wind.tif fine.tif --size 1440x720 --period 360 --border repeat,edge --plot wind.png
  gpuext resize phase.npy fine.npy --size 102x102x82 --period -pi,pi --weights magnitude.npy"""


def _factors(text: str) -> list[float]:
    try:
        parts = [part.partition("/") for part in text.lower().replace("x", ",").split(",")]
        factors = [float(above) / float(below if slash else 1) for above, slash, below in parts]
    except (ValueError, ZeroDivisionError):
        factors = []
    if not (1 <= len(factors) <= 3 and all(0 < factor < math.inf for factor in factors)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive factor such as 0.5 or 1/3, or one for each axis")
    return factors


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    array_options.add_files(parser)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--size",
        type=options.sides,
        metavar="W[xH[xD]]",
        help="of the result; one more axis in the input, its last, is channels",
    )
    add(
        "--scale", type=_factors, metavar="F[,F...]", help="in place of --size: a factor, or one for each axis, x first"
    )
    array_options.add_sampling(parser, FILTERS, border="edge")


def run(arguments: argparse.Namespace) -> None:
    from gpuext._api.arrays.resize import scaled_size
    from gpuext._cli.arrays.array_job import Work, run_job
    from gpuext._descriptions.arrays.options import MAX_RESIZE_SIDE

    factors = arguments.scale or []

    def size_of(sides: Sequence[int]) -> Sequence[int]:
        return arguments.size or scaled_size(sides, factors if len(factors) > 1 else factors * len(sides))

    counts = {"--size": arguments.size, "--scale": factors if len(factors) > 1 else None, "--axes": arguments.axes}
    work = Work(gpuext.resize, size_of, MAX_RESIZE_SIDE, covers_same_ground=True)
    run_job(arguments, array_options.agreed_dimensions(counts), work)
