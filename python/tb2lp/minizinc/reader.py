"""Reads a FlatZinc file into a program."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from tb2lp import limits
from tb2lp.errors import LimitError, ModelError
from tb2lp.formats import blaming_file
from tb2lp.formats.text import read_lines
from tb2lp.minizinc.annotations import advice
from tb2lp.minizinc.predicates import PREDICATES, predicate
from tb2lp.minizinc.tokens import Call, Range, Real, Tokens, to_set
from tb2lp.plan.garbage import collector_paused
from tb2lp.suggestions import closest
from tb2lp.translation.domains import EVERYTHING, Domain
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term

_NO_FLOATS = "tb2lp has no floats; scale them to integers, such as cents or minutes"
_KINDS = {"i": "an integer", "b": "a Boolean", "n": "a fixed integer", "s": "a fixed set"}
_BOOLEAN = Domain.between(0, 1)
_LEAST_KEPT = 64
"""Items from which an array is checked only once, as many constraints may name it."""


class Output(NamedTuple):
    """A variable, or with `axes` an array, that each solution shows."""

    name: str
    terms: list[Term]
    boolean: bool
    axes: list[Range] | None


@dataclass
class FlatModel:
    """A program, with what its solutions show. `sign` is -1 if the file maximises the negated objective."""

    program: Program = field(default_factory=Program)
    outputs: list[Output] = field(default_factory=list)
    hint: dict[Term, int] = field(default_factory=dict)
    sign: int = 1


def read_flatzinc(path: str, checkpoint: Callable[[], None] = lambda: None) -> FlatModel:
    """Return the model in a file, which may be compressed. Any failure raises `FormatError`."""
    with blaming_file(path, "read"), Path(path).open("rb") as stream:
        return parse(read_lines(stream), checkpoint)


@collector_paused()
def parse(lines: Iterable[bytes], checkpoint: Callable[[], None] = lambda: None) -> FlatModel:
    """Return the model in these runs of lines. `checkpoint` is called before each item, and may raise."""
    return _Reader(b"".join(lines)).read(checkpoint)


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._names: dict[str, Any] = {}
        self._tokens = Tokens(content, self._names)
        self._arrays: dict[tuple[int, str], tuple[list[Any], list[Any]]] = {}
        self._model = FlatModel()
        self._program = self._model.program
        self._build = self._program.build

    def read(self, checkpoint: Callable[[], None]) -> FlatModel:
        tokens = self._tokens
        while True:
            checkpoint()
            start = tokens.at
            try:
                if tokens.skip("constraint"):
                    self._constraint()
                elif tokens.skip("predicate"):
                    while tokens.peek() not in (";", ""):
                        tokens.take()
                elif tokens.skip("solve"):
                    self._goal()
                    break
                elif not tokens.peek():
                    raise tokens.error("the file ends without a solve item")
                else:
                    self._declaration()
            except (ModelError, LimitError) as error:
                raise tokens.error(str(error), start) from None
            tokens.expect(";")
        tokens.expect(";")
        if tokens.take():
            raise tokens.unexpected("nothing after the solve item")
        return self._model

    def _constraint(self) -> None:
        tokens = self._tokens
        name = tokens.name()
        tokens.expect("(")
        args = tokens.listed(")")
        tokens.annotations()
        if (known := predicate(name, len(args))) is None:
            if "float" in name:
                raise ModelError(f"{name}: {_NO_FLOATS}")
            hint = f"did you mean {close}?" if (close := closest(name, PREDICATES, 0.9)) else None
            raise ModelError(
                f"{name} is not known; {hint or 'compile the model with minizinc --solver tb2lp'}"
            )
        if len(args) != len(known.signature):
            raise ModelError(f"{name} takes {len(known.signature)} arguments, not {len(args)}")
        try:
            for term, domain in known.meaning(self._build, *map(self._typed, args, known.signature)):
                self._program.require(term, domain)
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from None

    def _typed(self, value: Any, kind: str) -> Any:
        """Return a value as the letter of a signature asks."""
        if kind.isupper():
            if type(value) is list:
                if len(value) < _LEAST_KEPT:
                    return [self._typed(item, kind.lower()) for item in value]
                if (key := (id(value), kind)) not in self._arrays:
                    self._arrays[key] = value, [self._typed(item, kind.lower()) for item in value]
                return self._arrays[key][1]
        elif kind == "s":
            if (domain := to_set(value)) is not None:
                return domain
        elif kind == "n":
            if type(value) is int:
                return value
        elif isinstance(value, Term):
            if kind == "i" or value.is_boolean:
                return value
        elif type(value) is (bool if kind == "b" else int):
            return self._build.constant(int(value))
        if isinstance(value, Call) and not value.args:
            raise ModelError(f"{value.name} is not declared")
        if isinstance(value, Real):
            raise ModelError(_NO_FLOATS)
        raise ModelError(f"expected {_KINDS.get(kind, 'an array')}")

    def _declaration(self) -> None:
        tokens = self._tokens
        size = None
        if tokens.skip("array"):
            tokens.expect("[")
            axes = tokens.listed("]")
            if [*map(type, axes)] != [Range] or axes[0].first != 1:
                raise ModelError("an array's index set is 1..n")
            size = max(0, axes[0].last)
            tokens.expect("of")
        variable = tokens.skip("var")
        kind, domain = self._type(variable)
        tokens.expect(":")
        if (name := tokens.name()) in self._names:
            raise ModelError(f"{name} is declared twice")
        notes = tokens.annotations()
        if tokens.skip("="):
            given = tokens.expression()
            if size is not None and (type(given) is not list or len(given) != size):
                raise ModelError(f"{name} needs an array of {size} items")
            items = [
                self._value(item, kind, domain, variable) for item in ([given] if size is None else given)
            ]
        elif not variable:
            raise ModelError(f"the parameter {name} has no value")
        elif len(self._program.unknowns) + (1 if size is None else size) > limits.MAX_VARIABLES:
            raise LimitError(f"a model has at most {limits.MAX_VARIABLES} variables")
        else:
            names = [name] if size is None else [f"{name}[{at + 1}]" for at in range(size)]
            items = [self._program.declare(one, domain) for one in names]
        self._names[name] = items[0] if size is None else items
        for note in notes:
            if note.name == ("output_var" if size is None else "output_array"):
                terms = self._typed(items, "B" if kind == "b" else "I")
                self._model.outputs.append(
                    Output(name, terms, kind == "b", None if size is None else _axes(note, size))
                )

    def _type(self, variable: bool) -> tuple[str, Domain]:
        tokens = self._tokens
        if tokens.skip("bool"):
            return "b", _BOOLEAN
        if tokens.skip("int"):
            return "i", EVERYTHING
        if tokens.skip("set"):
            if variable:
                raise ModelError(
                    "tb2lp has no set variables; minizinc --solver tb2lp turns them into Booleans"
                )
            tokens.expect("of")
            if not tokens.skip("int"):
                self._typed(tokens.expression(), "s")
            return "s", EVERYTHING
        if tokens.skip("float") or isinstance(given := tokens.expression(), Real):
            raise ModelError(_NO_FLOATS)
        if (domain := to_set(given)) is None:
            raise tokens.unexpected("a declaration, a constraint or a solve item")
        return "i", domain

    def _value(self, given: Any, kind: str, domain: Domain, variable: bool) -> Any:
        checked = self._typed(given, kind)
        if not variable and isinstance(given, Term):
            raise ModelError("a parameter cannot take the value of a variable")
        if kind == "i" and domain != EVERYTHING:
            self._program.require(checked, domain)
        return checked if variable else given

    def _goal(self) -> None:
        tokens = self._tokens
        self._program.search, self._model.hint = advice(tokens.annotations())
        if (goal := tokens.take()) in ("minimize", "maximize"):
            self._model.sign = 1 if goal == "minimize" else -1
            self._program.objective = self._build.scaled(
                self._typed(tokens.expression(), "i"), self._model.sign
            )
        elif goal != "satisfy":
            raise tokens.unexpected("satisfy, minimize or maximize")


def _axes(note: Call, size: int) -> list[Range]:
    given = note.args[0] if [*map(type, note.args)] == [list] else []
    axes = [Range(1, 0) if axis == Domain(()) else axis for axis in given]
    if not axes or any(type(axis) is not Range for axis in axes):
        raise ModelError("output_array takes a list of ranges")
    if math.prod(max(0, last - first + 1) for first, last in axes) != size:
        raise ModelError(f"the ranges of output_array do not have {size} places")
    return axes
