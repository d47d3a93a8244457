"""Formats that name other files or addresses. None is read: what it names could be anything, the output included."""

import re

from gpuext._descriptions.errors import InputError
from gpuext._media.video.byte_stream import ByteStream

REFERRING_DEMUXERS = (
    *("concat", "hls", "applehttp", "dash", "webm_dash_manifest", "imf", "vobsub", "mlv"),
    *("sdp", "rtp", "rtsp", "sap", "lavfi", "avisynth", "vapoursynth", "dvdvideo"),
)
"""FFmpeg is told not to use these. The signatures below only make the message a plainer one."""

_SIGNATURES = {
    "an ffconcat script": rb"ffconcat ",
    "a playlist": rb"#EXTM3U|\[playlist",
    "a DASH manifest": rb"(?:<[?!].*)?<MPD\b",
    "an IMF playlist": rb"(?:<[?!].*)?<(?:\w+:)?CompositionPlaylist\b",
    "a session description (SDP)": rb"v=0\r?\n",
    "a VobSub index": rb"# VobSub ",
    "a Magic Lantern recording": rb"MLVI",
}
_HEAD_OF_A_FILE, _HEAD_OF_A_PIPE = 2048, 12  # a live pipe is not kept waiting


class ReferringError(InputError):
    def __init__(self, name: str, what: str = "in a format") -> None:
        super().__init__(
            f"{name} is {what} that refers to other files or addresses, which gpuext does not open; "
            "name the video itself, or pipe it in from ffmpeg"
        )


def refuse_references(stream: ByteStream) -> None:
    head = stream.peek(_HEAD_OF_A_PIPE if stream.size is None else _HEAD_OF_A_FILE)
    for what, signature in _SIGNATURES.items():
        if re.match(signature, head.removeprefix(b"\xef\xbb\xbf").lstrip(), re.DOTALL):
            raise ReferringError(stream.name, what)
