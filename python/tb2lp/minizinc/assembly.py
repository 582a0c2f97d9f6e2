"""Puts the items of a FlatZinc file together into a program, whatever the file's syntax."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from tb2lp import limits
from tb2lp.errors import FormatError, LimitError, ModelError
from tb2lp.minizinc.annotations import advice
from tb2lp.minizinc.float_predicates import FLOAT_PREDICATES, float_predicate
from tb2lp.minizinc.floats import Float, Floats
from tb2lp.minizinc.predicates import PREDICATES, predicate
from tb2lp.minizinc.scaled import Scaled
from tb2lp.minizinc.statements import Statements
from tb2lp.minizinc.tokens import Call, Names, Range, Reals, to_set
from tb2lp.translation.domains import EVERYTHING, Domain
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term, Unknown
from tb2lp.util.stopping import check_stop, stoppable
from tb2lp.util.suggestions import closest

NO_SETS = "tb2lp has no set variables; minizinc --solver tb2lp turns them into Booleans"

_KINDS = {
    "i": "an integer",
    "b": "a Boolean",
    "f": "a float",
    "n": "a fixed integer",
    "r": "a fixed float",
    "s": "a fixed set",
    "t": "a fixed set of floats",
}
_BOOLEAN = Domain.between(0, 1)
_is_boolean = attrgetter("is_boolean")
_LEAST_KEPT = 64
"""Items from which an array is checked only once, as many constraints may name it."""

_BLOCK = 1024
"""Items of an array between two looks for a stop."""


class Output(NamedTuple):
    """A variable, or with `axes` an array, that each solution shows. Floats have `numbers` too."""

    name: str
    terms: list[Term]
    boolean: bool
    axes: list[Range] | None
    numbers: list[Scaled] | None = None


@dataclass
class FlatModel:
    """A program, with what its solutions show. `warning` says if any numbers were rounded.

    The file's objective is `unit` times the program's, plus `offset`. A maximum has a negative unit.
    """

    program: Program = field(default_factory=Program)
    outputs: list[Output] = field(default_factory=list)
    hint: dict[Term, int] = field(default_factory=dict)
    unit: int | Fraction = 1
    offset: int | Fraction = 0
    warning: str = ""

    def objective(self, cost: int) -> int | float:
        """Return the file's objective at this cost of the program."""
        value = self.unit * cost + self.offset
        return value if isinstance(value, int) else float(value)


