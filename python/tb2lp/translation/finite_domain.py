"""Hands a program's terms, as they are, to the core's depth-first search with propagation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from tb2lp._loader import core
from tb2lp.errors import LimitError
from tb2lp.translation.constraints import (
    AllDifferent,
    Cumulative,
    Machine,
    PathCost,
    Regular,
    ValuesUsed,
    is_hard_global,
)
from tb2lp.translation.decompositions import decomposed
from tb2lp.translation.domains import EVERYTHING, Domain, End
from tb2lp.translation.program import Phase, Program
from tb2lp.translation.terms import (
    Constant,
    Entry,
    Maximum,
    Member,
    StandIn,
    Sum,
    Term,
    Unknown,
    evaluate,
    fits_cells,
    reachable,
)
from tb2lp.util.stopping import stoppable

_LARGEST = 2**61
_MOST_ARGUMENTS = 50_000_000
_GLOBALS = frozenset((AllDifferent, Cumulative, Regular, PathCost))
_KINDS = core.TermKind.__members__


class FiniteDomainSearch:
    """Seeks solutions that cost at most `ceiling`, in turns. Making it may raise `LimitError`.

    With `distinct`, it lists at least one solution for each tuple that those terms can take.
    """

    def __init__(
        self,
        program: Program,
        ceiling: End,
        seed: int,
        distinct: Sequence[Term] | None = None,
    ) -> None:
        self._program = program
        self._graph = core.TermGraph()
        self._numbers: dict[Term, int] = {}
        self._machines: dict[Machine, int] = {}
        self._terms: list[Term] = []
        self._told: Mapping[Term, int] = {}
        self._arguments = 0
        self.size = 0
        """The terms and their arguments, without the numbers of arrays."""
        objective = program.objective or program.build.constant(0)
        order = list(program.search)
        if distinct is not None:
            order.append(Phase(distinct, "dom_w_deg", "indomain_min"))
        named = [term for phase in order for term in phase.terms]
        self._add([*program.unknowns, *program.requirements, objective, *named])
        phases = [
            core.SearchPhase(
                [*map(self._numbers.__getitem__, terms)],
                core.VariableChoice.__members__[variable],
                core.ValueChoice.__members__[value],
            )
            for terms, variable, value in order
        ]
        cutoff = max(objective.low, min(ceiling, objective.high) + 1)
        self.solver = core.FiniteDomainSolver(
            self._graph, self._numbers[objective], cutoff, phases, seed, distinct is not None
        )
        self._solutions, self._is_listing = 0, distinct is not None

    @property
    def has_listed(self) -> bool:
        """Whether it lists solutions, and `latest` must take one before it goes on."""
        return self._is_listing and self.solver.solutions > self._solutions

    def latest(self) -> dict[Term, int] | None:
        """Return the values of the unknowns in its last solution, if it has found one since the last call."""
        if self.solver.solutions == self._solutions:
            return None
        values = self.solver.solution
        chosen: dict[Term, int] = {
            unknown: values[self._numbers[unknown]] for unknown in self._program.unknowns
        }
        self._solutions = self.solver.solutions
        return chosen

    def suggest(self, hint: Mapping[Term, int]) -> None:
        """Have it try these values of unknowns first, while it has no solution."""
        for unknown, value in hint.items():
            self.solver.suggest(self._numbers[unknown], value)

    def tell(self, chosen: Mapping[Term, int]) -> None:
        """Take the values of the unknowns in a solution that was found elsewhere."""
        values = self._told = evaluate(self._numbers, chosen, self._told)
        self.solver.tell([values[term] for term in self._terms])

    def _add(self, roots: Sequence[Term]) -> None:
        requirements = self._program.requirements
        for term in stoppable(reachable(roots, self._numbers.__contains__)):
            if term in self._numbers:  # A decomposition has used it.
                continue
            if not _fits(term) or self._arguments > _MOST_ARGUMENTS:
                raise LimitError("the program is too large for the finite-domain search")
            required = requirements.get(term, EVERYTHING)
            allowed = term.possible if required is EVERYTHING else required & term.possible
            low, high = term.low, term.high
            if type(term) in _GLOBALS and not is_hard_global(term, required):
                self._add([plain := decomposed(self._program.build, term)])
                number, exact = self._numbers[plain], required == EVERYTHING
            else:
                low, high = (ranges[0][0], ranges[-1][1]) if (ranges := allowed.ranges) else (low, high)
                number, exact = self._node(term, *self._described(term), low, high), len(ranges) == 1
            self._numbers[term] = number
            if not exact:
                self._node(self._program.build.constant(1), "Member", [number], _edges(allowed), 1, 1)

    def _described(self, term: Term) -> tuple[str, list[int], Sequence[int]]:
        kind, args = type(term).__name__, [*map(self._numbers.__getitem__, term.args)]
        match term:
            case Sum():
                return kind, args, (*term.data[0], term.data[1])
            case Maximum():
                return kind, args, ()
            case Constant() | Unknown():
                return "Unknown", [], ()
            case StandIn():
                return "Sum", args, (1, 0)
            case Member() | AllDifferent() | ValuesUsed():
                return kind, args, _edges(term.data)
            case Entry():
                constants = {item: self._program.build.constant(item) for item in term.data}
                self._add([*constants.values()])
                numbers = {item: self._numbers[constant] for item, constant in constants.items()}
                return "Element", [*args, *map(numbers.__getitem__, term.data)], ()
            case Regular():
                return kind, args, [self._machine(term.data)]
        return kind, args, ()

    def _node(self, term: Term, kind: str, args: list[int], *rest: Any) -> int:
        self._terms.append(term)
        self._arguments += len(args)
        self.size += 1 + len(term.args)
        return self._graph.add(_KINDS[kind], args, *rest)

    def _machine(self, machine: Machine) -> int:
        if machine not in self._machines:
            moves = [
                [move for move in own.items() if abs(move[0]) < _LARGEST] for own in stoppable(machine.moves)
            ]
            self._machines[machine] = self._graph.add_machine(moves, [*machine.ends])
        return self._machines[machine]


def _fits(term: Term) -> bool:
    if type(term) is Sum:
        parts = zip(term.data[0], term.args, strict=True)
        return bool(
            sum(abs(own) * max(-arg.low, arg.high) for own, arg in parts) + abs(term.data[1]) < _LARGEST
        )
    return fits_cells(term) and (type(term) is not Entry or max(map(abs, term.data)) < _LARGEST)


@lru_cache(maxsize=1024)
def _edges(domain: Domain) -> list[int]:
    inside = domain & Domain.between(-_LARGEST, _LARGEST)
    return [edge for low, high in inside.ranges for edge in (low, high + 1)]
