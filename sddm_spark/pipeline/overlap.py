"""Let the stages of different batches run at the same time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")


def ahead(stage: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
    """`map(stage, items)`, in a thread that works on the next item while the caller has this one.

    Items are taken in order, and only one ahead, which bounds the memory.
    """
    source = iter(items)

    def work() -> list[B]:
        return next(([stage(item)] for item in source), [])

    thread = ThreadPoolExecutor(1, "sddm")
    try:
        pending: Future[list[B]] = thread.submit(work)
        while result := pending.result():
            pending = thread.submit(work)
            yield result.pop()
    finally:
        thread.shutdown(wait=False, cancel_futures=True)
