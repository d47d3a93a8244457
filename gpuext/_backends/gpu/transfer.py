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

    def finish(self) -> None:
        with self._device.session:
            for strip in self.strips:
                self._device.download(*strip)
        self.cancel()

    def cancel(self) -> None:
        while self.strips:
            self._device.give(self.strips.pop().texture)


def _strip(rows: Rows, top: int, count: int) -> Rows:
    if isinstance(rows, BufferRows):
        return rows._replace(offset=rows.offset + top * rows.stride)
    return rows[top : top + count]


def _texels_and_skip(plane: Plane, span: Span, texel: Texel) -> tuple[int, int]:
    texels = -(-plane.row_bytes(span.lead + span.width) // texel.size)
    return texels, 0 if plane.straddles else plane.row_bytes(span.lead)


def _shade(
    device: Device, transfer: Transfer, span: Span, height: int, source: Sequence[Rows], target: Sequence[Rows]
) -> PendingReads:
    pending = PendingReads(device)
    uploaded: dict[tuple[int, Texel], moderngl.Texture] = {}
    pairs = (span.lead // 2, (span.lead + span.width - 1) // 2)
    for plane, plane_pass, rows in zip(transfer.target.planes, plan(transfer), target, strict=True):
        textures = {}
        for index, texel in plane_pass.reads.items():
            width, skip = _texels_and_skip(transfer.source.planes[index], span, texel)
            if (index, texel) not in uploaded:
                uploaded[index, texel] = device.take((width, height), texel)
                device.upload(uploaded[index, texel], (width, height), texel, source[index], skip)
            textures[f"plane{index}"] = uploaded[index, texel]

        texel = plane_pass.source.target
        width, skip = _texels_and_skip(plane, span, texel)
        result = _Shaded(device.take((width, height), texel), (width, height), texel, rows, skip)
        device.run(plane_pass.source, result.texture, result.size, textures, {"span": pairs})
        pending.strips.append(result)
    device.api.Flush()
    for texture in uploaded.values():
        device.give(texture)
    return pending


def start_transfer(
    device: Device, transfer: Transfer, span: Span, height: int, source: Sequence[Rows], target: Sequence[Rows]
) -> PendingReads:
    """Each strip is read back while the next is shaded; the last is left to the caller."""
    step = min(max(1, _STRIP_PIXELS // span.width), device.max_size)
    pending = PendingReads(device)
    with device.session:
        for top in range(0, height, step):
            count = min(step, height - top)
            strips = [[_strip(rows, top, count) for rows in side] for side in (source, target)]
            previous, pending = pending, _shade(device, transfer, span, count, *strips)
            previous.finish()
    return pending
