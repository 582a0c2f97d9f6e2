"""A constraint program: unknowns, the sets in which terms must lie, and a term to minimise."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from tb2lp.translation.builder import Builder
from tb2lp.translation.domains import EVERYTHING, NOTHING, TRUE, Domain, at_most
from tb2lp.translation.terms import ENDLESS, Maximum, Term, Unknown, reachable
from tb2lp.util.stopping import stoppable

_FEW_RANGES = 64


class Phase(NamedTuple):
    """Terms to branch on, with MiniZinc's names for how the next of them is chosen, and its value."""

    terms: Sequence[Term]
    variable: str
    value: str


class Program:
    """Each key of `requirements` must take a value in its set. `search` is the advised order of branching."""

    def __init__(self, build: Builder | None = None) -> None:
        self.build = build or Builder()
        self.unknowns: list[Unknown] = []
        self._requirements: dict[Term, Domain] = {}
        self._excluded: dict[Term, list[Domain]] = {}
        """What has yet to be taken from sets of many ranges, which are slow to copy one rule at a time."""
        self.objective: Term | None = None
        self.search: list[Phase] = []

    @property
    def requirements(self) -> dict[Term, Domain]:
        """The set of each term that has one."""
        for term, excluded in [*self._excluded.items()]:
            self._restrict(term, ~Domain.union(excluded))
            del self._excluded[term]
        return self._requirements

    @requirements.setter
    def requirements(self, requirements: dict[Term, Domain]) -> None:
        self._requirements, self._excluded = requirements, {}

    def declare(self, name: str, domain: Domain, origin: Unknown | None = None) -> Term:
        """Return a new unknown; or a constant, if there is no choice."""
        if domain.ranges and (domain.low == -math.inf or domain.high == math.inf):
            domain &= Domain.between(-ENDLESS, ENDLESS)
        if not domain.ranges:
            self.refute()
            return self.build.constant(0)
        if domain.low == domain.high:
            return self.build.constant(domain.low)
        self.unknowns.append(Unknown(name, domain, origin))
        return self.unknowns[-1]

    def require(self, term: Term, domain: Domain = TRUE) -> None:
        """Have `term` lie in `domain`; by default, have a condition hold."""
        for part, own in split(self.build, term, domain):
            if len(self._requirements.get(part, NOTHING).ranges) > _FEW_RANGES:
                self._excluded.setdefault(part, []).append(~own)
            else:
                self._restrict(part, own)

    def _restrict(self, term: Term, domain: Domain) -> None:
        if (left := domain & self._requirements.get(term, EVERYTHING)).ranges:
            self._requirements[term] = left
        else:
            self.refute()

    def refute(self) -> None:
        """Note that there is no solution."""
        self._requirements[self.build.constant(0)] = NOTHING

    @property
    def is_refuted(self) -> bool:
        """Whether it is plain that there is no solution."""
        return self.build.constant(0) in self.requirements

    def roots(self) -> list[Term]:
        """Return the terms that are required of or minimised."""
        return [*self.requirements, *filter(None, [self.objective])]

    def uses(self) -> Counter[Term]:
        """Return how often each term is a root or an argument."""
        roots = self.roots()
        return Counter(chain(roots, (arg for term in stoppable(reachable(roots)) for arg in term.args)))


def split(build: Builder, term: Term, domain: Domain) -> Iterator[tuple[Term, Domain]]:
    """Yield simple requirements that together say that `term` is in `domain`. A clause becomes a sum."""
    stack = [(term, domain)]
    while stack:
        term, domain = build.reduced(*stack.pop())
        if domain == EVERYTHING:
            continue
        if type(term) is not Maximum or not domain.ranges:
            yield term, domain
        elif domain.high < math.inf:
            stack += [(part, at_most(domain.high)) for part in reversed(term.args)]
            stack.append((term, Domain((*domain.ranges[:-1], (domain.ranges[-1][0], math.inf)))))
        elif all(part.is_boolean for part in term.args):
            stack.append((build.add(term.args), TRUE))
        else:
            yield term, domain
