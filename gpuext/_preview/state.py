"""What is playing and how it is shown, and the changes that keys and panels make to that."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gpuext._descriptions.errors import Error
from gpuext._descriptions.video.formats import VideoFormat
from gpuext._media.video.source import Source, SourceOptions
from gpuext._preview.decoding import Decoding, choices_for, following
from gpuext._preview.light import TRANSFERS, Light
from gpuext._preview.playback import Pace, Playback
from gpuext._preview.raw_layout import RawLayout
from gpuext._preview.resampler import Look
from gpuext._preview.saving import upright_png, write_new_png
from gpuext._preview.stored import component_names, shown_format
from gpuext._preview.view import Turn, View
from gpuext.viewer._text import legible

COLOUR = "colour"
_MESSAGE_SECONDS = 4.0
_LONGEST_WAIT = 0.25


class Request(NamedTuple):
    """What the command line asks for."""

    name: str | None
    """None for the test pattern."""
    options: SourceOptions
    upsample: str | tuple[float, ...]
    start: int
    paused: bool
    loops: bool
    live: bool
    pace: Pace
    panels: str
    fits_window: bool
    """Whether the window's size is ours to choose."""
    tone_maps: bool
    transfer: str | None
    """In place of the source's tag."""


def _reason(error: Exception) -> str:
    return error.strerror if isinstance(error, OSError) and error.strerror else str(error)


class State:
    """Owns the source."""

    def __init__(self, source: Source, request: Request, wake: Callable[[], None]) -> None:
        self.description = description = source.description
        self._path = Path(source.name)
        self.title = legible(self._path.name)
        self.raw = None
        if request.name and RawLayout.can_change(request.name, source):
            self.raw = RawLayout(request.name, request.options, description)
        self.turn = Turn.of(description.orientation)
        self.view = View((1, 1), self.turn.swap(*description.size), self.turn.aspect(float(description.aspect)))

        self.decodings = [Decoding.described(description, request.upsample)]
        """Two while there is a split: the left side's, and the right's."""
        self.split = 0.5
        """How far across the picture's area the sides meet."""
        self.showing = COLOUR
        self.marks = False
        self.light, self.tone_maps = Light.described(description), request.tone_maps
        if request.transfer:
            self.light = self.light._replace(transfer=request.transfer)
        self.bottom_first = description.field_order == "bottom first"
        self.shows_panels = request.panels != "none"
        self.shows_settings = self.shows_scopes = request.panels == "all"
        self.message, self.message_ends = "", 0.0

        self._request, self._wake = request, wake
        self.playback = self._play(source, request.start, request.paused, request.loops)

    @property
    def format(self) -> VideoFormat:
        return shown_format(self.description)

    @property
    def views(self) -> tuple[str, ...]:
        return (COLOUR, *component_names(self.format))

    @property
    def choices(self) -> dict[str, tuple[str, ...]]:
        return choices_for(self.format)

    def look(self, side: int) -> Look:
        decoding = self.decodings[side]
        if self.playback.by_fields:  # untagged frames too: one field's chroma must not tint the other
            decoding = decoding._replace(interlaced=True)
        component = None if self.showing == COLOUR else self.showing
        marks = self.marks and self.format.layout.is_ycbcr
        return Look(decoding, component, marks, self.light if self.tone_maps else Light())

    @property
    def field(self) -> int | None:
        """The parity of the rows shown, or None for all."""
        shown = self.playback.shown
        if shown is None or not self.playback.by_fields or self.description.size[1] < 2:
            return None
        return int(shown.second_field != self.bottom_first)

    def say(self, message: str) -> None:
        self.message, self.message_ends = legible(message), time.monotonic() + _MESSAGE_SECONDS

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

    def toggle_marks(self) -> None:
        self.marks = not self.marks and self.format.layout.is_ycbcr
        if not self.format.layout.is_ycbcr:
            self.say("RGB has no codes that are out of range")

    def toggle_tone_mapping(self) -> None:
        if self.light.transfer == "sdr":
            self.say("Only PQ and HLG are tone-mapped; Shift+H takes the source as one of them")
        else:
            self.tone_maps = not self.tone_maps

    def cycle_transfer(self) -> None:
        self.light = self.light._replace(transfer=following(TRANSFERS, self.light.transfer))

    def toggle_split(self) -> None:
        """The right side starts with another setting, so that there is a difference to see."""
        left = self.decodings[0]
        if len(self.decodings) == 2:
            self.decodings = [left]
        elif "upsample" in self.choices:
            self.decodings.append(left._replace(upsample="average" if left.upsample == "replicate" else "replicate"))
        elif self.choices:
            self.decodings.append(left)
            self.cycle_setting(next(iter(self.choices)), 1)
        else:
            self.say("RGB has no settings to compare")

    def cycle_setting(self, setting: str, side: int) -> None:
        """Without a split, both sides are the one picture."""
        if setting not in self.choices:
            self.say(f"The {setting} setting makes no difference to {self.format.sampling}")
            return
        side = min(side, len(self.decodings) - 1)
        decoding = self.decodings[side]
        self.decodings[side] = decoding.changed(setting, following(self.choices[setting], decoding.word(setting)))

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
        for setting in ("matrix", "range", "siting"):  # what went by the size or the format goes on doing so
            was, now = getattr(before, setting), getattr(self.description, setting)
            self.decodings = [d.changed(setting, now) if d.word(setting) == was else d for d in self.decodings]
        if self.showing not in self.views:
            self.showing = COLOUR

    def save_frame(self, read: Callable[[], NDArray[Any]]) -> None:
        """`read` gives the frame that is shown, as RGBA."""
        if (shown := self.playback.shown) is None:
            return
        stem = "stdin" if self._request.name == "-" else self._path.stem
        try:
            png = upright_png(self.description, read())
            self.say(f"Saved {write_new_png(f'{stem}-{shown.frame.number:06}', png)}")
        except (Error, OSError) as error:
            self.say(f"Not saved: {_reason(error)}")

    def _play(self, source: Source, start: int, paused: bool, loops: bool) -> Playback:
        live, pace = self._request.live, self._request.pace
        return Playback(source, self._wake, start=start, paused=paused, loops=loops, live=live, pace=pace)
