"""Real numbers as multiples of integer terms. They are exact while that needs no huge integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tb2lp.errors import LimitError, ModelError
from tb2lp.inputs.floats import NOISE, WRITTEN_DIGITS, meant
from tb2lp.translation.builder import Builder
from tb2lp.translation.domains import Domain, at_most
from tb2lp.translation.terms import Constant, Entry, Quotient, Term, affine, summands, tabulate
from tb2lp.util.stopping import check_stop, stoppable

_ZERO, _ONE = Fraction(0), Fraction(1)

_MOST_UNITS = 2**48
_MOST_TABLE_UNITS = 2**43
"""The size up to which a number is held exactly. A table's entries leave room for their sum."""

_ROOM = 2**7
"""A number that has to be rounded gets this many times fewer units, so that it seldom is again."""

_SHORT_FACTOR = 2**32
"""Exact numbers stay so at any size if none needs a larger factor, as with integers that a user scales."""

_UNBOUNDED, _SUPPOSED = 2**62, 2**10
"""A term that can pass the first has no bounds. The second stands for its size where noise is estimated."""

_CANCELLED = Fraction(1, 10**12)
"""The error of a computed number, relative to the sum it stands in: it may be a difference of large ones."""

_MOST_TABULATED = 100_000
_MOST_DIVIDEND = 2**59


class Scaled(NamedTuple):
    """The number `unit * term + offset`, give or take `error`."""

    term: Term
    unit: Fraction = _ONE
    offset: Fraction = _ZERO
    error: Fraction = _ZERO

    @property
    def is_fixed(self) -> bool:
        """Whether it is `offset`."""
        return type(self.term) is Constant

    @property
    def reach(self) -> Fraction:
        """A bound on its magnitude."""
        return abs(self.offset) if self.is_fixed else abs(self.unit) * _size(self.term) + abs(self.offset)

    def at(self, value: int) -> Fraction:
        """Return the number where the term has this value."""
        return self.unit * value + self.offset


def is_computed(printed: Decimal) -> bool:
    """Return whether a float has so many digits that the last are likely to be noise."""
    return len(printed.normalize().as_tuple().digits) > WRITTEN_DIGITS and printed != int(printed)


