"""Searches the network of a program, and has the program judge each solution."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tb2lp import search
from tb2lp.errors import OptionError, SolverError
from tb2lp.options import OptionKeywords, Options
from tb2lp.plan.garbage import collector_paused
from tb2lp.rendering.layout import some_names
from tb2lp.result import Result, Solution, Statistics, StopReason
from tb2lp.search.report import add_counts
from tb2lp.translation.domains import End
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term, Unknown, evaluate, reachable

Values = Mapping[Term, int]

_LAZY_ROUNDS = 3
"""Searches after which all that is still deferred is stated."""

_OWN = ("on_solution", "all_solutions", "diversity", "initial_solution", "fixed", "upper_bound", "checkpoint")
"""The options that speak of the network's variables or costs, which the program's author does not know."""


@dataclass
class Outcome:
    """`values` has the last solution's value for each term of the program, and `cost` its objective's.

    A `complete` search has proved that there is no other solution, or no better one. There is a
    `warning` if some domains were too wide to search.
    """

    values: Values | None = None
    cost: int | None = None
    bound: End = -math.inf
    solutions: int = 0
    complete: bool = False
    stopped_by: StopReason | None = None
    warning: str = ""
    stats: Statistics = field(default_factory=Statistics)
    variables: int = 0
    functions: int = 0


class _TimeError(Exception):
    """The time limit has passed."""


class Solving:
    """One search of a program. `on_solution` hears of each better solution, and stops the search with True.

    With `distinct`, it lists all solutions that differ in those terms. `hint` has values to start from, and
    `options` are keywords of `Model.solve`.
    """

    def __init__(
        self,
        program: Program,
        options: OptionKeywords,
        *,
        on_solution: Callable[[Outcome], object] = lambda _: None,
        distinct: Collection[Term] | None = None,
        hint: Values | None = None,
    ) -> None:
        if own := next((name for name in _OWN if name in options), None):
            raise OptionError(f"{own} is for tb2lp's own models only")
        limit = Options.from_keywords(options).time_limit
        self._deadline = time.perf_counter() + (math.inf if limit is None else limit)
        self._program, self._options, self._on_solution = program, options, on_solution
        self._distinct, self._hint = distinct, hint or {}
        self._order = reachable([*program.roots(), *program.unknowns, *(distinct or ())])
        self._outcome = Outcome()
        self._seen: set[Hashable] = set()
        self._refused: dict[Term, int] | None = None

    def run(self) -> Outcome:
        """Return the outcome; also after Ctrl-C."""
        outcome = self._outcome
        try:
            self._prepare(floored=True)
            rounds = 0
            while not self._search():
                self._refine(everything=(rounds := rounds + 1) >= _LAZY_ROUNDS)
        except _TimeError:
            outcome.stopped_by = "time"
        except KeyboardInterrupt:
            outcome.stopped_by = "interrupt"
        if outcome.warning:
            outcome.complete, outcome.bound = False, -math.inf
        return outcome

    def _checkpoint(self) -> None:
        if time.perf_counter() > self._deadline:
            raise _TimeError

    @collector_paused()
    def _prepare(self, *, floored: bool) -> None:
        listing = self._distinct is not None
        self._presolved = Presolved(self._program, self._checkpoint, enumerating=listing, floored=floored)
        if names := some_names([unknown.name for unknown in self._presolved.guessed]):
            self._outcome.warning = f"not all values of {names} were searched; narrow them for a proof"
        self._images = reachable(self._presolved.images.values())
        self._posting = Posting(self._presolved.program, self._checkpoint, lazy=not listing)

    def _search(self) -> bool:
        """Return whether that was the last search; if not, it found a solution that the program refuses."""
        outcome, presolved = self._outcome, self._presolved
        if presolved.program.is_refuted:
            outcome.complete = True
            return True
        network = self._posting.network()
        outcome.variables, outcome.functions = (
            len(network.variables),
            len(network.functions) + len(network.tables),
        )
        options: dict[str, Any] = {**self._options, "on_solution": self._found}
        if self._distinct is not None:
            options["all_solutions"] = True
        elif start := self._start():
            options["initial_solution"] = start
        if presolved.ceiling < math.inf:
            options["upper_bound"] = presolved.ceiling + 1
        if self._deadline < math.inf:
            self._checkpoint()
            options["time_limit"] = max(0.0, self._deadline - time.perf_counter())
        self._refused = None
        result = search.solve(network, **options)
        if result.solution is not None and self._distinct is None and not outcome.stopped_by:
            self._found(result)
        self._note(result)
        return outcome.complete or outcome.stopped_by is not None

    def _note(self, result: Result) -> None:
        outcome = self._outcome
        outcome.stats = add_counts(outcome.stats, result.stats)
        if result.lower_bound is not None:
            outcome.bound = max(outcome.bound, self._presolved.floor, int(result.lower_bound))
        if outcome.complete or outcome.stopped_by:
            return
        if self._refused is None or result.stopped_by in ("time", "interrupt"):
            outcome.complete, outcome.stopped_by = result.stopped_by is None, result.stopped_by

    def _start(self) -> dict[Any, int]:
        """Return values for the network's variables, from the best solution or else the hint."""
        known, unknowns = self._outcome.values or self._hint, self._presolved.program.unknowns
        given: dict[Term, int] = {one: known[one.origin] for one in unknowns if one.origin in known}
        integers = self._posting.encoder.integers
        if given and len(given) == len(unknowns):
            given = evaluate(reachable(integers.terms()), given)
        return integers.written(given)

    def _found(self, found: Solution | Result) -> bool:
        """Judge a solution of the network, and return whether its search is to stop."""
        outcome, program = self._outcome, self._program
        assert found.solution is not None
        read = self._posting.encoder.integers.read(found.solution)
        chosen: dict[Term, int] = {term: value for term, value in read.items() if isinstance(term, Unknown)}
        images = evaluate(self._images, chosen)
        given = {unknown: images[image] for unknown, image in self._presolved.images.items()}
        values = (
            evaluate(self._order, given) if all(one.possible.holds(at) for one, at in given.items()) else None
        )
        if values is None or not all(own.holds(values[term]) for term, own in program.requirements.items()):
            self._refused = chosen
            return True
        cost = 0 if program.objective is None else values[program.objective]
        if self._distinct is not None:
            if (key := tuple(values[term] for term in self._distinct)) in self._seen:
                return False
            self._seen.add(key)
        elif outcome.cost is not None and cost >= outcome.cost:
            return False
        if found.cost is None or cost > found.cost:
            raise SolverError(f"the search gave a solution the cost {found.cost}, but the model says {cost}")
        outcome.values, outcome.cost, outcome.solutions = values, cost, outcome.solutions + 1
        if self._distinct is None and (program.objective is None or cost <= self._presolved.floor):
            outcome.complete, outcome.bound = True, cost
        if self._on_solution(outcome) and not outcome.complete:
            outcome.stopped_by = "callback"
        return outcome.complete or outcome.stopped_by is not None

    @collector_paused()
    def _refine(self, *, everything: bool) -> None:
        """State what the refused solution breaks, and the deferred requirements of the same shape."""
        assert self._refused is not None
        deferred = self._posting.deferred
        values = evaluate(order := reachable(deferred), self._refused)
        shapes: dict[Term, int] = {}
        for term in order:
            shapes[term] = hash((type(term), frozenset(shapes[arg] for arg in term.args)))
        if broken := {shapes[term] for term, domain in deferred.items() if not domain.holds(values[term])}:
            self._posting.enforce([term for term in deferred if everything or shapes[term] in broken])
        elif self._presolved.floor > -math.inf:
            self._prepare(floored=False)
        else:
            raise SolverError("the search gave a solution that breaks a constraint of the model")
