"""This module times whole processes, as a user would. It pins them to cores, so it works only on Linux."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Hashable, Sequence
from statistics import median
from typing import NamedTuple

DPTK = (sys.executable, "-m", "dptk")


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def _start(command: Sequence[object], cores: list[int], environment: dict[str, str] | None) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        env=environment,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )


def _finish(process: subprocess.Popen[bytes], started: float) -> Usage:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed with status {process.returncode}: {process.args!r}")
    return Usage(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def measure(command: Sequence[object], cores: int = 1, environment: dict[str, str] | None = None) -> Usage:
    started = time.perf_counter()
    return _finish(_start(command, sorted(os.sched_getaffinity(0))[-cores:], environment), started)


def measure_at_once(*commands: Sequence[object]) -> Usage:
    """Run each command on a core of its own, and return the usage of the last, with the time until all have ended."""
    started, cores = time.perf_counter(), sorted(os.sched_getaffinity(0), reverse=True)
    processes = [_start(command, [cores[k]], None) for k, command in enumerate(commands)]
    usages = [_finish(process, started) for process in processes]
    return usages[-1]


def quickest(command: Sequence[object], repeats: int, cores: int = 1) -> Usage:
    """Return the usage of the quickest of several runs, which is the best estimate because noise only adds time."""
    return min(measure(command, cores) for _ in range(repeats))


class Race:
    """A race runs all its jobs in turn, round after round, so that a slow spell of the machine hits them alike."""

    def __init__(self) -> None:
        self._jobs: dict[Hashable, Callable[[], Usage]] = {}
        self.medians: dict[Hashable, Usage] = {}

    def enter(self, name: Hashable, job: Callable[[], Usage]) -> None:
        self._jobs[name] = job

    def run(self, rounds: int) -> None:
        results = [[job() for job in self._jobs.values()] for _ in range(rounds)]
        for name, usages in zip(self._jobs, zip(*results, strict=True), strict=True):
            self.medians[name] = Usage(*map(median, zip(*usages, strict=True)))


def dptk_json(*arguments: object) -> dict[str, float]:
    return json.loads(subprocess.check_output([*DPTK, *map(str, arguments), "--json"]))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))
