"""The process that holds one solver: it takes tasks from a socket and answers with runs."""

from __future__ import annotations

import ctypes
import dataclasses
import gc
import importlib
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from benchmarks.instances import evaluate, has_evaluator
from benchmarks.runs import Instance, Run, Setup
from benchmarks.solvers import Solver, Task, Unsupported
from tb2lp import LimitError

WARM_UP = Instance("cars 6")
WARM_UP_OF_CPMPY = Instance("cpmpy league 4")


def measure(solver: Solver, task: Task, connection: Connection | None = None) -> Run:
    """Prepare the task, say so on `connection`, then time the solver's call.

    A model that is refused as too large has no solution.
    """
    run = Run(*task.instance, task.setup.name, task.limit, "unsupported")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            search = solver.prepare(task, Path(scratch))
        except Unsupported as reason:
            return dataclasses.replace(run, note=str(reason))
        except LimitError as refusal:
            return dataclasses.replace(run, **_refused(refusal))
        reset_peak()
        if connection:
            connection.send(None)
        start, cpu_start = time.perf_counter(), time.process_time()
        outcome = None
        with _pinned(task.setup.one_core):
            try:
                search.run()
            except LimitError as refusal:
                outcome = _refused(refusal)
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        megabytes = peak_megabytes()
        outcome = outcome or _evaluated(task, search.outcome())
        return dataclasses.replace(
            run, seconds=seconds, cpu_seconds=cpu_seconds, megabytes=megabytes, **outcome
        )


def _refused(refusal: LimitError) -> dict[str, Any]:
    return {"status": "unknown", "note": f"refused: {refusal}"}


@contextmanager
def _pinned(one_core: bool) -> Iterator[None]:
    """Keep every thread of the process, and those that they start, on one core."""

    def allow(cores: set[int]) -> None:
        for thread in Path("/proc/self/task").iterdir():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), cores)

    cores = os.sched_getaffinity(0)
    if one_core:
        allow({max(cores)})
    yield
    if one_core:
        allow(cores)


def _evaluated(task: Task, outcome: dict[str, Any]) -> dict[str, Any]:
    """Have a real instance's solution judged by the problem's statement.

    That can cost less than the model says, which also charges a helper variable that is needlessly on.
    """
    values = outcome.pop("values", None)
    if not values or not has_evaluator(task.instance.member):
        return outcome
    cost = evaluate(task.instance.member, values, task.data)
    if cost > outcome["cost"] or (cost < outcome["cost"] and outcome["status"] == "optimal"):
        return {"status": "error", "note": f"its solution costs {cost}, not {outcome['cost']}"}
    return outcome | {"cost": cost}


def reset_peak() -> float:
    """Give free memory back, restart the kernel's count of the peak, and return that count."""
    gc.collect()
    with suppress(AttributeError):  # Only glibc has it.
        ctypes.CDLL(None).malloc_trim(0)
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    return peak_megabytes()


def peak_megabytes() -> float:
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return round(int(kilobytes) * 1024 / 1e6, 1)


def serve(name: str, connection: Connection) -> None:
    """Answer each task with its run and the megabytes that the process has kept since it warmed up."""
    solver: Solver = importlib.import_module(f"benchmarks.solvers.{name}")
    measure(solver, Task(WARM_UP_OF_CPMPY if name == "cpmpy_ortools" else WARM_UP, Setup(name, name), 10))
    resting = reset_peak()
    with suppress(EOFError):
        while True:
            run = measure(solver, connection.recv(), connection)
            connection.send((run, reset_peak() - resting))


if __name__ == "__main__":
    serve(sys.argv[1], Connection(int(sys.argv[2])))
