"""Runs `gpuext resize` or `gpuext warp` from file to file."""

import argparse
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from tqdm import tqdm

from gpuext._api.context import Context
from gpuext._cli.arrays.array_input import read_input
from gpuext._cli.shared.options import UsageError
from gpuext._descriptions.arrays.large import reporting_to
from gpuext._descriptions.arrays.options import check_sides
from gpuext._descriptions.errors import InputError
from gpuext._media.arrays import geotiff
from gpuext._media.arrays.array_file import Array, ArrayFile
from gpuext._media.arrays.reading import refuse_foreign
from gpuext._media.arrays.writing import losses, write_array
from gpuext._media.output_file import written_aside

_PROGRESS_DELAY_SECONDS = 0.5


class Work(NamedTuple):
    resample: Callable[..., Any]
    """Takes the array, `size` and the options."""
    size_of: Callable[[Sequence[int]], Sequence[int]]
    """The result's size, from the input's."""
    max_side: int
    covers_same_ground: bool


@contextmanager
def _progress() -> Iterator[None]:
    """Shown on a terminal, once the work proves long."""
    layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with (
        tqdm(total=1.0, bar_format=layout, delay=_PROGRESS_DELAY_SECONDS, leave=False, disable=None) as bar,
        reporting_to(lambda done: bar.update(min(done, 1.0) - bar.n)),
    ):
        yield


def _result_file(file: ArrayFile, shape: tuple[int, ...], arguments: argparse.Namespace, work: Work) -> ArrayFile:
    """What the output is to say of its values. Warns of what it cannot."""
    lost, tags = [], file.tiff_tags
    if geotiff.is_placed(tags) and work.covers_same_ground:
        assert file.dimensions
        across, down = (file.array.shape[n] / shape[n] for n in (file.dimensions - 1, file.dimensions - 2))
        tags = geotiff.resized(tags, (across, down))
    elif geotiff.is_placed(tags):
        lost, tags = ["is georeferenced, and the result will not be"], geotiff.unplaced(tags)
    file = file._replace(tiff_tags=tags)
    declared = file._replace(nodata=None) if arguments.nodata else file  # the user knows their own
    for loss in (*lost, *losses(arguments.output, shape, declared)):
        warnings.warn(f"{arguments.input} {loss}", stacklevel=1)
    return file


def run_job(arguments: argparse.Namespace, dimensions: int | None, work: Work) -> None:
    if arguments.plot and arguments.plot.resolve() == arguments.output.resolve():
        raise UsageError("--plot names the output; give it another name")
    refuse_foreign(arguments.output, "write")
    inputs = [path for path in (arguments.input, arguments.weights) if path]
    with ExitStack() as stack:
        output, plot = (
            path and stack.enter_context(written_aside(path, arguments.overwrite, inputs))
            for path in (arguments.output, arguments.plot)
        )
        given = read_input(arguments, dimensions)
        array = given.file.array
        if not array.size:
            raise InputError(f"{arguments.input} has shape {array.shape}, so there is nothing to sample")
        size = work.size_of([array.shape[axis] for axis in given.axes])
        check_sides("the result", size, work.max_side)
        sides = dict(zip(given.axes, size, strict=True))
        shape = tuple(sides.get(axis, side) for axis, side in enumerate(array.shape))
        ctx = None if arguments.backend == "auto" else stack.enter_context(Context(arguments.backend))
        options = {name: getattr(arguments, name) for name in ("filter", "anisotropy", "border", "coverage")}
        options |= {name: getattr(given, name) for name in ("period", "nodata", "weights", "alpha", "fill")}

        def fill(out: Array) -> None:
            with _progress():
                work.resample(
                    array, size=size, axes=given.axes if given.axes_known else None, out=out, ctx=ctx, **options
                )
            if plot:
                from gpuext._cli.arrays.array_plot import plot_arrays

                plot_arrays(plot, [(arguments.input.name, array), (arguments.output.name, out)], given, ctx)

        write_array(output, shape, _result_file(given.file, shape, arguments, work), fill)
