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
from tb2lp.search.parallel.lanes import Lane, Lost, ProcessLane
from tb2lp.search.parallel.messages import Report, Task

if TYPE_CHECKING:
    from tb2lp.search.parallel.cluster import Cluster

_log = logging.getLogger("tb2lp")


@dataclass(eq=False)
class Member:
    """A worker as the coordinator knows it. `appetite` is the number of parts to give it at once."""

    lane: Lane
    ready: bool = False
    appetite: int = 1
    can_improve: bool = True
    patience: float = 2.0
    """Seconds by which its report may be late."""
    due: float = math.inf
    """When it will be, by `time.monotonic`."""
    superseded: bool = False
    """Whether the parts of its task have been taken back."""


class Crew:
    """Begins with the worker at the end of `own`, in this process. Any others get `job`."""

    def __init__(self, own: Lane, options: Options, job: bytes) -> None:
        self.members = [Member(own)]
        self.idle = list(self.members)
        self._options = options
        self._job = job
        self._numbers = itertools.count(1)
        self._recruited = False
        self._cluster: Cluster | None = None
        self._answers: queue.SimpleQueue[tuple[Member, Future[Report]] | None] = queue.SimpleQueue()

    def recruit(self) -> None:
        """Start the local processes, once, and follow the cluster's workers."""
        if not self._recruited:
            self._recruited = True
            self._start()
        for lane in self._cluster.new_lanes() if self._cluster is not None else ():
            self._enrol(lane)

    def assign(self, member: Member, task: Task) -> None:
        """Give `task` to an idle member."""
        self.idle.remove(member)
        member.due, member.superseded = time.monotonic() + task.seconds + member.patience, False
        member.lane.submit(task).add_done_callback(lambda answer: self._answers.put((member, answer)))

    def collect(self, seconds: float) -> tuple[Member, Report | None] | None:
        """Wait up to `seconds` for a member's report. A lost member has none, and leaves the crew."""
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
            if member in self.members:
                _log.info("%s; its parts are searched again", loss)
                self.members.remove(member)
                member.lane.close()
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
            member.due, member.superseded, member.patience = math.inf, True, 2 * member.patience
        return late

    def wake(self) -> None:
        """End the wait of `collect`, from any thread."""
        self._answers.put(None)

    @property
    def has_news(self) -> bool:
        """Whether `collect` would return at once."""
        return not self._answers.empty()

    def dismiss(self) -> None:
        """End all workers. The last report of the one in this process can still be collected."""
        members, self.members = self.members, []
        for member in members:
            member.lane.close()
        if self._cluster is not None:
            self._cluster.close()
            self._cluster = None

    def _start(self) -> None:
        try:
            for _ in range(self._options.workers - 1):
                self._enrol(ProcessLane(self._job, next(self._numbers)))
        except OSError as error:
            raise SolverError(f"cannot start worker {len(self.members) + 1}: {error}") from error
        if self._options.client is not None:
            from tb2lp.search.parallel.cluster import Cluster

            self._cluster = Cluster(self._options.client, self._job, self._numbers)

    def _enrol(self, lane: Lane) -> None:
        self.members.append(Member(lane))
        self.idle.append(self.members[-1])
