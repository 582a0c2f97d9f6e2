"""Searches a model with priorities, by a plain search after another.

The first takes all levels at once, by guessed weights. It gives a good solution early, and mostly leaves the
high levels at their floors. Then each level that is not proved gets a search by exact weights, in rounds.
"""

from __future__ import annotations

import math
import operator
import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

from tb2lp import limits
from tb2lp.algebra.costs import Cost
from tb2lp.errors import FormatError, OptionError
from tb2lp.execution.backend import Backend
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.levels import Member, Stage, within_bound
from tb2lp.plan.rounding import TIE_GAP
from tb2lp.result import Progress, Result, Solution, Statistics, Status, StopReason
from tb2lp.search.audit import named_values
from tb2lp.search.parallel.level_checkpoint import LevelCheckpoint
from tb2lp.search.parallel.refusals import check_divisible
from tb2lp.search.report import add_counts, add_engines, rescaled
from tb2lp.search.standings import Judged, Proof, Standings
from tb2lp.search.starts import Maker
from tb2lp.tables import table_of
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import heeding

_PATIENCE = 10.0
"""Without a time limit, seconds for which a level may at first keep the lower ones waiting."""

_STARTS_PER_SEARCH = 2
"""A search is worth beginning if it gets so many times the seconds that the first solution took."""

_LEAST_SHARE = 0.05
"""Of the time limit, for one search."""

_LOOKING_SHARE = 0.03
"""Of the time, for judging solutions that nobody has asked to hear of."""


