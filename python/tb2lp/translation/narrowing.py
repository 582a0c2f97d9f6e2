"""Propagates bounds through a program's terms, so that its unknowns get the narrowest domains."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

from tb2lp.translation.domains import Domain, End
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Maximum, Member, Product, Sum, Term, Unknown, reachable

_PASSES = 10
_SPARE_WORK = 200_000
"""With `_PASSES` over all terms, the arguments that may be looked at. Bounds can creep for ever."""


class _EmptyError(Exception):
    """Some term has no value left."""


def narrowed(program: Program, checkpoint: Callable[[], None]) -> dict[Unknown, Domain] | None:
    """Return a set for each unknown that holds its values in all solutions, or None if there is none."""
    try:
        return _Narrowing(program).run(checkpoint)
    except _EmptyError:
        return None


class _Narrowing:
    def __init__(self, program: Program) -> None:
        self._program = program
        terms = reachable([*program.roots(), *program.unknowns])
        self._bounds = {term: (term.low, term.high) for term in terms}
        self._sets: dict[Term, Domain] = {unknown: unknown.possible for unknown in program.unknowns}
        self._users: dict[Term, list[Term]] = {term: [] for term in terms}
        for term in terms:
            for arg in term.args:
                self._users[arg].append(term)
        self._work = _SPARE_WORK + _PASSES * sum(map(len, self._users.values()))
        self._queue: deque[Term] = deque()
        self._queued: set[Term] = set()

    def run(self, checkpoint: Callable[[], None]) -> dict[Unknown, Domain]:
        for term, domain in self._program.requirements.items():
            self._restrict(term, domain)
        while self._queue and self._work > 0:
            checkpoint()
            term = self._queue.popleft()
            args = [self._bounds[arg] for arg in term.args]
            self._work -= len(args)
            self._clip(term, *term.bounds(args))
            self._queued.discard(term)
            self._push_down(term, args)
        return {one: self._sets[one] & Domain.between(*self._bounds[one]) for one in self._program.unknowns}

    def _restrict(self, term: Term, domain: Domain) -> None:
        self._sets[term] = domain & self._sets.get(term, term.possible)
        if not (left := self._sets[term] & Domain.between(*self._bounds[term])).ranges:
            raise _EmptyError
        self._clip(term, left.low, left.high)

    def _clip(self, term: Term, low: End, high: End) -> None:
        before = self._bounds[term]
        if low <= before[0] and before[1] <= high:
            return
        left = Domain.between(max(low, before[0]), min(high, before[1]))
        if not (left := left & self._sets.get(term, left)).ranges:
            raise _EmptyError
        self._bounds[term] = left.low, left.high
        self._work -= len(self._users[term])
        for other in (term, *self._users[term]):
            if other.args and other not in self._queued:
                self._queued.add(other)
                self._queue.append(other)

    def _push_down(self, term: Term, args: list[tuple[int, int]]) -> None:
        low, high = self._bounds[term]
        match term:
            case Sum():
                least, most = term.bounds(args)
                for arg, factor, (bottom, top) in zip(term.args, term.data[0], args, strict=True):
                    rise, fall = (high - least) // abs(factor), (most - low) // abs(factor)
                    rise, fall = (rise, fall) if factor > 0 else (fall, rise)
                    self._clip(arg, top - fall, bottom + rise)
            case Maximum():
                able = [arg for arg, (_, top) in zip(term.args, args, strict=True) if top >= low]
                for arg in term.args:
                    self._clip(arg, low if able == [arg] else -math.inf, high)
            case Member() if low == high:
                self._restrict(term.args[0], term.data if low else ~term.data)
            case Product():
                reach = max(-low, high)
                for arg, (bottom, top) in zip(term.args, reversed(args), strict=True):
                    if term.args[0] is term.args[1]:
                        self._clip(arg, -math.isqrt(reach), math.isqrt(reach))
                    elif (least := max(bottom, -top, int(low > 0 or high < 0))) > 0:
                        self._clip(arg, -(reach // least), reach // least)
