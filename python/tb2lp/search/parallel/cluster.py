"""The workers of a Dask cluster. Each of their threads is a channel, with its tasks pinned there."""

from __future__ import annotations

import logging
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any, cast

from distributed import KilledWorker

from tb2lp.errors import OptionError
from tb2lp.execution.threads import JobThread
from tb2lp.search.parallel import dask_workers
from tb2lp.search.parallel.channels import Lost, worker_error
from tb2lp.search.parallel.messages import Report, Task

_CENSUS_SECONDS = 0.5
_RELEASE_SECONDS = 2.0
"""How long the end of a search waits for the workers to free their sessions."""

_PIECE_BYTES = 900_000
"""Dask warns of a task with a large argument."""

_LOSSES = (CancelledError, KilledWorker, OSError)

_log = logging.getLogger("tb2lp")


class ClusterChannel:
    """To the worker `number` of the search `key`, in the Dask worker at `address`."""

    def __init__(self, client: Any, address: str, key: str, job: Any, number: int) -> None:
        self.address = address
        self.closed = False
        self._client = client
        self._arguments = key, number, job
        self._thread = JobThread()
        self._running: Any = None

    def submit(self, task: Task) -> Future[Report]:
        return self._thread.submit(self._ask, task)

    def stop(self) -> None:
        """Do nothing: cancelling a task waits for the scheduler."""

    def close(self) -> None:
        self.closed = True
        if (running := self._running) is not None:
            with suppress(Exception):  # Dask has no narrower type for a closed client.
                running.cancel()

    def _ask(self, task: Task) -> Report:
        try:
            running = self._running = self._client.submit(
                dask_workers.answer,
                *self._arguments,
                dask_workers.Sealed(task),
                workers=[self.address],
                pure=False,
            )
            if not self.closed:
                return cast(Report, running.result())
        except (Exception, CancelledError) as error:
            if self._client.status == "running" and not isinstance(error, _LOSSES):
                raise worker_error(f"the worker at {self.address}", error) from error
        finally:
            self._running = running = None  # Dask keeps a task while we refer to it.
        raise Lost(f"the worker at {self.address} is gone")


def _send(client: Any, job: bytes, key: str) -> Any:
    """Return a future of `job`. Unlike scattered data, it outlives the workers that hold it."""
    try:
        pieces = [
            client.submit(bytes, job[at : at + _PIECE_BYTES], key=f"{key}-{at}")
            for at in range(0, len(job), _PIECE_BYTES)
        ]
        return client.submit(b"".join, pieces, key=key)
    except Exception as error:  # Dask has no narrower type for a closed client.
        if client.status == "running":
            raise
        raise OptionError("client must be connected, but it has been closed") from error


class Cluster:
    """Follows the workers as they come and go. Calls that wait for the scheduler have their own thread."""

    def __init__(self, client: Any, job: bytes, numbers: Iterator[int]) -> None:
        self._client = client
        self._key = uuid.uuid4().hex
        self._job = _send(client, job, f"tb2lp-model-{self._key}")
        self._numbers = numbers
        self._channels: dict[tuple[str, int], ClusterChannel] = {}
        self._census: dict[str, int] = {}
        self._heeded = self._census
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="tb2lp-cluster", daemon=True)
        self._watcher.start()

    def new_channels(self) -> list[ClusterChannel]:
        """Return the channels of workers that have joined, and close those of workers that have left."""
        census = self._census
        if census is self._heeded:
            return []
        self._heeded = census
        for place, channel in list(self._channels.items()):
            if channel.closed or place[0] not in census:
                self._channels.pop(place).close()
        places = [(address, slot) for address, threads in census.items() for slot in range(threads)]
        joined = {
            place: ClusterChannel(self._client, place[0], self._key, self._job, next(self._numbers))
            for place in places
            if place not in self._channels
        }
        self._channels |= joined
        return list(joined.values())

    def stop(self) -> None:
        """Have the workers free their sessions."""
        self._closing.set()

    def close(self) -> None:
        """Wait a little for that."""
        self.stop()
        self._watcher.join(_RELEASE_SECONDS)
        self._job.release()

    def _watch(self) -> None:
        try:
            while not self._closing.is_set():
                self._census = dict(self._client.nthreads())
                self._closing.wait(_CENSUS_SECONDS)
            self._client.run(dask_workers.release, self._key, on_error="ignore")
        except (Exception, CancelledError) as error:
            self._census = {}
            _log.info("the scheduler is gone, and the search goes on without it: %r", error)
