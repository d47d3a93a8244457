import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from gpuext._signals import held_signals


def test_a_handler_runs_when_the_outermost_block_ends():
    reached, before = [], signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt), held_signals():
        with held_signals():
            signal.raise_signal(signal.SIGINT)
        reached.append("the end")
    assert reached == ["the end"] and signal.getsignal(signal.SIGINT) is before


def test_a_signal_outranks_an_error_in_the_block():
    with pytest.raises(KeyboardInterrupt), held_signals():
        signal.raise_signal(signal.SIGINT)
        raise ValueError


def test_other_threads_may_use_it():
    def work():
        with held_signals():
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() is signal.getsignal(signal.SIGINT)
