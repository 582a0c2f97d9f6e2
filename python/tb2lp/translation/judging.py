"""Has a program judge the solutions of its presolved form, and keeps what they show."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field

from tb2lp.algebra.costs import Number
from tb2lp.errors import SolverError
from tb2lp.result import Statistics, StopReason
from tb2lp.translation.domains import End
from tb2lp.translation.presolve import Presolved
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term, evaluate, reachable
from tb2lp.util.stopping import Stopped, heeding, stoppable

Values = Mapping[Term, int]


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

    @property
    def is_final(self) -> bool:
        """Whether no search is to follow."""
        return self.complete or self.stopped_by is not None


class Judge:
    """Takes values of the presolved unknowns. It keeps the last that it has `accepted`, and any `refused`.

    It gives up a solution only once it `is_late`.
    """

    def __init__(
        self,
        program: Program,
        outcome: Outcome,
        on_solution: Callable[[Outcome], object],
        distinct: Collection[Term] | None,
        is_late: Callable[[], bool],
    ) -> None:
        self.outcome = outcome
        self.accepted: Values | None = None
        self.refused: Values | None = None
        self.pending: tuple[Values, Number | float] | None = None
        """What it has yet to take, as Ctrl-C may come in the midst of that."""
        self._program, self._on_solution, self._distinct = program, on_solution, distinct
        self._is_late = is_late
        self._images: Mapping[Term, Term] | None = None
        self._order: list[Term] = []
        self._image_order: list[Term] = []
        self._imaged: Values = {}
        self._seen: set[Hashable] = set()

    @property
    def halts(self) -> bool:
        """Whether the present search is to stop."""
        return self.outcome.is_final or self.refused is not None

    def attend(self, presolved: Presolved) -> None:
        """Take values of this form's unknowns from now on. At first it takes those of the program's own."""
        self._images, self._image_order, self.accepted, self.refused = presolved.images, [], None, None
        self._imaged = {}

    def take(self, chosen: Values, claimed: Number | float) -> None:
        """Report a solution if it is valid and new. Its search has `claimed` that it costs no more."""
        outcome, objective = self.outcome, self._program.objective
        if self.halts or chosen == self.accepted:
            return
        self.pending = chosen, claimed
        try:
            with heeding(self._is_late):
                values = self.evaluated(chosen)
        except Stopped:
            self.pending, outcome.stopped_by = None, "time"
            return
        self.pending = None
        if values is None:
            self.refused = chosen
            return
        cost = 0 if objective is None else values[objective]
        if self._distinct is not None:
            if (key := tuple(values[term] for term in self._distinct)) in self._seen:
                return
            self._seen.add(key)
        elif outcome.cost is not None and cost >= outcome.cost:
            if self.accepted is None and cost == outcome.cost:  # The best one, in a new form.
                self.accepted = chosen
            return
        if cost > claimed:
            raise SolverError(f"the search gave a solution the cost {claimed}, but the model says {cost}")
        self.accepted = chosen
        outcome.values, outcome.cost, outcome.solutions = values, cost, outcome.solutions + 1
        if self._distinct is None and (objective is None or cost <= outcome.bound):
            outcome.complete, outcome.bound = True, cost
        with heeding(bool):
            if self._on_solution(outcome) and (outcome.warning or not outcome.complete):
                outcome.stopped_by = "callback"

    def evaluated(self, given: Values) -> Values | None:
        """Return the values of the program's terms, unless they break a domain or a requirement."""
        program = self._program
        if self._images is not None:
            self._image_order = self._image_order or reachable(self._images.values())
            images = self._imaged = evaluate(self._image_order, given, self._imaged)
            given = {unknown: images[image] for unknown, image in stoppable(self._images.items())}
        if not all(unknown.possible.holds(value) for unknown, value in stoppable(given.items())):
            return None
        self._order = self._order or reachable([*program.roots(), *program.unknowns, *(self._distinct or ())])
        before = self.outcome.values
        values = evaluate(self._order, given, before)
        rules = program.requirements.items()
        changed = (rule for rule in rules if not before or values[rule[0]] != before[rule[0]])
        return values if all(own.holds(values[term]) for term, own in stoppable(changed)) else None
