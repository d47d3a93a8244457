"""Times contenders in turn, and prints Markdown tables of the results."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

_SECONDS_EACH = 2.0
_BURST_SECONDS = 0.05


class Contender(NamedTuple):
    name: str
    run: Callable[[], Any]
    """Does the work once, and returns only when it is finished: GL work drains the queue."""
    error: Callable[[Any], str] = lambda _: ""
    """From what `run` returned, how far that is from the truth."""


def median_seconds(runs: Sequence[Callable[[], Any]], seconds_each: float = _SECONDS_EACH) -> list[float]:
    """Takes turns in short bursts, so that a busy moment on the machine falls on all alike."""
    times: list[list[float]] = [[] for _ in runs]
    while unfinished := [n for n, taken in enumerate(times) if len(taken) < 5 or sum(taken) < seconds_each]:
        for n in unfinished:
            end = time.perf_counter() + _BURST_SECONDS
            while (start := time.perf_counter()) < end:
                runs[n]()
                times[n].append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    print(f"\n### {title}\n", *(f"| {' | '.join(map(str, line))} |" for line in lines), sep="\n", flush=True)


def compare(title: str, contenders: Sequence[Contender], seconds_each: float = _SECONDS_EACH) -> None:
    """The first contender is ours; every ratio says how many times as fast it is as that row."""
    errors = [contender.error(contender.run()) for contender in contenders]  # also the warm-up
    seconds = median_seconds([contender.run for contender in contenders], seconds_each)
    rows = [
        (contender.name, f"{1000 * taken:.{2 if taken < 0.01 else 1}f}", f"{taken / seconds[0]:.2f}", error)
        for contender, taken, error in zip(contenders, seconds, errors, strict=True)
    ]
    print_table(title, ("", "ms", "÷ first row", "error"), rows)
