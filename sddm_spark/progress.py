"""What a run tells its user while it works, and how long each stage took."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

log = logging.getLogger("sddm_spark")

# Seconds until a bar is first shown, and between its showings.
_ON_A_TERMINAL = {"delay": 0.5, "mininterval": 0.5}
_IN_A_LOG = {"delay": 10, "mininterval": 60}
_PART_DONE = "{percentage:3.0f}% |{bar:20}| {elapsed} so far, about {remaining} left"


class Stages:
    """Seconds spent in each named stage; a stage entered twice adds up."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.started = time.perf_counter()

    @contextmanager
    def __call__(self, name: str, message: str = "") -> Iterator[None]:
        if message:
            log.info("[%4.0fs] %s", self.elapsed, message)
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started


@contextmanager
def progress_bar(label: str, total: float | None, unit: str = "") -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, or lines in a log. Gives the function that advances it, which any thread may call.

    Without a total, it shows how many of `unit` are done.
    """
    from tqdm import tqdm

    log.info("%s", label)
    is_shown, lock = log.isEnabledFor(logging.INFO), threading.Lock()
    style: dict[str, Any] = _ON_A_TERMINAL if is_shown and sys.stderr.isatty() else _IN_A_LOG | {"file": _LogLines()}
    layout = _PART_DONE if total else f"{{n:,}} {unit} in {{elapsed}}"
    with tqdm(
        total=total, bar_format=layout, disable=not is_shown, leave=False, miniters=0, smoothing=0, **style
    ) as bar:

        def advance(amount: float) -> None:
            with lock:
                bar.update(min(amount, total - bar.n) if total else amount)

        yield advance


@contextmanager
def estimated_bar(label: str, seconds: float) -> Iterator[None]:
    """A bar that follows the clock, for work on executors that cannot report back. It waits at 99%."""
    from tqdm import tqdm

    finished = threading.Event()

    def follow(advance: Callable[[float], None]) -> None:
        for _ in range(99):
            if finished.wait(seconds / 100):
                return
            advance(1)

    with progress_bar(f"{label}: about {tqdm.format_interval(max(seconds, 1))}, by estimate", 100) as advance:
        follower = threading.Thread(target=follow, args=[advance], daemon=True)
        follower.start()
        try:
            yield
        finally:
            finished.set()
            follower.join()


class _LogLines:
    def write(self, text: str) -> None:
        if text.strip():
            log.info("%s", text.strip())
