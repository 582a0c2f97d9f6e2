"""Lets a long loop end soon once the work of its thread is no longer wanted."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")


class Stopped(Exception):
    """Ends work that was told to stop."""


class _Orders(threading.local):
    is_stopping: Callable[[], bool] = bool


_orders = _Orders()


@contextmanager
def heeding(is_stopping: Callable[[], bool]) -> Iterator[None]:
    """Have the checks in this thread ask `is_stopping`. Outside such a block they never raise."""
    before, _orders.is_stopping = _orders.is_stopping, is_stopping
    try:
        yield
    finally:
        _orders.is_stopping = before


def check_stop() -> None:
    """Raise `Stopped` if this thread is to stop."""
    if _orders.is_stopping():
        raise Stopped


def stoppable(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, with that check before each."""
    is_stopping = _orders.is_stopping
    for item in items:
        if is_stopping():
            raise Stopped
        yield item
