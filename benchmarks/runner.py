"""Runs setups on instances, one at a time, each solver in a long-lived process of its own."""

from __future__ import annotations

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.instances import DATA
from benchmarks.runs import Instance, Results, Run, Setup
from benchmarks.solvers import Task

PREPARATION_SECONDS = 600
"""Time to start a process and translate a model, which is not measured."""

GRACE_SECONDS = 5
"""A solver that overruns its limit by this much, and by a tenth, is killed."""

KEPT_MEGABYTES = 15
"""A process that keeps more than this after a run is replaced, lest it count in the next run's peak."""


class Process:
    """One `benchmarks.worker`, in a process group of its own so that its children end with it."""

    def __init__(self, solver: str) -> None:
        self._connection, theirs = multiprocessing.Pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        with theirs:
            self.child = subprocess.Popen(
                [sys.executable, "-m", "benchmarks.worker", solver, str(theirs.fileno())],
                cwd=Path(__file__).parents[1],
                env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._errors,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )

    def run(self, task: Task) -> tuple[Run, bool]:
        """Return the run, and whether the process is fit for another."""
        failed = (*task.instance, task.setup.name, task.limit)
        try:
            self._connection.send(task)
            answer = self._receive(PREPARATION_SECONDS) or self._receive(1.1 * task.limit + GRACE_SECONDS)
        except TimeoutError:
            return Run(*failed, "unknown", seconds=task.limit, note="killed after the limit"), False
        except (EOFError, OSError):
            code = self.child.wait()
            self._errors.seek(0)
            last = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            return Run(*failed, "error", note=f"exit status {code}: {last}".rstrip(": ")), False
        run, kept = answer
        return run, kept <= KEPT_MEGABYTES

    def close(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.child.pid, signal.SIGKILL)
        self.child.wait()
        self._connection.close()
        self._errors.close()

    def _receive(self, seconds: float) -> Any:
        if not self._connection.poll(seconds):
            raise TimeoutError
        return self._connection.recv()


class Runner:
    """Gives the run of a setup on an instance: from `results` if that settles it, else by running it.

    Recorded runs of the solvers in `again` are not used. `runs` lists every run that was asked for.
    """

    def __init__(self, results: Results, data: Path = DATA, again: Collection[str] = ()) -> None:
        self.results = results
        self.data = data
        self.again = again
        self.runs: list[Run] = []
        self.stage = ""
        self.processes: dict[str, Process] = {}

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, *_: object) -> None:
        while self.processes:
            self.processes.popitem()[1].close()

    def run(
        self, instance: Instance, setup: Setup, limit: float, execute: Callable[[Task], Run] | None = None
    ) -> Run:
        """Return the run. A missing one is made by `execute`, or else in the solver's process."""
        recorded = None if setup.solver in self.again else self.results.get(instance, setup.name)
        run = recorded.under(limit) if recorded and recorded.status != "error" else None
        if run is None:
            run = (execute or self._execute)(Task(instance, setup, limit, self.data))
            self.results.add(run)
            print(
                f"[{self.stage}] {instance}  {setup.name}: {run.status}, cost {run.cost}, "
                f"bound {run.bound}, {run.seconds:.3f} s {run.note}",
                file=sys.stderr,
                flush=True,
            )
        self.runs.append(run)
        return run

    def _execute(self, task: Task) -> Run:
        solver = task.setup.solver
        if solver not in self.processes:
            self.processes[solver] = Process(solver)
        run, fit = self.processes[solver].run(task)
        if not fit:
            self.processes.pop(solver).close()
        return run
