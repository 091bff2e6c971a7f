"""One writer at a time where there are no file locks, by tickets in a table, which expire unless renewed.

A writer adds its ticket and then reads them all. It goes ahead only if its own is there and no other is current, so
two cannot both go ahead on storage that lists what has been written.
"""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from sddm_spark.progress import log
from sddm_spark.store.base import Guard, Tables
from sddm_spark.store.journal import add_note, read_notes
from sddm_spark.store.locks import busy

SECONDS = 120.0


@contextmanager
def lease(tables: Tables, label: str) -> Iterator[Guard]:
    held = _Lease(tables, label)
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
            tables.drop("lease")
        except Exception as error:  # it will expire, or is another writer's by now
            log.debug("The lease on %s was not released: %s", label, error)


class _Lease:
    def __init__(self, tables: Tables, label: str) -> None:
        self._tables, self._label = tables, label
        self._me = uuid.uuid4().hex
        self._renewed = 0.0
        self._lost = False
        self._renewing = threading.Lock()

    def acquire(self) -> None:
        if not self._outwait(self._rivals()):
            raise busy(self._label)
        try:
            self._add_ticket()
        except Exception as error:  # two first writes to one table can collide
            if self._rivals():
                raise busy(self._label) from error
            raise
        # Of writers that arrive together, all but the one with the least name withdraw.
        rivals = self._rivals()
        if any(rival < self._me for rival in rivals) or not self._outwait(rivals) or self._me not in self._tickets():
            add_note(self._tables, "lease", {"writer": self._me, "time": time.time(), "withdrawn": True})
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
                    self._add_ticket()
                    self._lost = self._taken_since(previous)
            if self._lost:
                raise busy(self._label)

    def _taken_since(self, renewed: float) -> bool:
        """A lease that lapsed, say behind a long Spark job, is still good if nobody came meanwhile."""
        if time.time() - renewed < SECONDS * 0.75:
            return False
        notes = read_notes(self._tables, "lease")
        released = not any(note["writer"] == self._me and note["time"] == renewed for note in notes)
        return released or any(when > renewed for writer, when in self._tickets().items() if writer != self._me)

    def _add_ticket(self) -> None:
        now = time.time()
        add_note(self._tables, "lease", {"writer": self._me, "time": now, "withdrawn": False})
        self._renewed = now

    def _tickets(self) -> dict[str, float]:
        """When each writer that has not withdrawn last renewed."""
        notes = sorted(read_notes(self._tables, "lease"), key=lambda note: note["time"])
        withdrawn = {note["writer"] for note in notes if note["withdrawn"]}
        return {note["writer"]: note["time"] for note in notes if note["writer"] not in withdrawn}

    def _rivals(self) -> dict[str, float]:
        oldest = time.time() - SECONDS
        return {writer: when for writer, when in self._tickets().items() if writer != self._me and when > oldest}

    def _outwait(self, rivals: dict[str, float]) -> bool:
        """Wait for these tickets to expire or go. False as soon as any writer shows itself alive."""
        if rivals:
            log.info("Another run holds %s. Waiting up to %.0f s to see whether it is alive.", self._label, SECONDS)
        current = rivals
        while current and current.items() <= rivals.items():
            time.sleep(SECONDS / 60)
            current = self._rivals()
        return not current
