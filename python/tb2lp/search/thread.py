"""The thread in which a session lives."""

from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor

_STACK_BYTES = 256 << 20
"""Toulbar2 recurses once per decision. Only the pages that it reaches take memory."""

_starting = threading.Lock()


def solver_thread() -> ThreadPoolExecutor:
    """Return a new thread with a deep stack, as an executor. Shut it down to free Toulbar2's state."""
    executor = ThreadPoolExecutor(1, "tb2lp")
    with _starting:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            executor.submit(int)  # The thread starts with its first job.
        finally:
            threading.stack_size(usual)
    return executor
