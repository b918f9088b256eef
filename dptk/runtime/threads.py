"""Run `nogil` kernels side by side, with results that do not depend on the thread count."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


_worker = threading.local()


def _start_worker(stops: tuple[threading.Event, ...]) -> None:
    _worker.stops = stops


def stop_if_abandoned() -> None:
    """Long work calls this often, so that Ctrl-C or another thread's error need not wait for it."""
    if any(stop.is_set() for stop in getattr(_worker, "stops", ())):
        raise CancelledError


def available_cpus() -> int:
    """The CPUs this process may use, which under a batch scheduler is fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """Like `map`, on a thread pool. Reads only a few items ahead, so memory stays flat on a stream."""
    if threads <= 1:
        yield from map(work, items)
        return
    stop = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=_start_worker, initargs=((*getattr(_worker, "stops", ()), stop),))
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
