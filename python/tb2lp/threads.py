"""The threads in which searches run, and those that wait for them.

They are not `ThreadPoolExecutor`s, which refuse all work once the main thread has ended.
"""

from __future__ import annotations

import os
import queue
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias, TypeVar

from tb2lp._loader import core
from tb2lp.errors import SolverError

USUAL_STACK = 256 << 20

Answer = TypeVar("Answer")
_Jobs: TypeAlias = queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]


class JobThread:
    """Runs jobs in order. With `stack`, it has so many bytes of one; only the pages reached take memory."""

    def __init__(self, stack: int | None = None) -> None:
        self._jobs: _Jobs = queue.SimpleQueue()
        self._thread: core.Thread | threading.Thread
        if stack is not None:
            self._thread = core.Thread(stack, partial(_serve, self._jobs))
        else:
            self._thread = threading.Thread(target=_serve, args=[self._jobs], name="tb2lp", daemon=True)
            try:
                self._thread.start()
            except RuntimeError as error:
                raise SolverError(f"the system cannot start another thread: {error}") from None
        self._end = weakref.finalize(self, self._jobs.put, None)
        self._end.atexit = False

    def submit(self, job: Callable[..., Answer], *arguments: object) -> Future[Answer]:
        """Queue a call."""
        if not self._end.alive:
            raise SolverError("the search's thread has ended")
        future: Future[Answer] = Future()
        self._jobs.put((future, partial(job, *arguments)))
        return future

    def shutdown(self) -> None:
        """Wait for the jobs, and end the thread, which frees Toulbar2's state in it."""
        if self._end.detach():
            self._jobs.put(None)
            self._thread.join()


def _serve(jobs: _Jobs) -> None:
    able = core.claim_thread_storage()
    while (item := jobs.get()) is not None:
        _run(item[0], item[1] if able else _refuse)
        del item


def _refuse() -> None:
    raise MemoryError("there is not enough memory for another thread")


def _run(future: Future[Any], job: Callable[[], Any]) -> None:
    try:
        future.set_result(job())
    except BaseException as error:
        future.set_exception(error)


_lock = threading.Lock()
_idle: list[JobThread] = []
os.register_at_fork(after_in_child=_idle.clear)


@contextmanager
def borrowed_thread(stack: int | None = None, *, reusable: bool = False) -> Iterator[JobThread]:
    """Yield a thread for a session, and wait for its jobs at the end.

    Toulbar2 takes longer to set up a thread than a small model takes to solve, so one thread is kept. Only a
    `reusable` session, whose every setting the next one resets, may take it or leave it.
    """
    reusable = reusable and stack == USUAL_STACK
    with _lock:
        kept = _idle.pop() if reusable and _idle else None
    thread = kept or JobThread(stack)
    try:
        yield thread
        thread.submit(int).result()
    except BaseException:
        thread.shutdown()
        raise
    with _lock:
        if reusable and not _idle:
            _idle.append(thread)
            return
    thread.shutdown()
