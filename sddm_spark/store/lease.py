"""One writer at a time where there are no file locks, by tickets, which expire unless renewed.

A writer adds its ticket and then lists them all. It goes ahead only if its own is there and no other is current, so
two cannot both go ahead on storage that lists what has been written. A ticket is nothing but its name, so that Spark
can add and list them on its driver, without a job that would wait for the executors.
"""

import re
import threading
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sddm_spark.progress import log
from sddm_spark.store.base import Guard
from sddm_spark.store.locks import busy

SECONDS = 120.0
_TICKET = re.compile(r"([\da-f]{32})_(\d+)")  # a writer, and the time in milliseconds
_WITHDRAWN = 0  # in place of the time


class Tickets(ABC):
    """A set of names that every writer of a model can see."""

    @abstractmethod
    def add(self, ticket: str) -> None: ...

    @abstractmethod
    def names(self) -> list[str]: ...

    @abstractmethod
    def clear(self) -> None: ...

    def renew(self, ticket: str) -> None:
        """Add a ticket while the writer's own work may be keeping the executors busy."""
        self.add(ticket)


@contextmanager
def lease(tickets: Tickets, label: str) -> Iterator[Guard]:
    held = _Lease(tickets, label)
    held.acquire()
    done = threading.Event()
    renewer = threading.Thread(target=held.renew_until, args=(done,), name="sddm-lease", daemon=True)
    renewer.start()
    try:
        yield held.guard
    finally:
        done.set()
        renewer.join()
        try:
            held.guard()
            tickets.clear()
        except Exception as error:  # it will expire, or is another writer's by now
            log.debug("The lease on %s was not released: %s", label, error)


class _Lease:
    def __init__(self, tickets: Tickets, label: str) -> None:
        self._tickets, self._label = tickets, label
        self._me = uuid.uuid4().hex
        self._renewed = 0.0
        self._lost = False
        self._renewing = threading.Lock()

    def acquire(self) -> None:
        if not self._outwait(self._rivals()):
            raise busy(self._label)
        self._add_ticket(self._tickets.add)
        # Of writers that arrive together, all but the one with the least name withdraw.
        rivals = self._rivals()
        if any(rival < self._me for rival in rivals) or not self._outwait(rivals) or self._me not in self._latest():
            self._tickets.add(f"{self._me}_{_WITHDRAWN}")
            raise busy(self._label)

    def guard(self) -> None:
        """Make sure of half a lease's time for the write that follows."""
        self._renew(older_than=SECONDS / 2)

    def renew_until(self, done: threading.Event) -> None:
        while not done.wait(SECONDS / 6) and not self._lost:
            try:
                self._renew(older_than=0)
            except Exception as error:  # guard tries again before the next write, and raises there
                log.debug("The lease on %s was not renewed: %s", self._label, error)

    def _renew(self, older_than: float) -> None:
        with self._renewing:
            previous = self._renewed
            if not self._lost and time.time() - previous >= older_than:
                self._lost = self._taken_since(previous)
                if not self._lost:
                    self._add_ticket(self._tickets.renew)
                    self._lost = self._taken_since(previous)
            if self._lost:
                raise busy(self._label)

    def _taken_since(self, renewed: float) -> bool:
        """A lease that lapsed, say while a laptop slept, is still good if nobody came meanwhile."""
        if time.time() - renewed < SECONDS * 0.75:
            return False
        latest = self._latest()
        released = latest.pop(self._me, 0.0) < renewed
        return released or any(when > renewed for when in latest.values())

    def _add_ticket(self, add: Callable[[str], None]) -> None:
        milliseconds = int(time.time() * 1000)
        add(f"{self._me}_{milliseconds}")
        self._renewed = milliseconds / 1000

    def _latest(self) -> dict[str, float]:
        """When each writer that has not withdrawn last renewed."""
        found = filter(None, map(_TICKET.fullmatch, self._tickets.names()))
        tickets = sorted((ticket[1], int(ticket[2])) for ticket in found)
        withdrawn = {writer for writer, when in tickets if when == _WITHDRAWN}
        return {writer: when / 1000 for writer, when in tickets if writer not in withdrawn}

    def _rivals(self) -> dict[str, float]:
        oldest = time.time() - SECONDS
        return {writer: when for writer, when in self._latest().items() if writer != self._me and when > oldest}

    def _outwait(self, rivals: dict[str, float]) -> bool:
        """Wait for these tickets to expire or go. False as soon as any writer shows itself alive."""
        if rivals:
            log.info("Another run holds %s. Waiting up to %.0f s to see whether it is alive.", self._label, SECONDS)
        current = rivals
        while current and current.items() <= rivals.items():
            time.sleep(SECONDS / 60)
            current = self._rivals()
        return not current
