"""Run the local engine's tasks on a pool of threads. Arrow and the Numba kernels release the interpreter's lock."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from itertools import chain
from typing import Generic, TypeVar

import pyarrow as pa

from sddm_spark.engines.batches import sliced
from sddm_spark.engines.splits import Split

T = TypeVar("T")


class _Shared(Generic[T]):
    """An iterator from which several threads may take."""

    def __init__(self, items: Iterable[T]) -> None:
        self._items, self._lock = iter(items), threading.Lock()

    def __iter__(self) -> Iterator[T]:
        return self

    def __next__(self) -> T:
        with self._lock:
            return next(self._items)


def run_tasks(
    work: Callable[[Iterator[pa.RecordBatch]], Iterable[T]],
    splits: Sequence[Split],
    divisible: bool,
    threads: int,
    stopped: threading.Event,
) -> list[T]:
    """What `work` yields in each thread, from the batches of the splits that the thread takes, in their order.

    A thread that finds no split left helps with the others' if they are `divisible`, so one large file uses all cores.
    After a failure, Ctrl-C or `stopped`, every thread ends at its next batch.
    """
    readers = [_Shared(sliced(split)) for split in splits]
    unread, abandoned = _Shared(readers), threading.Event()

    def checked(items: Iterable) -> Iterator:
        for item in items:
            if abandoned.is_set() or stopped.is_set():
                raise CancelledError
            yield item

    def task() -> list[T]:
        batches = checked(chain.from_iterable(chain(unread, readers if divisible else [])))
        first = next(batches, None)
        return [] if first is None else list(checked(work(chain([first], batches))))

    with ThreadPoolExecutor(threads, "sddm") as pool:
        try:
            tasks = [pool.submit(task) for _ in range(threads)]
            done, _ = wait(tasks, return_when=FIRST_EXCEPTION)
            for finished in done:
                finished.result()
            return [result for finished in tasks for result in finished.result()]
        finally:
            abandoned.set()
