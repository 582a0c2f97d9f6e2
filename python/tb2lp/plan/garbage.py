"""Keeps Python's cycle collector out of the way while forms are written."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the collector, if it runs. It would scan a large model many times over, and find no cycle."""
    running = gc.isenabled()
    try:
        if running:
            gc.disable()
        yield
    finally:
        if running:
            gc.enable()
