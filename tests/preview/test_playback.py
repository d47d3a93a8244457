"""The clock and the reader, with a clock that the test turns and no window."""

import dataclasses
import queue
import time
from contextlib import ExitStack, closing
from fractions import Fraction

import pytest

from gpuext._descriptions.video.formats import video_format
from gpuext._media.video.source import Frame, Source, SourceOptions, describe
from gpuext._preview.playback import Playback


class File(Source):
    name, seekable = "counting", True

    def __init__(self, length, claimed=None, rate=10):
        tags = {"rate": Fraction(rate)}
        count = claimed or length
        self.description = describe("raw", video_format("uyvy"), (2, 1), SourceOptions(), tags, frame_count=count)
        self.length, self.next, self.reads, self.closed = length, 0, 0, False

    def read(self):
        self.reads += 1
        if self.length is not None and self.next >= self.length:
            return None
        self.next += 1
        return Frame(self.next - 1, None)

    def seek(self, number):
        self.next = number

    def close(self):
        self.closed = True


class Pipe(File):
    """Has a frame for each item put in `written`, after that many seconds."""

    seekable = False

    def __init__(self, rate=10):
        super().__init__(None, rate=rate)
        self.written = queue.Queue()

    def write(self, count, seconds_each=0.0):
        for _ in range(count):
            self.written.put(seconds_each)

    def read(self):
        if seconds := self.written.get():
            time.sleep(seconds)
        return super().read()


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


class Driver:
    def __init__(self, source, **options):
        self.time = 0.0
        self.playback = Playback(source, lambda: None, now=lambda: self.time, **options)

    def draw(self):
        self.playback.advance()
        self.playback.schedule()
        return self.playback.shown and self.playback.shown.frame.number

    def reaches(self, number, at=None):
        """And stays there, however far the reader gets."""
        self.time = self.time if at is None else at
        until(lambda: self.draw() == number)
        time.sleep(0.005)
        assert self.draw() == number


@pytest.fixture
def play():
    with ExitStack() as stack:

        def start(source, **options):
            driver = Driver(source, **options)
            stack.enter_context(closing(driver.playback))
            return driver, driver.playback

        yield start


def test_frames_are_due_at_the_rate_and_loop(play):
    driver, playback = play(File(3))
    for at, number in ((0, 0), (0.09, 0), (0.11, 1), (0.21, 2), (0.31, 0), (0.41, 1)):
        driver.reaches(number, at)
    until(playback.schedule)
    assert playback.schedule() == pytest.approx(0.09)
    assert playback.dropped == 0


class Uneven(File):
    """Lasts 3 seconds."""

    TIMES = (0, 0.1, 1.5, 1.55, 2.0)

    def __init__(self):
        super().__init__(len(self.TIMES), rate=Fraction(5, 3))
        self.description = dataclasses.replace(self.description, duration=Fraction(3), variable_rate=True)

    def read(self):
        frame = super().read()
        return frame and frame._replace(time=Fraction(self.TIMES[frame.number]))


def test_frames_are_due_at_their_own_times_round_the_loop(play):
    driver, playback = play(Uneven())
    steps = [(0, 0), (0.09, 0), (0.11, 1), (1.49, 1), (1.51, 2), (1.56, 3), (1.99, 3), (2.01, 4), (2.99, 4), (3.01, 0)]
    for at, number in [*steps, (3.11, 1)]:
        driver.reaches(number, at)
    until(playback.schedule)
    assert playback.schedule() == pytest.approx(4.5 - 3.11)
    assert playback.dropped == 0


def test_times_hold_after_a_seek_and_a_pause(play):
    driver, playback = play(Uneven(), paused=True)
    playback.seek(1)
    driver.reaches(1, at=10)
    playback.paused = False
    for at, number in ((10, 1), (11.39, 1), (11.41, 2), (11.46, 3)):
        driver.reaches(number, at)


def test_the_clock_starts_when_the_first_frame_has_been_drawn(play):
    driver, playback = play(File(100))
    until(playback.advance)
    driver.time = 5
    playback.schedule()
    driver.reaches(0)
    driver.reaches(1, at=5.15)


