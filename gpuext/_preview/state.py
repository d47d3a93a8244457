"""What is playing and how it is shown, and the changes that keys and panels make to that."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from gpuext._api.context import Context
from gpuext._descriptions.errors import Error
from gpuext._media.video.source import Source, SourceOptions
from gpuext._preview.decoding import Decoding, following
from gpuext._preview.picture import COMPONENTS
from gpuext._preview.playback import Pace, Playback
from gpuext._preview.raw_layout import RawLayout
from gpuext._preview.saving import frame_png, write_new_png
from gpuext._preview.view import View

COLOUR = "colour"
_MESSAGE_SECONDS = 4.0
_LONGEST_WAIT = 0.25


class Request(NamedTuple):
    """What the command line asks for."""

    name: str
    options: SourceOptions
    upsample: str | tuple[float, ...]
    start: int
    paused: bool
    loops: bool
    live: bool
    pace: Pace
    panels: str


def _reason(error: Exception) -> str:
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)


class State:
    """Owns the source."""

    def __init__(self, source: Source, request: Request, wake: Callable[[], None]) -> None:
        self.description = description = source.description
        self.title = Path(source.name).name
        self.raw = None
        if RawLayout.can_change(request.name, source):
            self.raw = RawLayout(request.name, request.options, description)
        self.view = View((1, 1), description.size, float(description.aspect))

        self.decodings = [Decoding.described(description, request.upsample)]
        """Two while there is a split: the left side's, and the right's."""
        self.split = 0.5
        """How far across the picture's area the sides meet."""
        self.showing = COLOUR
        self.marks = False
        self.bottom_first = description.field_order == "bottom first"
        self.shows_panels = request.panels != "none"
        self.shows_settings = self.shows_scopes = request.panels == "all"
        self.message, self.message_ends = "", 0.0

        self._request, self._wake = request, wake
        self.playback = self._play(source, request.start, request.paused, request.loops)

    @property
    def views(self) -> tuple[str, ...]:
        return (COLOUR, *COMPONENTS[: 4 if self.description.format.has_alpha else 3])

    @property
    def field(self) -> int | None:
        """The parity of the rows shown, or None for all."""
        shown = self.playback.shown
        if shown is None or not self.playback.by_fields or self.description.size[1] < 2:
            return None
        return int(shown.second_field != self.bottom_first)

    def say(self, message: str) -> None:
        self.message, self.message_ends = message, time.monotonic() + _MESSAGE_SECONDS

    def step(self, count: int) -> None:
        shown = self.playback.shown
        if count < 0 and not self.playback.seekable and not (shown and shown.second_field):
            self.say("A pipe cannot go back")
        self.playback.step(count)

    def seek(self, number: int) -> None:
        if not self.playback.seekable:
            self.say("A pipe cannot seek")
        self.playback.seek(number)

    def skip(self, seconds: float) -> None:
        frames = max(round(abs(seconds) * self.playback.rate), 1)
        self.seek(self.playback.number + (frames if seconds > 0 else -frames))

    def cycle_view(self, step: int) -> None:
        self.showing = following(self.views, self.showing, step)

    def toggle_split(self) -> None:
        """The right side starts with another upsampling, so that there is a difference to see."""
        left = self.decodings[0]
        right = left._replace(upsample="average" if left.upsample == "replicate" else "replicate")
        self.decodings = [left] if len(self.decodings) == 2 else [left, right]

    def cycle_setting(self, setting: str, side: int) -> None:
        """Without a split, both sides are the one picture."""
        side = min(side, len(self.decodings) - 1)
        self.decodings[side] = self.decodings[side].cycled(setting)

    def change_layout(self, **change: Any) -> None:
        """Takes the arguments of `RawLayout.reopen`."""
        if self.raw is None:
            self.say("Only a raw file's format, size and stride can be changed")
            return
        try:
            source = self.raw.reopen(**change)
        except (Error, OSError) as error:
            self.say(_reason(error))
            return
        before, old = self.description, self.playback
        self.description, self.view.size, self.message_ends = source.description, source.description.size, 0.0
        old.close()
        last = (self.description.frame_count or 1) - 1
        self.playback = self._play(source, min(old.number, last), old.paused, old.loops)
        self.playback.by_fields = old.by_fields
        self.playback.wait_for_frame(_LONGEST_WAIT)  # or the window would blink at every step of a held key
        # A matrix that went by the size goes on doing so.
        self.decodings = [
            decoding._replace(matrix=self.description.matrix) if decoding.matrix == before.matrix else decoding
            for decoding in self.decodings
        ]
        if self.showing not in self.views:
            self.showing = COLOUR

    def save_frame(self, ctx: Context) -> None:
        if (shown := self.playback.shown) is None:
            return
        stem = "stdin" if self._request.name == "-" else Path(self.title).stem
        try:
            png = frame_png(self.description, shown.frame, self.decodings[0], ctx)
            self.say(f"Saved {write_new_png(f'{stem}-{shown.frame.number:06}', png)}")
        except (Error, OSError) as error:
            self.say(f"Not saved: {_reason(error)}")

    def _play(self, source: Source, start: int, paused: bool, loops: bool) -> Playback:
        live, pace = self._request.live, self._request.pace
        return Playback(source, self._wake, start=start, paused=paused, loops=loops, live=live, pace=pace)
