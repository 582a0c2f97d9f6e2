"""The process that holds one solver: it takes tasks from a socket and answers with runs."""

from __future__ import annotations

import ctypes
import dataclasses
import gc
import importlib
import re
import sys
import tempfile
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.runs import Instance, Run, Setup
from benchmarks.solvers import Solver, Task, Unsupported

WARM_UP = Instance("cars 6")


def measure(solver: Solver, task: Task, connection: Connection | None = None) -> Run:
    """Prepare the task, say so on `connection`, then time the solver's call."""
    run = Run(*task.instance, task.setup.name, task.limit, "unsupported")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            search = solver.prepare(task, Path(scratch))
        except Unsupported as reason:
            return dataclasses.replace(run, note=str(reason))
        reset_peak()
        if connection:
            connection.send(None)
        start, cpu_start = time.perf_counter(), time.process_time()
        search.run()
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        megabytes = peak_megabytes()
        return dataclasses.replace(
            run, seconds=seconds, cpu_seconds=cpu_seconds, megabytes=megabytes, **search.outcome()
        )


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
    measure(solver, Task(WARM_UP, Setup(name, name), 10))
    resting = reset_peak()
    with suppress(EOFError):
        while True:
            run = measure(solver, connection.recv(), connection)
            connection.send((run, reset_peak() - resting))


if __name__ == "__main__":
    serve(sys.argv[1], Connection(int(sys.argv[2])))
