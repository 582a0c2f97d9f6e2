"""Narrows the huge unknowns that only a distinction of cases bounds, as in `x == a or x == b`."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from itertools import islice

from tb2lp.translation.domains import Domain, at_least, at_most
from tb2lp.translation.equations import MOST_NARROW
from tb2lp.translation.narrowing import EmptyError, Narrowing
from tb2lp.translation.terms import Constant, Sum, Term, Unknown
from tb2lp.util.stopping import stoppable

HUGE = 2**24
"""Values beyond which an unknown is worth the cases."""

_BUDGETS = 5
"""The work for all cases, in those of plain narrowing."""

_NEAR = 64
_NEAR_PER_USE = 8
_WORK_PER_NEAR = 200


def narrow_by_cases(narrowing: Narrowing) -> None:
    """Keep each huge unknown to the values that it has in any of the cases of the terms around it."""
    trail = narrowing.trail = []
    end = narrowing.work + _BUDGETS * narrowing.budget
    waiting = deque(one for one in narrowing.program.unknowns if narrowing.users[one])
    watchers: dict[Term, list[Unknown]] = {}
    asleep: set[Unknown] = set()
    while waiting and narrowing.work < end:
        if narrowing.left(unknown := waiting.popleft()).size <= HUGE:
            continue
        cases = _Cases(narrowing, unknown)
        cases.narrow()
        for term, _, _ in stoppable(trail):
            woken = [one for one in watchers.pop(term, ()) if one in asleep]
            asleep.difference_update(woken)
            waiting.extendleft(dict.fromkeys(woken))
        trail.clear()
        asleep.add(unknown)
        for term in cases.near:
            watchers.setdefault(term, []).append(unknown)


class _Cases:
    """Searches the terms `near` one unknown, until each case has narrowed that or has no solution."""

    def __init__(self, narrowing: Narrowing, unknown: Unknown) -> None:
        self._narrowing, self._unknown = narrowing, unknown
        users = narrowing.users
        most = _NEAR + _NEAR_PER_USE * sum(1 + min(len(users[user]), MOST_NARROW) for user in users[unknown])
        above = _spread([unknown], users.__getitem__, most)
        self.near = _spread(sorted(above, key=lambda term: len(term.args)), lambda term: term.args, 2 * most)
        self._above = [*filter(self._is_open, above)]
        self._choices = [*filter(self._is_open, self.near)]
        self._work = _WORK_PER_NEAR * len(self.near)
        narrowing.work += len(self.near)

    def narrow(self) -> None:
        """Bound each side, and then seek a set of few values."""
        narrowing, unknown = self._narrowing, self._unknown
        low, high = narrowing.bounds[unknown]
        goals: list[Callable[[Domain], bool]] = [
            lambda left: left.low > low,
            lambda left: left.high < high,
            lambda left: left.size <= HUGE,
        ]
        for goal in goals:
            if self._choices and not goal(narrowing.left(unknown)) and (found := self._covered(goal)):
                narrowing.restrict(unknown, found)
                narrowing.propagate(narrowing.budget)

    def _is_open(self, term: Term) -> bool:
        low, high = self._narrowing.bounds[term]
        return 0 < high - low < MOST_NARROW and type(term) is not Sum

    def _halves(self, term: Term) -> tuple[Domain, Domain]:
        middle = sum(self._narrowing.bounds[term]) // 2
        return at_least(middle + 1), at_most(middle)

    def _covered(self, goal: Callable[[Domain], bool]) -> Domain | None:
        """Return the unknown's values in all cases; None if one misses the `goal`, or they are too many."""
        narrowing, choices = self._narrowing, self._choices
        assert narrowing.trail is not None
        start, end = len(narrowing.trail), narrowing.work + self._work
        found, rest = self._direct(goal)
        branches = [(start, rest)]
        while branches and narrowing.work < end:
            length, assumed = branches.pop()
            narrowing.undo(length)
            try:
                for term, domain in assumed:
                    narrowing.restrict(term, domain)
                narrowing.propagate(end - narrowing.work)
            except EmptyError:
                if assumed:  # What has failed is the likeliest to fail in the next case too.
                    choices.sort(key=lambda term: term is not assumed[-1][0])
                continue
            if goal(left := narrowing.left(self._unknown)):
                found.append(left)
            elif (choice := next(filter(self._is_open, choices), None)) is None:
                branches.append((length, assumed))
                break
            else:
                narrowing.work += len(choices) // 8
                branches += [(len(narrowing.trail), [(choice, half)]) for half in self._halves(choice)]
        narrowing.undo(start)
        return None if branches else Domain.union(found)

    def _direct(self, goal: Callable[[Domain], bool]) -> tuple[list[Domain], list[tuple[Term, Domain]]]:
        """Return the sets that conditions give the unknown by themselves, and the case that none holds."""
        narrowing, found, rest = self._narrowing, [], []
        assert narrowing.trail is not None
        start = len(narrowing.trail)
        for term in filter(self._is_open, stoppable(self._above)):
            halves = self._halves(term)
            for half, other in (halves, halves[::-1]):
                try:
                    narrowing.restrict(term, half)
                    narrowing.propagate(_NEAR, upwards=False)
                    left = narrowing.left(self._unknown)
                except EmptyError:
                    left = Domain(())
                narrowing.undo(start)
                if not left.ranges or goal(left):
                    found.append(left)
                    rest.append((term, other))
                    break
        return found, rest


def _spread(first: Iterable[Term], neighbours: Callable[[Term], Iterable[Term]], most: int) -> list[Term]:
    """Return the `first` terms and then their neighbours at any distance, the nearest first."""
    found = list(first)
    seen = set(found)
    for term in stoppable(found):
        for other in islice(neighbours(term), max(0, most - len(found))):
            if other not in seen and type(other) is not Constant:
                seen.add(other)
                found.append(other)
    return found
