"""Turns CPMpy's expressions into terms, as they were written: none of its transformations flattens them."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions import globalconstraints as constraints
from cpmpy.expressions import globalfunctions as functions
from cpmpy.expressions.core import BoolVal, Comparison, Expression, Operator
from cpmpy.expressions.utils import flatlist, is_any_list
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from tb2lp.inputs.floats import meant
from tb2lp.translation import decompositions
from tb2lp.translation.constraints import AllDifferent, Cumulative, Machine, Regular
from tb2lp.translation.domains import NOTHING, SIDES, Domain, only
from tb2lp.translation.program import Program
from tb2lp.translation.rounding import whole_sum
from tb2lp.translation.terms import Quotient, Remainder, Term


class _Partial(NamedTuple):
    """A term, and the conditions under which its expression has a value."""

    term: Term
    guards: tuple[Term, ...]


class Translator:
    """Adds expressions to a program. One without a value makes the nearest condition around it false."""

    def __init__(self) -> None:
        self.program = Program()
        self._build = self.program.build
        self._variables: dict[str, Term] = {}
        self._known: dict[int, tuple[Any, _Partial]] = {}
        """By identity, with the expression itself to keep that alive."""

    def variable(self, variable: Any) -> Term:
        """Return the term of a CPMpy variable, which its name identifies."""
        if isinstance(variable, NegBoolView):
            return self._build.negation(self.variable(variable._bv))
        if variable.name not in self._variables:
            domain = Domain.between(int(variable.lb), int(variable.ub))
            self._variables[variable.name] = self.program.declare(variable.name, domain)
        return self._variables[variable.name]

    def require(self, constraint: Any) -> None:
        """Add a constraint."""
        self.program.require(self._total(constraint))
        self._known.clear()

    def objective(self, expression: Any, sign: int) -> str:
        """Minimise `sign` times `expression`, which must then have a value. Return a warning, if any."""
        warning = ""
        if isinstance(expression, functions.FloatSum):
            weights, variables, _ = expression.components()
            exact = (meant(Decimal(str(weight))) for weight in weights)
            whole = whole_sum(self._build, zip(map(self.variable, variables), exact, strict=True))
            term, warning = whole.term, whole.warning
        else:
            term = self._total(expression)
        self.program.objective = self._build.scaled(term, sign)
        self._known.clear()
        return warning

    def _total(self, expression: Any) -> Term:
        term, guards = self._partial(expression)
        for guard in guards:
            self.program.require(guard)
        return term

    def _partial(self, expression: Any) -> _Partial:
        if isinstance(expression, _NumVarImpl):
            return _Partial(self.variable(expression), ())
        if isinstance(expression, BoolVal) or not isinstance(expression, Expression):
            return _Partial(self._build.constant(_integer(expression)), ())
        if id(expression) not in self._known:
            guards: list[Term] = []
            term = self._term(expression, guards)
            if guards and expression.is_bool():
                term, guards = self._build.every([term, *guards]), []
            self._known[id(expression)] = expression, _Partial(term, tuple(dict.fromkeys(guards)))
        return self._known[id(expression)][1]

    def _terms(self, expressions: Iterable[Any], guards: list[Term]) -> list[Term]:
        parts = [*map(self._partial, flatlist(expressions))]
        guards += (guard for part in parts for guard in part.guards if not guard.low)
        return [part.term for part in parts]

    def _term(self, expression: Any, guards: list[Term]) -> Term:
        if isinstance(expression, Comparison):
            return self._build.member(
                self._build.difference(*self._terms(expression.args, guards)), SIDES[expression.name]
            )
        if isinstance(expression, Operator):
            return self._operator(expression, guards)
        # A subclass of the user's may mean something else than its base.
        if type(expression).__module__ == functions.__name__ and (term := self._function(expression, guards)):
            return term
        if type(expression).__module__ == constraints.__name__ and (
            own := [*self._constraint(expression, guards)]
        ):
            return self._build.every(own)
        return self._decomposed(expression, guards)

    def _operator(self, expression: Any, guards: list[Term]) -> Term:
        build = self._build
        if expression.name == "wsum":
            weights, items = expression.args
            return build.total(zip(self._terms(items, guards), map(_integer, weights), strict=True))
        terms = self._terms(expression.args, guards)
        match expression.name:
            case "and":
                return build.every(terms)
            case "or":
                return build.some(terms)
            case "->":
                return build.some([build.negation(terms[0]), terms[1]])
            case "not":
                return build.negation(terms[0])
            case "sum":
                return build.add(terms)
            case "sub":
                return build.difference(*terms)
            case "-":
                return build.scaled(terms[0], -1)
        raise NotSupportedError(f"tb2lp does not know the operator {expression.name!r}")

    def _function(self, expression: Any, guards: list[Term]) -> Term | None:
        build, args, name = self._build, expression.args, expression.name
        terms = self._terms(args, guards)
        match name:
            case "min" | "max":
                return build.minimum(terms) if name == "min" else build.maximum(terms)
            case "abs":
                return build.absolute(*terms)
            case "mul":
                return build.product(*terms)
            case "pow":
                return build.power(*terms)
            case "div" | "mod":
                guards.append(build.member(terms[1], ~only(0)))
                return build.make(Quotient if name == "div" else Remainder, terms)
            case "element" | "nd_element":
                shape = args[0].shape if name == "nd_element" else [len(terms) - 1]
                index = build.constant(0)
                for size, own in zip(shape, terms[-len(shape) :], strict=True):
                    guards.append(build.member(own, Domain.between(0, size - 1)))
                    index = build.total([(index, size), (own, 1)])
                return build.element(index, terms[: -len(shape)] or [index])
            case "count":
                return build.add(build.equal(term, terms[-1]) for term in terms[:-1])
            case "among":
                return build.count(self._terms(args[0], guards), _set(args[1]))
        return None

    def _constraint(self, expression: Any, guards: list[Term]) -> Iterator[Term]:
        """Yield conditions that together state a global constraint; none, if it is to be decomposed."""
        build, args, name = self._build, expression.args, expression.name

        def terms(at: int) -> list[Term]:
            return self._terms([args[at]], guards)

        match name:
            case "alldifferent":
                yield build.make(AllDifferent, self._terms(args, guards), NOTHING)
            case "alldifferent_except_n":
                yield build.make(AllDifferent, terms(0), _set(args[1]))
            case "indomain":
                yield build.member(terms(0)[0], _set(args[1]))
            case "xor":
                yield build.odd(self._terms(args, guards))
            case "table":
                yield decompositions.table(build, terms(0), np.asarray(args[1], dtype=int).tolist())
            case "regular":
                moves = [
                    (state, int(symbol), target) for (state, symbol), target in expression.trans_dict.items()
                ]
                yield build.make(Regular, terms(0), Machine.of(moves, args[2], args[3]))
            case "mdd":
                moves = [
                    (state, int(symbol), target)
                    for state, own in expression.mapping.items()
                    for symbol, target in own.items()
                ]
                yield build.make(
                    Regular, terms(0), Machine.of(moves, expression.root_node, [expression.sink_node])
                )
            case "inverse":
                yield from decompositions.inverse(build, terms(0), terms(1))
            case "gcc":
                items = terms(0)
                for value, count in zip(args[1], terms(2), strict=True):
                    yield build.equal(count, build.count(items, only(int(value))))
                yield from (build.member(item, _set(args[1])) for item in items if expression.closed)
            case "cumulative" | "no_overlap":
                starts, durations = terms(0), terms(1)
                ones = [build.constant(1)] * (len(starts) + 1)
                loads = ones if name == "no_overlap" else [*terms(-2), *terms(-1)]
                if all(duration.low > 0 for duration in durations) and all(load.low >= 0 for load in loads):
                    yield build.make(Cumulative, [*starts, *durations, *loads])
                    if len(args) == (3 if name == "no_overlap" else 5):
                        for start, duration, end in zip(starts, durations, terms(2), strict=True):
                            yield build.equal(end, build.add([start, duration]))

    def _decomposed(self, expression: Any, guards: list[Term]) -> Term:
        if not isinstance(expression, constraints.GlobalConstraint | functions.GlobalFunction):
            raise NotSupportedError(f"tb2lp cannot state {expression}, a {type(expression).__name__}")
        before = len(guards)
        args = tuple(self._without_partials(arg, guards) for arg in expression.args)
        if len(guards) > before:
            expression = copy.copy(expression)
            expression.update_args(args)
        value, defining = expression.decompose()
        for constraint in flatlist(defining):
            self.program.require(self._total(constraint))
        terms = self._terms([value], guards)
        return self._build.every(terms) if expression.is_bool() else terms[0]

    def _without_partials(self, arg: Any, guards: list[Term]) -> Any:
        """Put variables for expressions that may lack a value, which a decomposition takes for granted."""
        if is_any_list(arg) and getattr(arg, "dtype", object) == object:  # noqa: E721
            items = [self._without_partials(item, guards) for item in arg]
            return cp.cpm_array(items) if isinstance(arg, np.ndarray) and items else items
        if not isinstance(arg, Expression) or not (part := self._partial(arg)).guards:
            return arg
        guards += part.guards
        stand_in = cp.intvar(part.term.low, part.term.high)
        self._variables[stand_in.name] = part.term
        return stand_in


def _integer(number: Any) -> int:
    value = number.value() if isinstance(number, BoolVal) else number
    if not isinstance(value, int | float | np.integer | np.floating | np.bool_) or value % 1:
        raise NotSupportedError(f"tb2lp takes integers, not {number!r}; for an objective, use FloatSum")
    return int(value)


def _set(values: Iterable[Any]) -> Domain:
    return Domain.of(map(_integer, values))
