"""Makes terms, in their simplest form, and each only once."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np

from tb2lp.errors import LimitError
from tb2lp.translation.domains import EVERYTHING, FALSE, TRUE, Domain, End, at_most, only
from tb2lp.translation.fill import Fill
from tb2lp.translation.terms import (
    Constant,
    Element,
    Entry,
    Maximum,
    Member,
    Product,
    Quotient,
    StandIn,
    Sum,
    Term,
    affine,
    number,
    summands,
    tabulate,
)
from tb2lp.util.stopping import check_stop

_MOST_TRIED = 4096
"""Values of an anchor on which a condition is worked out, to state it of the anchor itself."""

_MOST_EXPONENT = 64
_FEW_RANGES = 32

_MOST_OPENED = 256
"""Parts of stand-ins that are written out in the hope that they cancel."""

_COMPOUND = frozenset((Sum, StandIn))


class Builder:
    """Equal terms of one builder are the same object. `checkpoint` precedes each new one, and may raise."""

    def __init__(self) -> None:
        self.checkpoint: Callable[[], None] = check_stop
        self._made: dict[object, Term] = {}
        self._negations: dict[Term, Term] = {}
        self.fill = Fill()

    def __copy__(self) -> Builder:
        copied = Builder()
        copied._made = dict(self._made)
        copied._negations = dict(self._negations)
        return copied

    def constant(self, value: int) -> Term:
        """Return an integer as a term."""
        if (known := self._made.get(value)) is None:
            known = self._made[value] = Constant((), value)
        return known

    def make(self, kind: type[Term], args: Iterable[Term], data: Any = None) -> Term:
        """Return a term of a kind that has no method here; or its value, if it can have only one."""
        key = kind, (given := tuple(args)), data
        if (term := self._made.get(key)) is None:
            self.checkpoint()
            term = kind(given, data)
            if term.low == term.high:
                term = self.constant(term.low)
            elif term.anchor is term and {*map(type, given)} <= {Constant}:
                term = self.constant(term.value([arg.low for arg in given]))
            self._made[key] = term
        return term

    def rebuilt(self, term: Term, args: list[Term]) -> Term:
        """Return the same function of other arguments."""
        if type(term) is Sum:
            factors, constant = term.data
            if len(args) == 1:
                return self.scaled(args[0], factors[0], constant)
            return self.total(zip(args, factors), constant)  # noqa: B905, as the keyword is slow
        match term:
            case StandIn() if type(affine(args[0])[0]) is not Sum:
                return args[0]
            case Maximum():
                return self.maximum(args)
            case Member():
                return self.member(args[0], term.data)
            case Product():
                return self.product(*args)
            case Element():
                return self.element(args[0], args[1:])
        return self.make(type(term), args, term.data)

    def total(self, parts: Iterable[tuple[Term, int]], constant: int = 0) -> Term:
        """Return the sum of terms times their factors. One that is copied too often gets a `StandIn`."""
        cores: dict[Term, int] = {}
        for part, factor in parts:
            if type(part) is Constant:
                constant += factor * part.low
            elif type(part) is Sum and len(part.args) == 1:
                (core,), ((own,), offset) = part.args, part.data
                cores[core] = cores.get(core, 0) + factor * own
                constant += factor * offset
            else:
                cores[part] = cores.get(part, 0) + factor
        if len(cores) == 1:
            return self.scaled(*cores.popitem(), constant)
        if _COMPOUND.isdisjoint(map(type, cores)):
            return self._sum(cores, constant)
        factors: dict[Term, int] = {}
        written = []
        for core, factor in cores.items():
            if type(core) is not Sum:
                factors[core] = factors.get(core, 0) + factor
            elif self.fill.allows(core, len(core.args), linear=True):
                written.append(core)
                for term, times in zip(core.args, core.data[0], strict=True):
                    factors[term] = factors.get(term, 0) + factor * times
            else:
                hidden = self.make(StandIn, (core,))
                factors[hidden] = factors.get(hidden, 0) + factor
        hiding = [factor for term, factor in factors.items() if type(term) is StandIn]
        if len(hiding) > 1 and not sum(hiding):  # As in the difference of two running totals.
            factors, constant = _opened(factors, constant, _MOST_OPENED) or (factors, constant)
        result = self._sum(factors, constant)
        if written and type(core := affine(result)[0]) is Sum:
            self.fill.inherit(core, (one for one in written if len(one.args) <= 2 * len(core.args)))
        return result

    def in_full(self, term: Term) -> Term:
        """Return `term` without stand-ins among its summands."""
        return self._sum(*_opened(*summands(term), math.inf) or summands(term))

    def _sum(self, factors: dict[Term, int], constant: int) -> Term:
        if 0 in factors.values():
            factors = {term: factor for term, factor in factors.items() if factor}
        if not factors:
            return self.constant(constant)
        unit = math.gcd(*factors.values())
        core = next(iter(factors))
        for term in factors:
            if term.number < core.number:
                core = term
        unit = unit if factors[core] > 0 else -unit
        if len(factors) > 1:
            if unit != 1:
                factors = {term: factor // unit for term, factor in factors.items()}
            if (known := self._made.get(key := frozenset(factors.items()))) is None:
                check_stop()
                known = self._made[key] = Sum(tuple(factors), (tuple(factors.values()), 0))
            core = known
        return self.scaled(core, unit, constant)

    def add(self, terms: Iterable[Term], constant: int = 0) -> Term:
        """Return the sum of `terms`."""
        return self.total(zip(terms, repeat(1)), constant)

    def scaled(self, term: Term, factor: int, constant: int = 0) -> Term:
        """Return `factor * term + constant`."""
        if type(term) is Constant or not factor:
            return self.constant(factor * term.low + constant)
        if type(term) is Sum and len(term.args) == 1:
            (own,), offset = term.data
            term, factor, constant = term.args[0], factor * own, factor * offset + constant
        if factor == 1 and not constant:
            return term
        if (known := self._made.get(key := (term, factor, constant))) is None:
            self.checkpoint()
            known = self._made[key] = Sum((term,), ((factor,), constant))
        return known

    def difference(self, one: Term, other: Term) -> Term:
        """Return `one - other`."""
        if type(other) is Constant:
            return self.scaled(one, 1, -other.low)
        return self.total(((one, 1), (other, -1)))

    def maximum(self, terms: Iterable[Term]) -> Term:
        """Return the greatest of `terms`."""
        parts: list[Term] = []
        written = []
        floor: End = -math.inf
        for term in terms:
            if term.low > floor:
                floor = term.low
            if type(term) is Maximum and self.fill.allows(term, len(term.args), linear=False):
                written.append(term)
                parts += term.args
            else:
                parts.append(term)
        kept: dict[Term, None] = {}
        is_reached = False
        for part in parts:
            if part.high > floor:
                kept[part], is_reached = None, is_reached or part.low == floor
        if not is_reached:
            kept[self.constant(floor)] = None
        if len(kept) == 1:
            return kept.popitem()[0]
        result = self.make(Maximum, kept)
        if written:
            self.fill.inherit(result, written)
        return result

    def minimum(self, terms: Iterable[Term]) -> Term:
        """Return the least of `terms`."""
        return self.scaled(self.maximum(self.scaled(term, -1, 1) for term in terms), -1, 1)

    def absolute(self, term: Term) -> Term:
        """Return the magnitude of `term`."""
        return self.maximum([term, self.scaled(term, -1), self.constant(0)])

    def product(self, one: Term, other: Term) -> Term:
        """Return `one * other`."""
        if type(one) is Constant:
            return self.scaled(other, one.low)
        if type(other) is Constant:
            return self.scaled(one, other.low)
        if one.is_boolean and other.is_boolean:
            return self.every([one, other])
        return self.make(Product, sorted((one, other), key=number))

    def power(self, base: Term, exponent: Term) -> Term:
        """Return `base` to the `exponent`; for a negative one, the quotient of 1 by that to its magnitude."""
        if max(-exponent.low, exponent.high) > _MOST_EXPONENT:
            raise LimitError(f"an exponent can exceed {_MOST_EXPONENT}; give it a narrower domain")
        powers = [self.constant(1)]
        for _ in range(max(-exponent.low, exponent.high)):
            powers.append(self.product(powers[-1], base))
        items = [
            powers[at] if at >= 0 else self.make(Quotient, (powers[0], powers[-at]))
            for at in range(exponent.low, exponent.high + 1)
        ]
        return self.element(self.scaled(exponent, 1, -exponent.low), items)

    def element(self, index: Term, items: Sequence[Term]) -> Term:
        """Return the item at `index`, counted from 0. Beyond an end, it is the item at that end."""
        first, last = (max(0, min(end, len(items) - 1)) for end in (index.low, index.high))
        index, items = self.scaled(index, 1, -first), items[first : last + 1]
        if all(item is items[0] for item in items):
            return items[0]
        if all(type(item) is Constant for item in items):
            return self.make(Entry, (index,), tuple([item.low for item in items]))
        return self.make(Element, (index, *items))

    def cases(self, index: Term, items: Sequence[Term]) -> list[tuple[Term, Term]]:
        """Return each item that `element` may give, after the condition that it does."""
        places: dict[Term, list[int]] = {}
        for at, item in enumerate(items):
            places.setdefault(item, []).append(at)
        inside = Domain.between(0, len(items) - 1)
        found = []
        for item, own in places.items():
            others = inside & ~Domain.of(own)
            condition = self.member(index, ~others.seen_from(inside))
            found += [(condition, item)] if condition.high else []
        return found

    def reduced(self, term: Term, domain: Domain) -> tuple[Term, Domain]:
        """Return the simplest term and set for the condition that `term` is in `domain`."""
        while True:
            term, factor, constant = affine(term)
            seen = _seen if len(term.possible.ranges) <= _FEW_RANGES else _seen.__wrapped__
            domain = seen(domain, factor, constant, term.possible)
            if not domain.ranges or domain == EVERYTHING:
                return term, domain
            if type(term) is not Member:
                break
            term, domain = term.args[0], term.data if domain == TRUE else ~term.data
        anchor = term.anchor
        if anchor is not term and anchor.high - anchor.low < _MOST_TRIED and abs(anchor.low) < 2**60:
            values = np.arange(anchor.low, anchor.high + 1)
            if (cells := tabulate(term, {anchor: values})) is not None:
                return self.reduced(anchor, Domain.where(domain.holds_each(cells), anchor.low))
        return term, domain

    def member(self, term: Term, domain: Domain) -> Term:
        """Return whether `term` is in `domain`."""
        term, domain = self.reduced(term, domain)
        if not domain.ranges or domain == EVERYTHING:
            return self.constant(int(domain == EVERYTHING))
        if term.is_boolean:
            return term if domain == TRUE else self.scaled(term, -1, 1)
        return self.make(Member, (term,), domain)

    def comparison(self, one: Term, other: Term, domain: Domain) -> tuple[Term, Domain]:
        """Return a term and its set for the condition that `one - other` is in `domain`."""
        if type(other) is Constant:
            return one, _moved(domain, 1, -other.low)
        if type(one) is Constant:
            return other, _moved(domain, -1, one.low)
        return self.total(((one, 1), (other, -1))), domain

    def compared(self, one: Term, other: Term, domain: Domain) -> Term:
        """Return whether `one - other` is in `domain`."""
        return self.member(*self.comparison(one, other, domain))

    def equal(self, one: Term, other: Term) -> Term:
        """Return whether `one == other`."""
        return self.compared(one, other, only(0))

    def ordered(self, one: Term, other: Term, gap: int = 0) -> Term:
        """Return whether `one + gap <= other`."""
        return self.compared(one, other, at_most(-gap))

    def negation(self, condition: Term) -> Term:
        """Return whether `condition` is false."""
        if (known := self._negations.get(condition)) is None:
            known = self._negations[condition] = self.member(condition, FALSE)
        return known

    def some(self, conditions: Iterable[Term]) -> Term:
        """Return whether one of `conditions` holds."""
        return self.maximum([self.constant(0), *conditions])

    def every(self, conditions: Iterable[Term]) -> Term:
        """Return whether all `conditions` hold."""
        return self.negation(self.some(map(self.negation, conditions)))

    def count(self, terms: Iterable[Term], values: Domain) -> Term:
        """Return how many of `terms` are in `values`."""
        return self.add(self.member(term, values) for term in terms)

    def odd(self, conditions: Sequence[Term]) -> Term:
        """Return whether an odd number of `conditions` hold."""
        return self.member(self.add(conditions), Domain.of(range(1, len(conditions) + 1, 2)))


_moved = lru_cache(maxsize=1024)(Domain.preimage)


@lru_cache(maxsize=4096)
def _seen(domain: Domain, factor: int, constant: int, possible: Domain) -> Domain:
    """A model states few kinds of conditions, each on many variables."""
    return domain.preimage(factor, constant).seen_from(possible)


def _opened(given: dict[Term, int], constant: int, most: float) -> tuple[dict[Term, int], int] | None:
    """Return a sum with its stand-ins written out, the outermost first; None if that takes too many parts."""
    factors = dict(given)
    waiting = [(-term.number, term) for term in factors if type(term) is StandIn]
    heapq.heapify(waiting)
    while waiting:
        check_stop()
        hidden = heapq.heappop(waiting)[1]
        if not (factor := factors.pop(hidden)):
            continue
        if (most := most - len(affine(hidden.args[0])[0].args)) < 0:
            return None
        own, offset = summands(hidden.args[0])
        constant += factor * offset
        for term, times in own.items():
            if type(term) is StandIn and term not in factors:
                heapq.heappush(waiting, (-term.number, term))
            factors[term] = factors.get(term, 0) + factor * times
    return factors, constant
