"""`gpuext resize`."""

import argparse

import gpuext
from gpuext._cli.arrays import array_options
from gpuext._cli.shared import options

_EXAMPLES = """examples:
  gpuext resize photo.jpg small.png --size 640x480
  gpuext resize wind.tif fine.tif --size 1440x720 --period 360 --border repeat,edge --plot wind.png
  gpuext resize phase.npy fine.npy --size 102x102x82 --period -pi,pi --weights magnitude.npy"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    array_options.add_files(parser)
    parser.add_argument(
        "--size",
        type=options.sides,
        required=True,
        metavar="W[xH[xD]]",
        help="of the result; one more axis in the input, its last, is channels",
    )
    array_options.add_sampling(parser, border="edge")


def run(arguments: argparse.Namespace) -> None:
    from gpuext._cli.arrays.array_job import run_job
    from gpuext._descriptions.arrays.options import MAX_RESIZE_SIDE

    run_job(arguments, arguments.size, gpuext.resize, MAX_RESIZE_SIDE)
