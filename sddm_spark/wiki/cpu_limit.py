"""Stop a call that has taken too much CPU time, which a busy machine does not use up."""

import signal
import threading
import traceback
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")

_RETRY_SECONDS = 0.02


def call_within(seconds: float, work: Callable[..., T], *arguments: Any) -> T:
    """`work(*arguments)`, or TimeoutError. There is no limit on Windows, or outside the main thread."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        return work(*arguments)

    def interrupt(_: int, frame: FrameType | None) -> None:
        if any(caller.f_code is work.__code__ for caller, _line in traceback.walk_stack(frame)):
            raise TimeoutError

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    # The timer repeats because Python ignores an exception that lands in a finaliser or a collector's callback.
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, _RETRY_SECONDS)
    try:
        return work(*arguments)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