class Assembly:
    """Takes the items in turn, and raises `ModelError` or `LimitError` for a bad one.

    The reader notes in `place` where each stands. After an error, that is the place to blame. A *kind* is a
    letter of a predicate's signature.
    """

    def __init__(self) -> None:
        self.names = Names()
        self.place: Any = None
        self._model = FlatModel()
        self._program = self._model.program
        self._build = self._program.build
        blame = partial(setattr, self, "place")
        self._floats, self._statements = Floats(self._program, blame), Statements(self._program, blame)
        self._has_floats = False
        self._variables = 0
        self._shown: list[tuple[str, list[Any], str, list[Range] | None]] = []
        self._arrays: dict[tuple[int, str], tuple[list[Any], list[Any]]] = {}

    @contextmanager
    def in_order(self) -> Iterator[None]:
        """Let an error in a constraint that has yet to be stated go before a later one."""
        try:
            yield
        except (FormatError, ModelError, LimitError):
            self._statements.state()
            raise

    def add_variables(self, name: str, kind: str, domain: Domain | Reals | None, size: int | None) -> Any:
        """Return a new variable, or a list of so many."""
        self._variables += 1 if size is None else size
        if self._variables > limits.MAX_VARIABLES:
            raise LimitError(f"a model has at most {limits.MAX_VARIABLES} variables")
        if size is None:
            return self._variable(name, kind, domain)
        return [self._variable(f"{name}[{at + 1}]", kind, domain) for at in stoppable(range(size))]

    def restricted(self, given: Any, kind: str, domain: Domain | Reals | None) -> Any:
        """Return a value as `typed` does, and have it lie in `domain`."""
        check_stop()
        value = self.typed(given, kind)
        if isinstance(domain, Reals):
            self._floats.restrict(value, domain.ranges, self.place)
        elif domain is not None and value.possible & domain != value.possible:
            self._statements.waiting.append(("set_in", PREDICATES["set_in"], [value, domain], self.place))
        return value

    def define(self, name: str, value: Any) -> None:
        """Give a value its name."""
        if name in self.names:
            raise ModelError(f"{name} is declared twice")
        self.names[name] = value

    def show(self, name: str, items: list[Any], kind: str, axes: list[Range] | None) -> None:
        """Have each solution show a variable, or an array with these axes."""
        if axes is not None and math.prod(max(0, last - first + 1) for first, last in axes) != len(items):
            raise ModelError(f"the ranges of output_array do not have {len(items)} places")
        self._shown.append((name, self.typed(items, kind.upper() if kind in "bf" else "I"), kind, axes))

    def constrain(self, name: str, args: list[Any]) -> None:
        """Add a constraint."""
        known = predicate(name, len(args))
        real = None if known else float_predicate(name)
        if (signature := known.signature if known else real[0].signature if real else None) is None:
            close = closest(name, [*PREDICATES, *FLOAT_PREDICATES], 0.9)
            hint = f"did you mean {close}?" if close else "compile the model with minizinc --solver tb2lp"
            raise ModelError(f"{name} is not known; {hint}")
        if len(args) != len(signature):
            raise ModelError(f"{name} takes {len(signature)} arguments, not {len(args)}")
        try:
            values = [*map(self.typed, args, signature)]
            if real:
                self._has_floats = True
                self._floats.constrain(name, *real, values, self.place)
            elif known:
                self._statements.waiting.append((name, known, values, self.place))
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from None

    def finish(self, goal: str, objective: Any, notes: list[Call]) -> FlatModel:
        """Return the model, given its solve item."""
        model, floats = self._model, self._floats
        phases, hint = advice(notes)
        if goal != "satisfy":
            objective = self.typed(objective, "f" if isinstance(objective, Float | Scaled | Decimal) else "i")
        shown = [items for _, items, kind, _ in self._shown if kind != "f"]
        kept = {*hint, *([objective] if isinstance(objective, Term) else []), *chain.from_iterable(shown)}
        self._statements.state(None if self._has_floats else kept)  # Floats hold on to their variables.
        model.program.search = [
            one._replace(terms=[*map(self._statements.image, one.terms)]) for one in phases
        ]
        model.hint = hint
        floats.state()
        for name, items, kind, axes in self._shown:
            numbers = [floats.named(name, floats.value(item)) for item in items] if kind == "f" else None
            terms = items if numbers is None else [number.term for number in numbers]
            model.outputs.append(Output(name, terms, kind == "b", axes, numbers))
        error = floats.arithmetic.tolerance
        if goal != "satisfy":
            error = max(error, 2 * self._aim(objective, 1 if goal == "minimize" else -1))
        if floats.arithmetic.rounded:
            errors = [number.error for output in model.outputs for number in output.numbers or ()]
            error = max([error, *errors])
            within = Context(1, ROUND_UP).divide(error.numerator, error.denominator)
            model.warning = (
                f"some floats were rounded; the constraints and the answer hold to within {within:g}"
            )
        return model

    def typed(self, value: Any, kind: str) -> Any:
        """Return a value as the kind asks."""
        if type(value) is Unknown and (kind == "i" or (kind == "b" and value.is_boolean)):
            return value
        if kind.isupper():
            if type(value) is list:
                return self._array(value, kind.lower())
        elif kind == "n":
            if type(value) is int:
                return value
        elif kind in "ib":
            if isinstance(value, Term):
                if kind == "i" or value.is_boolean:
                    return value
            elif type(value) is (bool if kind == "b" else int):
                return self._build.constant(int(value))
        elif kind in "fr":
            if type(value) is Scaled or (kind == "f" and type(value) is Float):
                return value
            if type(value) in (Decimal, int):
                return self._floats.arithmetic.literal(Decimal(value))
        elif (domain := to_set(value)) is not None:
            return domain
        elif kind == "t" and type(value) is Reals:
            return value
        if isinstance(value, Call) and not value.args:
            raise ModelError(f"{value.name} is not declared")
        real = isinstance(value, Decimal | Float | Scaled | Reals) and kind in "ibns"
        raise ModelError(f"expected {_KINDS.get(kind, 'an array')}" + ", which takes no floats" * real)

    def _array(self, items: list[Any], kind: str) -> list[Any]:
        if len(items) < _LEAST_KEPT:
            return self._each(items, kind)
        if (key := (id(items), kind)) not in self._arrays:
            values = []
            for first in range(0, len(items), _BLOCK):
                check_stop()
                values += self._each(items[first : first + _BLOCK], kind)
            self._arrays[key] = items, values
        return self._arrays[key][1]

    def _each(self, items: list[Any], kind: str) -> list[Any]:
        types = {*map(type, items)}
        if types == {Unknown} and (kind == "i" or (kind == "b" and all(map(_is_boolean, items)))):
            return items
        if kind in "in" and types == {int}:
            return items if kind == "n" else [*map(self._build.constant, items)]
        return [self.typed(item, kind) for item in items]

    def _variable(self, name: str, kind: str, domain: Domain | Reals | None) -> Term | Float:
        if kind == "f":
            variable: Float = self.restricted(self._floats.declare(name, self.place), kind, domain)
            return variable
        assert not isinstance(domain, Reals)
        return self._program.declare(name, _BOOLEAN if kind == "b" else domain or EVERYTHING)

    def _aim(self, objective: Term | Float | Scaled, sign: int) -> Fraction:
        """Set the objective, and return its error."""
        model = self._model
        if isinstance(objective, Term):
            model.program.objective, model.unit = self._build.scaled(objective, sign), sign
            return Fraction(0)
        term, unit, offset, error = self._floats.value(objective)
        model.unit = abs(unit) * sign
        steps = round(offset / model.unit)  # A relative gap needs the constant.
        model.offset = offset - steps * model.unit
        model.program.objective = self._build.scaled(term, int(unit / model.unit), steps)
        return error
