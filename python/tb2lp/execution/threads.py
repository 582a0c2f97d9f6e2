"""The threads in which searches run, and those that wait for them.

They are not `ThreadPoolExecutor`s, which refuse all work once the main thread has ended.
"""

from __future__ import annotations

import _thread
import importlib
import os
import queue
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeAlias, TypeVar

from tb2lp.errors import SolverError

USUAL_STACK = 256 << 20
SMALL_STACK = 16 << 20

Answer = TypeVar("Answer")
_Jobs: TypeAlias = queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]


class JobThread:
    """Runs jobs in order. With `stack`, it has so many bytes of one; only the pages reached take memory."""

    def __init__(self, stack: int | None = None) -> None:
        from tb2lp._loader import core

        self._jobs: _Jobs = queue.SimpleQueue()
        self._end = weakref.finalize(self, self._jobs.put, None)
        self._end.atexit = False
        self._thread: core.Thread | threading.Thread
        serve = partial(_serve, self._jobs, core.claim_thread_storage)
        if stack is not None:
            self._thread = core.Thread(stack, serve)
        else:
            self._thread = threading.Thread(target=serve, name="tb2lp", daemon=True)
            try:
                self._thread.start()
            except RuntimeError as error:
                raise SolverError(f"the system cannot start another thread: {error}") from None

    def submit(
        self,
        job: Callable[..., Answer],
        *arguments: object,
        then: Callable[[Future[Answer]], None] | None = None,
    ) -> Future[Answer]:
        """Queue a call. The thread gives its future to `then` once that is done."""
        if not self._end.alive:
            raise SolverError("the search's thread has ended")
        future: Future[Answer] = Future()
        if then is not None:
            future.add_done_callback(then)
        self._jobs.put((future, partial(job, *arguments)))
        return future

    def shutdown(self) -> None:
        """Wait for the jobs, and end the thread, which frees Toulbar2's state in it."""
        if self._end.detach():
            self._jobs.put(None)
            self._thread.join()


def _serve(jobs: _Jobs, claim_storage: Callable[[], bool]) -> None:
    able = claim_storage()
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


@cache
def preload(module: str) -> None:
    """Import a module where Ctrl-C cannot land. It would become another error, or spoil an extension.

    A failure shows at the caller's own import. `threading` would start the thread under a lock.
    """
    done: queue.SimpleQueue[None] = queue.SimpleQueue()

    def load() -> None:
        with suppress(BaseException):
            importlib.import_module(module)
        done.put(None)

    with suppress(RuntimeError):
        _thread.start_new_thread(load, ())
        done.get()


_idle: list[JobThread] = []
_spent: list[JobThread] = []
os.register_at_fork(after_in_child=_idle.clear)
os.register_at_fork(after_in_child=_spent.clear)


def run_aside(job: Callable[[], bool], stack: int, then: Callable[[BaseException | None], None]) -> None:
    """Start `job` in a thread that nobody waits for, and tell `then` of its end, with any failure.

    Toulbar2 takes longer to set up a thread than a small model takes to solve, so one with the usual stack is
    kept, if its job returns True. Such a job may change only those settings that the next one resets.
    """
    kept = None
    with suppress(IndexError):
        kept = _idle.pop() if stack == USUAL_STACK else None
    thread = kept or JobThread(stack)

    def put_away(ended: Future[bool]) -> None:
        failure = ended.exception()
        fit = failure is None and ended.result() and stack == USUAL_STACK
        (_idle if fit and not _idle else _spent).append(thread)
        then(failure)

    thread.submit(job, then=put_away)


def end_spent_threads() -> None:
    """End the threads that have done their job of `run_aside` and are not kept."""
    with suppress(IndexError):
        while _spent:
            _spent.pop().shutdown()
