"""Turns CPMpy's expressions into terms, as they were written: none of its transformations flattens them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions import globalconstraints as constraints
from cpmpy.expressions import globalfunctions as functions
from cpmpy.expressions.core import BoolVal, Comparison, Operator
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from tb2lp.cpmpy.walking import inside_out, is_compound, leaves, with_leaves
from tb2lp.inputs.cells import described, exact_number, integer
from tb2lp.translation import decompositions
from tb2lp.translation.constraints import AllDifferent, Cumulative, Machine, Regular, ValuesUsed
from tb2lp.translation.domains import NOTHING, SIDES, Domain, at_most, only
from tb2lp.translation.program import Program
from tb2lp.translation.rounding import whole_sum
from tb2lp.translation.terms import Constant, Quotient, Remainder, Term
from tb2lp.util.stopping import check_stop, stoppable

_WHOLE = (int, np.int64)


class Translator:
    """Adds expressions to a program. One without a value makes the nearest condition around it false.

    Whatever has been cut short may be done again.
    """

    def __init__(self) -> None:
        self.program = Program()
        self.variables: list[Any] = []
        """The user's; some may be there twice."""
        self._build = self.program.build
        self._named: dict[str, Term] = {}
        self._known: dict[int, Term] = {}
        """By identity. `_alive` keeps each from passing to another expression."""
        self._alive: list[Any] = []
        self._guards: dict[int, Term] = {}
        """The conditions under which expressions have a value, unless they always do."""

    def variable(self, variable: Any) -> Term:
        """Return the term of a CPMpy variable, which its name identifies."""
        if isinstance(variable, NegBoolView):
            return self._build.negation(self.variable(variable._bv))
        if variable.name not in self._named:
            domain = Domain.between(int(variable.lb), int(variable.ub))
            self._named[variable.name] = self.program.declare(variable.name, domain)
        return self._named[variable.name]

    def require(self, constraint: Any, *, own: bool = True) -> None:
        """Add a constraint. Its variables are the user's `own`, or else a decomposition's."""
        check_stop()
        parts = [constraint]
        while parts:
            if isinstance(part := parts.pop(), Operator) and part.name == "and":
                parts += reversed(part.args)
            elif not (own and self._paired(part)):
                self.program.require(self._total(part, own))

    def _paired(self, clause: Any) -> bool:
        """Add a clause that compares two variables with numbers. Such may be very many, and get no terms."""
        if type(clause) is not Operator or clause.name not in ("->", "or") or len(args := clause.args) != 2:
            return False
        one, other = args
        if type(one) is not Comparison or type(other) is not Comparison:
            return False
        (first, number), (second, second_number) = one.args, other.args
        if type(number) not in _WHOLE or type(second_number) not in _WHOLE:
            return False
        if not isinstance(first, _NumVarImpl) or not isinstance(second, _NumVarImpl):
            return False
        return self.program.pair(
            self._known.get(id(first)) or self._total(first, True),
            _side(one.name, number, clause.name == "->"),
            self._known.get(id(second)) or self._total(second, True),
            _side(other.name, second_number, False),
        )

    def objective(self, expression: Any, sign: int) -> str:
        """Minimise `sign` times `expression`, which must then have a value. Return a warning, if any."""
        warning = ""
        if isinstance(expression, functions.FloatSum):
            terms = [self._total(item, True) for item in expression.vars]
            weights = map(_weight, stoppable(expression.coeffs))
            term, warning = whole_sum(self._build, zip(terms, weights, strict=True))
        else:
            term = self._total(expression, True)
        self.program.objective = self._build.scaled(term, sign)
        return warning

    def _total(self, expression: Any, own: bool) -> Term:
        self._translate(expression, own)
        guards: list[Term] = []
        (term,) = self._terms([expression], guards)
        for guard in guards:
            self.program.require(guard)
        return term

    def _translate(self, root: Any, own: bool) -> None:
        for expression in stoppable(inside_out(root, self._known)):
            self._alive.append(expression)
            if isinstance(expression, _NumVarImpl):
                term = self.variable(expression)
                if not own:
                    continue
                self.variables.append(expression._bv if type(expression) is NegBoolView else expression)
            else:
                guards: list[Term] = []
                term = self._term(expression, guards)
                if guards and expression.is_bool():
                    term = self._build.every([term, *guards])
                elif guards and not (guard := self._build.every(guards)).low:
                    self._guards[id(expression)] = guard
            self._known[id(expression)] = term

    def _terms(self, expressions: Iterable[Any], guards: list[Term]) -> list[Term]:
        """Return the terms of numbers and of expressions that have been translated."""
        items, known = leaves(expressions), self._known
        if self._guards:
            guards += filter(None, map(self._guards.get, map(id, items)))
        return [known.get(id(item)) or self._leaf(item) for item in items]

    def _leaf(self, item: Any) -> Term:
        return self.variable(item) if isinstance(item, _NumVarImpl) else self._build.constant(_integer(item))

    def _term(self, expression: Any, guards: list[Term]) -> Term:
        if isinstance(expression, Comparison):
            one, other = self._terms(expression.args, guards)
            return self._build.compared(one, other, SIDES[expression.name])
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
            case "count" if type(terms[-1]) is Constant:
                return build.count(terms[:-1], only(terms[-1].low))
            case "count":
                return build.add(build.equal(term, terms[-1]) for term in terms[:-1])
            case "among":
                return build.count(self._terms(args[0], guards), _set(args[1]))
            case "nvalue":
                return build.make(ValuesUsed, dict.fromkeys(terms), NOTHING)
            case "nvalue_except":
                return build.make(ValuesUsed, dict.fromkeys(terms[:-1]), _set([args[1]]))
        return None

    def _constraint(self, expression: Any, guards: list[Term]) -> Iterator[Term]:
        """Yield conditions that together state a global constraint; none, if it is to be decomposed."""
        build, args, name = self._build, expression.args, expression.name

        def terms(at: int) -> list[Term]:
            return self._terms([args[at]], guards)

        def accepted(moves: Iterable[tuple[Any, ...]], start: Any, ends: Any) -> Term:
            checked = [(state, _integer(symbol), target) for state, symbol, target in moves]
            return build.make(Regular, terms(0), Machine.of(checked, start, ends))

        match name:
            case "alldifferent":
                yield build.make(AllDifferent, self._terms(args, guards), NOTHING)
            case "alldifferent_except_n":
                yield build.make(AllDifferent, terms(0), _set(args[1]))
            case "allequal_except_n":
                yield build.member(build.make(ValuesUsed, dict.fromkeys(terms(0)), _set(args[1])), at_most(1))
            case "circuit":
                yield from decompositions.circuit(build, self._terms(args, guards))
            case "precedence":
                yield from decompositions.precedence(build, terms(0), [*map(_integer, args[1])])
            case "lex_less" | "lex_lesseq":
                yield decompositions.lexically_ordered(build, terms(0), terms(1), strictly=name == "lex_less")
            case "indomain":
                yield build.member(terms(0)[0], _set(args[1]))
            case "xor":
                yield build.odd(self._terms(args, guards))
            case "table":
                yield decompositions.table(build, terms(0), np.asarray(args[1], dtype=int).tolist())
            case "regular":
                moves = ((*key, target) for key, target in expression.trans_dict.items())
                yield accepted(moves, args[2], args[3])
            case "mdd":
                moves = ((state, *arc) for state, own in expression.mapping.items() for arc in own.items())
                yield accepted(moves, expression.root_node, [expression.sink_node])
            case "inverse":
                yield from decompositions.inverse(build, terms(0), terms(1))
            case "gcc":
                items = terms(0)
                for value, count in zip(args[1], terms(2), strict=True):
                    yield build.equal(count, build.count(items, only(_integer(value))))
                cover = _set(args[1])
                yield from (build.member(item, cover) for item in items if expression.closed)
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
            raise NotSupportedError(f"tb2lp cannot state {expression.name}, a {type(expression).__name__}")
        value, defining = with_leaves(expression, lambda item: self._plain(item, guards)).decompose()
        for constraint in leaves([defining]):
            self.require(constraint, own=False)
        self._translate(value, False)
        terms = self._terms([value], guards)
        return self._build.every(terms) if expression.is_bool() else terms[0]

    def _plain(self, item: Any, guards: list[Term]) -> Any:
        """A decomposition needs arguments that are shallow, have values, and are no floats."""
        if isinstance(item, float | np.floating):
            return item if (whole := integer(item)) is None else whole
        if not is_compound(item):
            return item
        (term,) = self._terms([item], guards)
        stand_in = cp.boolvar() if item.is_bool() else cp.intvar(term.low, term.high)
        self._named[stand_in.name] = term
        return stand_in


@lru_cache(maxsize=1024)
def _side(comparison: str, number: int, negated: bool) -> Domain:
    values = SIDES[comparison].preimage(1, -int(number))
    return ~values if negated else values


def _weight(given: Any) -> int | Fraction:
    if (number := exact_number(given)) is None or isinstance(number, float):
        raise NotSupportedError(f"the weights of a FloatSum must be finite, not {given}")
    # A `FloatSum` makes a double of a float32. That has few binary digits, and prints as many decimal ones.
    return Fraction(given) if (math.frexp(given)[0] * 2**24).is_integer() else number


def _integer(given: Any) -> int:
    if (number := integer(given.value() if isinstance(given, BoolVal) else given)) is None:
        raise NotSupportedError(
            f"tb2lp takes integers, not {described(given)}; for an objective, use FloatSum"
        )
    return number


def _set(values: Iterable[Any]) -> Domain:
    return Domain.of(map(_integer, values))
