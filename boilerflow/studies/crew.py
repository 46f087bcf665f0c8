"""Sharing the tasks of a study among processes, or with any `concurrent.futures` executor."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import zlib
from collections.abc import Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from boilerflow.errors import InputError, NoSolutionError
from boilerflow.process import on_main_thread
from boilerflow.studies.copying import unpack
from boilerflow.studies.inputs import whole_number

MAX_WORKERS = 256
_MOST_ON_WINDOWS = 61  # processes that it can wait for at once
_ANY_EXECUTOR = 8  # the workers that one is taken to have, for the size of its tasks
_IN_FLIGHT = 256  # tasks handed to it at a time, so that memory does not grow with the study
_FORK_PAYS, _LAUNCH_PAYS = 0.5, 5.0  # s of work that make up for starting a helper, each way
_compiled_code = threading.Lock()  # a job's buffers are shared, so a process does one at a time
_inherited: list[Job] = []  # in a forked worker


class Job(Protocol):
    """What all the tasks of a study share."""

    def run(self, task: Any) -> Iterable[Any]: ...

    def packed(self) -> bytes:
        """What `pack` makes of the arguments of a function that builds it, and that function."""


def check_crew(workers: int | None, executor: Any) -> None:
    if workers is not None and whole_number("workers", workers, 1, MAX_WORKERS) > 1 and executor:
        raise InputError("Give an executor or a number of workers, not both.")
    is_known = isinstance(executor, futures.Executor) or hasattr(executor, "get_executor")
    if executor is not None and not is_known:
        raise InputError(f"executor must be an Executor or a Dask Client; got {executor!r:.60}.")


class Crew:
    """Those who do a job's tasks: an `executor`, so many `workers`, or else this process itself.

    Told of neither, it takes on a helper for each other core once the work left would repay that.
    """

    def __init__(self, job: Job, workers: int | None, executor: Any) -> None:
        check_crew(workers, executor)
        workers = workers and whole_number("workers", workers, 1, MAX_WORKERS)
        self._job, self._pool = job, None
        self._executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
        self.works_here = executor is None and (workers or 1) == 1
        self._may_hire = self.works_here and workers is None and _may_start_processes()
        self.size = _ANY_EXECUTOR if executor else _cores() if self._may_hire else workers or 1
        """How many may come to share the work."""
        self._ready = 0 if self.works_here else _IN_FLIGHT // 2 if executor else self.size
        self._running: dict[futures.Future[list[Any]], Any] = {}
        self._ended: SimpleQueue[futures.Future[list[Any]]] = SimpleQueue()
        self._first: tuple[float, int] | None = None
        self._work: Any = None

    def __enter__(self) -> Crew:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is None:
            for future in self._running:
                future.cancel()
            return
        # Else it waits for the tasks in hand. Python has a public way only from 3.14.
        for process in list(self._pool._processes.values()) if self._running else ():
            with suppress(OSError):
                os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self._pool.shutdown()

    @property
    def tasks(self) -> list[Any]:
        """Those that others have in hand."""
        return [task for task in self._running.values() if task is not None]

    def has_room(self, each: int = 2) -> bool:
        """For another task, if a worker may have so many in hand."""
        return bool(self._ready) and len(self.tasks) < each * self._ready

    def note_pace(self, done: int, total: int) -> None:
        """Take on helpers if that pays. The time to the first call is taken for a start."""
        if not self._may_hire:
            return
        now = time.perf_counter()
        began, before = self._first = self._first or (now, done)
        if now - began < _FORK_PAYS / 2 or done == before:
            return
        pays = _FORK_PAYS if _may_fork() else _LAUNCH_PAYS
        left = (now - began) * (total - done) / (done - before)
        if now - began > pays / 5 and left > 2 * pays:
            self._may_hire = False
            with suppress(InputError, OSError, NotImplementedError):  # it can go on alone
                self._hire(min(self.size, _quota(), int(left / pays)) - 1)

    def submit(self, task: Any) -> None:
        with _starting_workers(), _stopped_workers():
            if self._work is None:
                self._start(self.size)
            future = self._executor.submit(self._work, task)
        self._running[future] = task
        future.add_done_callback(self._ended.put)

    def finished(self, wait: bool = False) -> Iterator[tuple[Any, list[Any]]]:
        """The tasks that others have done by now, each with what it gave."""
        while wait or not self._ended.empty():
            try:
                future = self._ended.get(timeout=0.2)  # on Windows, Ctrl-C waits for that
            except Empty:
                continue
            wait, task = False, self._running.pop(future)
            if task is None:  # a helper reports for work, unless it could not build the job
                self._ready += future.exception() is None
                continue
            with _stopped_workers():
                answers = future.result()
            yield task, answers

    def salvaged(self) -> Iterator[list[Any]]:
        """What others had finished when the study was stopped."""
        for future in list(self._running):
            if future.done() and not future.cancelled() and future.exception() is None:
                yield future.result()

    def _hire(self, helpers: int) -> None:
        if helpers > 0:
            self._start(helpers)
            for _ in range(helpers):
                self.submit(None)

    def _start(self, workers: int) -> None:
        """A fork has the job as it stands, compiled. Anyone else must build it."""
        is_forked = self._executor is None and _may_fork()
        work = _do if is_forked else partial(_do, packed=zlib.compress(self._job.packed(), 1))
        if self._executor is None:
            self._executor = self._pool = _pool_of(workers, [self._job] * is_forked)
        self._work = work


def _pool_of(workers: int, inherited: list[Job]) -> Any:
    setup: dict[str, Any] = {"initializer": _begin_work, "initargs": (os.getpid(), inherited)}
    if inherited:
        import multiprocessing

        return futures.ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), **setup)
    # Python's own would run the user's script again in each worker.
    import loky

    most = _MOST_ON_WINDOWS - 1 if sys.platform == "win32" else workers  # it waits for one more
    return loky.ProcessPoolExecutor(min(workers, most), **setup)


def _may_fork() -> bool:
    """A fork would copy the locks that other threads hold, and none of those threads."""
    import multiprocessing

    method = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and method in (None, "fork") and threading.active_count() == 1


def _may_start_processes() -> bool:
    """Unasked. A thread or a worker is already someone's share of the cores."""
    processes = sys.modules.get("multiprocessing")
    is_worker = processes is not None and processes.current_process().name != "MainProcess"
    return on_main_thread() and not is_worker and not getattr(sys, "frozen", False)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _quota() -> int:
    """The cores, less those that a container's limits withhold."""
    import loky

    return int(loky.cpu_count())


@contextmanager
def _stopped_workers() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Dask has its own name for that.
        if isinstance(error, futures.BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise NoSolutionError(
                "A worker stopped, as it does when it is killed or runs out of memory. Fewer "
                "workers need less."
            ) from None
        raise


@contextmanager
def _starting_workers() -> Iterator[None]:
    """A process inherits this block on Ctrl-C, which would else end its imports in a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin_work(parent: int, inherited: list[Job]) -> None:
    """Ctrl-C is the parent's to handle, and a worker must not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _inherited[:] = inherited

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=follow_parent, daemon=True).start()


def _do(task: Any, packed: bytes | None = None) -> list[Any]:
    if packed is None:
        return [] if task is None else list(_inherited[0].run(task))
    with _compiled_code:
        job = _unpacked(packed)
        return [] if task is None else list(job.run(task))


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Job:
    *arguments, build = unpack(zlib.decompress(packed))
    job: Job = build(*arguments)
    return job
