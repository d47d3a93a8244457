"""`gpuext warp`."""

import argparse
import functools

import gpuext
from gpuext._cli.arrays import array_options
from gpuext._cli.arrays.matrix_argument import matrix
from gpuext._cli.shared import options
from gpuext._descriptions.arrays.choices import FILTERS

_EXAMPLES = """examples:
  gpuext warp photo.jpg turned.png --matrix 0.8,-0.6,200,0.6,0.8,-100
  gpuext warp phase.npy view.npy --matrix camera.txt --size 640x360 --period -pi,pi --fill nan --plot view.png
  gpuext warp volume.npy aligned.npy --matrix affine_4x4.txt"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    array_options.add_files(parser)
    add = parser.add_argument
    add(
        "--matrix",
        type=matrix,
        required=True,
        metavar="A,B,C,...|FILE",
        help="from input to result, as in OpenCV: 6 or 9 numbers row by row, 12 or 16 for a volume, "
        "or a text or .npy file of them",
    )
    add("--inverse", action="store_true", help="the matrix is from result to input")
    add("--size", type=options.sides, metavar="WxH[xD]", help="of the result (default: that of the input)")
    array_options.add_sampling(parser, [name for name in FILTERS if name != "lanczos"], border="constant")


def run(arguments: argparse.Namespace) -> None:
    from gpuext._cli.arrays.array_job import Work, run_job
    from gpuext._descriptions.arrays.options import MAX_WARP_SIDE

    counts = {"--matrix": arguments.matrix[0][1:], "--size": arguments.size, "--axes": arguments.axes}
    warp = functools.partial(gpuext.warp, matrix=arguments.matrix, inverse=arguments.inverse)
    work = Work(warp, lambda sides: arguments.size or sides, MAX_WARP_SIDE, covers_same_ground=False)
    run_job(arguments, array_options.agreed_dimensions(counts), work)