def test_late_frames_are_dropped_and_counted_even_while_nothing_is_drawn(play):
    source = File(100)
    driver, playback = play(source)
    driver.reaches(0)
    driver.time = 2.05
    until(lambda: source.next > 21)
    assert (driver.draw(), playback.dropped) == (20, 19)


def test_a_step_after_dropping_moves_one_frame(play):
    source = File(100)
    driver, playback = play(source)
    driver.reaches(0)
    driver.time = 2.05
    until(lambda: source.next > 21)
    playback.step(1)
    driver.reaches(1, at=9)


@pytest.mark.parametrize("pace", ["every frame", "uncapped"])
def test_other_paces_drop_nothing(play, pace):
    driver, playback = play(File(100), pace=pace)
    until(playback.advance)
    playback.schedule()
    for number in range(1, 20):
        driver.time += 0.3 * (pace == "every frame")
        until(playback.advance)
        assert playback.number == number


def test_reading_ahead_is_bounded_and_closing_closes_the_source(play):
    source = File(10**9)
    driver, playback = play(source, paused=True)
    driver.reaches(0)
    time.sleep(0.1)
    assert source.reads <= 4
    playback.close()
    assert source.closed


@pytest.mark.parametrize("loops", [True, False])
@pytest.mark.parametrize("by_fields", [True, False])
def test_any_burst_of_steps_adds_up(play, rng, loops, by_fields):
    driver, playback = play(File(40), start=20, paused=True, loops=loops)
    playback.by_fields = by_fields
    parts = 1 + by_fields
    place = 20 * parts
    for _ in range(40):
        for way in rng.choice([-1, 1], 9):
            playback.step(int(way))
            place = (place + way) % (40 * parts) if loops else min(max(place + way, 0), 40 * parts - 1)
            time.sleep(rng.choice([0, 0.001]))
        driver.reaches(place // parts)
        assert playback.shown.second_field == bool(place % parts)


def test_steps_stop_at_both_ends_without_looping(play):
    driver, playback = play(File(5), paused=True, loops=False)
    for ways, number in (([-1] * 3 + [1], 1), ([1] * 9 + [-1], 3), ([1] * 3, 4), ([-1], 3)):
        for way in ways:
            playback.step(way)
        driver.reaches(number)


def test_fields_are_due_at_twice_the_rate(play):
    driver, playback = play(File(9))
    playback.by_fields = True
    for at, number, second in ((0, 0, False), (0.06, 0, True), (0.11, 1, False), (0.16, 1, True)):
        driver.reaches(number, at)
        assert playback.shown.second_field == second


def test_playing_again_after_the_end_starts_over(play):
    driver, playback = play(File(2), loops=False)
    driver.reaches(0)
    driver.reaches(1, at=0.3)
    until(lambda: driver.draw() and playback.paused)
    playback.paused = False
    driver.reaches(0)


def test_a_seek_past_the_true_end_lands_near_it(play):
    driver, playback = play(File(10, claimed=13), paused=True)
    playback.seek(12)
    driver.reaches(9)
    until(lambda: playback.frame_count == 10)


def test_a_file_emptied_while_it_loops_is_an_error(play):
    source = File(50)
    driver, playback = play(source)
    driver.reaches(0)
    source.length = 0
    playback.seek(9)
    until(lambda: playback.error)
    assert "has no frames" in str(playback.error)


def test_a_recording_in_a_pipe_is_paced_and_held_back(play):
    source = Pipe(rate=1)
    source.write(500)
    driver, playback = play(source)
    driver.reaches(0)
    driver.reaches(1, at=1.5)
    assert not playback.live and source.reads <= 258


@pytest.mark.slow
def test_a_writer_that_keeps_us_waiting_is_live_and_its_backlog_is_skipped(play):
    source = Pipe(rate=100)
    source.write(15)
    source.write(10, seconds_each=0.01)
    driver, playback = play(source)
    driver.reaches(24)
    assert playback.live

    playback.paused = True
    source.write(260, seconds_each=0.01)
    until(lambda: source.next == 285)  # more than the queue holds
    driver.reaches(24)
    playback.paused = False
    driver.reaches(284)
