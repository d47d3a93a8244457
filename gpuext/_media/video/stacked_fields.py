"""Frames stored as one field above the other, the earlier first, as V4L2's SEQ_TB and SEQ_BT are."""

from dataclasses import replace

from gpuext._media.video.planes import planes_of, with_planes, woven
from gpuext._media.video.source import Frame, Source


class WovenSource(Source):
    """Takes over a source of such frames. Each plane is stacked by itself."""

    def __init__(self, stacked: Source) -> None:
        self._stacked, self.name, self.seekable = stacked, stacked.name, stacked.seekable
        video = stacked.description
        if not video.interlaced and video.origins["field_order"] != "given":
            video = replace(video, field_order="top first", origins={**video.origins, "field_order": "assumed"})
        self.description = video

    def read(self) -> Frame | None:
        if (frame := self._stacked.read()) is None:
            return None
        video = self.description
        bottom_first = video.field_order == "bottom first"
        if video.channels:
            return frame._replace(data=woven(frame.data, bottom_first))
        planes = planes_of(frame, video.format, video.padded_size)
        return with_planes(frame, [woven(plane, bottom_first) for plane in planes])

    def seek(self, number: int) -> None:
        self._stacked.seek(number)

    def close(self) -> None:
        self._stacked.close()
