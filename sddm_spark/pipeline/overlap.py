"""Let stages run at the same time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from sddm_spark.engines.base import Engine
from sddm_spark.progress import Stages

T = TypeVar("T")


def overlapped(batches: Iterable[T], timer: Stages, **stages: Callable[[T], None]) -> Iterator[T]:
    """Each batch, once it has been through the stages in turn. Each stage has a thread, and takes batches in order."""
    source = iter(batches)
    for name, stage in stages.items():
        source = _ahead(name, stage, timer, source)
    return source


@contextmanager
def meanwhile(work: Callable[[], T]) -> Iterator[Future[T]]:
    """Do the work in another thread, while the block runs."""
    thread = ThreadPoolExecutor(1, "sddm")
    try:
        yield thread.submit(work)
    finally:
        thread.shutdown(wait=False, cancel_futures=True)


@contextmanager
def stopping_on_failure(engine: Engine) -> Iterator[None]:
    """If the block fails, abandon the work that its other threads have given to the engine."""
    try:
        yield
    except BaseException:
        engine.stop()
        raise


def _ahead(name: str, stage: Callable[[T], None], timer: Stages, source: Iterator[T]) -> Iterator[T]:
    """Work on the next batch while the caller has this one. It is only one ahead, which bounds the memory."""

    def work() -> list[T]:
        for batch in source:
            with timer(name):
                stage(batch)
            return [batch]
        return []

    thread = ThreadPoolExecutor(1, "sddm")
    try:
        pending: Future[list[T]] = thread.submit(work)
        while result := pending.result():
            pending = thread.submit(work)
            yield result.pop()
    finally:
        thread.shutdown(wait=False, cancel_futures=True)
