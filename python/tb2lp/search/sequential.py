"""A search with one worker."""

from __future__ import annotations

from contextlib import AbstractContextManager, suppress
from functools import partial

from tb2lp.backend import Guest
from tb2lp.network import Network
from tb2lp.options import Assignment, Options
from tb2lp.search.report import ModelSearch
from tb2lp.threads import JobThread, borrowed_thread
from tb2lp.toulbar2.session import Session, Snapshot, Stopped
from tb2lp.toulbar2.tuning import stack_for


class SequentialSearch(ModelSearch):
    """Runs one session, without the GIL."""

    def __init__(self, model: Network, options: Options, start: float) -> None:
        super().__init__(model, options, start)
        self._session = Session(self.model, self.options, self.found if self.is_heard else None)
        self._session.origin = start
        self._offered: Assignment | None = None
        self.history, self.lp_sizes = self._session.history, self._session.lp_sizes
        if options.time_limit is not None:
            self._session.deadline = start + options.time_limit

    def invite(self, guest: Guest) -> None:
        def turn(work: int) -> None:
            if not self.stopping and (values := guest(work)) is not None:
                self._offered = values
            if self._offered is not None and self._session.snapshot() is not None:
                positions, self._offered = self.with_helpers(self.stated.positions(self._offered)), None
                if (cost := self._scale.units(self.model.cost_at(positions))) < self._scale.top:
                    self._session.tell((positions, cost), 0)

        self._session.guest = lambda work: self.hand_over(partial(turn, work))

    def thread(self) -> AbstractContextManager[JobThread]:
        plain = not (self.options.toulbar2 or self.model.native_functions)
        return borrowed_thread(stack_for(self.model, self.options), reusable=plain)

    def search(self) -> None:
        try:
            with suppress(Stopped):
                self._session.begin(self.plan(self._session.check_stop))
                self._session.open()
                self.complete = self._session.run()
            self._session.finish()
        finally:
            self._session.close()

    def interrupt(self) -> None:
        self._session.stop()

    def snapshot(self) -> Snapshot | None:
        return self._session.snapshot()