class PrioritySearch(Backend):
    """Runs the searches of `make`, and judges what they find."""

    def __init__(self, model: Network, options: Options, start: float, make: Maker) -> None:
        super().__init__(options, start)
        if model.native_functions:
            keyword = model.native_functions[0].keyword
            raise OptionError(
                f"priorities and what_if need costs that tb2lp can work out, unlike those of {keyword!r}"
            )
        if options.checkpoint is not None:
            check_divisible(model, options)
        self._model, self._make = model, make
        self._standings: Standings | None = None
        self._checkpoint: LevelCheckpoint | None = None
        self._results: list[Result] = []
        self._history: list[Progress] = []
        self._now: Progress | None = None
        self._spent = Statistics()
        self._found = 0
        self._is_infeasible = self._is_exhausted = self._goes_on = False
        self._is_guarded = False
        """Whether the searches also get the bound, and all that soft functions forbid."""
        self._first_at = math.inf
        """The seconds until the first solution."""
        self._judging = self._next_look = 0.0
        self._seen: object = None
        self._start: tuple[int, ...] = ()
        """The steps of the initial solution, even if it is forbidden."""
        self._latest: tuple[int, ...] = ()
        """The steps of the last solution that a search has proposed."""

    def can_be_left(self) -> bool:
        """Each search ends in time by itself."""
        return False

    def progress(self) -> Progress | None:
        return self._now and replace(self._now, seconds=self.elapsed())

    def work(self) -> None:
        options = self.options
        keeps = options.initial_solution is not None or options.checkpoint is not None
        with heeding(bool if keeps else self.is_stopping), collector_paused():
            self._standings = standings = Standings(self._model, options.upper_bound)
            self._begin(standings)
        try:
            if options.all_solutions:
                self._enumerate(standings)
            else:
                self._optimise(standings)
        finally:
            if self._checkpoint is not None:
                self.failed_writes += self._checkpoint.save_last()

    def _begin(self, standings: Standings) -> None:
        model, options = self._model, self.options
        fixed = {} if options.fixed is None else model.partial_positions(options.fixed)
        if options.checkpoint is not None:
            self._checkpoint = LevelCheckpoint(options.checkpoint, model, fixed, options, standings)
            self._checkpoint.resume()
        if options.initial_solution is not None:
            given = model.partial_positions(options.initial_solution) | fixed
            if len(given) == len(model.variables):
                positions = [given[one] for one in model.variables]
                self._start, allowed = zip(
                    *(one.allowed_steps(positions) for one in standings.levels), strict=True
                )
                if all(allowed):
                    standings.judge(positions)

    def _enumerate(self, standings: Standings) -> None:
        """Each solution within the bounds is listed, whatever its levels."""

        def listed(solution: Solution) -> None:
            if (found := standings.judge(solution.solution)) is not None:
                self._note(standings, solution.progress)
                self._announce(standings, found, solution.depth)

        flat = self._model._some_rules(self._model.tables, self._model.functions)
        flat.bound = self._model.bound
        result = self.run_inner(
            self._make(flat, replace(self.options, on_solution=listed, on_progress=None), self.start)
        )
        self._results.append(result)
        self._spent, self._found = result.stats, result.solution_count
        self.stopped_by = self.stopped_by or result.stopped_by
        self._is_exhausted = self.stopped_by is None
        self._is_infeasible = result.status == "infeasible"

    def _optimise(self, standings: Standings) -> None:
        opening = Stage.opening(standings.levels[: standings.last + 1], self._start)
        is_opened = self._checkpoint is not None and self._checkpoint.is_opened
        if opening is not None and not is_opened and self._open_levels(standings):
            self._search(standings, opening, min(self.time_limit / 2, self._patience()))
        self._goes_on = True
        while self._goes_on and not self.stopping:
            self._goes_on = False
            for at in range(standings.last + 1):
                if (
                    self.stopping
                    or self._is_infeasible
                    or at not in (waiting := self._open_levels(standings))
                ):
                    continue
                below = sum(1 if one in waiting else 0.25 for one in range(at + 1, standings.last + 1))
                share = max((self.time_limit - self.elapsed()) / (1 + below), _LEAST_SHARE * self.time_limit)
                if below and standings.best is not None and not self._is_worth(share):
                    if standings.last in waiting:
                        self._goes_on = True
                        continue  # The search of the last level improves the others too.
                    share = self.time_limit
                stage = (
                    Stage((1,), None)
                    if standings.best is None
                    else Stage.beating(standings.best.steps[: at + 1])
                )
                self._search(standings, stage, min(share, self._patience() if below else math.inf))
            limit = self.options.backtrack_limit
            self._goes_on &= limit is None or self._spent.backtracks < limit

    def _open_levels(self, standings: Standings) -> list[int]:
        if standings.best is None:
            return [0]
        return [at for at in range(standings.last + 1) if not standings.is_settled(at)]

    def _patience(self) -> float:
        is_early = self._standings is not None and len(self._results) <= self._standings.last
        return _PATIENCE if self.time_limit == math.inf and is_early else math.inf

    def _search(self, standings: Standings, stage: Stage, seconds: float) -> None:
        """Run one search for about so many `seconds`, or else until there is a solution."""
        until, was_guarded, before = self.elapsed() + seconds, self._is_guarded, standings.best
        tree = None
        if self._checkpoint is not None:
            stage, tree = self._checkpoint.tree_for(stage, self._is_guarded)
        with collector_paused():
            more, options, offset = self._terms(standings, stage, until)
            network = stage.network(self._model, standings.levels, more)
        backend: Backend

        def watch(now: Progress) -> None:
            if now.cost != self._seen and self.elapsed() >= self._next_look and (best := backend.best()):
                self._seen = now.cost
                self._offer(standings, best)
            bounds = [] if now.lower_bound is None else [Proof(stage, math.ceil(now.lower_bound) - offset)]
            self._note(standings, now, bounds)
            if self._checkpoint is not None:
                self._checkpoint.save()
            if self.elapsed() + self._judging >= self.time_limit and standings.best is not None:
                self.stop("time")
            elif self._is_guarded != was_guarded or (
                self.elapsed() >= until and self._may_cut(standings, stage)
            ):
                backend.stop("time")

        def hear(solution: Solution) -> None:
            self._offer(standings, solution.solution, solution.progress, solution.depth)

        def run(checkpoint: Path | None) -> Result:
            nonlocal backend
            backend = self._make(network, replace(options, checkpoint=checkpoint), time.perf_counter())
            backend.failed_writes = self.failed_writes
            return self.run_inner(backend)

        hears = self.options.on_solution is not None
        options = replace(options, on_progress=watch, on_solution=hear if hears else None)
        self._seen = None
        try:
            result = run(tree)
        except FormatError as error:  # A search refuses to begin if its first write fails.
            if tree is None or error.path != str(tree) or not isinstance(error.__cause__, OSError):
                raise
            self.failed_writes.append(
                FormatError(f"{error.cause}; the search went on without it", error.path)
            )
            result = run(None)
        self._take(standings, stage, result, offset)
        self._goes_on |= self._is_guarded != was_guarded or standings.best is not before

    def _may_cut(self, standings: Standings, stage: Stage) -> bool:
        """The opening goes on while its own solution is the best there can be at all levels but the last."""
        if standings.best is None or stage.caps is not None or len(stage.factors) <= standings.last:
            return standings.best is not None
        above = range(standings.last)
        is_sound = self._latest[: standings.last] == standings.best.steps[: standings.last]
        return self._is_worth(self.time_limit - self.elapsed()) and not (
            is_sound and all(map(standings.is_settled, above))
        )

    def _is_worth(self, seconds: float) -> bool:
        return self._first_at == math.inf or seconds >= _STARTS_PER_SEARCH * self._first_at

    def _terms(self, standings: Standings, stage: Stage, until: float) -> tuple[list[Member], Options, int]:
        """Return the further rules and the options of a search, and the constant in its costs."""
        options, at, best = self.options, len(stage.factors) - 1, standings.best
        level, more = standings.levels[at], list[Member]()
        if self._is_guarded:
            more += [one for own in standings.levels for one in own.doubts()]
            more += within_bound(standings.counted, standings.limit) if standings.limit < math.inf else []
        is_counted = level.priority is not None
        gap = max(options.relative_gap * is_counted, TIE_GAP * (level.searched is not level.stated))
        offset = 0
        if gap:  # It is a share of this level's cost alone.
            offset = math.floor(level.floor / level.unit) - stage.weighed(stage.caps or ())
            offset = max(-limits.MAX_COST, min(offset, limits.MAX_COST))
            more.append(table_of((), [offset], None, None))
        end = self.time_limit if stage.caps is None else min(until, self.time_limit)
        backtracks = options.backtrack_limit
        if backtracks is not None:
            ways = 2 if stage.caps is None and at else sum(one >= at for one in self._open_levels(standings))
            backtracks = max(0, backtracks - self._spent.backtracks) // ways
        # Below a level that is not proved, the tree would spend its time on that one.
        is_held_up = stage.caps is not None and not all(map(standings.is_settled, range(at)))
        own = replace(
            options,
            local_search_first=options.local_search_first
            or (is_held_up and "local-search" not in options.disable),
            time_limit=None if options.time_limit is None else max(0.0, end - self.elapsed()),
            backtrack_limit=backtracks,
            absolute_gap=min(limits.MAX_COST, math.floor(Fraction(options.absolute_gap) / level.unit))
            * is_counted,
            relative_gap=gap,
            upper_bound=None,
            initial_solution=named_values(self._model, best.positions) if best else options.initial_solution,
            seed=(options.seed + len(self._results)) % 2**31,
        )
        return more, own, offset

    def _take(self, standings: Standings, stage: Stage, result: Result, offset: int) -> None:
        at = len(stage.factors) - 1
        found = None if result.solution is None else self._offer(standings, result.solution)
        self._is_infeasible = result.status == "infeasible" and standings.best is None
        if result.lower_bound is not None:
            closed_at = None
            if found is not None and result.stopped_by in (None, "gap") and stage.covers(found.steps):
                closed_at = found.steps[: at + 1]
            standings.proofs.append(Proof(stage, math.ceil(result.lower_bound) - offset, closed_at))
        gain = partial(operator.mul, standings.levels[at].unit)
        engines = (rescaled(one, lambda steps: standings.number(gain(steps))) for one in result.engines)
        self._results.append(replace(result, engines=tuple(engines)))
        self._spent = add_counts(self._spent, result.stats)
        self._note(standings, None)
        self._goes_on |= result.stopped_by == "time"
        if result.stopped_by == "interrupt" or self.elapsed() + self._judging >= self.time_limit:
            self.stop("interrupt" if result.stopped_by == "interrupt" else "time")
        if self._checkpoint is not None:
            self._checkpoint.end(stage, is_over=not (self.stopping or result.stopped_by == "backtracks"))

    def _offer(
        self, standings: Standings, positions: Sequence[int], now: Progress | None = None, depth: int = 0
    ) -> Judged | None:
        if self.stopped_by == "callback":
            return None
        before, start = standings.best, self.elapsed()
        found = standings.judge(positions)
        self._is_guarded |= found is None
        self._latest = () if found is None else found.steps
        if found is not before:
            self._judging = self.elapsed() - start
            self._next_look = start + self._judging / _LOOKING_SHARE
        self._first_at = min(self._first_at, math.inf if found is None else self.elapsed())
        if found is not None and standings.best is not before:
            self._found += 1
            self._note(standings, now)
            if self.options.on_solution is not None:
                self._announce(standings, found, depth)
        return found

    def _announce(self, standings: Standings, found: Judged, depth: int) -> None:
        assert self._now is not None
        cost, values = standings.number(found.total), named_values(self._model, found.positions)
        self.announce(Solution(cost, found.positions, values, self._now, depth, standings.reports(found)))

    def _note(self, standings: Standings, inner: Progress | None, proofs: Sequence[Proof] = ()) -> None:
        before = self._now
        self._now = now = Progress(
            self.elapsed(),
            standings.cost(standings.best),
            standings.number(standings.lower_bound(proofs)),
            self._spent.nodes + (inner.nodes if inner else 0),
            self._spent.backtracks + (inner.backtracks if inner else 0),
            standings.reports(standings.best, proofs),
        )
        if before is None or before.by_priority != now.by_priority:
            self._history.append(now)

    def result(self) -> Result:
        standings, stats = self._standings, replace(self._spent, seconds=self.elapsed())
        result = Result("unknown", None, None, None, None, {}, {}, stats, self.stopped_by)
        if standings is None:
            return result
        best, last = standings.best, self._results[-1] if self._results else result
        result = replace(
            result,
            history=tuple(self._history),
            conjunctions=tuple(replace(one, root_bound=None) for one in last.conjunctions),
            engines=add_engines(one for own in self._results for one in own.engines),
            solution_count=self._found,
            solutions=tuple(self.solutions),
            arrays=tuple(self._model.arrays),
        )
        if self._is_infeasible:
            return replace(result, status="infeasible", stopped_by=None, arrays=())
        if self._is_exhausted and best is not None:
            for at, steps in enumerate(best.steps):
                standings.proofs.append(Proof(Stage((*[0] * at, 1), None), steps))
        bound = standings.lower_bound()
        status, stopped_by = self._verdict(standings, last)
        result = replace(result, status=status, stopped_by=stopped_by, by_priority=standings.reports(best))
        if best is None:
            return replace(result, lower_bound=standings.number(bound))
        named: dict[str, Cost] = {}
        for own in best.audits[: len(standings.counted)]:
            for name, cost in own.named.items():
                named[name] = named.get(name, 0) + cost
        gap = max(best.total - bound, bound - best.total)
        return replace(
            result,
            cost=standings.cost(best),
            lower_bound=standings.number(bound),
            solution=best.positions,
            values=named_values(self._model, best.positions),
            costs={name: standings.number(cost) for name, cost in named.items()},
            tolerance=standings.number(gap) if status == "optimal" and gap else 0,
        )

    def _verdict(self, standings: Standings, last: Result) -> tuple[Status, StopReason | None]:
        limit = self.options.backtrack_limit
        reason = self.stopped_by or last.stopped_by or ("incomplete" if limit is None else "backtracks")
        if standings.best is None:
            return "unknown", reason
        levels = range(len(standings.counted))
        is_exact = not (self.options.absolute_gap or self.options.relative_gap)
        proves = all(map(standings.is_settled if is_exact else standings.is_proved, levels))
        if self._open_levels(standings) or (self.options.all_solutions and not self._is_exhausted):
            return "optimal" if proves else "feasible", reason
        return ("optimal", None) if proves else ("feasible", "gap")
