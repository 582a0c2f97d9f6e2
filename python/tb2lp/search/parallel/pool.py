"""The workers of one search: starts them, gives them tasks and collects their reports."""

from __future__ import annotations

import itertools
import logging
import math
import queue
import time
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tb2lp.errors import SolverError
from tb2lp.options import Options
from tb2lp.search.parallel.channels import Channel, Lost, ProcessChannel
from tb2lp.search.parallel.messages import Report, Task

if TYPE_CHECKING:
    from tb2lp.search.parallel.cluster import Cluster

_log = logging.getLogger("tb2lp")


@dataclass(eq=False)
class Member:
    """A worker as the coordinator knows it. `batch_size` is the number of subproblems to give it at once."""

    channel: Channel
    ready: bool = False
    batch_size: int = 1
    can_improve: bool = True
    grace: float = 2.0
    """Seconds by which its report may be late."""
    due: float = math.inf
    """When it will be, by `time.monotonic`."""
    superseded: bool = False
    """Whether the subproblems of its task have been taken back."""


class WorkerPool:
    """Begins with the worker at the end of `own`, in this process. Any others get `job`."""

    def __init__(self, own: Channel, options: Options, job: bytes) -> None:
        self.members = [Member(own)]
        self.idle = list(self.members)
        self._options = options
        self._job = job
        self._numbers = itertools.count(1)
        self._started = self._stopped = False
        self._cluster: Cluster | None = None
        self._answers: queue.SimpleQueue[tuple[Member, Future[Report]] | None] = queue.SimpleQueue()

    def grow(self) -> None:
        """Start the local processes, once, and follow the cluster's workers."""
        if not self._started:
            self._started = True
            self._start()
        for channel in self._cluster.new_channels() if self._cluster is not None else ():
            self._add(channel)

    def assign(self, member: Member, task: Task) -> None:
        """Give `task` to an idle member."""
        self.idle.remove(member)
        member.due, member.superseded = time.monotonic() + task.seconds + member.grace, False
        member.channel.submit(task).add_done_callback(lambda answer: self._answers.put((member, answer)))

    def collect(self, seconds: float) -> tuple[Member, Report | None] | None:
        """Wait up to `seconds` for a member's report. A lost member has none, and leaves the pool."""
        try:
            answer = self._answers.get(timeout=seconds)
        except queue.Empty:
            return None
        if answer is None:
            return None
        member, future = answer
        member.due = math.inf
        try:
            report = future.result()
        except Lost as loss:
            if member in self.members and not self._stopped:
                _log.info("%s; its subproblems are searched again", loss)
                self.members.remove(member)
                member.channel.close()
            return member, None
        member.ready, member.can_improve = report.ready, report.can_improve
        self.idle.append(member)
        return member, report

    def supersede_late(self) -> list[Member]:
        """Return the members in other processes that have become late, and give them longer next time.

        A Dask worker may be busy with someone else's task, behind which ours waits.
        """
        late = [member for member in self.members[1:] if time.monotonic() > member.due]
        for member in late:
            member.due, member.superseded, member.grace = math.inf, True, 2 * member.grace
        return late

    def wake(self) -> None:
        """End the wait of `collect`, from any thread."""
        self._answers.put(None)

    @property
    def has_news(self) -> bool:
        """Whether `collect` would return at once."""
        return not self._answers.empty()

    def stop(self) -> None:
        """Tell all workers to stop, and wait for none. The first one's last report can still be collected."""
        self._stopped = True
        for member in self.members:
            member.channel.stop()
        if self._cluster is not None:
            self._cluster.stop()

    def close(self) -> None:
        """End all workers, and wait for that."""
        self.stop()
        members, self.members = self.members, []
        for member in reversed(members):  # The first may take long.
            member.channel.close()
        if self._cluster is not None:
            self._cluster.close()
            self._cluster = None

    def _start(self) -> None:
        try:
            for _ in range(self._options.workers - 1):
                self._add(ProcessChannel(self._job, next(self._numbers)))
        except OSError as error:
            raise SolverError(f"cannot start worker {len(self.members) + 1}: {error}") from error
        if self._options.client is not None:
            from tb2lp.search.parallel.cluster import Cluster

            self._cluster = Cluster(self._options.client, self._job, self._numbers)

    def _add(self, channel: Channel) -> None:
        self.members.append(Member(channel))
        self.idle.append(self.members[-1])