class Arithmetic:
    """Computes with `Scaled` numbers. `rounded` says whether it had to drop any digits."""

    def __init__(self, build: Builder) -> None:
        self.build = build
        self.rounded = False
        self.tolerance = _ZERO
        """The most by which any comparison so far may be out."""
        self._tables: dict[int, tuple[Sequence[Scaled], list[Term], Fraction, Fraction]] = {}

    def number(self, value: Fraction | int, error: Fraction = _ZERO) -> Scaled:
        """Return a constant."""
        return Scaled(self.build.constant(0), _ONE, Fraction(value), error)

    def literal(self, printed: Decimal) -> Scaled:
        """Return the constant that a float means."""
        value = meant(printed)
        noisy = is_computed(printed) and value == printed
        return self.number(value, abs(value) * NOISE if noisy else _ZERO)

    def scaled(
        self, term: Term, unit: Fraction = _ONE, offset: Fraction = _ZERO, error: Fraction = _ZERO
    ) -> Scaled:
        """Return the number with these fields, in its simplest form."""
        if type(term) is Constant or not unit:
            return self.number(unit * term.low + offset, error)
        core, factor, constant = affine(term)
        if core is term:
            return Scaled(term, unit, offset, error)
        return Scaled(core, unit * factor, unit * constant + offset, error)

    def total(self, parts: Iterable[Scaled]) -> Scaled:
        """Return the sum."""
        varying, offset, error = [], _ZERO, _ZERO
        for part in stoppable(parts):
            offset += part.offset
            if part.is_fixed:
                error += part.error
            else:
                varying.append(part._replace(offset=_ZERO))
        terms, unit, errors = self._aligned(varying, sum, _MOST_UNITS)
        return self.scaled(self.build.add(terms), unit, offset, sum(stoppable(errors), error))

    def product(self, one: Scaled, other: Scaled) -> Scaled:
        """Return `one * other`."""
        one, other = sorted((one, other), key=lambda factor: _size(factor.term))
        if not one.is_fixed:
            one = self._whole(one, math.isqrt(_MOST_UNITS * _ROOM))
            other = self._whole(other, _MOST_UNITS // max(1, _size(one.term)))
        error = _ZERO
        if one.error or other.error:
            error = one.error * (other.reach + other.error) + other.error * one.reach
        if one.is_fixed:
            return self.scaled(other.term, other.unit * one.offset, other.offset * one.offset, error)
        one, other = (self._whole(factor, math.inf) for factor in (one, other))
        return self.scaled(self.build.product(one.term, other.term), one.unit * other.unit, _ZERO, error)

    def negated(self, value: Scaled) -> Scaled:
        """Return `-value`."""
        return value._replace(unit=-value.unit, offset=-value.offset)

    def chosen(self, items: Sequence[Scaled], pick: Callable[[list[Term]], Term]) -> Scaled:
        """Return what `pick` makes of the items' terms, which have one unit: one of them, or its negation."""
        if (known := self._tables.get(id(items))) is None:
            fixed = all(item.is_fixed for item in items)
            terms, unit, errors = self._aligned(items, max, _MOST_TABLE_UNITS if fixed else _MOST_UNITS)
            known = items, terms, unit, max(errors)
            if fixed:
                self._tables[id(items)] = known
        return self.scaled(pick(known[1]), known[2], _ZERO, known[3])

    def mapped(
        self, value: Scaled, function: Callable[[Fraction], Fraction | float]
    ) -> tuple[Scaled, tuple[Term, Domain]]:
        """Return a function of `value`, as a table, and the requirement that it is defined there."""
        anchor = value.term.anchor
        if anchor.high - anchor.low >= _MOST_TABULATED or _size(anchor) > _MOST_UNITS:
            raise LimitError(f"the argument has over {_MOST_TABULATED} values; give it a narrower domain")
        if (cells := tabulate(value.term, {anchor: np.arange(anchor.low, anchor.high + 1)})) is None:
            raise LimitError("the argument is too large; give it a narrower domain")
        results = {}
        for at, cell in enumerate(np.atleast_1d(cells).tolist()):
            check_stop()
            if (result := self._image(function, value.at(cell), value.error)) is not None:
                results[at] = result
        index, spare = self.build.scaled(anchor, 1, -anchor.low), self.number(0)
        items = [results.get(at, spare) for at in range(cells.size)]
        return self.chosen(items, lambda terms: self.build.element(index, terms)), (index, Domain.of(results))

    def compared(self, value: Scaled, sign: str) -> tuple[Term, Domain]:
        """Return the requirement that `value` is ==, !=, <= or < zero. Within its error, it is zero."""
        term, unit, offset, error = value
        if unit < 0:
            term, unit = self.build.scaled(term, -1), -unit
        if error:
            error += _CANCELLED * min(value.reach, 1000 * max(_ONE, abs(offset)))
            self.tolerance = max(self.tolerance, 2 * error)
        low, high = math.ceil((-error - offset) / unit), math.floor((error - offset) / unit)
        if sign in ("<=", "<"):
            return term, at_most(high if sign == "<=" else low - 1)
        return term, Domain.between(low, high) if sign == "==" else ~Domain.between(low, high)

    def _image(
        self, function: Callable[[Fraction], Fraction | float], argument: Fraction, error: Fraction
    ) -> Scaled | None:
        try:
            result = function(argument)
        except (ValueError, ZeroDivisionError):
            return None
        except OverflowError:
            raise LimitError(
                "the result is too large for a float; give the argument a narrower domain"
            ) from None
        image = self.literal(Decimal(repr(result))) if isinstance(result, float) else self.number(result)
        for near in (argument - error, argument + error) if error else ():
            if (beside := self._image(function, near, _ZERO)) is not None:
                image = image._replace(error=max(image.error, abs(beside.offset - image.offset)))
        return image

    def _whole(self, value: Scaled, most: float) -> Scaled:
        """Return the number without an offset."""
        (term,), unit, (error,) = self._aligned([value], max, most)
        return (
            self.number(unit * term.low, error)
            if type(term) is Constant
            else Scaled(term, unit, _ZERO, error)
        )

    def _aligned(
        self, values: Sequence[Scaled], combine: Callable[[Iterable[Fraction]], Fraction | int], most: float
    ) -> tuple[list[Term], Fraction, list[Fraction]]:
        """Return each number as a term that counts one common unit; then that unit, and their errors.

        The unit is a power of ten if an exact one would make the magnitudes `combine` to more than `most`.
        """
        reach = Fraction(combine(value.reach for value in stoppable(values)))
        finest = _ZERO if most == math.inf else reach / int(most)
        if not any(value.error for value in values):
            units = (abs(value.unit) for value in stoppable(values) if not value.is_fixed)
            finest = min(finest, max(units, default=finest * _SHORT_FACTOR) / _SHORT_FACTOR)
        unit = _ZERO
        for value in stoppable(values):
            unit = _common_unit(unit, value.offset)
            unit = unit if value.is_fixed else _common_unit(unit, value.unit)
            if 0 < unit < finest:
                coarse = reach * _ROOM / int(most)
                unit = Fraction(10) ** math.ceil(
                    math.log10(coarse.numerator) - math.log10(coarse.denominator)
                )
                break
        counted = [self._counted(value, unit or _ONE) for value in stoppable(values)]
        return [term for term, _ in counted], unit or _ONE, [error for _, error in counted]

    def _counted(self, value: Scaled, unit: Fraction) -> tuple[Term, Fraction]:
        """Return about how many units the number has, and its error after that."""
        term = value.term
        factor, offset = _ZERO if value.is_fixed else value.unit / unit, value.offset / unit
        if factor.denominator == offset.denominator == 1:
            return self.build.scaled(term, int(factor), int(offset)), value.error
        self.rounded = True
        parts, lost = [], abs(offset - round(offset))
        for part, times in summands(term)[0].items():
            near, error = self._times(part, times * factor)
            parts.append(near)
            lost += error
        return self.build.add(parts, round(offset)), value.error + lost * unit

    def _times(self, term: Term, factor: Fraction) -> tuple[Term, Fraction]:
        """Return about the product of a term that is no sum, and its error."""
        build, size = self.build, max(-term.low, term.high)
        if factor.denominator == 1:
            return build.scaled(term, int(factor)), _ZERO
        if size >= _UNBOUNDED:
            raise ModelError("its numbers have to be rounded, so each of its variables needs bounds")
        if type(term) is Entry:
            entries = [build.constant(round(entry * factor)) for entry in stoppable(term.data)]
            return build.element(term.args[0], entries), _ONE / 2
        if size <= abs(factor):
            return build.scaled(term, round(factor)), abs(factor - round(factor)) * size
        near = factor.limit_denominator(max(1, int(_MOST_DIVIDEND / (size * abs(factor)))))
        quotient = build.make(
            Quotient, (build.scaled(term, near.numerator), build.constant(near.denominator))
        )
        return quotient, abs(factor - near) * size + 1


def _size(term: Term) -> int:
    return size if (size := max(-term.low, term.high)) < _UNBOUNDED else _SUPPOSED


def _common_unit(one: Fraction, other: Fraction) -> Fraction:
    if not other:
        return one
    return Fraction(math.gcd(one.numerator, other.numerator), math.lcm(one.denominator, other.denominator))
