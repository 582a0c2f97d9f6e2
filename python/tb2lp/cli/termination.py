"""Makes SIGTERM, which `timeout` and job schedulers send, act as Ctrl-C."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Abandoned(Exception):
    """The user will not wait for the report."""


@contextmanager
def terminating_gently() -> Iterator[threading.Event]:
    """Yield an event that the first SIGTERM sets. `timeout` sends two at once, which count as one."""
    received, last = threading.Event(), -math.inf

    def handle(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + 1:
            last = time.monotonic()
            received.set()
            raise KeyboardInterrupt

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    )
    if ours:
        signal.signal(signal.SIGTERM, handle)
    try:
        yield received
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
