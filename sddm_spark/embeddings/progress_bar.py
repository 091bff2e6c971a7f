"""How far the encoder has got, and how long it still needs."""

import logging
import sys
import threading
import time
from types import TracebackType

from sddm_spark.progress import log

_REDRAW_SECONDS = 0.5
_LOG_SECONDS = 10  # until the first line of a log; each wait is then a fifth longer


class ProgressBar:
    """A bar on a terminal, or lines in a log. It is shown while a `with` block runs.

    Args:
        seconds: an estimate. With one, the bar follows the clock, for work on executors that cannot report back.
    """

    def __init__(self, label: str, total: int, seconds: float | None = None) -> None:
        self.label, self.total, self.seconds = label, max(total, 1), seconds
        self._done, self._started = 0, time.monotonic()
        self._lock, self._finished = threading.Lock(), threading.Event()
        self._shower = threading.Thread(target=self._show, daemon=True)

    def advance(self, amount: int) -> None:
        with self._lock:
            self._done += amount

    def line(self) -> str:
        elapsed = time.monotonic() - self._started
        part = min(self._done / self.total if self.seconds is None else elapsed / max(self.seconds, 1e-9), 1)
        if part == 0:
            left = "starting"
        elif part == 1:
            left = "finishing" if self.seconds is None else "longer than estimated"
        else:
            left = f"about {duration(elapsed * (1 - part) / part)} left"
        return f"{self.label} [{'#' * int(20 * part):-<20}] {part:4.0%}, {left}"

    def __enter__(self) -> "ProgressBar":
        log.info("%s%s", self.label, "" if self.seconds is None else f": about {duration(self.seconds)}")
        if log.isEnabledFor(logging.INFO):
            self._shower.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._finished.set()
        if self._shower.is_alive():
            self._shower.join()

    def _show(self) -> None:
        if sys.stderr.isatty():
            while not self._finished.wait(_REDRAW_SECONDS):
                print(f"\r{self.line()}\x1b[K", end="", file=sys.stderr, flush=True)
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            return
        wait = float(_LOG_SECONDS)
        while not self._finished.wait(wait):
            log.info("%s", self.line())
            wait *= 1.2


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
