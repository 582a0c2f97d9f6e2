"""Keeps Python's cycle collector out of the way while forms are written."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 200_000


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
            _spare_first_scans()
            gc.enable()


def _spare_first_scans() -> None:
    """Move many new objects straight to the oldest generation. Each scan before that stalls all threads."""
    if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()
