import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from sddm_spark.wiki.cpu_limit import call_within


def spin():
    while True:
        pass


def test_a_call_that_ignores_the_first_interruption_is_still_stopped():
    def stubborn():
        with suppress(TimeoutError):
            spin()
        spin()

    with pytest.raises(TimeoutError):
        call_within(0.01, stubborn)
    assert signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)


def test_another_thread_simply_makes_the_call():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(call_within, 1, lambda number: number + 1, 1).result() == 2
