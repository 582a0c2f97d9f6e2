"""A search with one worker."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from tb2lp.execution.backend import Guest
from tb2lp.execution.threads import SMALL_STACK, USUAL_STACK, JobThread
from tb2lp.network import Network
from tb2lp.options import Assignment, Options
from tb2lp.plan.parts import Part
from tb2lp.search.parts import PartsSession, parts_to_search
from tb2lp.search.report import ModelSearch
from tb2lp.search.starts import Maker
from tb2lp.toulbar2.session import Session, Snapshot
from tb2lp.toulbar2.tuning import affordable, stack_for
from tb2lp.util.stopping import Stopped, heeding


class SequentialSearch(ModelSearch):
    """Runs one session, without the GIL."""

    def __init__(self, model: Network, options: Options, start: float, make: Maker) -> None:
        super().__init__(model, options, start, make)
        self._session: Session | PartsSession | None = None
        self._invited: Guest | None = None
        self._offered: Assignment | None = None

    def invite(self, guest: Guest) -> None:
        """The search waits during each turn, which comes after so much counted work."""
        self._invited = guest

    def stack(self) -> int:
        """Only a session whose every setting the next one resets may have the thread that is kept."""
        return (
            SMALL_STACK if self.options.toulbar2 or self.model.native_functions else affordable(USUAL_STACK)
        )

    def search(self) -> None:
        session = Session(self.model, self.options, self.found if self.is_heard else None)
        session.origin = self.start
        if (guest := self._invited) is not None:
            session.guest = lambda work: self.hand_over(partial(self._turn, guest, work))
        self.history, self.lp_sizes, self._session = session.history, session.lp_sizes, session
        if self.stopping:
            session.stop()
        if parts := parts_to_search(self.model, self.options):
            self._run_apart(session, parts)
            return
        if (stack := stack_for(self.model, self.options)) <= self.stack():
            self._run(session)
            return
        thread = JobThread(stack)
        try:
            thread.submit(self._run, session).result()
        finally:
            thread.shutdown()

    def _run(self, session: Session) -> None:
        try:
            with suppress(Stopped), heeding(self.is_stopping):
                problem = self.plan(session.check_stop)
                session.deadline = self._deadline()
                session.begin(problem)
                session.open()
                self.complete = session.run()
            session.finish()
        finally:
            session.close()

    def _run_apart(self, whole: Session, parts: Sequence[Part]) -> None:
        session = PartsSession(whole, parts, self.found if self.is_heard else None)
        self.planned(session.scale)
        whole.deadline, self._session = self._deadline(), session
        try:
            self.complete = session.run()
        finally:
            whole.close()
        lps = session.lps()
        self.groups, self.lp_sizes = [group for group, _ in lps], [sizes for _, sizes in lps]

    def _deadline(self) -> float | None:
        return None if self.options.time_limit is None else self.start + self.deadline

    def _turn(self, guest: Guest, work: int) -> None:
        session = self._session
        assert session is not None
        if not self.stopping and (values := guest(work)) is not None:
            self._offered = values
        if self._offered is not None and not self.stopping and session.snapshot() is not None:
            positions, self._offered = self.as_searched(self.stated.positions(self._offered)), None
            if (cost := self._scale.units(self.model.cost_at(positions))) < self._scale.top:
                session.tell((positions, cost), 0)

    def interrupt(self) -> None:
        if self._session is not None:
            self._session.stop()

    def snapshot(self) -> Snapshot | None:
        return None if self._session is None else self._session.snapshot()
