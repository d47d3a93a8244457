"""From a request to a player. A pipe is opened on another thread, so that the window need not wait for its writer."""

import os
import stat
import threading
import warnings
from concurrent.futures import Future, wait
from pathlib import Path

from gpuext._descriptions.errors import InputError
from gpuext._media.video.opening import open_source
from gpuext._media.video.pattern import PatternSource
from gpuext._media.video.source import Source
from gpuext._preview.arrangement import Panels, window_size
from gpuext._preview.bar import caption_message
from gpuext._preview.player import WAITING, Player
from gpuext._preview.state import Request
from gpuext.viewer import Window

_PATIENCE_SECONDS = 0.25  # a writer that starts within this spares the window a change of size


def _may_stall(name: str) -> bool:
    try:
        mode = (os.fstat(0) if name == "-" else Path(name).stat()).st_mode
    except (OSError, ValueError):
        return False  # numbered stills, or else opening it will say what is wrong
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _open(request: Request) -> Source:
    source = PatternSource(request.options) if request.name is None else open_source(request.name, request.options)
    description, count = source.description, source.description.frame_count
    if count and request.start >= count and description.origins.get("frame_count") != "assumed":
        source.close()
        raise InputError(f"--start is {request.start}, and {source.name} ends at frame {count - 1}")
    for note in description.notes:
        warnings.warn(f"{source.name}: {note}", stacklevel=1)
    return source


class Opening:
    """Owns the source. What is wrong with a file is raised at once, and with a pipe as soon as it is known."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.title = "standard input" if request.name == "-" else Path(request.name or PatternSource.name).name
        self._source: Future[Source] = Future()
        self._player: Player | None = None
        self._watched = False
        if request.name and _may_stall(request.name):
            # A daemon, since nothing can interrupt the reading of a stalled pipe.
            threading.Thread(target=self._open_pipe, name="gpuext opener", daemon=True).start()
            wait([self._source], _PATIENCE_SECONDS)
        else:
            self._source.set_result(_open(request))
        self._sized = False

    def _open_pipe(self) -> None:
        try:
            self._source.set_result(_open(self._request))
        except Exception as error:  # the main thread raises it
            self._source.set_exception(error)

    def wait(self) -> Source:
        return self._source.result()

    def window_size(self) -> tuple[int, int]:
        """For the source, if it is known by now."""
        self._sized = self._source.done()
        return window_size(self.wait().description if self._sized else None, Panels.named(self._request.panels))

    def draw(self, window: Window) -> bool:
        """As `Player.draw`."""
        if self._player is None and self._source.done():
            if not self._sized and self._request.fits_window and not window.resized:
                window.resize(self.window_size())
            self._player = Player(window, self.wait(), self._request)
        if self._player is not None:
            return self._player.draw()
        if not self._watched:
            self._watched = True
            self._source.add_done_callback(lambda _: window.redraw())
        caption_message(WAITING, window.size[0], window.scale)
        return False

    def raise_error(self) -> None:
        """Raises what stopped the source part of the way through, if anything did."""
        if self._player is not None:
            self._player.raise_error()

    def close(self) -> None:
        if self._player is not None:
            self._player.close()
        elif self._source.done() and self._source.exception() is None:
            self.wait().close()
