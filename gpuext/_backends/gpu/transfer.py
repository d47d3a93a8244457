"""Runs a pixel transfer on the device, a strip of rows at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import moderngl

from gpuext._backends.gpu.device import BufferRows, Device
from gpuext._backends.gpu.pass_source import Texel
from gpuext._backends.gpu.transfer_plan import plan
from gpuext._descriptions.layout import Bytes, Plane
from gpuext._descriptions.transfer import Span, Transfer

Rows = Bytes | BufferRows
"""Rows in a buffer on the device include the span's lead, whatever their layout."""

_STRIP_PIXELS = 1 << 22


class _Shaded(NamedTuple):
    texture: moderngl.Texture
    size: tuple[int, int]
    texel: Texel
    rows: Rows
    skip: int


class PendingReads:
    """Strips that are being shaded, and where each goes."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self.strips: list[_Shaded] = []
        self.last_pass = device.passes_run

    def finish(self) -> None:
        with self._device.session:
            # Later work runs while these are read. With none, a flush would only cost the driver its warm buffers.
            if self.strips and self._device.passes_run != self.last_pass:
                self._device.api.Flush()
            for strip in self.strips:
                self._device.download(*strip)
        self.cancel()

    def cancel(self) -> None:
        while self.strips:
            self._device.give(self.strips.pop().texture)


def _strip(rows: Rows, wanted: range) -> Rows:
    if isinstance(rows, BufferRows):
        return rows._replace(offset=rows.offset + wanted.start * rows.stride)
    return rows[wanted.start : wanted.stop]


def _rows_of(plane: Plane, strip: range) -> range:
    return range(plane.height(strip.start), plane.height(strip.stop))


def _tapped_rows(transfer: Transfer, strip: range, height: int) -> tuple[range, int]:
    """The source rows that the vertical filter reads for a strip, and how many the frame has."""
    taps, chroma_rows = transfer.vertical, (height + 1) // 2
    if taps is None:
        return strip, height
    if taps.upsamples:
        indices, count = taps.table(height, chroma_rows)[0][strip.start : strip.stop], chroma_rows
        return range(int(indices.min()), int(indices.max()) + 1), count
    indices = taps.table(chroma_rows, height)[0][strip.start // 2 : (strip.stop + 1) // 2]
    # Luma's pass shares these rows.
    return range(min(int(indices.min()), strip.start), max(int(indices.max()) + 1, strip.stop)), height


def span_uniform(span: Span) -> tuple[int, int, int]:
    """As passes/window.glsl declares it."""
    last = (span.lead + span.width - 1) // 2
    return span.lead // 2, last, last if span.width % 2 else -1


def _texels_and_skip(plane: Plane, span: Span, texel: Texel) -> tuple[int, int]:
    texels = -(-plane.row_bytes(span.lead + span.width) // texel.size)
    return texels, 0 if plane.straddles else plane.row_bytes(span.lead)


def _shade(
    device: Device,
    transfer: Transfer,
    span: Span,
    strip: range,
    height: int,
    source: Sequence[Rows],
    target: Sequence[Rows],
) -> PendingReads:
    pending = PendingReads(device)
    uploaded: dict[tuple[int, Texel], moderngl.Texture] = {}
    tapped, tapped_count = _tapped_rows(transfer, strip, height)
    rows_merge = transfer.vertical is not None and not transfer.vertical.upsamples
    for plane, plane_pass, rows in zip(transfer.target.planes, plan(transfer), target, strict=True):
        textures = {}
        for index, texel in plane_pass.reads.items():
            if (index, texel) not in uploaded:
                read = transfer.source.planes[index]
                wanted = tapped if rows_merge or (transfer.vertical and read.rows == 2) else _rows_of(read, strip)
                width, skip = _texels_and_skip(read, span, texel)
                uploaded[index, texel] = device.take((width, len(wanted)), texel)
                device.upload(uploaded[index, texel], (width, len(wanted)), texel, _strip(source[index], wanted), skip)
            textures[f"plane{index}"] = uploaded[index, texel]

        texel, written = plane_pass.source.target, _rows_of(plane, strip)
        width, skip = _texels_and_skip(plane, span, texel)
        size = (width, len(written))
        result = _Shaded(device.take(size, texel), size, texel, _strip(rows, written), skip)
        uniforms: dict[str, tuple[int, ...]] = {"span": span_uniform(span)}
        if transfer.vertical:
            uniforms["rows"] = (written.start, (strip.start - tapped.start) * rows_merge, tapped.start, tapped_count)
        device.run(plane_pass.source, result.texture, size, textures, uniforms, plane_pass.fetches)
        pending.strips.append(result)
    pending.last_pass = device.passes_run
    for texture in uploaded.values():
        device.give(texture)
    return pending


def start_transfer(
    device: Device, transfer: Transfer, span: Span, height: int, source: Sequence[Rows], target: Sequence[Rows]
) -> PendingReads:
    """Each strip is read back while the next is shaded; the last is left to the caller."""
    most = min(_STRIP_PIXELS // span.width, device.max_size // 2)  # leaves room for the rows that a filter adds
    step = max(2, most - most % 2)
    pending = PendingReads(device)
    with device.session:
        for top in range(0, height, step):
            strip = range(top, min(top + step, height))
            previous, pending = pending, _shade(device, transfer, span, strip, height, source, target)
            previous.finish()
    return pending
