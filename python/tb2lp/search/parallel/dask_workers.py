"""The workers that stay in a Dask worker's process between tasks."""

from __future__ import annotations

import threading
from collections import deque

from tb2lp.result import Statistics
from tb2lp.search.parallel.messages import Report, Task, unpack_job
from tb2lp.search.parallel.worker import Worker

_IDLE_SECONDS = 600.0
"""A worker that has had no task for so long is freed, as its search may have been killed."""

_lock = threading.Lock()
_workers: dict[tuple[str, int], _Hosted] = {}
_ended: deque[str] = deque(maxlen=100)
"""Searches whose last tasks may still be on their way."""


class Sealed:
    """A task that Dask passes on without looking inside."""

    def __init__(self, task: Task) -> None:
        self.task = task


class _Hosted:
    def __init__(self, worker: Worker) -> None:
        self.worker = worker
        self.busy = threading.Lock()
        self.expiry: threading.Timer | None = None

    def close(self) -> None:
        self.worker.session.stop()
        with self.busy:
            if self.expiry is not None:
                self.expiry.cancel()
            self.worker.close()


def answer(key: str, number: int, job: bytes, sealed: Sealed) -> Report:
    """Give a task to the worker `number` of the search `key`, which is made if this process lacks it."""
    place = key, number
    with _lock:
        if key in _ended:
            return Report(False, 0, None, (), Statistics())
        if place not in _workers:
            _workers[place] = _Hosted(Worker(*unpack_job(job, number), number=number))
        hosted = _workers[place]
        hosted.busy.acquire()
    try:
        if hosted.expiry is not None:
            hosted.expiry.cancel()
        return hosted.worker.answer(sealed.task)
    finally:
        hosted.expiry = threading.Timer(_IDLE_SECONDS, _evict, place)
        hosted.expiry.daemon = True
        hosted.expiry.start()
        hosted.busy.release()


def release(key: str) -> None:
    """Free the workers of the search `key`. Dask calls this in its event loop, so it waits for none."""
    _ended.append(key)
    threading.Thread(target=_evict, args=[key], name="tb2lp-release").start()


def _evict(key: str, number: int | None = None) -> None:
    """Free one worker of a search, or all of them."""
    with _lock:
        places = [place for place in _workers if place[0] == key and number in (None, place[1])]
        leaving = [_workers.pop(place) for place in places]
    for hosted in leaving:
        hosted.close()
