"""The right to write a model: the lock is held, the place is ours, and what a dead writer left is cleared up."""

from contextlib import ExitStack

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store import journal
from sddm_spark.store.base import Guard, names_in
from sddm_spark.store.locks import busy
from sddm_spark.store.place import Place, concurrently
from sddm_spark.store.snapshot import Snapshot, look
from sddm_spark.tables import FORMAT_VERSION


def refuse_newer(snapshot: Snapshot, label: str) -> Snapshot:
    if snapshot.version > FORMAT_VERSION:
        raise UserError(
            f"The model at {label} has format version {snapshot.version}, and this sddm-spark knows versions up to "
            f"{FORMAT_VERSION}. Upgrade sddm-spark."
        )
    return snapshot


class Claim:
    """The lock lasts as long as `stack`. Every change to the place lies between a `begin` and an `end`.

    Attributes:
        known: the true rows of tables that are replaced whole, as far as they have been read or written.
    """

    def __init__(self, place: Place, label: str, format: str | None, may_convert: bool, stack: ExitStack) -> None:
        self.place, self._label, self._stack = place, label, stack
        self.known: dict[str, pa.Table] = {}
        self._guard: Guard | None = None
        self._changing = self._changed = False
        if place.locks_without_trace():
            self._guard = stack.enter_context(place.lock(label))
        self.snapshot = refuse_newer(look(place), label)
        place.prepare(self._choose(format, may_convert))
        if self._guard:
            self._settle()
        elif self.snapshot.own_names:
            self.lock()
        else:  # the lock waits for the first write, so that an error leaves nothing
            refuse_foreign(self.snapshot, self._label)
        self.format = self._choose(format, may_convert)

    def guard(self) -> None:
        if self._guard:
            self._guard()

    def lock(self) -> None:
        if self._guard is None:
            expected = self.snapshot.own_names
            self._guard = self._stack.enter_context(self.place.lock(self._label))
            self.snapshot = refuse_newer(look(self.place), self._label)
            self._settle()
            if self.snapshot.periods and not expected:
                raise busy(self._label)

    def begin(self) -> None:
        if self._changing:
            raise RuntimeError("A write of this writer has failed. Start another.")
        self.lock()
        self.guard()
        self._changing = self._changed = True

    def end(self, snapshot: Snapshot) -> None:
        self.snapshot, self._changing = snapshot, False

    def refuse_taken(self, names: list[str]) -> None:
        """Refuse if something has one of these names, which the model is about to take."""
        _refuse(_taken(self.place, names), self._label)

    def abandon(self) -> None:
        """Clear up after an error now if possible; if not, the next writer will."""
        if self._changed:
            try:
                self.guard()
                journal.settle(look(self.place), self.guard)
            except Exception as error:
                log.warning("The next run on %s will clear up after this one: %s", self._label, error)

    def _choose(self, format: str | None, may_convert: bool) -> str:
        stored = self.snapshot.format
        if format and stored and format != stored and not may_convert:
            raise UserError(
                f"The model at {self._label} is stored as {stored}, not {format}. Omit the format, or overwrite it."
            )
        return format or stored or self.place.default_format

    def _settle(self) -> None:
        refuse_foreign(self.snapshot, self._label)
        self.snapshot = journal.settle(self.snapshot, self.guard)
        self.place.drop_staged()


def refuse_foreign(snapshot: Snapshot, label: str) -> None:
    """Refuse a place where writing a model would destroy, or mix with, something of someone else's."""
    place = snapshot.place
    if snapshot.own_names:
        found = concurrently(place.foreign, snapshot.own_names).values()
        _refuse([thing for things in found for thing in things], label)
    elif taken := _taken(place, names_in(FORMAT_VERSION)):
        if look(place).own_names:  # another writer has just made them
            raise busy(label)
        _refuse(taken, label)


def _taken(place: Place, names: list[str]) -> list[str]:
    return [name for name, format in concurrently(place.format_of, names).items() if format]


def _refuse(foreign: list[str], label: str) -> None:
    if foreign:
        raise UserError(
            f"{label} holds {', '.join(foreign[:5])}, which sddm did not write and will not replace. "
            "Move that away, or keep the model somewhere else."
        )
