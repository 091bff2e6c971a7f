"""The right to write a model: the lock is held, the place is ours, and what a dead writer left is cleared up."""

from contextlib import ExitStack

from sddm_spark.errors import UserError
from sddm_spark.progress import log
from sddm_spark.store import journal
from sddm_spark.store.base import Guard, Place
from sddm_spark.store.journal import NAMES, Snapshot
from sddm_spark.store.locks import busy
from sddm_spark.tables import FORMAT_VERSION


def refuse_newer(snapshot: Snapshot, label: str) -> Snapshot:
    if snapshot.version > FORMAT_VERSION:
        raise UserError(
            f"The model at {label} has format version {snapshot.version}, and this sddm-spark knows versions up to "
            f"{FORMAT_VERSION}. Upgrade sddm-spark."
        )
    return snapshot


class Claim:
    """The lock lasts as long as `stack`. Every change to the place lies between a `begin` and an `end`."""

    def __init__(self, place: Place, label: str, format: str | None, may_convert: bool, stack: ExitStack) -> None:
        self.place, self._label, self._stack = place, label, stack
        self._guard: Guard | None = None
        self._changing = self._changed = False
        if place.locks_without_trace():
            self._guard = stack.enter_context(place.lock(label))
        self.snapshot = self._inspect()
        place.prepare(self._choose(format, may_convert))
        if self._guard:
            self.snapshot = journal.settle(self.snapshot, self._guard)
        elif self.snapshot.is_ours:  # else the lock waits for the first commit, so that an error leaves nothing
            self._lock()
        self.format = self._choose(format, may_convert)

    def guard(self) -> None:
        if self._guard:
            self._guard()

    def begin(self) -> None:
        if self._changing:
            raise RuntimeError("A write of this writer has failed. Start another.")
        if self._guard is None:
            self._lock()
            if self.snapshot.periods:
                raise busy(self._label)
        self.guard()
        self._changing = self._changed = True

    def end(self, snapshot: Snapshot) -> None:
        self.snapshot, self._changing = snapshot, False

    def abandon(self) -> None:
        """Clear up after an error now if possible; if not, the next writer will."""
        if self._changed:
            try:
                self.guard()
                journal.settle(journal.look(self.place), self.guard)
            except Exception as error:
                log.warning("The next run on %s will clear up after this one: %s", self._label, error)

    def _choose(self, format: str | None, may_convert: bool) -> str:
        stored = self.snapshot.format
        if format and stored and format != stored and not may_convert:
            raise UserError(
                f"The model at {self._label} is stored as {stored}, not {format}. Omit the format, or overwrite it."
            )
        return format or stored or self.place.default_format

    def _lock(self) -> None:
        self._guard = self._stack.enter_context(self.place.lock(self._label))
        self.snapshot = journal.settle(self._inspect(), self._guard)

    def _inspect(self) -> Snapshot:
        snapshot = refuse_newer(journal.look(self.place), self._label)
        if snapshot.is_ours:
            foreign = [stranger for name in NAMES for stranger in self.place.strangers(name)]
        else:
            foreign = [name for name in NAMES if self.place.format_of(name)]
            if foreign and journal.look(self.place).is_ours:  # another writer has just made them
                raise busy(self._label)
        if foreign:
            raise UserError(
                f"{self._label} holds {', '.join(foreign[:5])}, which sddm did not write and will not replace. "
                "Move that away, or keep the model somewhere else."
            )
        return snapshot
