"""Searches a program: by its network, in turns with the finite-domain search of its terms."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from tb2lp import search
from tb2lp.backend import Backend
from tb2lp.errors import LimitError, OptionError, SolverError
from tb2lp.options import OptionKeywords, Options
from tb2lp.plan.garbage import collector_paused
from tb2lp.rendering.layout import some_names
from tb2lp.result import Result, Solution, Statistics
from tb2lp.search.report import add_counts
from tb2lp.toulbar2.settings import check_settings
from tb2lp.translation.clock import Clock, TimeError
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.judging import Judge, Outcome, Values
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term, Unknown, evaluate, reachable
from tb2lp.translation.turns import HaltError, Turns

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
        self._program, self._on_solution, self._distinct = program, on_solution, distinct
        self._hint = hint if hint and distinct is None else {}
        self._finite_domain = finite_domain
        self._outcome = Outcome()
        self._clock = Clock(self._options, self._outcome)

    def run(self) -> Outcome:
        """Return the outcome; also after Ctrl-C."""
        outcome = self._outcome
        try:
            self._solve(floored=True)
            if not outcome.is_final and self._presolved.floor > -math.inf:
                self._solve(floored=False)
            if not outcome.is_final:
                raise SolverError("the search gave a solution that breaks a constraint of the model")
        except TimeError:
            outcome.stopped_by = "time"
        except KeyboardInterrupt:
            outcome.stopped_by = "interrupt"
        if outcome.warning:
            outcome.complete, outcome.bound = False, -math.inf
        self._clock.stop()
        return outcome

    def _solve(self, *, floored: bool) -> None:
        """Search until the outcome is final, or a solution is refused that breaks nothing deferred."""
        self._prepare(floored)
        if self._presolved.program.is_refuted:
            self._outcome.complete = True
            return
        began = self._clock.elapsed()
        try:
            self._search_both()
        finally:
            self._outcome.stats = add_counts(
                self._outcome.stats, Statistics(seconds=self._clock.elapsed() - began)
            )

    def _search_both(self) -> None:
        if self._turns is not None:
            if (hint := self._image(self._hint)) and len(hint) == len(self._presolved.program.unknowns):
                self._judge.take(hint, math.inf)
                self._judge.refused = None
            self._turns.open()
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
        self._clock.checkpoint()
        if self._turns is not None:
            self._turns.posting_step()

    def _search_network(self) -> None:
        with collector_paused():
            posting = Posting(self._presolved.program, self._posting_step, lazy=self._distinct is None)
        self._search(posting)
        refusals = 1
        while not self._outcome.is_final and self._refine(posting, everything=refusals >= _LAZY_ROUNDS):
            self._search(posting)
            refusals += 1

    @collector_paused()
    def _prepare(self, floored: bool) -> None:
        outcome, listing = self._outcome, self._distinct is not None
        presolved = Presolved(self._program, self._clock.checkpoint, enumerating=listing, floored=floored)
        if names := some_names([unknown.name for unknown in presolved.guessed]):
            outcome.warning = f"not all values of {names} were searched; narrow them for a proof"
        if (objective := presolved.program.objective) is not None:
            outcome.bound = max(outcome.bound, presolved.floor, objective.low)
        self._presolved = presolved
        self._judge = Judge(self._program, presolved, outcome, self._on_solution, self._distinct)
        self._turns: Turns | None = None
        if self._finite_domain and not presolved.program.is_refuted:
            with suppress(LimitError):
                self._turns = Turns(self._finite_search(), self._judge, self._clock.checkpoint, self._options)

    def _finite_search(self) -> FiniteDomainSearch:
        presolved, cost, distinct = self._presolved, self._outcome.cost, self._distinct
        ceiling = presolved.ceiling if cost is None else cost - 1
        shown = None if distinct is None else [presolved.images.get(term, term) for term in distinct]
        found = FiniteDomainSearch(
            presolved.program, ceiling, self._options.seed, self._clock.checkpoint, shown
        )
        found.suggest(self._image(self._hint))
        return found

    def _search(self, posting: Posting) -> None:
        outcome, presolved, judge = self._outcome, self._presolved, self._judge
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
            improved = turns.take(work)
        except TimeError:
            backend.stop("time")
            return None
        if self._judge.halts:
            backend.stop("callback")
        return self._start(posting) if improved and self._distinct is None and not backend.stopping else None

    def _start(self, posting: Posting) -> dict[Any, int]:
        """Return values for the network's variables, from the best solution or else the hint."""
        unknowns = self._presolved.program.unknowns
        given = self._judge.accepted or self._image(self._outcome.values or self._hint)
        integers = posting.encoder.integers
        if given and len(given) == len(unknowns):
            given = evaluate(reachable(integers.terms()), given)
        return integers.written(given)

    def _image(self, values: Values) -> dict[Term, int]:
        """Return those of the program's values that the presolved unknowns can take."""
        known = (one for one in self._presolved.program.unknowns if one.origin in values)
        return {one: values[one.origin] for one in known if one.possible.holds(values[one.origin])}

    def _found(self, posting: Posting, found: Solution | Result) -> bool:
        """Judge a solution of the network, and return whether its search is to stop."""
        assert found.solution is not None and found.cost is not None
        read = posting.encoder.integers.read(found.solution)
        self._judge.take({term: value for term, value in read.items() if type(term) is Unknown}, found.cost)
        return self._judge.halts

    @collector_paused()
    def _refine(self, posting: Posting, *, everything: bool) -> bool:
        """State the deferred requirements of the shapes that the refused solution breaks, if any."""
        assert self._judge.refused is not None
        deferred = posting.deferred
        values = evaluate(order := reachable(deferred), self._judge.refused)
        shapes: dict[Term, int] = {}
        for term in order:
            shapes[term] = hash((type(term), frozenset(shapes[arg] for arg in term.args)))
        if broken := {shapes[term] for term, domain in deferred.items() if not domain.holds(values[term])}:
            self._judge.refused = None
            if self._turns is not None:
                self._turns.resume_posting()
            posting.enforce([term for term in deferred if everything or shapes[term] in broken])
        return bool(broken)
