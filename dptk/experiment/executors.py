"""This module runs tasks in dependency order on a `concurrent.futures` executor, local or on Dask."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from graphlib import TopologicalSorter

from dptk.experiment import worker
from dptk.experiment.tasks import Task
from dptk.runtime.console import log

_ATTEMPTS = 10  # in a row that save no progress
_LOST_WORKERS = "KilledWorker:"  # Dask has then tried several times itself
_WAKE_SECONDS = 0.1  # a signal that reaches another thread does not wake the main one, which must handle it


def default_jobs(tasks: Sequence[Task], threads: int) -> int:
    """Return how many tasks to run at once: one for each thread, the most efficient, if there are enough tasks."""
    return min(threads, max(Counter(task.kind for task in tasks).values(), default=1))


@contextmanager
def local_executor(jobs: int) -> Iterator[Executor]:
    worker.stopping.clear()
    pool = ThreadPoolExecutor(jobs)
    try:
        yield pool
    finally:
        worker.stop_tasks()
        pool.shutdown(cancel_futures=True)


def _failure(future: Future[str | None]) -> str | None:
    try:
        return future.result()
    except Exception as error:  # from the cluster: the task killed several workers, or they lack dptk
        return f"{type(error).__name__}: {error}"


def _last_save(task: Task) -> int:
    """Return when the task last wrote to its checkpoint, or 0 if it has not."""
    try:
        return max((path.stat().st_mtime_ns for path in task.folder.glob("*.checkpoint/[!.]*.s*")), default=0)
    except OSError:
        return 0


def execute(tasks: Sequence[Task], executor: Executor, threads: int, lost: Collection[str] = ()) -> dict[str, str]:
    """Run each task once those that it needs are done, and return the cause of each failure by task key.

    A task that needs a failed one never starts, and neither does one whose key is among the `lost`.
    """
    by_key = {task.key: task for task in tasks}
    order = TopologicalSorter({task.key: [key for key in task.needs if key in by_key] for task in tasks})
    order.prepare()
    running: dict[Future[str | None], Task] = {}
    failures: dict[str, str] = {}
    attempts: Counter[str] = Counter()
    saved: dict[str, int] = {}
    ended = 0
    while True:
        running |= {
            executor.submit(worker.perform, by_key[key], threads): by_key[key]
            for key in order.get_ready()
            if key not in lost
        }
        if not running:
            return failures
        for future in wait(running, _WAKE_SECONDS, return_when=FIRST_COMPLETED).done:
            task, cause = running.pop(future), _failure(future)
            is_cut_off = cause == worker.TERMINATED or (cause or "").startswith(_LOST_WORKERS)  # as when a job ends
            before, saved[task.key] = saved.get(task.key, 0), _last_save(task) if is_cut_off else 0
            attempts[task.key] = 0 if saved[task.key] > before else attempts[task.key] + 1
            if is_cut_off and attempts[task.key] < (_ATTEMPTS if cause == worker.TERMINATED else 1):
                running[executor.submit(worker.perform, task, threads)] = task
                continue
            ended += 1
            if cause:
                failures[task.key] = cause
                log.warning(f"{task.kind} {task.title} failed: {cause}")
            else:
                order.done(task.key)
                log.info(f"[{ended}/{len(tasks)}] {task.kind} {task.title}")
