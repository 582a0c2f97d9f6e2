"""Searches a program: by its network, in turns with the finite-domain search of its terms."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from tb2lp import search
from tb2lp.errors import LimitError, OptionError, SolverError
from tb2lp.execution.backend import Backend
from tb2lp.options import OptionKeywords, Options
from tb2lp.rendering.layout import some_names
from tb2lp.result import Result, Solution, Statistics
from tb2lp.search.report import add_counts
from tb2lp.toulbar2.settings import check_settings
from tb2lp.translation.clock import Clock
from tb2lp.translation.domains import End
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.judging import Judge, Outcome, Values
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term, Unknown, evaluate, reachable
from tb2lp.translation.turns import HaltError, Turns
from tb2lp.util.stopping import Stopped, check_stop, heeding, stoppable

_LAZY_ROUNDS = 3
"""Refused solutions after which all that is still deferred is stated."""

_OWN = ("on_solution", "all_solutions", "diversity", "initial_solution", "fixed", "upper_bound", "checkpoint")
"""The options that speak of the network's variables or costs, which the program's author does not know."""


class Solving:
    """One search of a program. `on_solution` hears of each better solution, and stops the search with True.

    With `distinct`, it lists all solutions that differ in those terms. `hint` has values to start from, and
    `options` are keywords of `Model.solve`. Without `finite_domain`, only the network is searched.
    """

    def __init__(
        self,
        program: Program,
        options: OptionKeywords,
        *,
        on_solution: Callable[[Outcome], object] = lambda _: None,
        distinct: Collection[Term] | None = None,
        hint: Values | None = None,
        finite_domain: bool = True,
    ) -> None:
        if own := next((name for name in _OWN if name in options), None):
            raise OptionError(f"{own} is for tb2lp's own models only")
        self._options = Options.from_keywords(options)
        check_settings(self._options.toulbar2, has_globals=False)
        self._program, self._distinct = program, distinct
        self._hint = hint if hint and distinct is None else {}
        self._finite_domain = finite_domain
        self.outcome = Outcome()
        self._clock = Clock(self._options, self.outcome)
        self._judge = Judge(program, self.outcome, on_solution, distinct, self._clock.is_long_over)
        self._has_taken_hint = False
        self._turns: Turns | None = None
        self._sure: End = -math.inf
        """A bound that rests on no guessed domain."""

    def run(self, complete_program: Callable[[], object] = bool) -> Outcome:
        """Return the outcome; also after Ctrl-C, and then a hint for all unknowns still counts.

        `complete_program` states the rest of a program that has no hint, within the time limit.
        """
        outcome = self.outcome
        steps: Iterator[Callable[[], None]] = iter(
            [lambda: self._solve_in_time(complete_program), self._save_last]
        )
        while True:
            try:
                for step in steps:
                    step()
                if outcome.warning:
                    self._doubt()
                self._clock.stop()
                return outcome
            except KeyboardInterrupt:  # It ends the step that it comes in.
                outcome.stopped_by = None if outcome.complete else "interrupt"

    def _solve_in_time(self, complete_program: Callable[[], object]) -> None:
        try:
            with heeding(self._clock.is_over):
                with self._clock.building():
                    self._take_hint()
                    complete_program()
                self._solve()
        except Stopped:
            self.outcome.stopped_by = "time"

    def _take_hint(self) -> None:
        unknowns = self._program.unknowns
        if self._hint and all(unknown in self._hint for unknown in unknowns):
            self._judge.take({unknown: self._hint[unknown] for unknown in unknowns}, math.inf)
        self._has_taken_hint = True

    def _save_last(self) -> None:
        """Judge a solution that Ctrl-C has cut off."""
        outcome, judge = self.outcome, self._judge
        if judge.pending is None and outcome.stopped_by != "interrupt":
            return
        outcome.complete, outcome.stopped_by = False, None
        if judge.pending is not None:
            judge.take(*judge.pending)
        elif not self._has_taken_hint:
            self._take_hint()
        elif self._turns is not None:
            self._turns.deliver()
        outcome.stopped_by = None if outcome.complete else "interrupt"

    def _solve(self) -> None:
        outcome = self.outcome
        for floored in (True, False):
            if not outcome.is_final and (floored or self._presolved.floor > -math.inf):
                with self._clock.building():
                    self._prepare(floored=floored, guessing=True)
                self._search_presolved(self._search_both)
        if not outcome.is_final:
            raise SolverError("the search gave a solution that breaks a constraint of the model")
        if outcome.warning and outcome.complete:
            self._doubt()
            if not outcome.is_final:
                self._look_beyond()

    def _doubt(self) -> None:
        """Keep only what holds without the guessed domains."""
        outcome = self.outcome
        solved = outcome.cost is not None and self._distinct is None
        if solved and (self._program.objective is None or outcome.cost <= self._sure):
            outcome.complete, outcome.bound, outcome.warning = True, outcome.cost, ""
        else:
            outcome.complete, outcome.bound = False, -math.inf

    def _look_beyond(self) -> None:
        """Search outside the guessed domains: in full if the best cost bounds them, and else briefly."""
        outcome = self.outcome
        with self._clock.building():
            self._prepare(floored=False, guessing=False)
        with suppress(LimitError):
            self._search_presolved(self._search_briefly if self._presolved.wide else self._search_both)
        if outcome.complete:
            outcome.warning, outcome.bound = "", outcome.bound if outcome.cost is None else outcome.cost

    def _search_presolved(self, search: Callable[[], None]) -> None:
        """Search until the outcome is final, or a solution is refused that breaks nothing deferred."""
        outcome, began = self.outcome, self._clock.elapsed()
        outcome.complete = outcome.complete or self._presolved.program.is_refuted
        try:
            if not outcome.is_final:
                search()
        finally:
            outcome.stats = add_counts(outcome.stats, Statistics(seconds=self._clock.elapsed() - began))

    def _search_briefly(self) -> None:
        if self._turns is not None:
            self._turns.open()

    def _search_both(self) -> None:
        self._search_briefly()
        try:
            if not self._judge.halts:
                self._search_network()
        except HaltError:
            return
        except LimitError:
            if self._turns is None:
                raise
            self._turns.finish()

    def _posting_step(self) -> None:
        check_stop()
        if self._turns is not None:
            self._turns.posting_step()

    def _search_network(self) -> None:
        with self._clock.building():
            posting = Posting(self._presolved.program, self._posting_step, lazy=self._distinct is None)
        self._search(posting)
        refusals = 1
        while not self.outcome.is_final and self._refine(posting, everything=refusals >= _LAZY_ROUNDS):
            self._search(posting)
            refusals += 1

    def _prepare(self, *, floored: bool, guessing: bool) -> None:
        outcome, listing = self.outcome, self._distinct is not None
        ceiling = math.inf if guessing or outcome.cost is None else outcome.cost - 1
        presolved = Presolved(self._program, enumerating=listing, floored=floored, ceiling=ceiling)
        self._sure = max(self._sure, min(_least(presolved), ceiling + 1))
        if guessing and presolved.wide:
            names = some_names([unknown.name for unknown in presolved.wide])
            outcome.warning = f"not all values of {names} were searched; narrow them for a proof"
            presolved.guess()
        outcome.bound = max(outcome.bound, self._sure, min(_least(presolved), ceiling + 1))
        self._presolved, self._turns = presolved, None
        self._judge.attend(presolved)
        known = self._image(outcome.values or self._hint) if guessing else {}
        if known and len(known) == len(presolved.program.unknowns) and not presolved.program.is_refuted:
            self._judge.take(known, math.inf)
            self._judge.refused = None
        if outcome.cost is not None and not listing and outcome.cost <= outcome.bound:
            outcome.complete, outcome.bound = True, outcome.cost
        elif self._finite_domain and not presolved.program.is_refuted:
            with suppress(LimitError):
                self._turns = Turns(self._finite_search(), self._judge, self._options)

    def _finite_search(self) -> FiniteDomainSearch:
        presolved, cost, distinct = self._presolved, self.outcome.cost, self._distinct
        ceiling = presolved.ceiling if cost is None else cost - (self._judge.accepted is None)
        shown = None if distinct is None else [presolved.images.get(term, term) for term in distinct]
        found = FiniteDomainSearch(presolved.program, ceiling, self._options.seed, shown)
        found.suggest(self._image(self._hint))
        return found

    def _search(self, posting: Posting) -> None:
        outcome, presolved, judge = self.outcome, self._presolved, self._judge
        network = posting.network()
        outcome.variables = len(network.variables)
        outcome.functions = len(network.functions) + len(network.tables)
        options: dict[str, Any] = {"on_solution": partial(self._found, posting)}
        if self._distinct is not None:
            options["all_solutions"] = True
        elif start := self._start(posting):
            options["initial_solution"] = start
        if presolved.ceiling < math.inf:
            options["upper_bound"] = presolved.ceiling + 1
        own = self._clock.network_options(replace(self._options, **options))
        with heeding(bool):  # The back end keeps the limit itself.
            backend = search.backend_for(network, own, time.perf_counter())
            if self._turns is not None:
                backend.invite(partial(self._turn, posting, backend, self._turns))
            result, self._clock.network = backend.run(), None
            if result.solution is not None and self._distinct is None:
                self._found(posting, result)
        outcome.stats = add_counts(outcome.stats, replace(result.stats, seconds=0))
        if result.lower_bound is not None:
            outcome.bound = max(outcome.bound, int(result.lower_bound))
        if not outcome.is_final and (judge.refused is None or result.stopped_by in ("time", "interrupt")):
            outcome.complete, outcome.stopped_by = result.stopped_by is None, result.stopped_by

    def _turn(self, posting: Posting, backend: Backend, turns: Turns, work: int) -> dict[Any, int] | None:
        try:
            with heeding(self._clock.is_over):
                bound = None if (now := backend.progress()) is None else now.lower_bound
                improved = turns.take(work, -math.inf if bound is None else bound)
                if self._judge.halts:
                    backend.stop("callback")
                if improved and self._distinct is None and not backend.stopping:
                    return self._start(posting)
        except Stopped:
            backend.stop("time")
        return None

    def _start(self, posting: Posting) -> dict[Any, int]:
        """Return values for the network's variables, from the best solution or else the hint."""
        unknowns = self._presolved.program.unknowns
        given = self._judge.accepted or self._image(self.outcome.values or self._hint)
        integers = posting.encoder.integers
        if given and len(given) == len(unknowns):
            given = evaluate(reachable(integers.terms()), given)
        return integers.written(given)

    def _image(self, values: Values) -> dict[Term, int]:
        """Return those of the program's values that the presolved unknowns can take."""
        known = (one for one in stoppable(self._presolved.program.unknowns) if one.origin in values)
        return {one: values[one.origin] for one in known if one.possible.holds(values[one.origin])}

    def _found(self, posting: Posting, found: Solution | Result) -> bool:
        """Judge a solution of the network, and return whether its search is to stop."""
        assert found.solution is not None and found.cost is not None
        read = posting.encoder.integers.read(found.solution)
        self._judge.take({term: value for term, value in read.items() if type(term) is Unknown}, found.cost)
        return self._judge.halts

    def _refine(self, posting: Posting, *, everything: bool) -> bool:
        """State the deferred requirements of the shapes that the refused solution breaks, if any."""
        assert self._judge.refused is not None
        deferred = posting.deferred
        values = evaluate(order := reachable(deferred), self._judge.refused)
        shapes: dict[Term, int] = {}
        for term in stoppable(order):
            shapes[term] = hash((type(term), frozenset(shapes[arg] for arg in term.args)))
        if broken := {
            shapes[term] for term, domain in stoppable(deferred.items()) if not domain.holds(values[term])
        }:
            self._judge.refused = None
            if self._turns is not None:
                self._turns.resume_posting()
            with self._clock.building():
                posting.enforce([term for term in deferred if everything or shapes[term] in broken])
        return bool(broken)


def _least(presolved: Presolved) -> End:
    objective = presolved.program.objective
    return -math.inf if objective is None else max(presolved.floor, objective.low)
