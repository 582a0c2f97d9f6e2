"""The ways to a worker on this machine: one in the calling process, and one in a process of its own."""

from __future__ import annotations

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Protocol

from tb2lp.errors import Error, SolverError
from tb2lp.execution.threads import JobThread
from tb2lp.search.parallel.messages import Report, Task, unpack_job
from tb2lp.search.parallel.worker import Worker

_ORPHAN_SECONDS = 0.2

_CHILD = f"""\
import sys
sys.path[:] = sys.argv[3:]
from {__name__} import serve
serve(*map(int, sys.argv[1:3]))
"""


class Lost(Exception):
    """The worker is gone, through no fault of the model."""


class Channel(Protocol):
    """The way to one worker, which has at most one task at a time."""

    def submit(self, task: Task) -> Future[Report]:
        """Start `task`. If the worker is lost, the future raises `Lost`."""

    def stop(self) -> None:
        """Have any task end soon, without waiting for that."""

    def close(self) -> None:
        """Give up any task, and free the worker."""


def worker_error(place: str, error: BaseException) -> Error:
    """Return what the caller sees of an exception in another process."""
    return error if isinstance(error, Error) else SolverError(f"{place} failed: {error!r}")


class ThreadChannel:
    """To a worker in this process."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._thread = JobThread()

    def submit(self, task: Task) -> Future[Report]:
        return self._thread.submit(self._worker.answer, task)

    def stop(self) -> None:
        self._worker.session.stop()

    def close(self) -> None:
        self.stop()
        self._thread.shutdown()
        self._worker.close()


class ProcessChannel:
    """To a worker in a new interpreter.

    A fork is unsafe beside threads, and the other start methods of `multiprocessing` run the user's script
    again. The process has its own process group, so Ctrl-C reaches only the caller.
    """

    def __init__(self, job: bytes, number: int) -> None:
        self._greeting: tuple[bytes, int] | None = job, number
        self._thread = JobThread()
        self._errors = os.fdopen(os.memfd_create("tb2lp-errors"), "w+b")  # It needs no disk.
        self._connection, theirs = multiprocessing.Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _CHILD, str(theirs.fileno()), str(os.getpid()), *map(str, sys.path)],
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._errors,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )

    def submit(self, task: Task) -> Future[Report]:
        return self._thread.submit(self._ask, task)

    def stop(self) -> None:
        self.process.kill()

    def close(self) -> None:
        self.stop()
        self.process.wait()
        self._thread.shutdown()
        self._connection.close()
        self._errors.close()

    def _ask(self, task: Task) -> Report:
        try:
            if self._greeting is not None:
                self._connection.send(self._greeting)
                self._greeting = None
            self._connection.send(task)
            answer: Report | Error = self._connection.recv()
        except (EOFError, OSError):
            raise self._cause_of_death() from None
        if isinstance(answer, Error):
            raise answer
        return answer

    def _cause_of_death(self) -> Exception:
        status = self.process.wait()
        if status < 0:
            return Lost(f"process {self.process.pid} was ended by signal {-status}")
        self._errors.seek(0)
        last = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return SolverError(f"a worker process ended with exit status {status}: {last}")


def serve(descriptor: int, parent: int) -> None:
    """Be the process of a `ProcessChannel`, until `parent` kills it or dies."""
    threading.Thread(target=_exit_with, args=[parent], daemon=True).start()
    connection = Connection(descriptor)
    with suppress(EOFError, OSError):
        greeting, task = connection.recv(), connection.recv()
        try:
            worker = Worker(*unpack_job(*greeting), number=greeting[1])
            while True:
                connection.send(worker.answer(task))
                task = connection.recv()
        except Exception as error:
            connection.send(worker_error("a worker process", error))
    os._exit(0)  # The solver's thread may be deep in the root.


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_ORPHAN_SECONDS)
    os._exit(0)
