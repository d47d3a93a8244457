"""Drives a real window on the `display` fixture's X server: real events in, the pixels shown out.

with open_window(["demo", "phase"], environment, display, tmp_path) as window:
    window.key("space")
    window.wait_for_text("paused")
    window.wait_for_pixels(lambda shown: (shown[10, 20] == (255, 0, 0)).all())
"""

import json
import os
import re
import struct
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

PATIENCE = 90
KEY_DELAY = 6  # ms; glfw takes two presses of a key with one timestamp for an input method's echo
BUTTONS = {"left": 1, "middle": 2, "right": 3}


class DrivenWindow:
    """Positions are pixels from the window's top left."""

    def __init__(self, process, env, folder):
        self.process, self._env, self._folder = process, env, folder
        self.wait_for(lambda: self.frames, "the first frame")
        self.id = self.wait_for(self._find, "the window")
        self.xdotool("windowfocus", self.id)

    def _find(self):
        search = ["xdotool", "search", "--onlyvisible", "--pid", str(self.process.pid)]
        return subprocess.run(search, env=self._env, capture_output=True, text=True).stdout.strip()

    def _report(self):
        path = self._folder / "report.json"
        return json.loads(path.read_text()) if path.exists() else {"frames": 0, "text": [], "widgets": {}}

    @property
    def frames(self):
        """How many have been shown."""
        return self._report()["frames"]

    @property
    def text(self):
        """What the last frame gave ImGui to write, a line for each call. Widgets' labels are not included."""
        return "\n".join(self._report()["text"])

    @property
    def stdout(self):
        return (self._folder / "stdout").read_text()

    @property
    def stderr(self):
        return (self._folder / "stderr").read_text()

    @property
    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def xdotool(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self._env, check=True, timeout=PATIENCE)

    def key(self, *keys):
        """By X's names: "a", "space", "Left", "question", "shift+Right"."""
        self.xdotool("key", "--delay", KEY_DELAY, *keys)

    def type(self, text):
        self.xdotool("type", "--delay", KEY_DELAY, "--", text)

    def _to(self, x, y):
        return "mousemove", "--window", self.id, int(x), int(y)

    def move(self, x, y):
        self.xdotool(*self._to(x, y))

    def click(self, x, y, button="left", times=1):
        self.xdotool(*self._to(x, y), "click", "--repeat", times, "--delay", 1, BUTTONS[button])

    def drag(self, start, end, button="left"):
        self.xdotool(*self._to(*start), "mousedown", BUTTONS[button], *self._to(*end), "mouseup", BUTTONS[button])

    def scroll(self, x, y, notches):
        """Positive is away from the user."""
        self.xdotool(*self._to(x, y), "click", "--repeat", abs(notches), "--delay", 1, 4 if notches > 0 else 5)

    def resize(self, width, height):
        self.xdotool("windowsize", self.id, width, height)

    def widget(self, label):
        """Left, top, right and bottom of the widget with this label, "##" part included, once it is at rest."""
        self.wait_for(lambda: self.frames > 2 and label in self._report()["widgets"], f"the widget {label!r}")
        return self._report()["widgets"][label]

    def click_widget(self, label, along=0.5):
        left, top, right, bottom = self.widget(label)
        self.click(left + along * (right - left - 1), (top + bottom) / 2)

    def choose(self, combo, choice):
        """A list is elsewhere in its first frames, so this waits for it to settle."""
        self.click_widget(combo)
        self.widget(choice)
        opened = self.frames
        self.move(1, 1)
        self.wait_for(lambda: self.frames > opened + 2)
        self.click_widget(choice)

    def pixels(self):
        """What the X server shows, as RGB rows from the top."""
        dump = subprocess.run(["xwd", "-silent", "-nobdrs", "-id", self.id], env=self._env, capture_output=True).stdout
        assert dump, f"the window has gone\n{self.stderr}"
        header = struct.unpack(">25I", dump[:100])
        width, height, depth, stride = header[4], header[5], header[11] // 8, header[12]
        rows = np.frombuffer(dump[-height * stride :], np.uint8).reshape(height, stride)
        return rows[:, : width * depth].reshape(height, width, depth)[..., 2::-1].astype(int)

    def wait_for(self, condition, what="the condition"):
        """Returns the condition's first true value."""
        deadline = time.monotonic() + PATIENCE
        while True:
            ended = self.process.poll() is not None
            if result := condition():
                return result
            assert not ended, f"exit status {self.process.returncode} while waiting for {what}\n{self.stderr}"
            assert time.monotonic() < deadline, f"gave up waiting for {what}\n{self.text}\n{self.stderr}"
            time.sleep(0.02)

    def wait_for_text(self, pattern):
        """Returns the regular expression's match."""
        return self.wait_for(lambda: re.search(pattern, self.text, re.MULTILINE), f"the text {pattern!r}")

    def wait_for_pixels(self, condition):
        """Returns the first picture that meets the condition. On failure, the last one is left in a file."""
        shown, evidence = None, self._folder / "shown.png"

        def met():
            nonlocal shown
            shown = self.pixels()
            return bool(condition(shown))

        try:
            self.wait_for(met, f"other pixels than those in {evidence}")
        except AssertionError:
            if shown is not None:
                Image.fromarray(shown.astype(np.uint8)).save(evidence)
            raise
        return shown

    def wait_for_exit(self):
        return self.process.wait(PATIENCE)


@contextmanager
def open_window(arguments, environment, display, cwd, *, script=None, stdin=subprocess.DEVNULL):
    """Runs `gpuext ARGUMENTS`, or a Python script, until the block ends. The mouse starts outside the window."""
    env = environment | {"DISPLAY": display, "PYTHONUNBUFFERED": "1"}
    subprocess.run(["xdotool", "mousemove", "1919", "1199"], env=env, check=True)
    folder = Path(tempfile.mkdtemp(prefix="window-", dir=Path(cwd).parent))
    program = [script] if script else ["-m", "gpuext"]
    command = [sys.executable, Path(__file__).with_name("window_spy.py"), folder / "report.json", *program, *arguments]
    with (folder / "stdout").open("w") as stdout, (folder / "stderr").open("w") as stderr:
        process = subprocess.Popen(list(map(str, command)), cwd=cwd, env=env, stdin=stdin, stdout=stdout, stderr=stderr)
    try:
        window = DrivenWindow(process, env, folder)
        yield window
        assert "Traceback" not in window.stderr, window.stderr
    finally:
        process.kill()
        process.wait()
