"""The kinds of parameter that a keyword can have. Each kind reads and writes itself in both formats."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from tb2lp import limits
from tb2lp.algebra.costs import Cost, from_units
from tb2lp.errors import FormatError
from tb2lp.formats.names import shown
from tb2lp.formats.numbers import ODD, parse_integer, parse_units
from tb2lp.tables import FORBIDDEN
from tb2lp.variables import Variable

Scope: TypeAlias = tuple[Variable, ...]


@dataclass
class Problem:
    """What the parameters of a function need to know of their file."""

    values: int
    """The size of the largest domain."""
    bound: int
    """The bound on the sum of all penalties, in units."""
    ceiling: int
    """A weight of this many units forbids whatever it charges."""
    digits: int = 0
    maximize: bool = False
    has_gains: bool = False
    """Whether a function read so far can lower the sum of the penalties."""


class Source(Protocol):
    """The parameters of one function, in the syntax of one format."""

    problem: Problem
    scope: Scope

    def word(self, what: str) -> bytes:
        """Take the next word."""

    def variable(self, what: str) -> Variable:
        """Take a reference to a variable."""

    def items(self, what: str, count: int | None) -> Iterator[object]:
        """Step through a list, whose length is `count` if that is known beforehand."""

    def row(self, what: str) -> AbstractContextManager[object]:
        """Step into one row of a list."""


class Style(Protocol):
    """How one format spells parameters."""

    def atom(self, kind: Atom, argument: Any) -> str:
        """Spell one word."""

    def sequence(self, items: list[str], counted: bool) -> str:
        """Spell a list or a row; it is `counted` unless its length is known beforehand."""


class Kind(ABC):
    """A kind of parameter."""

    @abstractmethod
    def read(self, source: Source, what: str) -> Any:
        """Take and check one argument of this kind; `what` names it in messages."""

    @abstractmethod
    def write(self, style: Style, argument: Any) -> str:
        """Spell one argument of this kind."""


@dataclass(frozen=True, eq=False)
class Atom(Kind):
    """One word."""

    take: Callable[[Source, str], Any]

    def read(self, source: Source, what: str) -> Any:
        return self.take(source, what)

    def write(self, style: Style, argument: Any) -> str:
        return style.atom(self, argument)


class Row(Kind):
    """A fixed number of named parameters."""

    def __init__(self, **columns: Kind) -> None:
        self.columns = columns

    def read(self, source: Source, what: str) -> tuple[Any, ...]:
        with source.row(f"an entry ({', '.join(self.columns)}) of {what}"):
            return tuple(kind.read(source, f"{name} in {what}") for name, kind in self.columns.items())

    def write(self, style: Style, argument: Sequence[Any]) -> str:
        pairs = zip(self.columns.values(), argument, strict=True)
        return style.sequence([kind.write(style, one) for kind, one in pairs], counted=False)


@dataclass(frozen=True)
class Many(Kind):
    """A list: of any length, or with an item `per_variable` of the scope."""

    item: Kind
    per_variable: bool = False

    def read(self, source: Source, what: str) -> list[Any]:
        count = len(source.scope) if self.per_variable else None
        return [self.item.read(source, what) for _ in source.items(what, count)]

    def write(self, style: Style, argument: Sequence[Any]) -> str:
        return style.sequence([self.item.write(style, one) for one in argument], not self.per_variable)


Fields: TypeAlias = Mapping[str, Kind | Callable[[Mapping[str, Any]], Kind]]
"""A keyword's parameters by their .cfn keys, in order. A kind may depend on the arguments before it."""


def kinds(fields: Fields, arguments: Mapping[str, Any]) -> Iterator[tuple[str, Kind]]:
    """Yield each key with its kind. `arguments` must hold the earlier keys by the time of each step."""
    for key, kind in fields.items():
        yield key, kind if isinstance(kind, Kind) else kind(arguments)


def choice(*words: str) -> Atom:
    """Return the kind that is one of `words`."""

    def take(source: Source, what: str) -> str:
        word = source.word(what)
        if word.decode("latin-1") not in words:
            raise FormatError(f"unknown {what} {shown(word)}; expected {' or '.join(words)}")
        return word.decode()

    return Atom(take)


def integers(least: int = -limits.MAX_COEFFICIENT, most: int = limits.MAX_COEFFICIENT) -> Atom:
    """Return the kind that is an integer in `least..most`."""

    def take(source: Source, what: str) -> int:
        word = source.word(what)
        number = parse_integer(word)
        if number is None:
            raise FormatError(f"expected an integer for {what}, but found {shown(word)}")
        if not least <= number <= most:
            side = f"at least {least}" if number < least else f"at most {most}"
            raise FormatError(f"{what} must be {side}, but is {number}")
        return number

    return Atom(take)


def to_penalty(word: bytes, problem: Problem, what: str) -> int:
    """Return the cost `word` in units, positive if it makes a solution worse; `FORBIDDEN` if it forbids."""
    units = parse_units(word, problem.digits)
    if units == ODD:
        raise FormatError(f"expected a number for {what}, but found {shown(word)}")
    penalty = -units if problem.maximize and units != FORBIDDEN else units
    if penalty < -limits.MAX_COST:
        raise FormatError(f"{what} is out of range: {shown(word)} is beyond {limits.MAX_COST} units")
    return FORBIDDEN if penalty >= limits.MAX_COST else penalty


def _value(source: Source, what: str) -> int:
    value: int = NATURAL.read(source, what)
    if value >= source.problem.values:
        raise FormatError(
            f"{what}: no variable has the value {value}; the last is {source.problem.values - 1}"
        )
    return value


def _weight_units(source: Source, what: str) -> int:
    word = source.word(what)
    penalty = to_penalty(word, source.problem, what)
    if penalty < 0:
        sign = "positive in a maximisation problem" if source.problem.maximize else "negative"
        raise FormatError(f"{what} must not be {sign}, but is {shown(word)}")
    return penalty


def _to_cost(penalty: int, problem: Problem) -> Cost:
    return math.inf if penalty >= max(problem.ceiling, 1) else from_units(penalty, problem.digits)


def _signed_cost(source: Source, what: str) -> Cost:
    penalty = to_penalty(source.word(what), source.problem, what)
    source.problem.has_gains |= penalty < 0
    return _to_cost(penalty, source.problem)


def _hard_weight(source: Source, what: str) -> Cost:
    if _weight_units(source, what) < min(source.problem.bound, source.problem.ceiling):
        raise FormatError(f"the constraint is hard, so its {what} must reach the problem's bound")
    return math.inf


INTEGER = integers()
NATURAL = integers(least=0)
VALUE = Atom(_value)
VARIABLE = Atom(lambda source, what: source.variable(what))
WEIGHT = Atom(lambda source, what: _to_cost(_weight_units(source, what), source.problem))
HARD_WEIGHT = Atom(_hard_weight)
COST = Atom(_signed_cost)
COSTS = (WEIGHT, HARD_WEIGHT, COST)
