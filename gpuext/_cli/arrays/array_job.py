"""Runs `gpuext resize` or `gpuext warp` from file to file."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from tqdm import tqdm

import gpuext
from gpuext._cli.arrays.array_input import read_input
from gpuext._cli.shared.options import UsageError
from gpuext._descriptions.arrays.large import reporting_to
from gpuext._descriptions.arrays.options import check_sides
from gpuext._media.arrays.array_file import Array
from gpuext._media.arrays.writing import write_array
from gpuext._media.output_file import written_aside

_PROGRESS_DELAY_SECONDS = 0.5


@contextmanager
def _progress() -> Iterator[None]:
    """Shown on a terminal, once the work proves long."""
    layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with (
        tqdm(total=1.0, bar_format=layout, delay=_PROGRESS_DELAY_SECONDS, leave=False, disable=None) as bar,
        reporting_to(lambda done: bar.update(min(done, 1.0) - bar.n)),
    ):
        yield


def run_job(
    arguments: argparse.Namespace, size: Sequence[int] | None, resample: Callable[..., Any], max_side: int
) -> None:
    """`resample` takes the array, `size` and the options. A size of None is that of the input, in 2D."""
    if arguments.plot and arguments.plot.resolve() == arguments.output.resolve():
        raise UsageError("--plot names the output; give it another name")
    inputs = [path for path in (arguments.input, arguments.weights) if path]
    with ExitStack() as stack:
        output, plot = (
            path and stack.enter_context(written_aside(path, arguments.overwrite, inputs))
            for path in (arguments.output, arguments.plot)
        )
        given = read_input(arguments, len(size) if size else 2)
        array = given.file.array
        size = size or array.shape[1::-1]
        check_sides("the result", size, max_side)
        ctx = stack.enter_context(gpuext.Context(arguments.backend))
        options = {name: getattr(arguments, name) for name in ("filter", "anisotropy", "border", "fill")}

        def fill(out: Array) -> None:
            with _progress():
                resample(
                    array,
                    size=size,
                    period=given.period,
                    nodata=given.nodata,
                    weights=given.weights,
                    out=out,
                    ctx=ctx,
                    **options,
                )
            if plot:
                from gpuext._cli.arrays.array_plot import plot_arrays

                plot_arrays(plot, {arguments.input.name: array, arguments.output.name: out}, given, ctx)

        like = given.file._replace(tiff_tags={})
        write_array(output, (*size[::-1], *array.shape[len(size) :]), like, fill)
